"""Boil each cell down to the few numbers that the calibrated test needs.

The *likeness* of two samples is exp(-score). A torn or faded sample is like nothing, so it lowers all of its
document's mean likenesses by one factor, where it would have dominated a mean of scores.
"""

import math
from collections.abc import Sequence
from itertools import chain

import numpy as np
import pandas as pd

from samehand.evidence.letters.legibility import legibility
from samehand.evidence.pairs import Array, Pairs
from samehand.grid.cells import Cell, Grid

_WORST_SCORE = 60.0  # Keeps the cube of a likeness inside the range of a float.


class Likenesses:
    """Summaries of a grid's cells; zero where there is none.

    Documents are numbered in ``order``: by their number of samples, and then by a sum over their shapes.
    Whatever is computed from these arrays is thus the same however the documents are named and listed. A
    digest would do that too, but would change with the last bit of one outline. A key
    ``by_strokes`` orders the documents without letters. With such keys and no letter at all, there are no
    pairs.

    ``counts`` and ``coherence`` are (letters, documents); coherence is the root of the mean likeness within.
    ``across`` and ``pooled`` are (letters, pairs): the mean likeness across, and among all samples of both.
    ``variance`` is the `permutation_variance` of the likenesses, relative to ``pooled``. All but ``counts``
    and ``across`` need the letter at least twice in a document.
    """

    def __init__(self, grid: Grid, by_strokes: Sequence[tuple[float, bytes]] | None = None) -> None:
        size, letters = len(grid.documents), len(grid.letters)
        self._grid = grid
        legibilities, keys = [], []
        own_keys = by_strokes or [(0.0, b"")] * size
        for name, counts, profiles, key in zip(
            grid.documents, grid.counts, grid.profiles(), own_keys, strict=True
        ):
            legibilities.append(legibility(profiles))
            keys.append(
                (-counts.sum(), math.fsum(float(own.sum(dtype=float)) for own in profiles), key, name)
            )
        self.order = np.array(sorted(range(size), key=keys.__getitem__), np.intp)
        place = np.argsort(self.order)
        self._place = place.tolist()
        compared = grid.compared if letters or by_strokes is None else np.zeros((3, 0), np.int64)
        ends, is_fair = place[compared[:2]], compared[2] > 0
        self.pairs = Pairs.of(ends[0], ends[1], size).with_fair(ends[0, is_fair], ends[1, is_fair])
        self.legibility = np.array(legibilities)[self.order]
        self.sources = grid.sources.take(self.order)
        self.counts = grid.counts[self.order].T
        self.coherence = np.zeros((letters, size))
        self._cells = np.zeros((3, letters, len(self.pairs)))
        self.across, self.pooled, self.variance = self._cells
        self._within: dict[tuple[int, int], Array] = {}

    @classmethod
    def of(cls, grid: Grid, by_strokes: Sequence[tuple[float, bytes]] | None = None) -> "Likenesses":
        """The summaries of all the cells of a grid."""
        cells = cls(grid, by_strokes)
        for cell in chain(grid.within(), grid.across()):
            cells.add(cell)
        return cells

    def add(self, cell: Cell) -> None:
        """Take one cell. A document's cell with itself must come before its others."""
        rows, columns = cell.score.shape
        likeness = np.exp(-np.minimum(cell.score, _WORST_SCORE, dtype=np.float64))
        first, second = self._place[cell.first], self._place[cell.second]
        if first == second:
            if rows > 1:
                np.fill_diagonal(likeness, 0)
                self._within[cell.letter, first] = likeness
                self.coherence[cell.letter, first] = _coherence(likeness)
            return
        if first > second:
            first, second, likeness, rows, columns = second, first, likeness.T.copy(), columns, rows
        pair = self.pairs.number(first, second)
        if min(rows, columns) < 2:
            self.across[cell.letter, pair] = likeness.sum() / likeness.size
            return
        size = rows + columns
        both = np.empty((size, size))
        both[:rows, :rows], both[rows:, rows:] = (
            self._within[cell.letter, first],
            self._within[cell.letter, second],
        )
        both[:rows, rows:], both[rows:, :rows] = likeness, likeness.T
        mean = both.sum() / (size * (size - 1))
        variance = permutation_variance(both / mean, rows, columns)
        self._cells[:, cell.letter, pair] = likeness.sum() / likeness.size, mean, variance

    def typicality(self) -> pd.DataFrame:
        """Each sample's mean likeness to its document's others, over the mean of all: 1 is ordinary."""
        rows = []
        for (letter, place), likeness in sorted(self._within.items()):
            names, totals = (
                (self._grid.documents[self.order[place]], self._grid.letters[letter]),
                likeness.sum(0),
            )
            rows += [(*names, *sample) for sample in enumerate((totals / totals.mean()).tolist())]
        return pd.DataFrame(rows, columns=["document", "letter", "position", "typicality"])


def permutation_variance(pooled: Array, a: int, b: int) -> float:
    """The exact variance of (mean within A + mean within B) / 2 - mean across, over all ways to deal the
    samples into documents of ``a`` and ``b``. ``pooled`` has their likenesses, with a zero diagonal."""
    size, rows = a + b, pooled.sum(0)
    effects = (rows - rows.sum() / (2 * (size - 1))) / (size - 2)
    centred = (pooled - effects - effects[:, None]).ravel()
    centred[:: size + 1] = 0
    weights = 0.5 / (a * (a - 1)) + 0.5 / (b * (b - 1)) + 1 / (a * b)
    return float(weights * (centred @ centred) / (size * (size - 3)))


def _coherence(likeness: Array) -> float:
    """The root of the mean likeness.

    The root of a noisy mean is too low by an eighth of its relative variance, which would make thin documents
    look closer to everybody. That variance is what the squared mean exceeds the mean product of two separate
    pairs by. Three samples have only pairs that touch, and two have none.
    """
    size, rows, squares = len(likeness), likeness.sum(0), np.square(likeness).sum()
    mean = rows.sum() / math.perm(size, 2)
    if size > 3:
        product = (rows.sum() ** 2 - 4 * rows @ rows + 2 * squares) / math.perm(size, 4)
    else:
        product = (rows @ rows - squares) / math.perm(size, 3) if size == 3 else mean**2
    return float(np.sqrt(mean) * (1 + (1 - product / mean**2) / 8))
