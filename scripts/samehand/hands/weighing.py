"""Letters and strokes on one list of pairs, in the order that the calibrated scheme gives the documents."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.grid.cells import Grid
from samehand.hands.weights import Weights, combined


@dataclass(frozen=True, eq=False)
class Weighing:
    """The ``kinds`` of evidence by name. ``places`` has, for each kind, the number in ``pairs`` of each of
    its own. Document ``i`` here is called ``documents[i]``, and is the grid's ``order[i]``.

    ``writing`` ranks the documents, first by letters and then by strokes, and is 0 for one that takes no
    part. A ``silenced`` pair has no ratio. The log ratio is multiplied by ``scale``, and ``shift`` is added.
    """

    documents: NDArray[np.object_]
    order: Labels
    pairs: Pairs
    kinds: Mapping[str, Weights]
    places: Mapping[str, Labels]
    writing: Array
    silenced: Flags
    scale: float = 1.0
    shift: float = 0.0

    @classmethod
    def of(
        cls,
        grid: Grid,
        letters: LetterEvidence,
        kinds: Mapping[str, Weights],
        unrelated: Iterable[tuple[str, str]],
        withheld: Collection[str],
    ) -> "Weighing":
        """The pairs that are ``unrelated``, and all of a document that is ``withheld``, are silenced."""
        order, size = letters.order, letters.pairs.size
        documents, place = np.array(grid.documents, object)[order], np.argsort(order)
        ends = {kind: place[np.array([own.first, own.second], np.intp)] for kind, own in kinds.items()}
        one, other = np.hstack(list(ends.values()))
        pairs = Pairs.of(one, other, size)
        if (fair := letters.pairs.fair) is not None:
            pairs = pairs.with_fair(letters.pairs.first[fair], letters.pairs.second[fair])

        writing = letters.testable
        if strokes := kinds.get("strokes"):
            writing = writing + strokes.writing[order] / (strokes.writing.max(initial=0) + 1)
        if size == 1:  # A lone document needs no evidence to be one hand.
            writing = writing + letters.counts.sum(0)
        writing = np.where([name in withheld for name in documents], 0, writing)

        number = {name: index for index, name in enumerate(documents)}
        listed = [(number[a], number[b]) for a, b in unrelated if a in number and b in number]
        found = pairs.find(*np.array(listed, np.intp).reshape(-1, 2).T)
        silenced = (writing[pairs.first] == 0) | (writing[pairs.second] == 0)
        silenced[found[found >= 0]] = True
        places = {kind: pairs.find(*own) for kind, own in ends.items()}
        return cls(documents, order, pairs, kinds, places, writing, silenced)

    def spread(self, kind: str, values: Array) -> Array:
        """One kind's ``values``, put on all the pairs; NaN for the others."""
        everywhere = np.full(len(self.pairs), np.nan)
        everywhere[self.places[kind]] = values
        return everywhere

    def by(self, kind: str) -> Array:
        """Each pair's log ratio by one kind of evidence; NaN without any."""
        if kind not in self.kinds:
            return np.full(len(self.pairs), np.nan)
        return np.where(self.silenced, np.nan, self.spread(kind, self.kinds[kind].log10_lr))

    def together(self, letters: Array, strokes: Array) -> Array:
        """The log ratios that the rule sees, uncapped."""
        return self.scale * combined(letters, strokes) + self.shift

    @cached_property
    def log10_lr(self) -> Array:
        """Those of the pairs."""
        return self.together(self.by("letters"), self.by("strokes"))

    def listed(self, one: Labels, other: Labels) -> tuple[Labels, Labels, Labels]:
        """The two documents of each pair, and an order of the pairs, as the grid lists its documents."""
        first, second = np.where(self.order[one] < self.order[other], (one, other), (other, one))
        return (
            first,
            second,
            np.argsort(self.order[first] * self.pairs.size + self.order[second], kind="stable"),
        )
