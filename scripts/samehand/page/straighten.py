"""Pixels as a reading sees them: the page upright, and each line straight."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.page.reading import Line, Mask, Pixels, Points, Reading, Span
from samehand.page.surface import resized

_PIECE = 4096  # Columns that are sampled at once. OpenCV remaps no image of 32,767 or more.


@dataclass(frozen=True, eq=False)
class Upright:
    """A page that is turned and scaled. ``grey`` is dark on light, whatever the ink.

    ``matrix`` is the (2, 3) affine map from the photograph's pixels to those of ``grey``.
    """

    grey: Pixels
    surface: Mask
    matrix: NDArray[np.float64]

    def to_photograph(self, points: Points) -> Points:
        return mapped_back(points, self.matrix)


@dataclass(frozen=True, eq=False)
class Strip:
    """A straightened line, dark on light, with the line's centre along its middle row."""

    grey: Pixels
    surface: Mask


def to_grey(pixels: Pixels, light_ink: bool = False) -> Pixels:
    """Grey or RGB pixels as grey with dark ink."""
    grey = pixels if pixels.ndim == 2 else np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), np.uint8)
    return 255 - grey if light_ink else grey


def mapped(points: NDArray[np.floating[Any]], matrix: NDArray[np.float64]) -> Points:
    """(n, 2) points under a (2, 3) affine map."""
    return np.asarray(points @ matrix[:, :2].T + matrix[:, 2], np.float32)


def mapped_back(points: NDArray[np.floating[Any]], matrix: NDArray[np.float64]) -> Points:
    """(n, 2) points under the inverse of a (2, 3) affine map."""
    return mapped(points, cv2.invertAffineTransform(matrix).astype(np.float64))


def scaled(grey: Pixels, zoom: float) -> tuple[Pixels, NDArray[np.float64]]:
    """The image at this zoom, and the map to its pixels."""
    small = resized(grey, tuple(max(1, round(side * zoom)) for side in grey.shape[:2]))
    return small, stretch(grey.shape, small.shape)


def stretch(shape: tuple[int, ...], other: tuple[int, ...]) -> NDArray[np.float64]:
    """The map from the pixels of an image to those of its copy in another shape."""
    factors = np.array(other[1::-1]) / shape[1::-1]
    return np.column_stack([np.diag(factors), (factors - 1) / 2])


def rotation(shape: tuple[int, ...], degrees: float) -> tuple[NDArray[np.float64], tuple[int, int]]:
    """The map that turns an image clockwise, and the (width, height) that holds all of it."""
    cos, sin = np.round([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], 12)
    linear = np.array([[cos, -sin], [sin, cos]])
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * (np.array(shape[1::-1]) - 1) @ linear.T
    width, height = np.ceil(np.ptp(corners, axis=0)).astype(int) + 1
    return np.column_stack([linear, -corners.min(axis=0)]), (int(width), int(height))


def then(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.float64]:
    """The affine map that applies ``first`` and then ``second``."""
    return np.asarray(second @ np.vstack([first, [0, 0, 1]]))


def upright(pixels: Pixels, reading: Reading, zoom: float = 1.0, level: bool = True) -> Upright:
    """The whole page, set upright at this zoom. With ``level`` its skew is taken out too."""
    small, to_small = scaled(to_grey(pixels, reading.light_ink), zoom)
    turn, size = rotation(small.shape, reading.turned + level * reading.skew)
    surface = resized(reading.surface * np.uint8(255), small.shape)
    grey = cv2.warpAffine(small, turn, size, flags=cv2.INTER_CUBIC, borderMode=cv2.BORDER_REPLICATE)
    return Upright(
        np.asarray(grey, np.uint8), cv2.warpAffine(surface, turn, size) > 127, then(to_small, turn)
    )


def straightened(
    pixels: Pixels,
    reading: Reading,
    letter: float,
    height: float = 2.0,
    spans: Sequence[Span] | None = None,
) -> Iterator[Strip]:
    """Each line, scaled so that a letter has ``letter`` pixels, in a strip ``height`` letters high.

    ``spans`` say which part of each line is wanted.
    """
    if not reading.lines:
        return
    zoom, rows = letter / reading.letter_size, round(height * letter)
    points, margin = np.concatenate([line.centre for line in reading.lines]), height * reading.letter_size
    left, top = (points.min(axis=0) - margin).clip(0, np.subtract(reading.size, 1)).astype(int)
    right, bottom = (points.max(axis=0) + margin).clip(0).astype(int) + 1
    grey, matrix = scaled(to_grey(pixels[top:bottom, left:right], reading.light_ink), min(zoom, 1.0))
    matrix = then(np.array([[1.0, 0, -left], [0, 1, -top]]), matrix)
    surface = reading.surface * np.uint8(255)
    to_surface = stretch(reading.size[::-1], surface.shape)
    for line, span in zip(reading.lines, spans or [(0.0, 1.0)] * len(reading.lines), strict=True):
        middle, down = _middle(line, zoom, span)
        heights = np.outer((np.arange(rows) - (rows - 1) / 2) / zoom, down)
        strip = swept(grey, mapped(middle, matrix), heights @ matrix[:, :2], cv2.INTER_CUBIC, replicate=True)
        on_surface = swept(surface, mapped(middle, to_surface), heights @ to_surface[:, :2])
        yield Strip(strip, on_surface > 127)


def _middle(line: Line, zoom: float, span: Span) -> tuple[Points, Points]:
    """The (x, y) of the middle of each column of a line's strip, and the direction down the columns.

    A bend is taken out by sliding the columns, so that the slant of the letters is kept.
    """
    along = line.direction
    down = np.array([-along[1], along[0]])
    distance, offset = ((line.centre - line.centre[0]) @ np.column_stack([along, down])).T
    first, last = (round(share * distance[-1] * zoom) for share in span)
    steps = np.arange(first, max(last, first + 1)) / zoom
    return line.centre[0] + np.outer(steps, along) + np.outer(np.interp(steps, distance, offset), down), down


def swept(
    image: NDArray[Any],
    path: NDArray[Any],
    offsets: NDArray[Any],
    method: int = cv2.INTER_LINEAR,
    replicate: bool = False,
) -> NDArray[Any]:
    """The image along a ``path`` of (x, y): a column for each point, and a row for each (x, y) offset.

    Beyond its edge the image is 0, unless that edge is to be replicated.
    """
    border, last = cv2.BORDER_REPLICATE if replicate else cv2.BORDER_CONSTANT, np.array(image.shape[::-1]) - 1
    offsets, pieces = offsets.astype(np.float32), []
    for start in range(0, len(path), _PIECE):
        points = path[start : start + _PIECE]
        low = np.floor(points.min(axis=0) + offsets.min(axis=0) - 2).clip(0, last).astype(int)
        right, bottom = np.ceil(points.max(axis=0) + offsets.max(axis=0) + 2).clip(0, last).astype(int) + 1
        xs, ys = ((points[:, axis] - low[axis]).astype(np.float32) + offsets[:, [axis]] for axis in (0, 1))
        pieces.append(cv2.remap(image[low[1] : bottom, low[0] : right], xs, ys, method, None, border))
    return np.hstack(pieces)
