"""The size of a page's writing, and whether its ink is dark or light.

The page is shrunk step by step under a fixed filter for diagonal strokes; fibres run straight across or down.
The response peaks where the pen fits the filter, and then falls as the strokes of a letter run together.
The place of that fall gives a first size, which still depends on the pen. The ink found at that size gives
the height of the lines of writing, which does not.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.page.surface import resized
from samehand.strokes.descriptors import centre_lines, stroke_places
from samehand.strokes.records import LETTER, Mask, Plane

Window = tuple[slice, slice]

_STEP = 2**0.5
_FINEST_AREA = 1_500_000  # Pixels of the largest copy that is filtered.
_FEWEST_PIXELS = 1500  # Of surface in the smallest.
_FALL = 0.8  # The share of its peak to which the response has fallen ...
_LETTER_AT_FALL = 11.0  # ... where a letter's box has this many pixels.
_REACH = 53  # Working pixels above and below a stroke, within which its line ends.
_LINE_EDGE = 0.4  # The density of strokes has fallen to this share ...
_EDGE_OFFSET = 12.5  # ... at this many working pixels, when the scale is right.
_TRUST = 0.7  # The weight of the lines' height, against the first size.
_MOST_CORRECTION = 1.7


@dataclass(frozen=True)
class Scale:
    """``letter_size`` is in the photograph's pixels."""

    letter_size: float
    light_ink: bool


@dataclass(frozen=True, eq=False)
class _Level:
    """A shrunk copy: its ``ground`` without strokes, and how much ``darker`` than that each pixel is."""

    zoom: float
    ground: Plane
    darker: Plane
    inside: Mask


def writing_scale(grey: NDArray[np.uint8], surface: NDArray[np.uint8]) -> Scale | None:
    """The scale of the writing where ``surface`` is 255, or None if that is too small or has no marks."""
    levels = _levels(grey, surface)
    return _scale(grey, surface, levels, _ink_is_light(levels))


