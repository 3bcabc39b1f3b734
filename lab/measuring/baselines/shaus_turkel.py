"""Writer identification by binary pixel patterns, Kolmogorov–Smirnov tests and Fisher's method.

After the abstract of Shaus and Turkel, Journal of Imaging Science and Technology 61(1), 2017. A letter is a
histogram of its 512 patterns of 3×3 pixels. Two documents get a test for each letter and pattern, and
Fisher's method joins the p-values. The abstract gives no image size, least number of samples or level, and no
way to group documents, so those are ours.
"""

from functools import cache
from itertools import combinations

import cv2
import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special
from scipy.cluster.hierarchy import fcluster, linkage

from lab.measuring.baselines.letters import Letters, bounds, capped, rasterise
from samehand.outline.traced import Outline

AREA = 17_000  # Pixels in a letter's box.
LEAST_SAMPLES = 2
LEVEL = 0.1

_BITS = 2 ** np.arange(9, dtype=np.float32).reshape(3, 3)


def pattern_shares(ink: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The share of each of the 512 patterns among the windows centred on the image's pixels."""
    codes = cv2.filter2D(ink.astype(np.float32), -1, _BITS, borderType=cv2.BORDER_CONSTANT)
    return np.bincount(codes.astype(np.intp).ravel(), minlength=512) / codes.size


def features(outline: Outline) -> NDArray[np.float64]:
    """The patterns of a letter, scaled so that its box has AREA pixels, with a blank border."""
    corner, extent = bounds(outline)
    scale = np.sqrt(AREA / extent.prod())
    size = (np.ceil(extent * scale).astype(int) + 2).tolist()
    return pattern_shares(rasterise(outline, corner - 1 / scale, scale, size) > 0.5)


def ks_p_values(first: NDArray[np.float64], second: NDArray[np.float64]) -> NDArray[np.float64]:
    """The exact two-sided test of each column of two (samples, patterns) arrays. Ties make it cautious.

    ``scipy.stats.ks_2samp`` gives the same, but too slowly for the million tests of a corpus.
    """
    m, n = len(first), len(second)
    pooled = np.concatenate([first, second])
    order = pooled.argsort(axis=0)
    gaps = np.abs(np.where(order < m, n, -m).cumsum(axis=0))[:-1]
    rises = np.diff(np.take_along_axis(pooled, order, axis=0), axis=0) > 0
    return _ks_tail(min(m, n), max(m, n))[(gaps * rises).max(axis=0)]


@cache
def _ks_tail(m: int, n: int) -> NDArray[np.float64]:
    """P(m·n·D ≥ k) for each k: the share of the lattice paths to (m, n) that reach |i·n - j·m| ≥ k."""
    k = np.arange(m * n + 1)
    reached = np.zeros((n + 1, len(k)))  # Row j is for the paths that end at (i, j).
    for i in range(m + 1):
        for j in range(n + 1):
            before = (i * reached[j] + j * reached[j - 1]) / max(i + j, 1)
            reached[j] = np.where(abs(i * n - j * m) >= k, 1, before)
    return reached[n].copy()


def fisher(p_values: NDArray[np.float64]) -> tuple[float, float]:
    """The log10 of Fisher's joint p-value, and a normal deviate that ranks pairs even where p is 1."""
    count, half = len(p_values), max(-np.log(p_values).sum(), 0.0)
    terms = np.arange(count)
    log_p = special.logsumexp(special.xlogy(terms, half) - special.gammaln(terms + 1)) - half
    deviate = (np.cbrt(half / count) - 1 + 1 / (9 * count)) * np.sqrt(9 * count)  # Wilson and Hilferty's
    return min(float(log_p / np.log(10)), 0.0), float(deviate)


def compare_documents(letters: Letters, max_samples: int) -> pd.DataFrame:
    """A table like ``pairs.csv``. A pattern that neither document has in a letter is not tested."""
    shares = {
        document: {
            letter: np.array([features(outline) for outline in outlines])
            for letter, outlines in found.items()
            if len(outlines) >= LEAST_SAMPLES
        }
        for document, found in capped(letters, max_samples).items()
    }
    rows = []
    for (name_a, a), (name_b, b) in combinations(shares.items(), 2):
        p_values = []
        for letter in sorted(a.keys() & b.keys()):
            seen = a[letter].any(axis=0) | b[letter].any(axis=0)
            p_values.append(ks_p_values(a[letter][:, seen], b[letter][:, seen]))
        log10_p, score = fisher(np.concatenate(p_values)) if p_values else (np.nan, np.nan)
        verdict = "undecided" if not p_values else "different" if 10**log10_p <= LEVEL else "consistent"
        rows.append((name_a, name_b, score, 10**log10_p, log10_p, verdict))
    return pd.DataFrame(rows, columns=["document_a", "document_b", "score", "p_value", "log10_p", "verdict"])


def attribute(letters: Letters, max_samples: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Tables like ``hands.csv`` and ``pairs.csv``, for ``samehand.hands.evaluation.evaluate``.

    Hands are grown by complete linkage on the score, for as long as every pair in a hand is ``consistent``.
    """
    pairs = compare_documents(letters, max_samples)
    ranks = pairs["score"].rank().where(pairs["verdict"] == "consistent", len(pairs) + 1).to_numpy()
    labels = fcluster(linkage(ranks, "complete"), len(pairs), "distance") if len(pairs) else [1]
    return pd.DataFrame({"document": list(letters), "hand": [f"H{label}" for label in labels]}), pairs
