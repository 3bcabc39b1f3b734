"""The text recogniser. It serves to tell how legible a line is: what it reads is never kept."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.page.models import network
from samehand.page.records import Plane

ROWS = 48

_STEP = 8  # Pixels to each column of the output.
_IDEOGRAPHS = range(1774, 17_659)  # Of the recogniser's alphabet: kana and Chinese characters.


@dataclass(frozen=True, eq=False)
class Characters:
    """What was read: each character's number in the alphabet, its probability, and its x."""

    numbers: NDArray[np.intp]
    confidence: Plane
    places: NDArray[np.intp]

    @property
    def legibility(self) -> float:
        """About how many characters are sure."""
        return float(np.sum(self.confidence**3))

    @property
    def ideographs(self) -> NDArray[np.bool_]:
        return (self.numbers >= _IDEOGRAPHS.start) & (self.numbers < _IDEOGRAPHS.stop)


def as_line(ink: Plane) -> Plane:
    """A strip of ink, scaled to the height that the recogniser takes."""
    return np.asarray(cv2.resize(ink, (max(1, round(ink.shape[1] * ROWS / len(ink))), ROWS)), np.float32)


def recognise(ink: Plane) -> Characters:
    """Read a line of ``ROWS`` rows, in which bare ground is 0 and the strokes are about 1."""
    padded = np.pad(ink, ((0, 0), (0, -ink.shape[1] % (4 * _STEP))))
    recogniser = network("PP-OCRv6_rec_small.onnx")
    recogniser.setInput(
        np.repeat((0.85 - 1.5 * padded).clip(-1, 1)[None, None], 3, axis=1).astype(np.float32)
    )
    chances = recogniser.forward()[0]
    best = chances.argmax(axis=1)
    # Greedy CTC decoding. The first class is the blank, and the last the space.
    columns = np.flatnonzero((best > 0) & (best < chances.shape[1] - 1) & (np.diff(best, prepend=0) != 0))
    return Characters(best[columns], np.array(chances[columns, best[columns]]), columns * _STEP + _STEP // 2)
