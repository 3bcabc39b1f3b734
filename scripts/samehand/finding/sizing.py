"""Fit the size and proportions of a page's writing to the marks: where the finder is surest of most letters.

The page's reading gives the size. Marks may be tighter or looser than its letters, so it is adjusted here.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.finding.detection import Candidates, View, detect
from samehand.finding.features import LETTER, Pixels, rescaled
from samehand.finding.finder import Finder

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
