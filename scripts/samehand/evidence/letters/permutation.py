"""What shuffling letters between two documents would do, worked out without shuffling.

The statistic is D = (mean within A + mean within B) / 2 - mean across, on a symmetric matrix of likenesses
between the pooled samples. Its mean over all shuffles is zero. D is the sum of C * U, where U is the matrix
with its row and column effects taken out and C holds the weights of the three means. Both have zero
diagonals and zero row sums, so the second and third moments are exact functions of a few sums.
"""

import numpy as np
from scipy import special

from samehand.evidence.pairs import Array


def centred_sums(pooled: Array) -> tuple[float, float, float]:
    """The sum of U^2, the sum of U^3 and the trace of U @ U @ U. ``pooled`` has a zero diagonal."""
    size = len(pooled)
    rows = pooled.sum(0)
    effects = (rows - rows.sum() / (2 * (size - 1))) / (size - 2)
    centred = pooled - effects - effects[:, None]
    flat = centred.ravel()
    flat[:: size + 1] = 0
    return flat @ flat, (flat * flat) @ flat, (centred @ centred).ravel() @ flat


def moments(a: Array, b: Array, squares: Array, cubes: Array, triangles: Array) -> tuple[Array, Array]:
    """The variance and third moment of D for ``a`` and ``b`` samples, at least two each."""
    size = a + b
    in_a, in_b, across = 0.5 / (a * (a - 1)), 0.5 / (b * (b - 1)), -0.5 / (a * b)
    variance = 2 * (0.5 * in_a + 0.5 * in_b - across) * squares / (size * (size - 3))
    own_cubes = 0.5 * (in_a**2 + in_b**2) - across**2
    own_triangles = 0.5 * ((a - 2) * in_a**2 + (b - 2) * in_b**2) + 1.5 * (a + b) * across**2
    # The eight ways in which three pairs can share samples: how often each occurs, how many samples it has,
    # and its sum over a centred matrix in terms of the cubes and the triangles.
    patterns = (4, 2, 1, 0), (24, 3, -1, 0), (8, 3, 0, 1), (6, 4, 2, 0), (8, 4, 2, 0), (24, 4, 1, -1)
    third = np.zeros_like(variance)
    for times, samples, p, q in (*patterns, (12, 5, -4, 2), (1, 6, 16, -8)):
        placings = np.prod([np.maximum(size - k, 1) for k in range(samples)], axis=0)
        term = (p * own_cubes + q * own_triangles) * (p * cubes + q * triangles)
        third += np.where(size >= samples, times * term / placings, 0)
    return variance, third


def log_tail(z: Array, skewness: Array) -> Array:
    """The natural log of the chance of more than ``z`` standard deviations, by Pearson's type III curve.

    A left skew is treated as none, which can only raise the chance.
    """
    shape = 4 / np.maximum(skewness, 0.01) ** 2
    x = np.maximum(shape + z * np.sqrt(shape), 0)
    tail = special.gammaincc(shape, x)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Past the range of a float, the leading term of the continued fraction is as good as exact.
        far = shape * np.log(x) - x - special.gammaln(shape) - np.log(x + 1 - shape)
        return np.where(tail > 1e-290, np.log(tail), far)
