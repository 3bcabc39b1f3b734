"""Cells as the attribution sees them, wherever they are stored."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Cell:
    """Every sample of one letter in one document, registered on every sample of it in another.

    ``letter``, ``first`` and ``second`` index the letters and documents of the :class:`Grid`. Rows are the
    samples of ``first`` and columns those of ``second``. When the two are one document, the matrices are
    symmetric with a zero diagonal. ``xi`` is the paper's measure and ``score`` the calibrated scheme's.
    """

    letter: int
    first: int
    second: int
    xi: NDArray[np.float32]
    score: NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Sources:
    """For each document, the share of its samples that were traced as ``carved``, and that samehand
    ``found``."""

    carved: NDArray[np.float64]
    found: NDArray[np.float64]

    @classmethod
    def of(cls, documents: Iterable[Sequence[tuple[bool, bool]]]) -> "Sources":
        """From whether each sample of each document is carved, and whether it was found."""
        return cls(
            *np.reshape([np.mean(samples or [(False, False)], axis=0) for samples in documents], (-1, 2)).T
        )

    @classmethod
    def plain(cls, documents: int) -> "Sources":
        """Those of documents in ink, marked by hand."""
        return cls.of([[]] * documents)

    def take(self, documents: NDArray[np.intp]) -> "Sources":
        """Those of some documents."""
        return Sources(self.carved[documents], self.found[documents])


class Grid(Protocol):
    """The cells of a corpus, to be streamed.

    ``documents`` holds every document, also one with no usable letter. ``fingerprints`` holds a digest of
    each document's content, which no verdict may depend on. ``counts`` is (documents, letters). ``compared``
    is (3, pairs): the two documents of each pair that has cells for whatever letters they share, and 1 if it
    belongs to a fair sample of all pairs, as opposed to having been picked for its likeness.
    """

    @property
    def documents(self) -> tuple[str, ...]: ...
    @property
    def fingerprints(self) -> tuple[str, ...]: ...
    @property
    def letters(self) -> tuple[str, ...]: ...
    @property
    def counts(self) -> NDArray[np.int64]: ...
    @property
    def compared(self) -> NDArray[np.int64]: ...

    @property
    def sources(self) -> Sources: ...

    def profiles(self) -> Iterator[Sequence[NDArray[np.float32]]]:
        """Document by document, the ``Shapes.profile`` of the samples of each letter that it has."""

    def within(self) -> Iterator[Cell]:
        """Each document's cells with itself, for every letter that it has, in any order."""

    def across(self) -> Iterator[Cell]:
        """The cells of two documents, each once, in any order and either way round."""
