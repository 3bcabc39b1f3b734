"""Small, clear synthetic stones, and the count of the letters that were rightly read on them."""

from dataclasses import dataclass, replace

import numpy as np

from samehand.example.camera import Camera
from samehand.example.relief import Light, Relief
from samehand.example.stones import Spacing, invent_stones


@dataclass(frozen=True)
class Slab:
    pixels: np.ndarray
    boxes: list
    lines: tuple

    def right(self, letters, boxes):
        """How many of these letters have the label and the place of a true one."""
        return sum(
            any(
                true.letter == letter.replace("Ϲ", "Σ")
                and max(abs(2 * (x - true.x) + w - true.width), abs(2 * (y - true.y) + h - true.height))
                < 0.4 * h
                for true in self.boxes
            )
            for letter, (x, y, w, h) in zip(letters, boxes, strict=True)
        )


def slab(alphabet, pitch=0.0, bearing=-2.2, seed=3):
    ((_, stone),) = invent_stones(1, 1, alphabet, np.random.default_rng(seed), size=(5, 12))
    stone = replace(
        stone,
        spacing=Spacing(54, pitch=pitch),
        surface=Relief(1.1, 1.5, 0.8, 0, (0.1, 0.08, 0.05), 0.03, -0.1, 1),
        light=Light(bearing, 0.55, 0.35),
        camera=Camera(160, 0.8, False, 0.5, 0.7, 1, 0, 92),
    )
    return Slab(*stone.photograph(), stone.lines)
