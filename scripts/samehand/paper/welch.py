"""Welch's t test, (6.1) and (6.2), with probabilities as logarithms so that none of them underflows."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]

LN_10 = float(np.log(10))


@dataclass(frozen=True, eq=False)
class Moments:
    """Many samples, each reduced to its size, mean and unbiased variance."""

    size: Floats
    mean: Floats
    variance: Floats


def welch_t(first: Moments, second: Moments) -> tuple[Floats, Floats]:
    """The statistic (6.1) for equal means, and its degrees of freedom: the integral part of (6.2).

    Each sample needs two values or more, and one of the two a variance above zero.
    """
    one, two = first.variance / first.size, second.variance / second.size
    share = one / (one + two)
    freedom = 1 / (share**2 / (first.size - 1) + (1 - share) ** 2 / (second.size - 1))
    # (6.2) can be a whole number, which rounding must not push down to the one below.
    return (first.mean - second.mean) / np.sqrt(one + two), np.floor(freedom * (1 + 1e-12))


def log10_density(t: Floats, freedom: Floats) -> Floats:
    """The logarithm of Student's density, the factor in (6.3)."""
    log_peak = -special.betaln(freedom / 2, 0.5) - np.log(freedom) / 2
    return np.asarray(log_peak - (freedom + 1) / 2 * np.log1p(t * t / freedom)) / LN_10


def log10_tails(t: Floats, freedom: Floats) -> Floats:
    """The logarithm of P(|x| > |t|) under Student's distribution, for arrays of one shape."""
    tails = 2 * special.stdtr(freedom, -np.abs(t))
    far = tails < 1e-290
    result: Floats = np.log10(np.where(far, 1, tails))
    result[far] = _log10_far_tails(np.abs(t[far]), freedom[far])
    return result


def _log10_far_tails(t: Floats, freedom: Floats) -> Floats:
    """With d degrees of freedom, the tails are 2 f(t) (1/t + t/d) ₂F₁(1/2, 1; d/2 + 1; -d/t²).

    The series alternates, and term k + 1 is less than (2k + 1)/t² times term k. A tail below 1e-290 has
    t > 36, so eight terms reach double precision.
    """
    term, series = np.ones_like(t), np.ones_like(t)
    for k in range(8):
        term *= -(0.5 + k) / (freedom / 2 + 1 + k) * freedom / (t * t)
        series += term
    return np.asarray(log10_density(t, freedom) + np.log10(2 * (1 / t + t / freedom) * series))
