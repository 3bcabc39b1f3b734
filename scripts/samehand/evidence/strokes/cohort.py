"""What the other hands of a corpus show of each document: how alike two hands are in material like this.

Nobody has said which documents are by other hands. So those that stand out as like a document are left out of
its *cohort*, and each hand in it counts once, however many pages it wrote.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels
from samehand.evidence.strokes.compare import reliability
from samehand.strokes.vectors import StrokeVector

#: The scatter of an ordinary cohort, which counts as one more hand in each.
SCATTER = 0.15

_MOST_AT_FIRST = 0.55  # A ratio. Where the median is higher, most of the corpus may be by one hand.
_LEAST_APART = 0.12  # Half the squared distance of two hands' vectors. Closer ones may be one hand.
_ONE_HAND = (0.25, 0.6)  # Between these centred ratios a document goes out of the cohort.
_LIKE_GROUND = 0.08  # Of grain. Clean pages say little of how worn hands differ.
_LEAST_SPREAD = 0.2
_PRIOR = 0.1  # Hands that the first guess counts as.
_ROUNDS = 3


class Cohort(NamedTuple):
    """By document: its ``usual`` ratio with other hands, and the ``mutual`` ratio among those."""

    usual: Array
    mutual: Array

    def of(self, documents: Labels) -> "Cohort":
        """The entries at an index of any shape."""
        return Cohort(self.usual[documents], self.mutual[documents])


def centre_and_spread(one: Cohort, other: Cohort) -> tuple[Array, Array]:
    """A pair's ratio less the first, over the second, is its *centred* ratio: the cosine of its vectors about
    the mean of other hands, without noise. It is about 0 for two hands and 1 for one sitting."""
    first, second = ((1 - 2 * own.usual + own.mutual).clip(_LEAST_SPREAD) for own in (one, other))
    return one.usual + other.usual - (one.mutual + other.mutual) / 2, np.sqrt(first * second)


def find_cohort(
    with_sample: Array, sample: Labels, is_other: Flags, vectors: Sequence[StrokeVector]
) -> tuple[Cohort, Array, Array]:
    """From each document's ratios with those of the ``sample``: its cohort, the number of hands in that, and
    the scatter of its centred ratios with them. ``is_other`` is false where it meets itself or its copy.

    The scatter is that of the upper side, since only hands that are more alike than usual can mislead.
    """
    within, grain = np.array([(vector.within, vector.grain) for vector in vectors]).reshape(-1, 2).T
    relevance = np.exp(-np.square((grain[:, None] - grain[sample]) / _LIKE_GROUND) / 2)
    medians = [
        np.median(row[met]) if met.any() else 0 for row, met in zip(with_sample, is_other, strict=True)
    ]
    most = (1 - _LEAST_APART / within).clip(_LEAST_SPREAD)
    guess = np.minimum(np.minimum(medians, _MOST_AT_FIRST), most)

    def centred(cohort: Cohort) -> Array:
        centre, spread = centre_and_spread(cohort.of(np.arange(len(guess))[:, None]), cohort.of(sample))
        return (with_sample - centre) / spread

    cohort, reliable = Cohort(guess, guess), reliability(vectors)[sample]
    for _ in range(_ROUNDS):
        apart = is_other * np.interp(centred(cohort), _ONE_HAND, (1, 0))
        shares = relevance * apart / (1 - apart[sample]).sum(axis=1)
        weights = shares * reliable
        usual = ((weights * with_sample).sum(axis=1) + _PRIOR * guess) / (weights.sum(axis=1) + _PRIOR)
        total, count = (
            (weights @ among * weights).sum(axis=1)
            for among in (apart[sample] * with_sample[sample], apart[sample])
        )
        excess = (usual - most).clip(0)
        cohort = Cohort(usual - excess, (total + _PRIOR * usual) / (count + _PRIOR) - excess)
    squares = 2 * centred(cohort).clip(0) ** 2
    variance = ((weights * squares).sum(axis=1) + SCATTER**2) / (weights.sum(axis=1) + 1)
    return cohort, shares.sum(axis=1), np.sqrt(variance)
