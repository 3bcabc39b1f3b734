"""The paper's check that the scores of a cell are normal (§6.1 and Fig. 5).

The normal curve is fitted to the very scores that are tested, which makes the Kolmogorov–Smirnov test too
slow to reject, and scores that share a sample are not independent. So the check describes; it decides
nothing.
"""

import math
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import special

from samehand.paper.welch import Floats

LEVEL = 0.01
HISTOGRAM_COLUMNS = ("left", "right", "count", "mean", "deviation", "ks_statistic", "ks_p")

# Scores are float32, so a deviation below this share of their mean is only rounding.
_ROUNDING = 1e-6


def summarise(scores: NDArray[np.floating]) -> tuple[float, float, float]:
    """The mean, the unbiased variance, and the Kolmogorov–Smirnov distance from the normal curve with both.

    The variance of a single score is NaN, and so is the distance of scores that do not vary.
    """
    values = np.sort(scores, axis=None).astype(np.float64)
    size = len(values)
    mean = float(np.add.reduce(values)) / size
    if size < 2:
        return mean, math.nan, math.nan
    values -= mean
    variance = float(np.add.reduce(values * values)) / (size - 1)
    if variance <= (_ROUNDING * mean) ** 2:
        return mean, 0.0, math.nan
    gaps = np.abs(special.ndtr(values / math.sqrt(variance)) - _mid_steps(size))
    return mean, variance, float(gaps[gaps.argmax()]) + 0.5 / size


@lru_cache(maxsize=1024)
def _mid_steps(size: int) -> Floats:
    """Half-way up each step of the empirical distribution function."""
    return (np.arange(size) + 0.5) / size


def ks_p(distance: ArrayLike, size: ArrayLike) -> Floats:
    """The two-sided p-value: Kolmogorov's limit, with Stephens's correction for small samples."""
    root = np.sqrt(np.maximum(size, 1))
    return np.asarray(special.kolmogorov((root + 0.12 + 0.11 / root) * np.asarray(distance)))


def histogram(scores: NDArray[np.floating]) -> pd.DataFrame:
    """Fig. 5 for scores that vary: a row for each bin, in the ``HISTOGRAM_COLUMNS``."""
    mean, variance, distance = summarise(scores)
    counts, edges = np.histogram(scores.astype(np.float64), bins="rice")
    p = float(ks_p(distance, scores.size))
    columns = (edges[:-1], edges[1:], counts, mean, math.sqrt(variance), distance, p)
    return pd.DataFrame(dict(zip(HISTOGRAM_COLUMNS, columns, strict=True)))
