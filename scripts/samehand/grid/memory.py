"""A grid that is computed and held in memory, for small corpora, tests and benchmarks."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from samehand.grid.cells import Cell, Sources
from samehand.grid.layout import Layout, joint_digest
from samehand.grid.shortlist import shortlist
from samehand.outline.shapes import prepare
from samehand.outline.traced import Outline, best
from samehand.registration.compare import compare
from samehand.registration.options import FitOptions


class MemoryGrid:
    """The :class:`~samehand.grid.cells.Grid` of ``letters``: document, then letter, then its outlines."""

    def __init__(
        self,
        letters: Mapping[str, Mapping[str, Sequence[Outline]]],
        options: FitOptions,
        max_samples: int,
        partners: int = 0,
    ) -> None:
        kept = {
            (document, letter): [outlines[i] for i in best(outlines, max_samples)]
            for document, found in letters.items()
            for letter, outlines in found.items()
            if outlines
        }
        digests = {place: [outline.digest for outline in outlines] for place, outlines in kept.items()}
        layout = Layout.of(list(letters), digests)
        self.documents, self.letters = layout.documents, layout.letters
        self.fingerprints, self.counts = layout.fingerprints(), layout.counts()
        shapes = {place: prepare(outlines).levelled() for place, outlines in kept.items()}
        by_set = {joint_digest(digests[place]): own.profile for place, own in shapes.items()}
        layout = replace(layout, chosen=shortlist(layout, [by_set[name] for name in layout.sets], partners))
        self.compared = layout.compared()
        self.sources = Sources.of(
            [(o.carved, False) for letter in self.letters for o in kept.get((name, letter), ())]
            for name in self.documents
        )
        self._profiles = [
            [shapes[document, letter].profile for letter in self.letters if (document, letter) in shapes]
            for document in self.documents
        ]
        cells = layout.cells()
        self._cells = []
        for letter, first, second in np.column_stack([cells.letter, cells.first, cells.second]).tolist():
            rows, columns = (shapes[self.documents[side], self.letters[letter]] for side in (first, second))
            matrices = compare(rows, None if first == second else columns, options)
            self._cells.append(Cell(letter, first, second, *matrices))

    def profiles(self) -> Iterator[Sequence[NDArray[np.float32]]]:
        """Each document's profiles, letter by letter."""
        return iter(self._profiles)

    def within(self) -> Iterator[Cell]:
        """Each document's cells with itself."""
        return (cell for cell in self._cells if cell.first == cell.second)

    def across(self) -> Iterator[Cell]:
        """The cells of two documents."""
        return (cell for cell in self._cells if cell.first != cell.second)
