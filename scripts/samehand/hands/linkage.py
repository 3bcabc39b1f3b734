"""Gaps between groups of documents, and the gathering of documents into groups."""

from dataclasses import dataclass

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels, Pairs, ranks
from samehand.hands.criteria import Criteria, Evidence


@dataclass(frozen=True, eq=False)
class Links(Evidence):
    """The evidence between the groups ``row`` and ``column``, for those that have a compared pair.

    It is NaN if none of those pairs can be tested. ``sides`` are the sides of pairs that went into the links,
    ``link`` is the link of each, and ``share`` its weight there.
    """

    row: Labels
    column: Labels
    sides: Labels
    link: Labels
    share: Array

    def mean(self, values: Array) -> Array:
        """For each link, the weighted mean of the ``values`` of its pairs, which must be finite."""
        return np.bincount(self.link, self.share * np.tile(values, 2)[self.sides], len(self.row)).astype(
            float
        )

    def nearest(self, rows: int, rank: int = 0, among: Flags | None = None) -> Labels:
        """For each of ``rows`` groups, its link with the least gap (or the next, by ``rank``); or -1."""
        gap = self.gap if among is None else np.where(among, self.gap, np.nan)
        chosen = np.flatnonzero((ranks(self.row, gap) == rank) & ~np.isnan(gap))
        found = np.full(rows, -1)
        found[self.row[chosen]] = chosen
        return found


class Linkage:
    """The gap between two groups is the weighted mean gap of the pairs between them.

    ``alone`` is (2, pairs): the parts of a pair's variance that are due to its first and second document
    alone.
    """

    def __init__(self, pairs: Pairs, evidence: Evidence, alone: Array, drift: float) -> None:
        self.pairs, self.evidence = pairs, evidence
        self._weight = np.tile(np.nan_to_num(1 / (evidence.error**2 + drift**2)), 2)
        alone = np.nan_to_num(alone)
        self._owners_error, self._partners_error = np.sqrt(alone).ravel(), np.sqrt(alone[::-1]).ravel()
        self._pairs_variance = np.tile(np.nan_to_num(evidence.error**2) - alone.sum(0), 2)

    def between(self, rows: Labels, columns: Labels) -> Links:
        """The links between the groups of two labellings, numbered from 0. The label -1 is in no group.

        A document is never compared with itself, so its gap to its own group is that to the other members.
        Pairs that share a document share its sampling error and its circumstances. So these average away over
        a group's documents, not over its pairs.
        """
        size, evidence = self.pairs.size, self.evidence
        sides = np.flatnonzero((rows[self.pairs.owner] >= 0) & (columns[self.pairs.partner] >= 0))
        owner, partner = self.pairs.owner[sides], self.pairs.partner[sides]
        codes, link = np.unique(rows[owner] * size + columns[partner], return_inverse=True)
        weight = np.bincount(link, self._weight[sides], len(codes))
        share = self._weight[sides] / np.where(weight > 0, weight, 1)[link]

        def total(values: Array) -> Array:
            return np.where(weight > 0, np.bincount(link, values, len(codes)), np.nan)

        def mean(values: Array) -> Array:
            return total(share * np.tile(np.nan_to_num(values), 2)[sides])

        variance = total(share**2 * self._pairs_variance[sides])
        circumstances = np.zeros(len(codes))
        for document, error in (owner, self._owners_error), (partner, self._partners_error):
            member = np.unique(link * size + document, return_inverse=True)[1]
            shared = share * error[sides]
            variance += total(shared * np.bincount(member, shared)[member])
            circumstances += total(share * np.bincount(member, share)[member]) / 2
        # No document stands out with every one of its hand, so the pairs with full credit raise the others'.
        in_full = mean((evidence.credit >= 1).astype(float))
        return Links(
            mean(evidence.gap),
            np.sqrt(variance),
            mean(evidence.skewness),
            np.minimum(in_full + (mean(evidence.credit) - in_full) * (1 + in_full), 1),
            mean(evidence.leeway) * np.sqrt(circumstances),
            *np.divmod(codes, size),
            sides,
            link,
            share,
        )

    def gather(self, usable: Flags, criteria: Criteria) -> Labels:
        """Join groups that are close and each other's nearest, until none are. Those not ``usable`` get
        -1."""
        labels = np.where(usable, np.cumsum(usable) - 1, -1)
        while count := int(labels.max(initial=-1)) + 1:
            links = self.between(labels, labels)
            # One link of each two, since the gaps there and back may differ in their last bit.
            close = np.flatnonzero(criteria.close(links) & (links.row < links.column))
            if not len(close):
                break
            close = close[np.argsort(links.gap[close], kind="stable")]
            place, best = np.arange(len(close)), np.full(count, len(close))
            for ends in links.row, links.column:
                np.minimum.at(best, ends[close], place)
            mutual = close[(best[links.row[close]] == place) & (best[links.column[close]] == place)]
            into = np.arange(count)
            into[links.column[mutual]] = links.row[mutual]
            labels[usable] = np.unique(into[labels[usable]], return_inverse=True)[1]
        return labels
