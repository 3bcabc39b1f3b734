"""The likeness of two documents within their corpus: what they share, and the others lack.

It is their vectors' cosine about the corpus's mean, after the directions in which the corpus varies most are
half whitened. That weakens what many documents share, such as a script or the look of worn ink.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.pairs import Array, Labels

#: A few documents lie opposite one another about their own mean, however alike they are.
SMALLEST_CORPUS = 7

_DIRECTIONS = 32
_AT_ONCE = 200_000  # Pairs.


@dataclass(frozen=True, eq=False)
class Likeness:
    """Turns ratios into likenesses. All arrays are by document.

    A ratio times both ``scale`` is a cosine, and less both ``offset`` a product about the mean. Whitening
    takes the product of the ``loadings`` from that, and leaves each vector with its ``norm``.
    """

    scale: Array
    offset: Array
    loadings: Array
    norm: Array

    def __call__(self, first: Labels, second: Labels, ratio: Array) -> Array:
        """The likeness, from -1 to 1, of pairs that have this ``ratio``."""
        product = ratio * self.scale[first] * self.scale[second] - self.offset[first] - self.offset[second]
        for start in range(0, len(first), _AT_ONCE):
            part = slice(start, start + _AT_ONCE)
            product[part] -= np.einsum("ij,ij->i", self.loadings[first[part]], self.loadings[second[part]])
        return np.asarray(product / (self.norm[first] * self.norm[second]))


def fit_likeness(with_sample: NDArray[np.float32], reliability: Array, sample: Labels) -> Likeness:
    """From each document's ratios with those of the ``sample``. In a small corpus it is the plain cosine."""
    scale, count = np.sqrt(reliability), len(reliability)
    if len(sample) < SMALLEST_CORPUS:
        return Likeness(scale, np.zeros(count), np.zeros((count, 0)), np.ones(count))
    cosines = with_sample * np.outer(scale, scale[sample])
    offset = cosines.mean(axis=1) - cosines[sample].mean() / 2
    centred = cosines - offset[:, None] - offset[sample]
    variances, vectors = np.linalg.eigh(centred[sample])
    kept = min(_DIRECTIONS, len(sample) - 2)  # Centring has taken one direction, and the next sets the level.
    level, variances = max(variances[-kept - 1], 1e-6), variances[-kept:].clip(1e-6)
    loadings = centred @ vectors[:, -kept:] * np.sqrt((1 - np.sqrt(level / variances)).clip(0) / variances)
    norm = np.sqrt((1 - 2 * offset - np.square(loadings).sum(axis=1)).clip(1e-9))
    return Likeness(scale, offset, loadings, norm)
