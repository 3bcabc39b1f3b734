"""The pairs of documents that were compared, and sums over each document's pairs."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Labels = NDArray[np.intp]

_MAD_TO_DEVIATION = 1.4826


@dataclass(frozen=True, eq=False)
class Pairs:
    """Pair ``k`` is of the documents ``first[k] < second[k]``, of ``size`` in all. They are sorted.

    Each pair has two *sides*, one seen from each document. Arrays of sides have the first documents' sides
    and then the second documents'.
    """

    first: Labels
    second: Labels
    size: int
    #: Which pairs are a fair sample of all that there are; None if these are all. Only they say what is
    #: usual.
    fair: Flags | None = None

    @classmethod
    def of(cls, one: Labels, other: Labels, size: int) -> "Pairs":
        """The pairs of ``one[k]`` and ``other[k]``, given in any order and either way round."""
        codes = np.sort(_code(one, other, size))  # np.unique would hash them, which takes far longer.
        first, second = np.divmod(codes[np.diff(codes, prepend=-1) > 0], max(size, 1))
        return cls(first, second, size)

    def with_fair(self, one: Labels, other: Labels) -> "Pairs":
        """These pairs, of which only those of ``one[k]`` and ``other[k]`` are a fair sample."""
        fair = np.zeros(len(self), bool)
        fair[self.find(one, other)] = True
        return self if fair.all() else replace(self, fair=fair)

    def usual(self, values: Array) -> Array:
        """``values``, with NaN for the pairs that were picked for their likeness."""
        return values if self.fair is None else np.where(self.fair, values, np.nan)

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def owner(self) -> Labels:
        """The document from which each side is seen."""
        return np.concatenate([self.first, self.second])

    @cached_property
    def partner(self) -> Labels:
        """The document that each side looks at."""
        return np.concatenate([self.second, self.first])

    @cached_property
    def _codes(self) -> Labels:
        return np.append(_code(self.first, self.second, self.size), self.size**2)

    def number(self, first: int, second: int) -> int:
        """The number of one compared pair, with ``first < second``."""
        return int(self._codes.searchsorted(first * self.size + second))

    def find(self, one: Labels, other: Labels) -> Labels:
        """The number of each pair, or -1 if it was not compared."""
        codes = _code(one, other, self.size)
        places = self._codes.searchsorted(codes)
        return np.where(self._codes[places] == codes, places, -1)

    def totals(self, values: Array | Flags) -> Array:
        """For each document, the sum of the ``values`` of its pairs. NaN counts as nothing."""
        return np.bincount(self.owner, np.tile(np.nan_to_num(values), 2), self.size).astype(float)

    def means(self, values: Array, prior: float = 0.0, weight: float = 1e-12) -> Array:
        """Each document's mean of the ``values`` that are not NaN, with ``weight`` more that are
        ``prior``."""
        values = self.usual(values)
        return (self.totals(values) + weight * prior) / (self.totals(~np.isnan(values)) + weight)

    def medians(self, sides: Array) -> Array:
        """Each document's median of those of its ``sides`` that are not NaN; NaN if it has none."""
        ordered = np.append(sides[np.lexsort((sides, self.owner))], np.nan)
        starts = np.searchsorted(np.sort(self.owner), np.arange(self.size))
        counts = np.bincount(self.owner[~np.isnan(sides)], minlength=self.size)
        middle = (ordered[starts + (counts - 1) // 2] + ordered[starts + counts // 2]) / 2
        return np.where(counts > 0, middle, np.nan)

    def median_and_deviation(self, values: Array) -> tuple[Array, Array]:
        """Each document's median of ``values``, and their standard deviation as their median distance
        tells."""
        sides = np.tile(self.usual(values), 2)
        median = self.medians(sides)
        deviation = _MAD_TO_DEVIATION * self.medians(np.abs(sides - median[self.owner]))
        if self.fair is not None and not np.isnan(deviation).all():  # A small sample can agree by luck.
            deviation = np.maximum(deviation, np.nanmedian(deviation))
        return median, deviation

    def standardised(self, values: Array, centre: Array, deviation: Array) -> Array:
        """Each pair's value in each of its documents' ``deviation`` from its ``centre``; the mean of the
        two."""
        sides = (np.tile(values, 2) - centre[self.owner]) / deviation[self.owner]
        return np.asarray(sides.reshape(2, -1).mean(0))


def ranks(owner: Labels, values: Array) -> Labels:
    """The rank of each value among those of its owner, from 0 for the least. NaN is last; ties keep order."""
    order = np.lexsort((values, owner))
    rank = np.empty(len(order), np.intp)
    rank[order] = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
    return rank


def standard_scores(values: Array, usual: Array | None = None) -> Array:
    """``values`` less the mean of the ``usual`` ones, over their deviation. Without any, all are usual.

    NaN stays, and values that do not vary become 0.
    """
    known = values if usual is None or np.isnan(usual).all() else usual
    known = known[~np.isnan(known)]
    return np.asarray((values - known.mean()) / (known.std() + 1e-9)) if len(known) else values


def _code(one: Labels, other: Labels, size: int) -> Labels:
    return np.minimum(one, other).astype(np.intp) * size + np.maximum(one, other)
