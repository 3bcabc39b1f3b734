"""Smaller grids from the cells that a grid has already: of some documents, or of some samples."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, combinations

import numpy as np
from numpy.typing import NDArray

from samehand.grid.cells import Cell, Grid
from samehand.grid.layout import all_pairs


class Parts:
    """Makes the grid of any few documents of a grid, from the cells that it has already."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.profiles = grid, list(grid.profiles())
        self.cells: dict[frozenset[int], list[Cell]] = defaultdict(list)
        for cell in chain(grid.within(), grid.across()):
            self.cells[frozenset((cell.first, cell.second))].append(cell)


class Part:
    """The :class:`~samehand.grid.cells.Grid` of the documents ``kept``, as if there were no others."""

    def __init__(self, parts: Parts, kept: Sequence[int]) -> None:
        self._parts, self._kept, grid = parts, list(kept), parts.grid
        self.documents = tuple(grid.documents[i] for i in kept)
        self.fingerprints = tuple(grid.fingerprints[i] for i in kept)
        self.letters, self.counts = grid.letters, grid.counts[self._kept]
        self.sources = grid.sources.take(np.array(kept))
        self.compared = all_pairs(len(kept))

    def profiles(self) -> Iterator[Sequence[np.ndarray]]:
        return (self._parts.profiles[i] for i in self._kept)

    def within(self) -> Iterator[Cell]:
        return self._cells(1)

    def across(self) -> Iterator[Cell]:
        return self._cells(2)

    def _cells(self, documents: int) -> Iterator[Cell]:
        for chosen in combinations(self._kept, documents):
            for cell in self._parts.cells[frozenset(chosen)]:
                yield replace(cell, first=self._kept.index(cell.first), second=self._kept.index(cell.second))


class Thinned:
    """The :class:`~samehand.grid.cells.Grid` with only ``counts`` (documents, letters) random samples."""

    def __init__(self, grid: Grid, counts: NDArray[np.int64], random: np.random.Generator) -> None:
        self._grid, self.counts = grid, counts
        self.documents, self.fingerprints, self.letters = grid.documents, grid.fingerprints, grid.letters
        self.sources, self.compared = grid.sources, grid.compared
        self._kept = {
            place: random.permutation(had)[: counts[place]] for place, had in np.ndenumerate(grid.counts)
        }

    def profiles(self) -> Iterator[Sequence[np.ndarray]]:
        for document, profiles in enumerate(self._grid.profiles()):
            own = zip(np.flatnonzero(self._grid.counts[document]), profiles, strict=True)
            yield [
                each[self._kept[document, letter]] for letter, each in own if self.counts[document, letter]
            ]

    def within(self) -> Iterator[Cell]:
        return self._cells(self._grid.within())

    def across(self) -> Iterator[Cell]:
        return self._cells(self._grid.across())

    def _cells(self, cells: Iterable[Cell]) -> Iterator[Cell]:
        for cell in cells:
            rows, columns = self._kept[cell.first, cell.letter], self._kept[cell.second, cell.letter]
            if len(rows) and len(columns):
                yield Cell(
                    cell.letter,
                    cell.first,
                    cell.second,
                    *(x[rows][:, columns] for x in (cell.xi, cell.score)),
                )


def thinned(grid: Grid, most: int, seed: int) -> Thinned:
    """At most so many samples of each letter."""
    return Thinned(grid, np.minimum(grid.counts, most), np.random.default_rng(seed))


def with_scraps(grid: Grid, seed: int) -> Thinned:
    """Half of the documents are cut down to between 15 and 100 samples."""
    random, samples = np.random.default_rng(seed), np.maximum(grid.counts.sum(1), 1)
    left = np.exp(random.uniform(np.log(15), np.log(100), len(samples)))
    share = np.where(random.random(len(samples)) < 0.5, np.minimum(left / samples, 1), 1)
    return Thinned(grid, random.binomial(grid.counts, share[:, None]), random)


def few_letters(grid: Grid, letters: int, seed: int) -> Thinned:
    """All samples of so many letters, drawn from the ten commonest."""
    random = np.random.default_rng(seed)
    chosen = random.permutation(np.argsort(-grid.counts.sum(0), kind="stable")[:10])[:letters]
    return Thinned(grid, grid.counts * np.isin(np.arange(len(grid.letters)), chosen), random)
