"""How often an attribution holds when its letters are drawn again."""

import math

import numpy as np

from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Array
from samehand.hands.calibration.letters import LetterInputs, LetterModel
from samehand.hands.grouping import Links
from samehand.hands.rule import Decision
from samehand.hands.weighing import Weighing


def firmness(
    weighing: Weighing,
    letters: LetterEvidence,
    model: LetterModel,
    decision: Decision,
    alpha: float,
    resamples: int,
) -> Array:
    """The share of resamplings in which a document's own hand stays its likeliest, by a ratio of 1 / alpha;
    or, if it is alone in its hand, in which no other hand reaches that. NaN if its letters give no evidence.

    The letters of the alphabet get random weights (the Bayesian bootstrap). That misses one part in as many
    as there are letters of the variance, and all of it with a single letter, so that is added as noise. The
    evidence of strokes stays as it is.
    """
    pairs, hand, by_letters = weighing.pairs, decision.hand, weighing.by("letters")
    asked, shares = (hand >= 0) & (pairs.totals(~np.isnan(by_letters)) > 0), np.full(pairs.size, np.nan)
    links = Links.between(pairs, decision.weights, np.where(asked, np.arange(pairs.size), -1), hand)
    tested = links.count > 0
    if not tested.any() or not resamples:
        return shares
    starts = np.flatnonzero(np.diff(links.row, prepend=-1))
    is_own = tested & (links.column == hand[links.row])
    alone, held = ~np.logical_or.reduceat(is_own, starts), np.zeros(len(starts))
    random, needed, by_strokes = np.random.default_rng(0), -math.log10(alpha), weighing.by("strokes")
    inputs, error = LetterInputs.of(letters), letters.error / np.sqrt(np.maximum(letters.letters, 1))
    for _ in range(resamples):
        noise = random.normal(0, math.sqrt(0.5), pairs.size)  # One for all the pairs of a document.
        gap = letters.each.gaps(random.exponential(size=len(letters.counts)))
        gap += error * (noise[letters.pairs.first] + noise[letters.pairs.second])
        again = weighing.spread("letters", model.log10_lr(inputs._replace(gap=gap.clip(0, 2))))
        ratios = np.clip(
            weighing.together(np.where(np.isnan(by_letters), np.nan, again), by_strokes), *decision.bounds
        )
        drawn = np.where(tested, links.weigh(ratios), -np.inf)
        best, own = (np.maximum.reduceat(x, starts) for x in (drawn, np.where(is_own, drawn, -np.inf)))
        held += np.where(alone, best < needed, (own >= needed) & (own == best))
    shares[links.row[starts]] = np.where(np.logical_or.reduceat(tested, starts), held / resamples, np.nan)
    return shares
