"""From the likelihood ratios of a book's passages to its changes of hand.

This is bottom-up segmentation. Every boundary starts as a change, and the weakest is removed until all that
are left reach the threshold. A boundary is weighed on windows of passages that end at the
next change. So the work grows with the passages, and a stint may be one page long.
"""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np
from scipy.linalg import block_diag

from samehand.evidence.pairs import Array, Labels
from samehand.hands.grouping import gain
from samehand.hands.rule import capped

#: So many passages on either side are looked at.
WINDOW = 6
#: A change is stated from this log10 ratio for it on.
THRESHOLD = 1.0
#: A stint has at least this length of strokes in letter sizes, some three lines of a codex, and this share of
#: a page. Less is a title, a caption or a note.
LEAST_LENGTH, LEAST_SHARE = 80.0, 0.3

#: Of a page's or a stint's writing.
NEARLY_ALL = 0.8

_REACH = 2 * WINDOW
_OUTER = 2.0  # Pages, or a third of a shorter book.
_AT_ONCE = 128  # Passages.


def between(log10_lr: Array, rows: Array, columns: Array | None = None) -> Array:
    """The log10 ratio for one hand between groups of passages, from the matrix of their pairs; or NaN.

    ``rows`` and ``columns`` are (groups, passages): the length of each member's strokes, and 0 for the rest.
    Without ``columns``, each column is a group of its own.
    """
    total, weight = rows @ np.nan_to_num(capped(log10_lr)), rows @ ~np.isnan(log10_lr)
    if columns is not None:
        total, weight = total @ columns.T, weight @ columns.T
    sizes = _size(rows)[:, None], np.ones(1) if columns is None else _size(columns)
    return np.asarray(total / np.where(weight > 0, weight, np.nan) * gain(*sizes))