def _scale(
    grey: NDArray[np.uint8], surface: NDArray[np.uint8], levels: list[_Level], light_ink: bool
) -> Scale | None:
    responses = np.array([_response(level, light_ink) for level in levels])
    if not responses.any():
        return None
    peak = int(responses.argmax())
    if levels[0].zoom < 1 and (responses[1:] < 0.88 * responses[0]).all():
        # The peak is far below this resolution, so look closer at a part.
        window = busiest_window(grey, surface, grey.size // 4)
        grey, surface = grey[window], surface[window]
        return _scale(grey, surface, _levels(grey, surface), light_ink)
    fallen = np.flatnonzero(responses[peak:] < _FALL * responses[peak])
    after = peak + int(fallen[0]) if len(fallen) else len(levels) - 1
    steps = np.interp(_FALL * responses[peak], responses[[after, after - 1]], [after, after - 1])
    zoom = levels[0].zoom / _STEP ** (steps if len(fallen) else after)
    return Scale(float(_LETTER_AT_FALL / zoom), light_ink)


def size_correction(writing: Plane) -> float:
    """How many times larger than the working scale's the letters of an ink map are.

    Going up and down from the points of strokes, the density of strokes falls until the line ends.
    Where it does not, as in writing that runs in columns, the answer is 1.
    """
    places = stroke_places(writing, writing)[:3000]
    if not len(places):
        return 1.0
    lines = cv2.GaussianBlur(centre_lines(writing).astype(np.float32), (0, 0), 1)
    along_line = np.pad(cv2.blur(lines, (2 * LETTER - 3, 1)), ((_REACH, _REACH), (0, 0)))
    offsets = np.arange(3, _REACH)  # Nearer than this, a point sees its own stroke.
    columns, rows = places.T[..., None]
    density = (
        along_line[rows + _REACH + offsets, columns] + along_line[rows + _REACH - offsets, columns]
    ).mean(0)
    if density.min() > 0.9 * density[0]:
        return 1.0
    level = density.min() + _LINE_EDGE * (density[0] - density.min())
    after = int(np.argmax(density < level))
    edge = np.interp(level, density[[after, after - 1]], offsets[[after, after - 1]])
    return float(np.clip((edge / _EDGE_OFFSET) ** _TRUST, 1 / _MOST_CORRECTION, _MOST_CORRECTION))


def busiest_window(grey: NDArray[np.uint8], surface: NDArray[np.uint8], area: int) -> Window:
    """The window of about ``area`` pixels, as square as the page allows, with most diagonal strokes."""
    height = min(grey.shape[0], max(round(area**0.5), area // grey.shape[1]))
    width = min(grey.shape[1], area // height)
    zoom = min(1.0, (_FINEST_AREA / 3 / grey.size) ** 0.5)
    level = _level(*_shrunk(grey, surface, zoom), zoom)
    busy = np.sqrt(_diagonal(level.darker * level.inside))
    rows, columns = max(1, int(height * zoom)), max(1, int(width * zoom))
    sums = cv2.integral(busy)
    totals = sums[rows:, columns:] - sums[:-rows, columns:] - sums[rows:, :-columns] + sums[:-rows, :-columns]
    row, column = np.unravel_index(totals.argmax(), totals.shape)
    top, left = min(int(row / zoom), grey.shape[0] - height), min(int(column / zoom), grey.shape[1] - width)
    return np.s_[top : top + height, left : left + width]


def _levels(grey: NDArray[np.uint8], surface: NDArray[np.uint8]) -> list[_Level]:
    zoom = min(1.0, (_FINEST_AREA / grey.size) ** 0.5)
    grey, surface = _shrunk(grey, surface, zoom)
    levels: list[_Level] = []
    while True:
        shrink = _STEP ** -len(levels)
        level = _level(*_shrunk(grey, surface, shrink), zoom * shrink)
        if level.inside.sum() < _FEWEST_PIXELS:
            return levels
        levels.append(level)


def _shrunk(
    grey: NDArray[np.uint8], surface: NDArray[np.uint8], zoom: float
) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    shape = tuple(max(1, round(side * zoom)) for side in grey.shape)
    return resized(grey, shape), resized(surface, shape)


def _level(grey: NDArray[np.uint8], surface: NDArray[np.uint8], zoom: float) -> _Level:
    inside = cv2.erode(surface, np.ones((5, 5), np.uint8)) > 127
    if inside.any():
        grey = np.where(surface > 127, grey, np.uint8(np.median(grey[inside])))
    ground = cv2.medianBlur(grey, 15).astype(np.float32)
    return _Level(zoom, ground, ground - grey, inside)


def _ink_is_light(levels: list[_Level]) -> bool:
    """Are most of the pixels that stand out lighter than their ground? Small holes are, but they are few."""
    if not levels:
        return False
    peak = np.argmax([_diagonal(level.darker)[level.inside].mean() for level in levels])
    level = levels[min(int(peak) + 2, len(levels) - 1)]  # At half that size, glints have averaged out.
    darker = level.darker[level.inside]
    standing_out = darker[np.abs(darker) >= np.percentile(np.abs(darker), 85)]
    return bool((standing_out < 0).sum() > 1.2 * (standing_out > 0).sum())


def _response(level: _Level, light_ink: bool) -> float:
    """The fourth power lets sparse ink outweigh the grain and stains of a large sheet."""
    darker, ground = (-level.darker, 255 - level.ground) if light_ink else (level.darker, level.ground)
    diagonal = _diagonal(np.maximum(darker, 0) / (ground + 20) * level.inside)[level.inside]
    return float(np.square(np.square(diagonal)).mean() ** 0.25)


def _diagonal(ink: Plane) -> Plane:
    return np.asarray(np.abs(cv2.Sobel(cv2.GaussianBlur(ink, (0, 0), 1.2), cv2.CV_32F, 1, 1)))
