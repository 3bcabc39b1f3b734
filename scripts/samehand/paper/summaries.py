"""What the paper's scheme keeps of the cells that stream past it: three numbers each, and two whole cells."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.grid.cells import Cell, Grid
from samehand.paper import normality
from samehand.paper.welch import Floats

MEAN, VARIANCE, KS_DISTANCE = range(3)
NORMALITY_COLUMNS = ["letter", "kind", "cells", "rejected", "level", "median_ks_statistic"]
HISTOGRAM_COLUMNS = ["kind", "letter", "document_a", "document_b", *normality.HISTOGRAM_COLUMNS]


class Summaries:
    """The mean, variance and Kolmogorov–Smirnov distance of xi in every cell; NaN where there is none.

    ``within`` is (documents, letters, 3) and ``across`` is (pairs, letters, 3). Pair ``k`` is of the
    documents ``first[k] < second[k]``, and ``pair`` is the symmetric matrix that gives ``k`` for two distinct
    documents. ``within_size`` and ``across_size`` count the scores, each pair of samples once.
    """

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        counts = grid.counts
        self.first, self.second = np.triu_indices(len(counts), 1)
        self.pair = np.zeros((len(counts), len(counts)), dtype=np.intp)
        self.pair[self.first, self.second] = self.pair[self.second, self.first] = np.arange(len(self.first))
        self.within_size = counts * (counts - 1) // 2
        self.across_size = counts[self.first] * counts[self.second]
        self.within = np.full((*self.within_size.shape, 3), np.nan)
        self.across = np.full((*self.across_size.shape, 3), np.nan)
        self._fingerprints = grid.fingerprints
        self._largest: dict[str, tuple[tuple[int, list[str], str], Cell]] = {}

    def add(self, cell: Cell) -> None:
        """Summarise one cell, given either way round."""
        scores = _scores(cell)
        if not scores.size:
            return
        summary = normality.summarise(scores)
        if cell.first == cell.second:
            kind, self.within[cell.first, cell.letter] = "within", summary
        else:
            kind, self.across[self.pair[cell.first, cell.second], cell.letter] = "across", summary
        largest = self._largest.get(kind)
        if summary[VARIANCE] > 0 and (largest is None or scores.size >= largest[0][0]):
            content = sorted((self._fingerprints[cell.first], self._fingerprints[cell.second]))
            rank = (scores.size, content, self._grid.letters[cell.letter])
            if largest is None or rank > largest[0]:
                self._largest[kind] = (rank, cell)

    def normality(self) -> pd.DataFrame:
        """How many cells fail the Kolmogorov–Smirnov test at the paper's level, by letter and kind.

        The columns are ``letter``; ``kind`` (``within`` or ``across`` documents); ``cells`` (those whose
        scores vary); ``rejected``; ``level``; ``median_ks_statistic``.
        """
        rows = []
        kinds = (("within", self.within, self.within_size), ("across", self.across, self.across_size))
        for letter, name in enumerate(self._grid.letters):
            for kind, summary, size in kinds:
                distance: Floats = summary[:, letter, KS_DISTANCE]
                if cells := int(np.isfinite(distance).sum()):
                    rejected = int((normality.ks_p(distance, size[:, letter]) < normality.LEVEL).sum())
                    rows.append((name, kind, cells, rejected, normality.LEVEL, np.nanmedian(distance)))
        return pd.DataFrame(rows, columns=NORMALITY_COLUMNS)

    def histogram(self) -> pd.DataFrame:
        """Fig. 5 for the largest cell of each kind whose scores vary: chosen by size, not for looking normal.

        Among cells of one size, the documents' fingerprints decide and then the letter. Each row is a bin:
        ``kind``, ``letter``, ``document_a``, ``document_b`` name the cell; ``left``, ``right``, ``count`` are
        the bin; ``mean``, ``deviation`` give the normal curve; ``ks_statistic``, ``ks_p`` its test.
        """
        names, frames = self._grid.documents, []
        for kind, (_, cell) in sorted(self._largest.items(), reverse=True):
            a, b = sorted((cell.first, cell.second))
            frame = normality.histogram(_scores(cell))
            letter = self._grid.letters[cell.letter]
            frames.append(frame.assign(kind=kind, letter=letter, document_a=names[a], document_b=names[b]))
        columns = HISTOGRAM_COLUMNS
        return pd.concat(frames, ignore_index=True)[columns] if frames else pd.DataFrame(columns=columns)


def _scores(cell: Cell) -> NDArray[np.float32]:
    return cell.xi[_above_diagonal(len(cell.xi))] if cell.first == cell.second else cell.xi


@cache
def _above_diagonal(size: int) -> NDArray[np.bool_]:
    return ~np.tri(size, dtype=bool)
