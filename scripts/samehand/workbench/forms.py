"""Find the places that look most like a form which the scholar has pointed out, such as a ligature.

This is template matching by normalised cross-correlation, for the eye only. No verdict rests on it.
"""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.corpus.found import is_at
from samehand.errors import SamehandError
from samehand.page import ink
from samehand.workbench.fields import Rect
from samehand.workbench.pictures import Pixels

_SIDE = ink.LETTER  # The root of the form's area, in the pixels at which it is sought.
_TOLERANCE = 2.0  # Strokes are blurred by so many pixels, since no two lie quite alike.
_LEAST_INK = 0.02  # The deviation of the ink map in a box with any writing.
_SIZES = 0.88, 1.0, 1.14
_MOST_PIXELS = 40_000_000
_MOST_PLACES = 12
_LEAST_CORRELATION = 0.35


@dataclass(frozen=True, eq=False)
class ZoomedPhotograph:
    """A photograph's pyramid, its turn, and the ``zoom`` at which its letters are of the common size."""

    levels: list[Pixels]
    turn: int
    zoom: float
    is_negative: bool = False


def like_places(
    box: Rect, source: ZoomedPhotograph, target: ZoomedPhotograph, is_wanted: Callable[[Rect], bool]
) -> list[tuple[Rect, float]]:
    """The boxes on ``target`` most like ``box`` on ``source``, best first, with their correlation."""
    common = _SIDE / (source.zoom * float(np.sqrt(box[2] * box[3])))
    own = _ink(source, common * source.zoom)
    x, y, width, height = (round(max(edge, 0) * common * source.zoom) for edge in box)
    form = own[y : y + height, x : x + width]
    if min(form.shape) < 3 or form.std() < _LEAST_INK:
        raise SamehandError("There is no writing in that box.")
    form = np.rot90(form, round((target.turn - source.turn) / 90))
    zoom = common * target.zoom
    page = own if target.levels is source.levels and target.zoom == source.zoom else _ink(target, zoom)

    peaks = []
    for size in _SIZES:
        template = np.asarray(cv2.resize(form, None, fx=size, fy=size), np.float32)
        if all(np.less_equal(template.shape, page.shape)):
            scores = _correlation(page, template)
            is_peak = (scores >= _LEAST_CORRELATION) & (scores == cv2.dilate(scores, np.ones((9, 9), "B")))
            peaks += [(float(scores[y, x]), x, y, *template.shape[::-1]) for y, x in np.argwhere(is_peak)]
    places: list[tuple[Rect, float]] = []
    for score, *edges in sorted(peaks, reverse=True):  # Non-maximum suppression.
        x, y, width, height = (round(edge / zoom) for edge in edges)
        taken = [(left, top, left + across, top + down) for (left, top, across, down), _ in places]
        if is_wanted((x, y, width, height)) and not is_at((x, y, x + width, y + height), taken):
            places.append(((x, y, width, height), score))
            if len(places) == _MOST_PLACES:
                break
    return places


def _correlation(page: NDArray[np.float32], form: NDArray[np.float32]) -> NDArray[np.float32]:
    """At each place of the form's corner. Faint ink counts for less, or bare ground would correlate."""
    products = cv2.matchTemplate(page, form - form.mean(), cv2.TM_CCORR) / form.size
    window = np.s_[: products.shape[0], : products.shape[1]]
    mean, square = (cv2.blur(plane, form.shape[::-1], anchor=(0, 0))[window] for plane in (page, page * page))
    return np.asarray(
        products / np.sqrt(form.var() * np.maximum(square - mean**2, form.var() / 2)), np.float32
    )


def _ink(sheet: ZoomedPhotograph, zoom: float) -> NDArray[np.float32]:
    """The ink of the photograph at that zoom, without its fibres and its shading."""
    size = [max(1, round(side * zoom)) for side in sheet.levels[0].shape[1::-1]]
    if size[0] * size[1] > _MOST_PIXELS:
        raise SamehandError("That box is too small to hold a form. Draw it round a whole letter or more.")
    level = next((level for level in reversed(sheet.levels) if level.shape[1] >= size[0]), sheet.levels[0])
    grey = cv2.cvtColor(level, cv2.COLOR_RGB2GRAY) if level.ndim == 3 else level
    small = cv2.resize(grey, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC)
    dark_on_light = np.asarray(255 - small if sheet.is_negative else small, np.uint8)
    return ink.blurred(ink.ink_map(ink.ridges(dark_on_light, np.ones(small.shape, bool))), _TOLERANCE)
