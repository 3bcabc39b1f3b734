"""Cllr, the cost by which likelihood ratios are fitted and judged (Brümmer and du Preez 2006)."""

import numpy as np

from samehand.evidence.pairs import Array, Flags


def bits(log10_lr: Array, same: Flags, prior_log10_odds: float = 0.0) -> Array:
    """What each pair costs: 1 for a ratio of 1, less if it points the right way, and more if it misleads."""
    return np.asarray(np.logaddexp2(0, np.where(same, -1, 1) * np.log2(10) * (log10_lr + prior_log10_odds)))


def cllr(log10_lr: Array, same: Flags, weights: Array | None = None) -> float:
    """The mean of the mean costs of pairs by one hand and by two: 0 is perfect and 1 is no evidence.

    Pairs without a ratio are left out, and it is NaN if either kind then has none.
    """
    weights = (np.ones(len(same)) if weights is None else weights) * ~np.isnan(log10_lr)
    totals = np.bincount(same, weights, 2)
    if not totals.all():
        return np.nan
    return float((np.bincount(same, weights * bits(np.nan_to_num(log10_lr), same), 2) / totals).mean())
