"""What strokes and letters weigh between stints, and between a stint and a loose document."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.hands import rule
from samehand.hands.calibration.fusion import fuse
from samehand.hands.grouping import Links, gain
from samehand.hands.stints.model import WINDOW, Model, measures_between
from samehand.hands.stints.passages import Passage
from samehand.hands.weights import Weights


def within_book(stints: Sequence[Sequence[Passage]], wanted: Flags, model: Model) -> Array:
    """A (stints, stints) matrix of log10 ratios for one hand, above the diagonal where ``wanted``; else NaN.

    Two stints of a book share its parchment and its camera, which tells more than two documents do. So they
    are weighed as if one followed the other. A hand drifts, so each is taken where it is most like the other.
    """
    windows = [
        [own[start : start + WINDOW] for start in range(0, max(len(own) - WINDOW // 2, 1), WINDOW // 2)]
        for own in stints
    ]
    means = [np.array([np.mean([p.vector for p in window], axis=0) for window in own]) for own in windows]
    ratios = np.full(wanted.shape, np.nan)
    for one, other in combinations(range(len(stints)), 2):
        if wanted[one, other]:
            likeness = means[one] @ means[other].T
            row, column = np.unravel_index(likeness.argmax(), likeness.shape)
            ratios[one, other] = -measures_between(windows[one][row], windows[other][column]) @ model.between
    return ratios


def with_the_book(strokes: Weights, by_book: Array, is_change: Flags, pages: Array, alpha: float) -> Weights:
    """The ``strokes``, together with what the book says of the same pairs, which is NaN for most.

    Two stints that meet at a change are different, unless their writing as a whole outweighs it. Other
    pairs gain as two groups do in the one rule, by the number of ``pages`` in each stint or document.
    """
    gains = np.where(is_change, 1, gain(pages[strokes.first], pages[strokes.second]))

    def at(gaps: Array) -> Array:
        fused = np.where(np.isnan(gaps), np.nan, gains * fuse(by_book, strokes.at(gaps)))
        return np.where(is_change & (fused < 0), np.minimum(fused, -rule.threshold(1, alpha)), fused)

    return replace(strokes, at=at)


def with_letters(strokes: Weights, letters: Weights, unit_of: Labels) -> Weights:
    """The ``strokes`` of stints and loose documents, fused with the ``letters`` of their documents.

    ``unit_of`` has the stint or loose document of each of those, or -1. Letters count as between two groups
    in the one rule. A pair's gap is that by strokes if it has any, and moving it moves those by letters too.
    """
    size, documents = len(strokes.writing), max(len(unit_of), len(strokes.writing))
    unit_of = np.pad(unit_of, (0, documents - len(unit_of)), constant_values=-1)
    links = Links.between(Pairs(letters.first, letters.second, documents), letters.log10_lr, unit_of, unit_of)
    linked = np.flatnonzero((links.row < links.column) & (links.count > 0))
    if not len(linked):
        return strokes
    ends = np.hstack([[strokes.first, strokes.second], [links.row[linked], links.column[linked]]])
    pairs = Pairs.of(ends[0], ends[1], size)
    by_strokes, by_letters = np.split(pairs.find(ends[0], ends[1]), [len(strokes.first)])
    pair_of = pairs.find(unit_of[letters.first].clip(0), unit_of[letters.second].clip(0))

    def spread(places: Labels, values: Array) -> Array:
        everywhere = np.full(len(pairs), np.nan)
        everywhere[places] = values
        return everywhere

    has_strokes = ~np.isnan(spread(by_strokes, strokes.gap))
    gap, error = (
        np.where(has_strokes, spread(by_strokes, own), spread(by_letters, links.mean(theirs)[linked]))
        for own, theirs in ((strokes.gap, letters.gap), (strokes.error, letters.error))
    )

    def at(gaps: Array) -> Array:
        moved = np.minimum(letters.gap + np.nan_to_num(gaps - gap)[pair_of], 2)
        own = strokes.at(np.where(has_strokes, gaps, np.nan)[by_strokes])
        return fuse(spread(by_letters, links.weigh(letters.at(moved))[linked]), spread(by_strokes, own))

    written = np.bincount(unit_of[unit_of >= 0], letters.writing[unit_of[: len(letters.writing)] >= 0], size)
    return Weights(pairs.first, pairs.second, gap, error, at, strokes.writing + written)
