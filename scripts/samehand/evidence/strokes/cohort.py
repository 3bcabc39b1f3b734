"""What the other hands of a corpus show of each document: how alike two hands are in material like this.

Nobody has said which documents are by other hands. So those that stand out as like a document are left out of
its *cohort*, and each hand in it counts once, however many pages it wrote.
"""

from typing import NamedTuple

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels

_MOST_AT_FIRST = 0.55  # A ratio. Where the median is higher, most of the corpus may be by one hand.
_LEAST_APART = 0.1  # Half the squared distance of two hands' vectors. A closer cohort is taken for one hand.
_ONE_HAND = (0.3, 0.7)  # Between these centred ratios a document goes out of the cohort.
_LEAST_SPREAD = 0.2
_PRIOR = 0.1  # Hands that the first guess counts as.
_ROUNDS = 2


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
    with_sample: Array, sample: Labels, is_other: Flags, within: Array, reliability: Array
) -> tuple[Cohort, Array]:
    """The cohort, and the number of hands in it, from each document's ratios with those of the ``sample``.

    ``is_other`` is false where a document meets itself or its copy.
    """
    medians = [
        np.median(row[met]) if met.any() else 0 for row, met in zip(with_sample, is_other, strict=True)
    ]
    most = (1 - _LEAST_APART / within).clip(_LEAST_SPREAD)
    guess = np.minimum(np.minimum(medians, _MOST_AT_FIRST), most)
    cohort, everyone = Cohort(guess, guess), np.arange(len(guess))[:, None]
    for _ in range(_ROUNDS):
        centre, spread = centre_and_spread(cohort.of(everyone), cohort.of(sample))
        apart = is_other * np.interp((with_sample - centre) / spread, _ONE_HAND, (1, 0))
        shares = apart / (1 - apart[sample]).sum(axis=1)
        weights = shares * reliability[sample]
        usual = ((weights * with_sample).sum(axis=1) + _PRIOR * guess) / (weights.sum(axis=1) + _PRIOR)
        total, count = (
            (weights @ among * weights).sum(axis=1)
            for among in (apart[sample] * with_sample[sample], apart[sample])
        )
        excess = (usual - most).clip(0)
        cohort = Cohort(usual - excess, (total + _PRIOR * usual) / (count + _PRIOR) - excess)
    return cohort, shares.sum(axis=1)
