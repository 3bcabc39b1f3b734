"""Noise, and the marks that are not writing. All are cut from a few sheets that are made once."""

from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

#: Of float32, which OpenCV's types do not tell.
Picture = NDArray[Any]
Shape = tuple[int, int]

_SHEET, _LARGE_SHEET = 512, 2048


@cache
def _sheet(across: int, down: int, side: int) -> Picture:
    """Noise of unit deviation, smoothed over so many half octaves of pixels."""
    white = np.random.default_rng([across + 9, down + 9]).standard_normal((side, side))
    rows, columns = np.fft.fftfreq(side)[:, None], np.fft.rfftfreq(side)
    gain = np.exp(-2 * np.pi**2 * (2.0**across * columns**2 + 2.0**down * rows**2))
    smooth = np.fft.irfft2(np.fft.rfft2(white) * gain)
    return ((smooth - smooth.mean()) / smooth.std()).astype(np.float32)


def noise(shape: Shape, rng: Generator, across: float, down: float | None = None) -> Picture:
    """Noise of unit deviation whose features are about ``across`` by ``down`` pixels."""
    side = _SHEET if max(shape) <= _SHEET else _LARGE_SHEET
    sheet = _sheet(round(2 * np.log2(across)), round(2 * np.log2(down or across)), side)
    top, left = int(rng.random() * (side - shape[0])), int(rng.random() * (side - shape[1]))
    return sheet[top : top + shape[0], left : left + shape[1]]


def streaks(shape: Shape, rng: Generator, width: float) -> Picture:
    """Noise that is drawn out in one random direction, like tool marks or the bedding of a stone."""
    turn = cv2.getRotationMatrix2D((100, 100), rng.uniform(0, 180), 1)
    turn[:, 2] -= 40
    return cv2.warpAffine(noise((200, 200), rng, 8, width), turn, shape[::-1], borderMode=cv2.BORDER_REFLECT)


def spots(shape: Shape, rng: Generator, size: float, rarity: float) -> Picture:
    """From 0 to 1: patches where noise exceeds ``rarity`` deviations."""
    return unit(1.5 * (noise(shape, rng, size) + 0.3 * noise(shape, rng, max(size / 3, 0.5)) - rarity))


def crack(shape: Shape, rng: Generator) -> Picture:
    """From 0 to 1: a jagged line of uneven width that runs through the whole picture."""
    headings = rng.uniform(0, 6.3) + np.cumsum(rng.normal(0, 0.13, 60)) + rng.normal(0, 0.5, 60)
    path = np.cumsum(4 * np.column_stack([np.cos(headings), np.sin(headings)]), 0)
    path += rng.uniform(0, shape[::-1]) - path[30]
    line = np.zeros(shape, np.uint8)
    cv2.polylines(line, [path.astype(np.int32)], False, 255, int(rng.integers(1, 4)), cv2.LINE_AA)
    return unit(blur(line.astype(np.float32), 0.7) / 255 * (0.9 + 0.4 * noise(shape, rng, 4)))


def beyond_edge(shape: Shape, rng: Generator) -> Picture:
    """How far each pixel lies beyond a broken edge that takes a side or a corner; negative within."""
    angle = rng.integers(4) * np.pi / 2 + rng.normal(0, rng.choice([0.08, 0.6]))
    rows, columns = (np.arange(n, dtype=np.float32) - n / 2 for n in shape)
    outward = rows[:, None] * float(np.sin(angle)) + columns * float(np.cos(angle))
    ragged = rng.uniform(0, 3) * noise(shape, rng, 8) + rng.uniform(0, 0.8) * noise(shape, rng, 2)
    return outward - float(outward.max()) * rng.uniform(0.5, 0.95) + ragged


def roughened(picture: Picture, rng: Generator, pixels: float) -> Picture:
    """The picture with its points moved at random by about so many ``pixels``."""
    rows, columns = np.indices(picture.shape, np.float32)
    size = rng.uniform(1, 3)
    x, y = (along + pixels * noise(picture.shape, rng, size) for along in (columns, rows))
    return cv2.remap(picture, x, y, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def blur(picture: Picture, pixels: float) -> Picture:
    return cv2.GaussianBlur(picture, (2 * int(2.5 * pixels + 1) + 1,) * 2, pixels)


def unit(picture: Picture) -> Picture:
    """The picture held between 0 and 1."""
    return np.minimum(np.maximum(picture, 0), 1)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())
