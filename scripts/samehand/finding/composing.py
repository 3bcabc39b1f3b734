"""Write synthetic sheets with cut-out letters, so that bare clips are learnt among neighbours."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from samehand.finding.clutter import SIDE, Random, photographed
from samehand.finding.features import LETTER, WIDEST_STROKE, Floats
from samehand.finding.marks import InkCutting, MarkedPage

_HARD_NEGATIVES = 0.15
_TRIALS = 1500
_UNLIKE = 0.05  # A hard negative's best correlation with a mark is this much below what is usual among marks.


@dataclass(frozen=True, eq=False)
class Stamp:
    """A letter's ink, from 0 to 1, over its box. Nearly all lies in the columns ``left`` to ``right``."""

    ink: Floats
    left: int
    right: int
    letter: str

    @classmethod
    def of(cls, cutting: InkCutting) -> "Stamp":
        """The ink of a cutting without its ground, whose edge would give the box away."""
        # A backing that shows through a hole is lighter than the ground, but must not make the ground ink.
        rim = LETTER // 4
        capped = np.minimum(cutting.grey, np.uint8(np.percentile(cutting.grey, 70)))
        padded = np.pad(capped, rim, constant_values=np.median(capped))
        darkness = cv2.morphologyEx(padded, cv2.MORPH_BLACKHAT, WIDEST_STROKE)[rim:-rim, rim:-rim]
        share = darkness / max(np.percentile(darkness, 96), 0.5 * darkness.max(), 0.12 * capped.max(), 1)
        return cls.around(np.clip((share - 0.2) / 0.75, 0, 1).astype(np.float32), cutting.letter)

    @classmethod
    def around(cls, ink: Floats, letter: str = "") -> "Stamp":
        """The stamp of this ink. Without a ``letter`` it is something that should not be found."""
        gathered = np.cumsum(np.square(ink).sum(0))
        left, right = np.searchsorted(gathered, gathered[-1] * np.array([0.02, 0.98]))
        return cls(ink, int(left), int(right) + 1, letter)

    def likeness(self) -> Floats:
        """A unit vector, whose product with another stamp's is the correlation of their thumbnails."""
        thumbnail = cv2.resize(self.ink, (10, 10), interpolation=cv2.INTER_AREA).ravel()
        centred = thumbnail - thumbnail.mean()
        return np.asarray(centred / (np.sqrt(np.square(centred).sum()) + 1e-6), np.float32)


class Composer:
    """Writes sheets with ``cuttings``, each drawn with its chance, and with hard negatives among them.

    Pages hold letters that nobody marked. Hard negatives stand for those: they are marked letters that were
    turned, mirrored or spliced until they are like none of the marks.
    """

    def __init__(self, cuttings: Sequence[InkCutting], chances: Floats, random: Random) -> None:
        self._stamps = [Stamp.of(cutting) for cutting in cuttings]
        self._chances, self._random = chances, random
        known = np.array([stamp.likeness() for stamp in self._stamps[:: -(-len(cuttings) // _TRIALS)]])
        usual = np.median(np.sort(known @ known.T, axis=1)[:, -2])
        trials = (self._hard_negative() for _ in range(_TRIALS))
        self._negatives = [stamp for stamp in trials if (known @ stamp.likeness()).max() < usual - _UNLIKE]

    def sheet(self) -> MarkedPage:
        """A sheet of lines, on which every true letter is marked."""
        random, rim = self._random, 2 * LETTER
        ink = np.zeros((SIDE + 2 * rim, SIDE + 2 * rim), np.float32)
        spacing, leading = random.uniform(-0.04, 0.3) * LETTER, random.uniform(1.05, 1.8) * LETTER
        boxes, letters = [], []
        for line in np.arange(rim + 0.7 * LETTER, rim + SIDE - 0.6 * LETTER, leading):
            for stamp, start in self._line(spacing):
                height, width = stamp.ink.shape
                left = rim + round(start) - stamp.left
                top = round(line - height / 2 + random.normal(0, 0.06 * LETTER))
                if min(left, top) < 0 or max(left + width, top + height) > len(ink):
                    continue
                place = ink[top : top + height, left : left + width]
                np.maximum(place, stamp.ink * random.uniform(0.8, 1), out=place)
                if stamp.letter:
                    boxes.append((left - rim + width / 2, top - rim + height / 2, width, height))
                    letters.append(stamp.letter)
        grey = photographed(ink[rim:-rim, rim:-rim], random)
        return MarkedPage(grey, np.array(boxes, np.float32).reshape(-1, 4), tuple(letters))

    def _line(self, spacing: float) -> Iterator[tuple[Stamp, float]]:
        """The stamps of one line, each with the column where its ink starts."""
        random = self._random
        start = random.uniform(0, LETTER)
        for index in random.choice(len(self._stamps), SIDE // 6, p=self._chances):
            stamp = self._stamps[index]
            if self._negatives and random.random() < _HARD_NEGATIVES:
                stamp = self._negatives[random.integers(len(self._negatives))]
            breadth = stamp.right - stamp.left
            if start + breadth > SIDE:
                return
            yield stamp, start
            space = LETTER * random.uniform(0.3, 2) if random.random() < 0.08 else 0
            start += max(breadth + spacing + random.normal(0, 1), 4) + space

    def _hard_negative(self) -> Stamp:
        random = self._random
        first, second = (
            np.rot90(self._stamps[index].ink[:: random.choice([1, -1])], int(random.integers(4)))
            for index in random.choice(len(self._stamps), 2, p=self._chances)
        )
        ink, other = first.copy(), cv2.resize(second, first.shape[::-1])
        half = np.s_[len(ink) // 2 :, :] if random.random() < 0.5 else np.s_[:, ink.shape[1] // 2 :]
        way = random.integers(3)
        if way:
            ink[half] = other[half] if way == 1 else np.maximum(ink, other)[half]
        return Stamp.around(ink)
