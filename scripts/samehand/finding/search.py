"""Find learnt letters in a photograph."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from samehand.finding.detection import Candidates, detect
from samehand.finding.features import LETTER, Pixels, to_grey
from samehand.finding.finder import Finder
from samehand.finding.repeatable import repeatable
from samehand.finding.sizing import Scale, on_surface, usual_size, writing_scale
from samehand.page.surface import writing_surface

#: Letters of less confidence are given only to bring a photograph's number up to `ENOUGH`, and then only
#: down to `LEAST_CONFIDENCE`. A handful of sure letters misleads the tests more than some wrong ones do.
THRESHOLD = 0.3
ENOUGH = 80
LEAST_CONFIDENCE = 0.22

_MOST_BELOW_USUAL = 0.45  # Where nearly all letters are sure, a doubtful one is something else.
_VIEWS = ((1.0, 1.0), (1.14, 1.14), (0.9, 0.9))
_MOST_VIEWED = 4_000_000  # Pixels at the working scale. A page that has more gets fewer views.
_LEAST_SUPPORT = 0.5
_LEAST_LETTERS, _LIKELY = 4, 0.38  # Fewer letters of this confidence are found by chance.
_COMPANY_REACH = 2.2  # Letters.
_LEAST_COMPANY = 0.15  # Of what is usual on the page.


@dataclass(frozen=True, eq=False)
class Finds:
    """The letters of one photograph, the surest first.

    ``boxes`` has rows of x, y, width and height, within the pixels that were searched. ``confidence`` runs
    from 0 to 1. ``letter_size`` is the side of a usual box in those pixels. If there are no letters it is 0,
    and ``reason`` says why; otherwise that is empty.
    """

    letters: list[str]
    boxes: NDArray[np.int64]
    confidence: NDArray[np.float64]
    letter_size: float
    reason: str = ""


@repeatable()
def find_letters(finder: Finder, pixels: Pixels, doubtful: bool = False) -> Finds:
    """The letters in an upright photograph, which is (height, width) grey or (height, width, 3) RGB.

    With ``doubtful`` it also gives those that `accepted` would leave out.
    """
    surface = writing_surface(pixels).coarse
    scales = {light: writing_scale(finder, to_grey(pixels, light), surface) for light in finder.light_ink}
    light, scale = max(scales.items(), key=lambda item: item[1].support)
    if scale.support < _LEAST_SUPPORT:
        return _nothing("nothing in it is like the marked letters, at any size")
    found = _in_company(_search(finder, to_grey(pixels, light), surface, scale), scale.size)
    if np.sum(found.confidence >= _LIKELY) < _LEAST_LETTERS:
        return _nothing("too little in it is like the marked letters")
    if not doubtful:
        found = found.only(accepted(found.confidence))
    limits = pixels.shape[1::-1]
    low = np.rint(found.boxes[:, :2] - found.boxes[:, 2:] / 2).clip(0, limits).astype(np.int64)
    high = np.rint(found.boxes[:, :2] + found.boxes[:, 2:] / 2).clip(0, limits).astype(np.int64)
    letters = [finder.letters[number] for number in found.chances.argmax(1)]
    confidence = found.confidence.astype(np.float64)
    return Finds(letters, np.hstack([low, high - low]), confidence, usual_size(finder, found))


def accepted(confidence: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Which of one photograph's letters to give, from their confidences in falling order."""
    needed = np.arange(len(confidence)) < ENOUGH
    likely = confidence >= np.where(needed, LEAST_CONFIDENCE, THRESHOLD)
    usual = np.median(confidence[likely]) if likely.any() else 0
    return likely & (confidence >= usual - _MOST_BELOW_USUAL)


def _search(finder: Finder, grey: Pixels, surface: NDArray[np.bool_], scale: Scale) -> Candidates:
    """The candidates on the surface, whose bounds alone are searched."""
    size, (widen, heighten) = scale.size, scale.view
    stretch = np.array(grey.shape) / surface.shape
    places = np.argwhere(surface)
    top, left = np.maximum(places.min(0) * stretch - size, 0).astype(int)
    bottom, right = ((places.max(0) + 1) * stretch + size).astype(int)
    part = grey[top:bottom, left:right]
    views = _VIEWS[: max(1, int(_MOST_VIEWED / (part.size * (LETTER / size) ** 2)))]
    found = detect(finder, part, size, [(widen * across, heighten * down) for across, down in views])
    found.boxes[:, :2] += (left, top)
    return on_surface(found, surface, grey.shape)


def _in_company(found: Candidates, size: float) -> Candidates:
    """Without the candidates that stand alone, as a part of a drawing does, if the page's letters do not."""
    if not len(found.boxes):
        return found
    pairs = KDTree(found.boxes[:, :2]).query_pairs(_COMPANY_REACH * size, output_type="ndarray")
    company = np.bincount(pairs.ravel(), found.confidence[pairs[:, ::-1].ravel()], len(found.boxes))
    usual = np.average(company, weights=found.confidence**3)
    return found.only(company >= _LEAST_COMPANY * usual)


def _nothing(reason: str) -> Finds:
    return Finds([], np.empty((0, 4), np.int64), np.empty(0), 0.0, reason)
