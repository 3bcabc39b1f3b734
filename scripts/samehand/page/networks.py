"""The published PP-OCRv6 text detector and recogniser (PaddleOCR, Apache-2.0), as rapidocr installs them.

It is a DB network (Liao and others 2020): its map is high in a band along the middle of each line of text.
"""

import functools
import importlib.util
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.page.reading import Pixels, Plane


@functools.cache
def network(name: str) -> cv2.dnn.Net:
    """A model, read from its file: rapidocr is not imported, because its loader may download."""
    package = importlib.util.find_spec("rapidocr")
    for folder in (package and package.submodule_search_locations) or ():
        if (path := Path(folder, "models", name)).is_file():
            return cv2.dnn.readNetFromONNX(np.fromfile(path, np.uint8))
    raise SamehandError(f"the model {name} of the package rapidocr is missing; install samehand again")


_STRIDE = 32


def text_map(grey: Pixels) -> Plane:
    """For each pixel, the probability that it lies in the band of a line."""
    height, width = grey.shape
    padded = np.pad(grey, ((0, -height % _STRIDE), (0, -width % _STRIDE)), constant_values=np.median(grey))
    detector = network("PP-OCRv6_det_small.onnx")
    detector.setInput(np.repeat(padded[None, None] / np.float32(127.5) - 1, 3, axis=1))
    return np.array(detector.forward()[0, 0, :height, :width], np.float32)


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
