"""How far a pair stands out among the pairs of its corpus.

The cohort says where other hands lie, from a few documents and with each vector's noise taken off. On worn
writing both steps add error. The *contrast* takes neither: it is the plain cosine of what is left of two
vectors without the corpus's common direction, in deviations from that of a usual pair.
"""

from typing import NamedTuple

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels

_LEAST_DEVIATION = 0.03  # Of a cosine. However even a sample is, some two hands lie closer by chance.


class Contrast(NamedTuple):
    """By document. A pair's contrast is its ratio times both ``scale``, less the product of their ``common``
    parts and the ``usual`` value.

    ``belonging`` is a document's mean ratio with the others over that of them all. It is about 1 in a corpus
    of one script, near 0 for a stranger to it, and high for a school among documents with little in common.
    """

    scale: Array
    common: Array
    usual: Array
    belonging: Array

    def line(self, first: Labels, second: Labels) -> tuple[Array, Array]:
        """These pairs' contrast is their ratio times the first, less the second."""
        slope = self.scale[first] * self.scale[second]
        return slope, self.common[first] * self.common[second] + self.usual[first]


def find_contrast(with_sample: Array, sample: Labels, is_other: Flags, reliability: Array) -> Contrast:
    """From each document's ratios with those of the ``sample``. ``is_other`` is false where it meets itself
    or its copy."""
    if len(sample) < 3:
        return Contrast(*np.zeros((4, len(reliability))))
    scale = np.sqrt(reliability)
    means = np.where(is_other, with_sample * np.outer(scale, scale[sample]), 1).mean(axis=1)
    along = means / np.sqrt(max(means[sample].mean(), 1e-9))
    scale, common = np.array([scale, along]) / np.sqrt((1 - along**2).clip(1e-9))
    first, second = np.triu_indices(len(sample), 1)
    slope, offset = Contrast(scale, common, *np.zeros((2, len(scale)))).line(sample[first], sample[second])
    cosines = with_sample[sample[first], second] * slope - offset
    usual = np.median(cosines)
    deviation = np.hypot(1.48 * np.median(np.abs(cosines - usual)), _LEAST_DEVIATION)
    likeness = np.average(with_sample, axis=1, weights=is_other)
    return Contrast(
        scale / np.sqrt(deviation),
        common / np.sqrt(deviation),
        np.full(len(scale), usual / deviation),
        likeness / max(likeness[sample].mean(), 1e-9),
    )
