"""Find learnt letters in a photograph."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from samehand.finding.detection import Candidates, detect
from samehand.finding.features import LETTER, Pixels, to_grey
from samehand.finding.finder import Finder
from samehand.finding.repeatable import repeatable
from samehand.finding.sizing import CONVINCING, Scale, fitted_scale, on_surface, usual_size
from samehand.page.read import read_page
from samehand.page.records import Reading
from samehand.page.review import review, with_turn
from samehand.page.straighten import upright

#: Letters of less confidence are given only to bring a photograph's number up to `ENOUGH`, and then only
#: down to `LEAST_CONFIDENCE`. A handful of sure letters misleads the tests more than some wrong ones do.
THRESHOLD = 0.3
ENOUGH = 80
LEAST_CONFIDENCE = 0.22

_MOST_BELOW_USUAL = 0.45  # Where nearly all letters are sure, a doubtful one is something else.
_VIEWS = ((1.0, 1.0), (1.14, 1.14), (0.9, 0.9))
_MOST_VIEWED = 4_000_000  # Pixels at the working scale. A page that has more gets fewer views.
_MOST_SKEW = 5.0  # Degrees. The finder learns to bear this much, and a page with more is levelled.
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
def find_letters(
    finder: Finder, pixels: Pixels, doubtful: bool = False, reading: Reading | None = None
) -> Finds:
    """The letters in a photograph, which is (height, width) grey or (height, width, 3) RGB.

    It is searched upright, as its ``reading`` says. Without one, the page is read and reviewed alone.
    With ``doubtful`` it also gives the letters that `accepted` would leave out.
    """
    if reading is None:
        reading = read_page(pixels)
        reading = with_turn(reading, review({"": reading.summary})[""].turned)
    if not reading.surface.any():
        return _nothing(reading.refusal)
    level = abs(reading.skew) > _MOST_SKEW
    page = upright(to_grey(pixels), replace(reading, light_ink=False), level=level)
    surface = page.surface if level else np.rot90(reading.surface, -reading.turned // 90)
    light, scale = _polarity_and_scale(finder, page.grey, surface, reading)
    if scale.support < _LEAST_SUPPORT:
        return _nothing("nothing in it is like the marked letters, at any size")
    found = _in_company(_search(finder, to_grey(page.grey, light), surface, scale), scale.size)
    if np.sum(found.confidence >= _LIKELY) < _LEAST_LETTERS:
        return _nothing("too little in it is like the marked letters")
    if not doubtful:
        found = found.only(accepted(found.confidence))
    centres = page.to_photograph(found.boxes[:, :2] - 0.5) + 0.5
    sides = np.sqrt(found.boxes[:, 2:] ** 2 @ page.matrix[:, :2] ** 2)  # Those of the turned ellipse.
    low, high = (
        np.rint(centres + sides * half).clip(0, reading.size).astype(np.int64) for half in (-0.5, 0.5)
    )
    letters = [finder.letters[number] for number in found.chances.argmax(1)]
    confidence = found.confidence.astype(np.float64)
    return Finds(letters, np.hstack([low, high - low]), confidence, usual_size(finder, found))


def _polarity_and_scale(
    finder: Finder, grey: Pixels, surface: NDArray[np.bool_], reading: Reading
) -> tuple[bool, Scale]:
    """Those of the reading. If it has no lines, as on many tablets, or few letters fit, all are tried."""
    trials = []
    if reading.lines:
        light = reading.light_ink
        trials.append((light, fitted_scale(finder, to_grey(grey, light), surface, reading.letter_size)))
    if not trials or trials[0][1].support < CONVINCING:
        trials += [
            (light, fitted_scale(finder, to_grey(grey, light), surface, None)) for light in finder.light_ink
        ]
    return max(trials, key=lambda trial: trial[1].support)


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
