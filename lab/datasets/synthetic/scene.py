"""Lay a sign out in its box, among neighbours and ruled lines, and draw the answer that is to be learnt."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from samehand.example.relief import BITS, FINE, Cut, Strokes, draw_strokes, fixed_point
from samehand.example.textures import Picture, Shape

LONGER_SIDE = 96
#: The width of the even stroke that the tracer learns to draw, in pixels of the scene.
EVEN_WIDTH = 5


@dataclass(frozen=True, eq=False)
class Scene:
    """Masks at ``FINE`` times ``shape``: the sign's ``own`` strokes, the ``others``, and its ``path``."""

    shape: Shape
    own: NDArray[np.uint8]
    others: NDArray[np.uint8]
    path: NDArray[np.uint8]
    stroke_width: float

    @property
    def cuts(self) -> NDArray[np.uint8]:
        return self.own | self.others

    def cover(self, mask: NDArray[np.uint8]) -> Picture:
        """How much of each pixel one of the masks covers."""
        return cv2.resize(mask, self.shape[::-1], interpolation=cv2.INTER_AREA).astype(np.float32) / 255


def lay_out(
    sign: Strokes, neighbour: Callable[[], Strokes], cut: Cut, rng: Generator, *, gap: float, ruled: float
) -> Scene:
    """Box ``sign``, which is one unit high, as loosely as people do.

    Neighbours stand about ``gap`` away, and there are ruled lines with the chance ``ruled``.
    """
    low, high = sign.min((0, 1)) - cut.width / 2, sign.max((0, 1)) + cut.width / 2
    has_rules = rng.random() < ruled
    margins = rng.uniform(0.03, 0.22) * rng.uniform(0, 2, (2, 2)) - 0.015
    if has_rules:  # The box then tends to span the whole line.
        margins[:, 1] += rng.uniform(0, 0.16, 2)
    margins[:, 0] += max(0.3 - (high - low)[0], 0) / 2
    corner, size = low - margins[0], high - low + margins.sum(0)
    scale = LONGER_SIDE / size.max()
    width, height = np.maximum(np.rint(size * scale), 16).astype(int).tolist()
    own, others, path = np.zeros((3, FINE * height, FINE * width), np.uint8)

    def placed(strokes: Strokes) -> Strokes:
        return (strokes - corner) * scale

    draw_strokes(own, placed(sign), scale, cut, rng)
    cv2.polylines(path, list(fixed_point(placed(sign))), False, 255, EVEN_WIDTH * FINE - 1, cv2.LINE_8, BITS)
    for axis, side, chance in (0, -1, 0.6), (0, 1, 0.6), (1, -1, 0.25), (1, 1, 0.25):
        if rng.random() < chance:
            other = neighbour()
            near_edge = (side * other[..., axis]).min() - cut.width / 2
            shift = rng.normal(0, (0.3 * axis, 0.05))
            reach = (high if side > 0 else -low)[axis] + gap * rng.uniform(0.2, 1.8) + 0.05 * axis
            shift[axis] = side * (reach - near_edge)
            draw_strokes(others, placed(other + shift), scale, cut, rng)
    if has_rules:
        tilt, thickness = rng.normal(0, 0.04), scale * rng.uniform(0.4, 1.4)
        for level in low[1] - rng.uniform(-0.04, 0.32), high[1] + rng.uniform(-0.04, 0.22):
            if rng.random() < 0.8:
                line = np.linspace((-2, level - 2 * tilt), (2, level + 2 * tilt), sign.shape[1])
                draw_strokes(
                    others, placed(line[None] + rng.normal(0, 0.004, line.shape)), thickness, cut, rng
                )
    return Scene((height, width), own, others, path, cut.width * scale)
