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
from samehand.workbench.fields import Rect
from samehand.workbench.pictures import Pixels

_SIDE = 28  # The root of the form's area, in the pixels at which it is sought.
_SIZES = 0.88, 1.0, 1.14
_MOST_PIXELS = 30_000_000
_MOST_PLACES = 12
_LEAST_CORRELATION = 0.35


@dataclass(frozen=True, eq=False)
class Sheet:
    """A photograph's pyramid, its turn, and the ``zoom`` at which its letters are of the common size."""

    levels: list[Pixels]
    turn: int
    zoom: float


def like_places(
    box: Rect, source: Sheet, target: Sheet, is_wanted: Callable[[Rect], bool]
) -> list[tuple[Rect, float]]:
    """The boxes on ``target`` most like ``box`` on ``source``, best first, with their correlation."""
    common = _SIDE / (source.zoom * float(np.sqrt(box[2] * box[3])))
    own = _relief(source, common * source.zoom)
    x, y, width, height = (round(max(edge, 0) * common * source.zoom) for edge in box)
    form = own[y : y + height, x : x + width]
    if min(form.shape) < 3 or form.std() < 1:
        raise SamehandError("There is no writing in that box.")
    form = np.rot90(form, round((target.turn - source.turn) / 90))
    zoom = common * target.zoom
    page = own if target.levels is source.levels and target.zoom == source.zoom else _relief(target, zoom)

    peaks = []
    for size in _SIZES:
        template = cv2.resize(form, None, fx=size, fy=size)
        if all(np.less_equal(template.shape, page.shape)):
            scores = cv2.matchTemplate(page, template, cv2.TM_CCOEFF_NORMED)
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


def _relief(sheet: Sheet, zoom: float) -> NDArray[np.float32]:
    """The photograph at that zoom and in grey, without its grain and its shading."""
    size = [max(1, round(side * zoom)) for side in sheet.levels[0].shape[1::-1]]
    if size[0] * size[1] > _MOST_PIXELS:
        raise SamehandError("That box is too small to hold a form. Draw it round a whole letter or more.")
    level = next((level for level in reversed(sheet.levels) if level.shape[1] >= size[0]), sheet.levels[0])
    grey = cv2.cvtColor(level, cv2.COLOR_RGB2GRAY) if level.ndim == 3 else level
    small = cv2.resize(grey, size, interpolation=cv2.INTER_AREA if zoom < 1 else cv2.INTER_CUBIC).astype("f")
    return np.asarray(cv2.GaussianBlur(small, (0, 0), 1.2) - cv2.blur(small, (_SIDE, _SIDE)), np.float32)
