"""How far a pair stands out among the pairs of its corpus.

The cohort says where other hands lie, from a few documents and with each vector's noise taken off. On worn
writing both steps add error. The *contrast* takes neither: it is the plain cosine of what is left of two
vectors without the corpus's common direction, in deviations from that of a usual pair.
"""

from typing import NamedTuple

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels

_LEAST_DEVIATION = 0.03  # Of a cosine. However even a sample is, some two hands lie closer by chance.
_MANY = 10  # What a document shares with so many others is more likely its script than its hand.
_ORDINARY = 1  # Deviations.


class Contrast(NamedTuple):
    """By document. A pair's contrast is its ratio times both ``scale``, less the product of their ``common``
    parts and the ``usual`` value. ``with_many`` is the contrast that a document has with many others.

    ``shared`` is the ratio of a usual pair, which is near 0 in a corpus of many scripts. ``belonging`` is a
    document's mean ratio with the others over that of them all. It is about 1 in a corpus of one script, near
    0 for a stranger to it, and high for a school among documents with little in common.
    """

    scale: Array
    common: Array
    usual: Array
    with_many: Array
    shared: Array
    belonging: Array

    def excess(self, first: Labels, second: Labels) -> tuple[Array, Array]:
        """These pairs' ratio times the first, less the second, is their contrast beyond what is ordinary for
        their documents."""
        ordinary = np.maximum((self.with_many[first] + self.with_many[second]) / 2, _ORDINARY)
        offset = self.common[first] * self.common[second] + self.usual[first] + ordinary
        return self.scale[first] * self.scale[second], offset


def find_contrast(with_sample: Array, sample: Labels, is_other: Flags, reliability: Array) -> Contrast:
    """From each document's ratios with those of the ``sample``. ``is_other`` is false where it meets itself
    or its copy."""
    if len(sample) < 3:
        return Contrast(*np.zeros((len(Contrast._fields), len(reliability))))
    scale = np.sqrt(reliability)
    means = np.where(is_other, with_sample * np.outer(scale, scale[sample]), 1).mean(axis=1)
    along = means / np.sqrt(max(means[sample].mean(), 1e-9))
    scale, common = np.array([scale, along]) / np.sqrt((1 - along**2).clip(1e-9))
    cosines = with_sample * np.outer(scale, scale[sample]) - np.outer(common, common[sample])
    pairs = np.triu_indices(len(sample), 1)
    of_pairs = cosines[sample][pairs]
    usual = np.median(of_pairs)
    deviation = np.hypot(1.48 * np.median(np.abs(of_pairs - usual)), _LEAST_DEVIATION)
    with_many = np.sort(np.where(is_other, cosines, -1))[:, -min(_MANY, len(sample))]
    likeness = np.average(with_sample, axis=1, weights=is_other)
    return Contrast(
        scale=scale / np.sqrt(deviation),
        common=common / np.sqrt(deviation),
        usual=np.full(len(scale), usual / deviation),
        with_many=(with_many - usual) / deviation,
        shared=np.full(len(scale), np.median(with_sample[sample][pairs])),
        belonging=likeness / max(likeness[sample].mean(), 1e-9),
    )
