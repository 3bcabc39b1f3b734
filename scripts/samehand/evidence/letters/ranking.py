"""How much more alike two documents are than either is to the rest, from every letter that they share.

This needs no letter twice, so it ranks scraps too. It has no scale but that of its corpus, and proves
nothing.
"""

import numpy as np

from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.pairs import Array, Pairs, ranks, standard_scores

# A document's own mean and spread in a letter are pooled with this many pairs' worth of everybody's.
_PRIOR_MEAN, _PRIOR_SPREAD = 2.0, 5.0
# The weight of evidence for an ordinary pair that every pair starts with, so that one lucky letter wins
# nothing.
_PRIOR_WEIGHT = 2.0
# A letter's weight grows with the root of its pairs of samples, up to this.
_MOST_WEIGHT = 4.0
_LEAST_VARIANCE = 0.1
_EXPANDED, _EXPANSION_SHARPNESS, _EXPANSION_WEIGHT = 8, 1.5, 0.75


def unlikeness(cells: Likenesses) -> Array:
    """For each pair, in standard deviations of all pairs: lower is more alike. NaN without a common
    letter."""
    pairs = cells.pairs
    total, weights = np.zeros((2, len(pairs)))
    for counts, across in zip(cells.counts, cells.across, strict=True):
        compared = np.sqrt(counts[pairs.first] * counts[pairs.second])
        if compared.any():
            weight = compared / (1 + compared / _MOST_WEIGHT)
            total -= weight * np.nan_to_num(_excess(pairs, np.where(compared > 0, across, np.nan)))
            weights += weight
    unlike = np.where(weights > 0, total / (weights + _PRIOR_WEIGHT), np.nan)
    return standard_scores(unlike, pairs.usual(unlike))


def _excess(pairs: Pairs, likeness: Array) -> Array:
    """One letter's likeness beyond what the two documents have with anybody, in their own deviations.

    Damage lowers all of a document's likenesses by one factor, so the expected likeness is a product.
    """
    usual = float(np.nanmean(likeness))
    own = pairs.means(likeness, usual, _PRIOR_MEAN)
    excess = likeness - own[pairs.first] * own[pairs.second] / usual
    variance = pairs.means(excess**2, float(np.nanmean(excess**2)) + (1e-3 * usual) ** 2, _PRIOR_SPREAD)
    return np.asarray(excess / (variance[pairs.first] * variance[pairs.second]) ** 0.25)


def with_query_expansion(pairs: Pairs, unlike: Array) -> Array:
    """Let each document's nearest have a say: a scrap is probably near what its nearest are near."""
    centre = pairs.means(unlike)
    variance = np.maximum(pairs.means(unlike**2, 1.0, 1.0) - centre**2, _LEAST_VARIANCE)
    own = pairs.standardised(unlike, centre, np.sqrt(variance))

    sides = np.tile(own, 2)
    rank = ranks(pairs.owner, sides)
    close = ~np.isnan(sides) & (rank < _EXPANDED)
    nearest, say = np.zeros((_EXPANDED, pairs.size), np.intp), np.zeros((_EXPANDED, pairs.size))
    nearest[rank[close], pairs.owner[close]] = pairs.partner[close]
    say[rank[close], pairs.owner[close]] = np.exp(-_EXPANSION_SHARPNESS * np.maximum(sides[close], -50))
    say /= say.sum(0) + _EXPANDED  # Shrinkage, as if as many again had said nothing.
    heard, lookup = np.zeros(len(sides)), np.append(np.nan_to_num(own), 0)
    for neighbour, weight in zip(nearest[:, pairs.owner], say[:, pairs.owner], strict=True):
        heard += weight * np.where(
            neighbour == pairs.partner, sides, lookup[pairs.find(neighbour, pairs.partner)]
        )
    unlike = unlike + own / 2 + _EXPANSION_WEIGHT * heard.reshape(2, -1).mean(0)
    return standard_scores(unlike, pairs.usual(unlike))
