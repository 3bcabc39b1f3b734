"""The gap between two documents, and how well it is known.

For one letter, let *own* be the geometric mean of the two documents' mean likenesses within, and *across* the
mean likeness between them. One hand gives own = across, however untidy or damaged either document is. With
both summed over the letters, the gap is (own - across) / their mean: 0 for one hand and at most 2.
"""

from dataclasses import dataclass

import numpy as np

from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.pairs import Array

# A letter's weight is 1 / (its variance for a unit spread + this), so no common letter outvotes the rest.
_WEIGHT_CEILING = 0.05
# A handful of samples can agree by luck, so their spread counts as no less than if it were pooled with this
# many degrees of freedom with the spread of damaged handwriting.
_PRIOR_FREEDOM, _PRIOR_SPREAD = 4.0, 0.7
_LEAST_ERROR = 1e-3
# With two or three samples a document's coherence is still too low, by this share of the variance of its mean
# likeness. The share is the same on random halves of book hands, of cursive and of digits.
_ROOT_BIAS = 0.2
# The mean likeness of two unrelated letters. Left in, it would give two illegible documents one hand.
_CHANCE_LIKENESS = 0.003


@dataclass(frozen=True, eq=False)
class LetterGaps:
    """Arrays of (letters, pairs), zero where a letter is not tested; ``weight`` adds up to one in a pair.

    ``own`` and ``across`` are less the likeness of chance, and relative to the pooled mean likeness, which no
    shuffle changes. ``variance`` is that of own - across under shuffling.
    """

    weight: Array
    own: Array
    across: Array
    variance: Array

    @classmethod
    def of(cls, cells: Likenesses) -> "LetterGaps":
        """The tests of all letters in all pairs."""
        tested = cells.pooled > 0
        a, b = (np.maximum(cells.counts[:, side], 2.0) for side in (cells.pairs.first, cells.pairs.second))
        pooled = np.where(tested, cells.pooled, np.inf)
        parts = np.array([2 / (a * (a - 1)), 2 / (b * (b - 1))])
        unit = parts.sum(0) + 4 / (a * b)
        weight = tested / (unit + _WEIGHT_CEILING)
        variance, freedom = cells.variance, (a + b) * (a + b - 3) / 2
        shrunk = (freedom * variance + _PRIOR_FREEDOM * _PRIOR_SPREAD * unit / 4) / (freedom + _PRIOR_FREEDOM)
        bias = _ROOT_BIAS * parts.sum(0) * np.minimum(4 * variance / unit, 2)
        own = cells.coherence[:, cells.pairs.first] * cells.coherence[:, cells.pairs.second] / pooled + bias
        across = cells.across / pooled
        chance = np.minimum(_CHANCE_LIKENESS / pooled, 0.8 * np.minimum(own, across))
        return cls(
            weight=weight / np.maximum(weight.sum(0), 1e-300),
            own=own - chance,
            across=across - chance,
            variance=np.maximum(variance, shrunk) * tested,
        )

    def gaps(self, emphasis: Array) -> Array:
        """Each pair's gap with the letters weighted by ``emphasis`` too; NaN without a tested letter."""
        own, across = (
            np.einsum("l,lp,lp->p", emphasis, self.weight, part) for part in (self.own, self.across)
        )
        return relative_gap(own, across)

    def errors(self) -> Array:
        """The standard error of each pair's gap."""
        with np.errstate(invalid="ignore"):
            scale = (self.weight * (self.own + self.across)).sum(0) / 2
            return np.asarray(
                np.hypot(np.sqrt((self.weight**2 * self.variance).sum(0)) / scale, _LEAST_ERROR)
            )


def relative_gap(own: Array, across: Array) -> Array:
    """(own - across) over their mean; NaN where both are zero."""
    with np.errstate(invalid="ignore"):
        return 2 * (own - across) / (own + across)
