"""Find learnt letters in a photograph, at the size and proportions at which the finder is surest.

The page's reading gives the size. Marks may be tighter or looser than its letters, so it is adjusted here.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from samehand.finding.detection import Candidates, View, detect
from samehand.finding.features import LETTER, Pixels, rescaled, to_grey
from samehand.finding.finder import Finder
from samehand.finding.network import repeatable
from samehand.page.analysis import read_page
from samehand.page.reading import Reading
from samehand.page.review import review
from samehand.page.straighten import upright
from samehand.page.turning import with_turn

_SMALLEST = 13
_PLAIN = (1.0, 1.0)
_STRETCHES = ((1.2, 0.83), (0.85, 1.18))
_CLEARLY_MORE = 1.3  # A stretch wins a little by chance, and then parts broad letters in two.
CONVINCING = 10  # Past a size with this much support, smaller ones are not all tried.
_STEP = 2**0.5
_TILE = 6 * LETTER
_TILES = 12  # At each size, so that small sizes cost no more than large ones.


class Scale(NamedTuple):
    """``size`` is a letter's, in pixels. ``view`` makes the letters as broad for their height as the marks.

    ``support`` is about how many sure letters speak for it. On a page with nothing like a letter it is 0.
    """

    size: float
    view: View
    support: float


def fitted_scale(finder: Finder, grey: Pixels, surface: NDArray[np.bool_], near: float | None) -> Scale:
    """The scale of a page of dark ink, ``near`` a letter size, or else among all sizes.

    ``surface`` covers the page at any resolution, and says where to look.
    """
    halvings = [grey]
    while min(halvings[-1].shape) > 2 * LETTER:
        halvings.append(rescaled(halvings[-1], 0.5, 0.5))

    def tried(size: float, views: Sequence[View]) -> Iterator[Scale]:
        level = int(np.clip(np.log2(size / LETTER), 0, len(halvings) - 1))
        sample, inside = _sample(halvings[level], surface, size / 2**level)
        for view in views:
            found = on_surface(detect(finder, sample, LETTER, [view]), inside, sample.shape)
            agreed = size / LETTER * usual_size(finder, found) if len(found.boxes) else size
            yield Scale(agreed, view, float(np.sum(found.confidence**3)))

    best = Scale(0.0, _PLAIN, 0.0)
    sizes = np.exp(np.arange(np.log(_SMALLEST), np.log(1.2 * min(grey.shape)), np.log(_STEP)))[::-1]
    for size in sizes if near is None else sizes[np.abs(np.log(sizes / near)) < 1.8 * np.log(_STEP)]:
        (scale,) = tried(size, [_PLAIN])
        if scale.support > best.support:
            best = scale
        elif best.support > CONVINCING and scale.support < best.support / 4:
            break
    if not best.support:
        return best
    plain, *others = tried(max(best.size, _SMALLEST / _STEP), [_PLAIN, *_STRETCHES])
    stretched = max(others, key=lambda scale: scale.support)
    return stretched if stretched.support > _CLEARLY_MORE * plain.support + 1 else plain


def usual_size(finder: Finder, found: Candidates) -> float:
    """The size of writing that the surer of some candidates agree on."""
    return float(
        np.quantile(found.letter_sizes(finder), 0.5, weights=found.confidence**3, method="inverted_cdf")
    )


def on_surface(found: Candidates, surface: NDArray[np.bool_], shape: tuple[int, ...]) -> Candidates:
    """The candidates whose centres are on ``surface``, when that is stretched over a page of ``shape``."""
    places = np.floor(found.boxes[:, 1::-1] * surface.shape / shape).astype(int)
    within = np.all((places >= 0) & (places < surface.shape), axis=1)
    rows, columns = (places * within[:, None]).T
    return found.only(within & surface[rows, columns])


def _sample(grey: Pixels, surface: NDArray[np.bool_], size: float) -> tuple[Pixels, NDArray[np.bool_]]:
    """The page and its surface at the working scale; of a large page, some tiles that may be written."""
    scale, side = LETTER / size, round(_TILE * size / LETTER)
    if grey.size <= _TILES * side**2:
        return rescaled(grey, scale, scale), surface
    height, width = min(side, grey.shape[0]), min(side, grey.shape[1])
    to_surface = np.array(surface.shape) / grey.shape
    tops, lefts = (
        np.linspace(0, n - part, -(-n // part)).astype(int)
        for n, part in zip(grey.shape, (height, width), strict=True)
    )
    promise = cv2.resize(
        _busyness(grey, surface, size), (len(lefts), len(tops)), interpolation=cv2.INTER_AREA
    )
    # The busiest tiles may be a drawing or a frayed edge, so the choice reaches well down the ranking.
    ranking = np.argsort(-promise, axis=None, kind="stable")
    depth = max(int(np.sum(promise > 0.3 * promise.max())), min(_TILES, promise.size))
    chosen = ranking[np.unique((np.linspace(0, 1, _TILES) ** 1.5 * (depth - 1)).round().astype(int))]
    tiles, insides = [], []
    for row, column in zip(*np.unravel_index(chosen, promise.shape), strict=True):
        top, left = tops[row], lefts[column]
        tile = rescaled(grey[top : top + height, left : left + width], scale, scale)
        rows = (top + np.arange(len(tile)) * height / len(tile)) * to_surface[0]
        columns = (left + np.arange(tile.shape[1]) * width / tile.shape[1]) * to_surface[1]
        tiles.append(tile)
        insides.append(surface[np.ix_(rows.astype(int), columns.astype(int))])
    return np.vstack(tiles), np.vstack(insides)


def _busyness(grey: Pixels, surface: NDArray[np.bool_], size: float) -> NDArray[np.float32]:
    """How much darker than its surroundings the surface is in details of a letter's size, on a coarse map."""
    scale = min(5 / size, 1)
    small = rescaled(grey, scale, scale)
    usual = cv2.medianBlur(small, 5)
    inside = cv2.resize(surface.astype(np.uint8), small.shape[::-1], interpolation=cv2.INTER_NEAREST)
    return np.asarray(
        np.minimum(cv2.subtract(usual, small) / (usual + np.float32(16)), 0.2) * inside, np.float32
    )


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
