"""Write synthetic sheets with cut-out letters, so that bare clips are learnt among neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from samehand.finding.clutter import SIDE, Random, photographed
from samehand.finding.features import LETTER, Floats
from samehand.finding.marks import Cutting, Sheet

_STRANGERS = 0.1


@dataclass(frozen=True, eq=False)
class Stamp:
    """A letter's ink, from 0 to 1, over its box. Nearly all lies in the columns ``left`` to ``right``."""

    ink: Floats
    left: int
    right: int
    letter: str

    @classmethod
    def of(cls, cutting: Cutting) -> "Stamp":
        """The ink of a cutting without its ground, whose edge would give the box away."""
        grey = cutting.grey.astype(np.float32)
        darkest, ground = np.percentile(grey, (2, 65))
        share = (ground - grey) / max(ground - darkest, 0.5 * (ground - grey.min()), 1)
        return cls._around(np.clip((share - 0.2) / 0.75, 0, 1).astype(np.float32), cutting.letter)

    def stranger(self, other: "Stamp", random: Random) -> "Stamp":
        """Like a letter that nobody marked: this one on its side, perhaps with half of another."""
        turned = np.rot90(self.ink, random.choice([1, 3]))
        if random.random() < 0.5:
            turned = turned.copy()
            lower = cv2.resize(other.ink[::-1], turned.shape[::-1])
            turned[len(turned) // 2 :] = lower[len(turned) // 2 :]
        return self._around(turned, "")

    @classmethod
    def _around(cls, ink: Floats, letter: str) -> "Stamp":
        gathered = np.cumsum(np.square(ink).sum(0))
        left, right = np.searchsorted(gathered, gathered[-1] * np.array([0.02, 0.98]))
        return cls(ink, int(left), int(right) + 1, letter)


def compose(stamps: Sequence[Stamp], chances: Floats, random: Random) -> Sheet:
    """A sheet of lines of ``stamps``, which are drawn with the given chances. All its letters are marked."""
    rim = 2 * LETTER
    ink = np.zeros((SIDE + 2 * rim, SIDE + 2 * rim), np.float32)
    spacing, leading = random.uniform(-0.04, 0.3) * LETTER, random.uniform(1.05, 1.8) * LETTER
    boxes, letters = [], []
    for line in np.arange(rim + 0.7 * LETTER, rim + SIDE - 0.6 * LETTER, leading):
        pen = rim + random.uniform(0, LETTER)
        for index in random.choice(len(stamps), SIDE // 6, p=chances):
            stamp = stamps[index]
            if random.random() < _STRANGERS:
                stamp = stamp.stranger(stamps[int(random.integers(len(stamps)))], random)
            height, width = stamp.ink.shape
            left, top = round(pen - stamp.left), round(line - height / 2 + random.normal(0, 0.06 * LETTER))
            if pen + stamp.right - stamp.left > rim + SIDE:
                break
            if min(left, top) < 0 or max(left + width, top + height) > len(ink):
                continue
            place = ink[top : top + height, left : left + width]
            np.maximum(place, stamp.ink * random.uniform(0.8, 1), out=place)
            if stamp.letter:
                boxes.append((left - rim + width / 2, top - rim + height / 2, width, height))
                letters.append(stamp.letter)
            space = LETTER * random.uniform(0.3, 2) if random.random() < 0.08 else 0
            pen += max(stamp.right - stamp.left + spacing + random.normal(0, 1), 4) + space
    grey = photographed(ink[rim:-rim, rim:-rim], random)
    return Sheet(grey, np.array(boxes, np.float32).reshape(-1, 4), tuple(letters))
