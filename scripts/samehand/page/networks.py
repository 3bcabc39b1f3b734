"""The loader of all networks, and the published PP-OCRv6 text detector and recogniser (Apache-2.0).

The detector is a DB network (Liao and others 2020): its map is high in a band along the middle of each line.
"""

import functools
import importlib.util
import itertools
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.page.reading import Pixels, Plane


@functools.cache
def load_network(path: Path) -> Callable[[Plane], NDArray[np.float32]]:
    """An ONNX file as a function from one input, such as (channels, rows, columns), to its output."""
    session = _session(path)
    name = session.get_inputs()[0].name
    return lambda planes: session.run(None, {name: np.ascontiguousarray(planes[None], np.float32)})[0][0]


@functools.cache
def _session(path: Path) -> Any:
    """It runs on one thread, since a job has one core."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"  # Or onnxruntime reports its use to its makers, once imported.
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.enable_mem_pattern = False  # It would keep a plan for each size of input.
    options.log_severity_level = 3
    try:
        return onnxruntime.InferenceSession(path.read_bytes(), options, ["CPUExecutionProvider"])
    except Exception as error:  # The errors of onnxruntime have no base class of their own.
        raise SamehandError(f"{path} is missing or damaged. Install samehand again.") from error


@functools.cache
def published(name: str) -> Path:
    """The file of a model that rapidocr installs. That is not imported, because its loader may download."""
    package = importlib.util.find_spec("rapidocr")
    return Path((package and package.origin) or "rapidocr/__init__.py").with_name("models") / name


DETECTOR, RECOGNISER = "PP-OCRv6_det_small.onnx", "PP-OCRv6_rec_small.onnx"

_STRIDE = 32
_TILE, _OVERLAP = 1536, 64  # Pixels.


def text_map(grey: Pixels) -> Plane:
    """For each pixel, the probability that it lies in the band of a line. A large image is done in tiles."""
    height, width = grey.shape
    padded = np.pad(
        grey, ((0, -height % _STRIDE), (0, -width % _STRIDE)), constant_values=np.median(grey[::4])
    )
    text = np.zeros(padded.shape, np.float32)
    for top, left in itertools.product(*(range(0, max(side - _OVERLAP, 1), _TILE) for side in padded.shape)):
        y, x = max(top - _OVERLAP, 0), max(left - _OVERLAP, 0)
        window = np.s_[y : top + _TILE + _OVERLAP, x : left + _TILE + _OVERLAP]
        if np.ptp(padded[window]):
            planes = np.repeat(padded[window][None] / np.float32(127.5) - 1, 3, axis=0)
            tile = load_network(published(DETECTOR))(planes)[0]
            text[window][top - y :, left - x :] = tile[top - y :, left - x :]
    return np.ascontiguousarray(text[:height, :width])


ROWS = 48
STEP = 8  # Pixels to each column of the output.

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


def column_chances(ink: Plane) -> Plane:
    """The probability of each character, as (columns, alphabet), for every ``STEP`` pixels of a line.

    The line has ``ROWS`` rows. Bare ground is 0 in it, and the strokes are about 1.
    """
    padded = np.pad(ink, ((0, 0), (0, -ink.shape[1] % (4 * STEP))))
    return load_network(published(RECOGNISER))(np.repeat((0.85 - 1.5 * padded).clip(-1, 1)[None], 3, axis=0))


def recognised_characters() -> list[str]:
    """The character of each number of `column_chances`. The first is the blank."""
    return ["", *_session(published(RECOGNISER)).get_modelmeta().custom_metadata_map["character"].split("\n")]


def recognise(ink: Plane) -> Characters:
    """Read a line, which is given as to `column_chances`."""
    chances = column_chances(ink)
    best = chances.argmax(axis=1)
    # Greedy CTC decoding. The first class is the blank, and the last the space.
    columns = np.flatnonzero((best > 0) & (best < chances.shape[1] - 1) & (np.diff(best, prepend=0) != 0))
    return Characters(best[columns], np.array(chances[columns, best[columns]]), columns * STEP + STEP // 2)