def spokesmen(passages: Labels) -> Labels:
    """Those few, evenly spread, that speak for them all."""
    return passages[:: -(-len(passages) // _REACH)]


def memberships(groups: Sequence[Labels], lengths: Array) -> Array:
    """The ``groups`` of passages with these ``lengths``, end to end, as `between` takes them."""
    return np.asarray(block_diag(np.empty((0, 0)), *(lengths[own] for own in groups)))


def _size(lengths: Array) -> Array:
    """The number of equal passages that each row is worth."""
    return np.asarray(lengths.sum(1) ** 2 / np.square(lengths).sum(1))


class Boundaries:
    """Boundary ``i`` lies before passage ``i``, which has ``lengths[i]`` of strokes: ``shares[i]`` of its
    page.

    ``weigh`` gives the matrix of log10 ratios for one hand between two lists of the passages' ``items``.
    """

    def __init__(
        self, items: Labels, lengths: Array, shares: Array, weigh: Callable[[Labels, Labels], Array]
    ) -> None:
        self.lengths, self._shares, size = lengths, shares, len(lengths)
        self._pages_before = np.append(0, shares.cumsum()).tolist()
        self._weigh = lambda rows, columns: weigh(items[rows], items[columns])
        self._band = np.full((size, 2 * _REACH + 1), np.nan)
        for start in range(0, size, _AT_ONCE):
            rows = np.arange(start, min(start + _AT_ONCE, size))
            columns = np.arange(max(start - _REACH, 0), min(rows[-1] + _REACH + 1, size))
            row, column = np.nonzero(np.abs(rows[:, None] - columns) <= _REACH)
            ratios = self._weigh(rows, columns)[row, column]
            self._band[rows[row], columns[column] - rows[row] + _REACH] = ratios

    def for_a_change(self, one: Sequence[int], other: Sequence[int]) -> float:
        """The log10 ratio for two hands, between passages that are near each other. It is 0 without any."""
        rows, columns = np.array(one)[:, None], np.array(other)
        ratios, weights = (
            capped(self._band[rows, columns - rows + _REACH]),
            self.lengths[rows] * self.lengths[columns],
        )
        if not (heard := ~np.isnan(ratios)).any():
            return 0.0
        # A median, so that neither a damaged leaf nor a page with both hands speaks for its side.
        median = np.quantile(ratios[heard], 0.5, weights=weights[heard], method="inverted_cdf")
        return -float(median * gain(_size(self.lengths[rows.T]), _size(self.lengths[columns[None]])).item())

    def is_one_hand(self, runs: Sequence[Labels]) -> bool:
        """Whether nearly all of the writing is in the fullest of the ``runs`` of passages, or in those that
        are as likely by its hand as a change must be unlikely."""
        written = np.array([self.lengths[own].sum() for own in runs])
        some = [spokesmen(own) for own in runs]
        main, every = some[written.argmax()], np.concatenate(some)
        ratios = between(self._weigh(main, every), self.lengths[None, main], memberships(some, self.lengths))
        agrees = (ratios[0] >= THRESHOLD) | (np.arange(len(runs)) == written.argmax())
        return bool(written @ agrees >= NEARLY_ALL * written.sum())

    def enough(self, passages: Sequence[int]) -> bool:
        """Whether they have a stint's worth of writing."""
        length, share = self.lengths[list(passages)].sum(), self._shares[list(passages)].sum()
        return bool(len(passages) == WINDOW or (length >= LEAST_LENGTH and share >= LEAST_SHARE))

    def is_aside(self, at: int, start: int, stop: int) -> bool:
        """Whether a passage is a note or a title in the stint from ``start`` up to ``stop``: less than a
        page, and unlike the greater writing about it."""
        about = [near for near in range(max(start, at - WINDOW), min(stop, at + WINDOW + 1)) if near != at]
        is_minor = self._shares[at] < 1 or not self.enough([at])
        return bool(
            is_minor and self.lengths[at] < self.lengths[about].sum() and self.for_a_change([at], about) > 0
        )

    def evidence(self, changes: Sequence[int]) -> Array:
        """The log10 ratio for a change at each boundary, given the ``changes``. It is NaN for boundary 0."""
        ratios, edges = np.full(len(self.lengths), np.nan), [0, *changes, len(self.lengths)]
        for at in range(1, len(ratios)):
            start, stop = edges[bisect_left(edges, at) - 1], edges[bisect_right(edges, at)]
            ratios[at] = self.for_a_change(*_windows(start, at, stop))
        return ratios

    def reaching(self, threshold: float, candidates: Iterable[int]) -> list[int]:
        """Those of the ``candidates`` that stand at a ``threshold``, in order."""
        edges = [0, *candidates, len(self.lengths)]
        following, preceding = dict(pairwise(edges)), {later: earlier for earlier, later in pairwise(edges)}
        strengths = {edge: self._strength(preceding[edge], edge, following[edge]) for edge in edges[1:-1]}
        queue = sorted((strength, edge) for edge, strength in strengths.items())
        while queue and queue[0][0] < (True, threshold):
            strength, edge = heapq.heappop(queue)
            if strengths.get(edge) != strength:
                continue
            del strengths[edge]
            earlier, later = preceding[edge], following[edge]
            following[earlier], preceding[later] = later, earlier
            for neighbour in strengths.keys() & {earlier, later}:
                strengths[neighbour] = self._strength(preceding[neighbour], neighbour, following[neighbour])
                heapq.heappush(queue, (strengths[neighbour], neighbour))
        return sorted(strengths)

    def _strength(self, start: int, boundary: int, stop: int) -> tuple[bool, float]:
        """Whether there is a stint's worth of writing on both sides, and what the evidence counts for.

        A first or last stint has but one change to show for itself, and outer leaves are the most often
        faded, stained or added to. So a short one counts by its share of `_OUTER` pages.
        """
        before, after = _windows(start, boundary, stop)
        pages = min(self._pages_before[boundary], self._pages_before[-1] - self._pages_before[boundary])
        trust = min(1.0, pages / min(_OUTER, self._pages_before[-1] / 3))
        return self.enough(before) and self.enough(after), trust * self.for_a_change(before, after)


def _windows(start: int, boundary: int, stop: int) -> tuple[range, range]:
    return range(start, boundary)[-WINDOW:], range(boundary, stop)[:WINDOW]
