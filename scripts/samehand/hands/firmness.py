"""How often an attribution holds when its evidence is drawn again."""

import math

import numpy as np

from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array
from samehand.hands.grouping import Links
from samehand.hands.rule import Decision
from samehand.hands.weighing import Weighing


def firmness(
    weighing: Weighing, letters: LetterEvidence, decision: Decision, alpha: float, resamples: int
) -> Array:
    """The share of resamplings in which a document's own hand stays its likeliest, by a ratio of 1 / alpha;
    or, if it is alone in its hand, in which no other hand reaches that. NaN if it has none to compare with.

    The letters of the alphabet get random weights (the Bayesian bootstrap). That misses one part in as many
    as there are letters of the variance, and all of it with a single letter, so that is added as noise. The
    gap by strokes gets noise of its standard error. Each document draws one noise for all its pairs.
    """
    pairs, hand = weighing.pairs, decision.hand
    links = Links.between(pairs, decision.weights, np.where(hand >= 0, np.arange(pairs.size), -1), hand)
    tested, shares = links.count > 0, np.full(pairs.size, np.nan)
    if not tested.any() or not resamples:
        return shares
    starts = np.flatnonzero(np.diff(links.row, prepend=-1))
    is_own = tested & (links.column == hand[links.row])
    alone, held = ~np.logical_or.reduceat(is_own, starts), np.zeros(len(starts))
    random, needed = np.random.default_rng(0), -math.log10(alpha)
    errors = {kind: weights.error for kind, weights in weighing.kinds.items()}
    errors["letters"] = errors["letters"] / np.sqrt(np.maximum(letters.letters, 1))
    for _ in range(resamples):
        gaps = {kind: weights.gap for kind, weights in weighing.kinds.items()}
        emphasis = random.exponential(size=len(letters.counts))
        gaps["letters"] = np.where(np.isnan(gaps["letters"]), np.nan, letters.each.gaps(emphasis))
        for kind, places in weighing.places.items():
            noise = random.normal(0, math.sqrt(0.5), pairs.size)
            moved = gaps[kind] + errors[kind] * (noise[pairs.first[places]] + noise[pairs.second[places]])
            gaps[kind] = np.minimum(moved, 2)
        drawn = np.where(tested, links.weigh(np.clip(weighing.log10_lr(gaps), *decision.bounds)), -np.inf)
        best, own = (np.maximum.reduceat(x, starts) for x in (drawn, np.where(is_own, drawn, -np.inf)))
        held += np.where(alone, best < needed, (own >= needed) & (own == best))
    shares[links.row[starts]] = np.where(np.logical_or.reduceat(tested, starts), held / resamples, np.nan)
    return shares
