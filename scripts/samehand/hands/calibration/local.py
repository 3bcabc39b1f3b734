"""Recalibration on the documents whose hands a scholar knows: a scale and a shift of the log ratios."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from samehand.evidence.pairs import Array, Labels, Pairs
from samehand.hands.calibration.cost import bits, cllr
from samehand.hands.rule import capped

#: So many known hands must each have a pair of documents with evidence.
LEAST_HANDS = 4
# The prior deviation of the scale's natural log and of the shift, about the shipped model's 0.
_PRIOR_DEVIATION = 0.5
# Pairs are counted by their log ratio, in steps of a twentieth, so that leaving a hand out is a subtraction.
_STEPS = np.linspace(-10, 10, 401)


@dataclass(frozen=True, eq=False)
class Recalibration:
    """The ``scale`` and ``shift`` from all known hands.

    ``cllr_before`` is the cost of the shipped ratios on the known pairs, and ``cllr_after`` that of the new
    ones, with each hand's pairs recalibrated by the other hands alone.
    """

    scale: float
    shift: float
    cllr_before: float
    cllr_after: float

    @property
    def helps(self) -> bool:
        """Whether it did better than the shipped model on the hands that were left out."""
        return self.cllr_after < self.cllr_before


def hands_with_pairs(pairs: Pairs, log10_lr: Array, hand: Labels) -> int:
    """How many of the known hands (``hand`` is -1 for other documents) have a pair with evidence."""
    first, second = hand[pairs.first], hand[pairs.second]
    return len(np.unique(first[(first == second) & (first >= 0) & ~np.isnan(log10_lr)]))


def recalibrate(pairs: Pairs, log10_lr: Array, hand: Labels) -> Recalibration | None:
    """Fit and test; None if too few hands are known.

    After a shortlist only its fair sample stands for the pairs by two hands, since the rest were picked for
    their likeness.
    """
    first, second = hand[pairs.first], hand[pairs.second]
    same = first == second
    kept = (first >= 0) & (second >= 0) & ~np.isnan(np.where(same, log10_lr, pairs.usual(log10_lr)))
    if hands_with_pairs(pairs, log10_lr, hand) < LEAST_HANDS or same[kept].all():
        return None
    first, second, same, ratios = first[kept], second[kept], same[kept], log10_lr[kept]
    # The pairs of a hand are not independent: n documents are worth n - 1 of them, not n (n - 1) / 2.
    worth = np.where(same, 2 / np.bincount(hand[hand >= 0])[first], 1.0)
    step = (np.clip(ratios, _STEPS[0], _STEPS[-1]) - _STEPS[0]) / (_STEPS[1] - _STEPS[0])
    column = np.rint(step).astype(int) + len(_STEPS) * same
    counts = np.bincount(column, worth, 2 * len(_STEPS)).astype(float)
    places = np.concatenate([first, second]), np.tile(column, 2)
    by_hand = coo_array(
        (np.concatenate([worth, worth * ~same]), places), (hand.max() + 1, len(counts))
    ).tocsr()
    without = np.array([_fit(counts - by_hand[[own]].toarray()[0]) for own in range(hand.max() + 1)])
    scales, shifts = without[places[0]].T
    after = cllr(capped(scales * np.tile(ratios, 2) + shifts), np.tile(same, 2), np.tile(worth, 2))
    return Recalibration(*_fit(counts), cllr(capped(ratios), same, worth), after)


def _fit(counts: Array) -> tuple[float, float]:
    """The scale and shift of least Cllr, shrunk towards none. ``counts`` has two hands first, then one."""
    from scipy.optimize import minimize  # Slow to import, and most runs do not calibrate.

    totals = np.maximum(counts, 0).reshape(2, -1).sum(1)
    seen = np.flatnonzero(counts > 1e-9)
    same, ratios = seen >= len(_STEPS), np.tile(_STEPS, 2)[seen]
    weights = counts[seen] / totals[same.astype(int)] * totals[1] * np.log(2)

    def cost(trial: Array) -> float:
        prior = trial @ trial / (2 * _PRIOR_DEVIATION**2)
        return float(weights @ bits(np.exp(trial[0]) * ratios + trial[1], same) + prior)

    log_scale, shift = minimize(cost, np.zeros(2), method="L-BFGS-B", bounds=[(-3, 3)] * 2).x
    return float(np.exp(log_scale)), float(shift)
