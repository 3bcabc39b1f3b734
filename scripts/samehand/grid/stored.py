"""The grid as it lies in shards: which cells are there, and a stream of them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.grid.cells import Cell, Sources
from samehand.grid.layout import Integers, Layout
from samehand.store.folder import Store
from samehand.store.shards import read_cells, read_index
from samehand.store.traces import Place, read_rows


def read_profiles(store: Store, places: Sequence[Sequence[Place]]) -> list[NDArray[np.float32]]:
    """The profiles of the samples of each set, which lie at its ``places``."""
    if not places:
        return []
    (profiles,) = read_rows(store, [place for own in places for place in own], ["shapes/profile"])
    return np.split(profiles, np.cumsum([len(own) for own in places])[:-1])


class StoredGrid:
    """The :class:`~samehand.grid.cells.Grid` of a layout, read from those ``shards`` that fit ``recipe``.

    ``places`` tells where the samples of each set lie. A cell that several shards hold is read from the
    first. ``missing`` marks the ``cells`` that none holds. Memory grows with the number of cells, not with
    the number of scores.
    """

    def __init__(
        self,
        store: Store,
        layout: Layout,
        places: Sequence[Sequence[Place]],
        shards: Sequence[str],
        recipe: Mapping[str, Any],
        sources: Sources | None = None,
    ) -> None:
        self.documents = layout.documents
        self.letters = layout.letters
        self.fingerprints = layout.fingerprints()
        self.counts = layout.counts()
        self.cells = layout.cells()
        self.sources = sources or Sources.plain(len(layout.documents))
        self.compared = layout.compared()
        self._store, self._layout, self._places = store, layout, places
        self._shards = list(shards)
        codes, stored_as = np.unique(self.cells.code, return_inverse=True)
        shard, row = np.full((2, len(codes)), -1, np.int64)
        for number, name in enumerate(shards if len(codes) else ()):
            held = layout.codes_of(*read_index(store.root / name, recipe))
            at = np.minimum(np.searchsorted(codes, held), len(codes) - 1)
            useful = np.flatnonzero((codes[at] == held) & (shard[at] < 0))
            shard[at[useful]], row[at[useful]] = number, useful
        self._shard, self._row = shard[stored_as], row[stored_as]
        self.missing = self._shard < 0

    @property
    def shards_used(self) -> list[str]:
        """The shards that cells are read from."""
        return [self._shards[number] for number in np.unique(self._shard[~self.missing])]

    def profiles(self) -> Iterator[Sequence[NDArray[np.float32]]]:
        """Each document's profiles, letter by letter."""
        sets = read_profiles(self._store, self._places)
        return ([sets[number] for number in row[row >= 0]] for row in self._layout.members)

    def within(self) -> Iterator[Cell]:
        """Each document's cells with itself."""
        return self._stream(np.flatnonzero(self.cells.first == self.cells.second))

    def across(self) -> Iterator[Cell]:
        """The cells of two documents."""
        return self._stream(np.flatnonzero(self.cells.first != self.cells.second))

    def _stream(self, chosen: Integers) -> Iterator[Cell]:
        if self.missing.any():
            raise SamehandError(f"{self.missing.sum():,} cells are in no shard. Run again to compute them.")
        if not len(chosen):
            return
        chosen = chosen[np.lexsort((self._row[chosen], self._shard[chosen]))]
        for part in np.split(chosen, np.flatnonzero(np.diff(self._shard[chosen])) + 1):
            path = self._store.root / self._shards[self._shard[part[0]]]
            places = (
                column[part].tolist() for column in (self.cells.letter, self.cells.first, self.cells.second)
            )
            for letter, first, second, matrices in zip(
                *places, read_cells(path, self._row[part]), strict=True
            ):
                yield Cell(letter, first, second, *matrices)
