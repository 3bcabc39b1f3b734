"""The weight of evidence between groups of documents, and average linkage on it."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from samehand.evidence.pairs import Array, Flags, Labels, Pairs

_MOST_GAIN = 2.0
#: The log ratio that joins groups of two sizes, while so many groups are left.
Needed = Callable[[Array, Array, int], Array]


def gain(one: Array | Labels, other: Array | Labels) -> Array:
    """What a log ratio counts for between groups of these sizes: from 1 for two documents up to 2.

    Half of a pair's error is taken to be the documents' own, which averages away, and the rest the hands'.
    """
    return np.asarray(_MOST_GAIN / (1 + (1 / one + 1 / other) / 2))


def _worth(one: Array | Labels, other: Array | Labels, pairs: Array) -> Array:
    """What turns the sum of the log ratios of so many ``pairs``, between groups of two sizes, into theirs.

    That is their mean, times the `gain`. A shortlist compares only the likeliest pairs, so the mean is over
    at least as many as the smaller group has documents, and the missing count 0.
    """
    compared = np.minimum(one, pairs), np.minimum(other, pairs)
    return np.asarray(gain(*compared) / np.maximum(pairs, np.minimum(one, other)))


def _distinct(codes: Labels, most: int) -> tuple[Labels, Labels]:
    """The distinct ``codes``, all under ``most``, and the place of each among them. It sorts only if it
    must."""
    if most > 4 * len(codes):
        return np.unique(codes, return_inverse=True)
    seen = np.zeros(most, bool)
    seen[codes] = True
    return np.flatnonzero(seen), np.cumsum(seen)[codes] - 1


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

        A document's link to its own group is to the other members.
        """
        sides = np.flatnonzero((rows[pairs.owner] >= 0) & (columns[pairs.partner] >= 0))
        owner, partner = pairs.owner[sides], pairs.partner[sides]
        size = int(max(rows.max(initial=0), columns.max(initial=0))) + 1
        codes, link = _distinct(rows[owner] * size + columns[partner], size**2)
        row, column = np.divmod(codes, size)
        weighed = ~np.isnan(np.tile(log10_lr, 2)[sides])
        count = np.bincount(link[weighed], minlength=len(codes))
        one, other = (
            np.bincount(labels[labels >= 0], minlength=size)[ends]
            for labels, ends in ((rows, row), (columns, column))
        )
        worth = _worth(one, other, np.maximum(count, 1.0))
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
        greatest, found = np.full(rows, -np.inf), np.full(rows, -1)
        np.maximum.at(greatest, self.row, np.where(np.isnan(weights), -np.inf, weights))
        chosen = np.flatnonzero(weights == greatest[self.row])
        chosen = chosen[np.diff(self.row[chosen], prepend=-1) > 0]
        found[self.row[chosen]] = chosen
        return found


def join(pairs: Pairs, log10_lr: Array, order: Array, usable: Flags, needed: Needed) -> Labels:
    """Average linkage: each document's group, numbered by first member, or -1 if it is not ``usable``.

    Of the links whose log ratio reaches what is ``needed``, that with the greatest mean of ``order`` is
    joined first. What is needed must be least when one group is left.
    """
    # Only pairs within a connected component of the strong ones can matter.
    strong = log10_lr >= needed(np.ones(1), np.ones(1), 1) / _MOST_GAIN
    graph = coo_array((log10_lr[strong], (pairs.first[strong], pairs.second[strong])), (pairs.size,) * 2)
    component = connected_components(graph, directed=False)[1]
    kept = (component[pairs.first] == component[pairs.second]) & ~np.isnan(log10_lr)
    pairs = Pairs(pairs.first[kept], pairs.second[kept], pairs.size)

    linkage, before = _Linkage(pairs, log10_lr[kept], order[kept], needed, int(usable.sum())), -1
    while linkage.groups != before:
        before = linkage.groups
        queue = sorted(filter(None, map(linkage.best, np.unique(linkage.label[pairs.owner]).tolist())))
        while queue:
            _, one, other, *sizes = heapq.heappop(queue)
            if linkage.size[one] != sizes[0]:
                continue
            if linkage.size[other] == sizes[1]:
                one = linkage.merge(one, other)
            if entry := linkage.best(one):
                heapq.heappush(queue, entry)
    labels = np.full(pairs.size, -1)
    labels[usable] = np.unique(linkage.label[usable], return_inverse=True)[1]
    return labels


class _Linkage:
    """Groups, each under the ``label`` of its first document, with the sums of their pairs to the others."""

    def __init__(self, pairs: Pairs, log10_lr: Array, order: Array, needed: Needed, groups: int) -> None:
        self.label, self.size = np.arange(pairs.size), np.ones(pairs.size)
        self.groups, self._needed = groups, needed
        sides = np.argsort(pairs.owner, kind="stable")
        ends = np.searchsorted(pairs.owner[sides], np.arange(1, pairs.size))
        self._others = np.split(pairs.partner[sides], ends)
        self._sums = np.split(np.tile([log10_lr, order, np.ones(len(pairs))], 2)[:, sides], ends, axis=1)
        self._members = [[document] for document in range(pairs.size)]

    def best(self, group: int) -> tuple[float, int, int, float, float] | None:
        """The heap's entry for a group's first link among those that pass. The two sizes in it tell later
        whether either group has changed."""
        others, link = np.unique(self.label[self._others[group]], return_inverse=True)
        sums = np.array([np.bincount(link, own, len(others)) for own in self._sums[group]])
        self._others[group], self._sums[group] = others, sums
        (total, order, count), sizes = sums, (self.size[group], self.size[others])
        passing = (total * _worth(*sizes, count) >= self._needed(*sizes, self.groups)) & (others != group)
        if not passing.any():
            return None
        first = np.where(passing, order / count, -np.inf).argmax()
        return -order[first] / count[first], group, int(others[first]), sizes[0], sizes[1][first]

    def merge(self, one: int, other: int) -> int:
        """Join two groups, and give the label of the whole."""
        kept, gone = sorted((one, other))
        self.label[self._members[gone]], self.groups = kept, self.groups - 1
        self._members[kept] += self._members[gone]
        self.size[kept], self.size[gone] = self.size[kept] + self.size[gone], 0
        self._others[kept] = np.concatenate([self._others[kept], self._others[gone]])
        self._sums[kept] = np.concatenate([self._sums[kept], self._sums[gone]], axis=1)
        self._members[gone], self._others[gone], self._sums[gone] = [], np.zeros(0, np.intp), np.zeros((3, 0))
        return kept
