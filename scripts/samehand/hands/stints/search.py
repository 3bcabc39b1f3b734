"""From the likelihood ratios of a book's passages to its changes of hand.

This is bottom-up segmentation. Every boundary starts as a change, and the weakest is removed until all that
are left reach the threshold. A boundary is weighed on windows of passages that end at the
next change. So the work grows with the passages, and a stint may be one page long.
"""

import heapq
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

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

_REACH = 2 * WINDOW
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
        self._band = np.full((size, 2 * _REACH + 1), np.nan)
        for start in range(0, size, _AT_ONCE):
            rows = np.arange(start, min(start + _AT_ONCE, size))
            columns = np.arange(max(start - _REACH, 0), min(rows[-1] + _REACH + 1, size))
            row, column = np.nonzero(np.abs(rows[:, None] - columns) <= _REACH)
            self._band[rows[row], columns[column] - rows[row] + _REACH] = weigh(items[rows], items[columns])[
                row, column
            ]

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
        for start, stop in pairwise(edges):
            ratios[start + 1 : stop] = [self._strength(start, at, stop)[1] for at in range(start + 1, stop)]
        ratios[list(changes)] = [self._strength(*edges[at : at + 3])[1] for at in range(len(changes))]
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
        """Whether there is a stint's worth of writing on both sides, and the evidence for a change."""
        before, after = range(start, boundary)[-WINDOW:], range(boundary, stop)[:WINDOW]
        return self.enough(before) and self.enough(after), self.for_a_change(before, after)
