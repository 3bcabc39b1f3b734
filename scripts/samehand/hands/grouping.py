"""The weight of evidence between groups of documents, and average linkage on it."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from samehand.evidence.pairs import Array, Flags, Labels, Pairs, ranks

_MOST_GAIN = 2.0
_Size = TypeVar("_Size", float, Array)


def _gain(one: _Size, other: _Size) -> _Size:
    """What the mean log ratio between groups of these sizes counts for: from 1 for two documents up to 2.

    Half of a pair's error is taken to be the documents' own, which averages away. The rest is the hands'.
    """
    return _MOST_GAIN / (1 + (1 / one + 1 / other) / 2)


@dataclass(frozen=True, eq=False)
class Links:
    """The links from the groups ``row`` to the groups ``column``, sorted, where some pair was compared.

    ``pair`` lists the pairs that have evidence, once for each link that they are in, and ``link`` is that.
    ``count`` is their number in each link, and ``worth`` turns their sum into the link's log ratio.
    """

    row: Labels
    column: Labels
    pair: Labels
    link: Labels
    count: Labels
    worth: Array

    @classmethod
    def between(cls, pairs: Pairs, log10_lr: Array, rows: Labels, columns: Labels) -> "Links":
        """The links between two labellings of the documents, in which -1 is in no group.

        A document's link to its own group is to the other members. A shortlist compares only the likeliest
        pairs, so a link has at least as many pairs as its smaller group has documents: the missing count 0.
        """
        sides = np.flatnonzero((rows[pairs.owner] >= 0) & (columns[pairs.partner] >= 0))
        owner, partner = pairs.owner[sides], pairs.partner[sides]
        codes, link = np.unique(rows[owner] * pairs.size + columns[partner], return_inverse=True)
        row, column = np.divmod(codes, max(pairs.size, 1))
        weighed = ~np.isnan(np.tile(log10_lr, 2)[sides])
        count = np.bincount(link[weighed], minlength=len(codes))
        one, other = (
            np.bincount(labels[labels >= 0], minlength=pairs.size)[ends]
            for labels, ends in ((rows, row), (columns, column))
        )
        some = np.maximum(count, 1.0)
        worth = _gain(np.minimum(one, some), np.minimum(other, some)) / np.maximum(
            some, np.minimum(one, other)
        )
        return cls(row, column, sides[weighed] % max(len(pairs), 1), link[weighed], count, worth)

    def total(self, values: Array | Flags) -> Array:
        """For each link, the sum of the ``values`` of its pairs; NaN if none has evidence."""
        sums = np.bincount(self.link, values[self.pair], len(self.row))
        return np.where(self.count > 0, sums, np.nan)

    def mean(self, values: Array) -> Array:
        """For each link, the mean of the ``values`` of its pairs."""
        return self.total(values) / np.maximum(self.count, 1)

    def weigh(self, log10_lr: Array) -> Array:
        """Each link's log ratio, from those of the pairs."""
        return self.total(log10_lr) * self.worth

    def best(self, weights: Array, rows: int, among: Flags | None = None) -> Labels:
        """For each of ``rows`` groups, the link with the greatest of the ``weights``; or -1."""
        weights = weights if among is None else np.where(among, weights, np.nan)
        chosen = np.flatnonzero((ranks(self.row, -weights) == 0) & ~np.isnan(weights))
        found = np.full(rows, -1)
        found[self.row[chosen]] = chosen
        return found


def join(
    pairs: Pairs, log10_lr: Array, order: Array, usable: Flags, needed: Callable[[int], float]
) -> Labels:
    """Average linkage: each document's group, numbered by first member, or -1 if it is not ``usable``.

    Links are tried by falling mean of ``order``. One is joined if its log ratio, as `Links` weighs it,
    reaches what is ``needed`` among so many groups. That must not rise as they become fewer.
    """
    linkage = _Linkage(pairs, log10_lr, order, needed(1) / _MOST_GAIN)
    groups, before = int(usable.sum()), -1
    while groups != before:
        before, queue = groups, linkage.candidates()
        while queue:
            priority, one, other = heapq.heappop(queue)
            if linkage.priority(one, other) == priority and linkage.weight(one, other) >= needed(groups):
                groups -= 1
                for entry in linkage.merge(one, other):
                    heapq.heappush(queue, entry)
    labels = np.full(pairs.size, -1)
    for number, members in enumerate(sorted(own for own in linkage.members if own and usable[own[0]])):
        labels[members] = number
    return labels


class _Linkage:
    """Groups and the sums between them. It holds only the pairs that can matter: those within the connected
    components of the pairs that reach ``least``."""

    def __init__(self, pairs: Pairs, log10_lr: Array, order: Array, least: float) -> None:
        self._least = least
        strong = log10_lr >= least
        graph = coo_array((log10_lr[strong], (pairs.first[strong], pairs.second[strong])), (pairs.size,) * 2)
        component = connected_components(graph, directed=False)[1]
        kept = (component[pairs.first] == component[pairs.second]) & ~np.isnan(log10_lr)
        self.members = [[document] for document in range(pairs.size)]
        self._sums: list[dict[int, tuple[float, float, int]]] = [{} for _ in range(pairs.size)]
        columns = (column[kept].tolist() for column in (pairs.first, pairs.second, log10_lr, order))
        for one, other, weight, key in zip(*columns, strict=True):
            self._sums[one][other] = self._sums[other][one] = weight, key, 1

    def candidates(self) -> list[tuple[float, int, int]]:
        """A heap of the links that might pass."""
        return sorted(
            (-key / count, one, other)
            for one, sums in enumerate(self._sums)
            for other, (total, key, count) in sums.items()
            if one < other and total >= self._least * count
        )

    def priority(self, one: int, other: int) -> float | None:
        """A link's place in the heap, or None if one of its groups is no more."""
        sums = self._sums[one].get(other)
        return -sums[1] / sums[2] if sums else None

    def weight(self, one: int, other: int) -> float:
        """A link's log ratio."""
        total, _, count = self._sums[one][other]
        sizes = len(self.members[one]), len(self.members[other])
        return total * _gain(min(sizes[0], count), min(sizes[1], count)) / max(count, min(sizes))

    def merge(self, one: int, other: int) -> list[tuple[float, int, int]]:
        """Join two groups, and give the heap's entries for the links that changed."""
        kept, gone = (one, other) if len(self._sums[one]) >= len(self._sums[other]) else (other, one)
        self.members[kept], self.members[gone] = sorted(self.members[kept] + self.members[gone]), []
        moved, self._sums[gone], changed = self._sums[gone], {}, []
        for third, (total, key, count) in moved.items():
            del self._sums[third][gone]
            if third != kept:
                had = self._sums[kept].get(third, (0.0, 0.0, 0))
                total, key, count = total + had[0], key + had[1], count + had[2]
                self._sums[kept][third] = self._sums[third][kept] = total, key, count
                if total >= self._least * count:
                    changed.append((-key / count, min(kept, third), max(kept, third)))
        return changed
