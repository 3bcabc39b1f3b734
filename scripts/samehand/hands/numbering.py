"""The names of documents and letters, by the numbers that the calibrated scheme gives them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.pairs import Labels
from samehand.grid.cells import Grid


@dataclass(frozen=True, eq=False)
class Names:
    """The ``documents`` as the scheme numbers them, and the place of each in the grid's ``order``."""

    documents: NDArray[np.object_]
    letters: NDArray[np.object_]
    order: Labels

    @classmethod
    def of(cls, grid: Grid, order: Labels) -> "Names":
        """The names of a grid whose document ``order[i]`` is the scheme's number ``i``."""
        return cls(np.array(grid.documents, object)[order], np.array(grid.letters, object), order)

    def listed(self, one: Labels, other: Labels) -> tuple[Labels, Labels, Labels]:
        """The two documents of each pair, and an order of the pairs, as the grid lists its documents."""
        first, second = np.where(self.order[one] < self.order[other], (one, other), (other, one))
        return first, second, np.lexsort((self.order[second], self.order[first]))
