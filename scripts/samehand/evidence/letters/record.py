"""All that letters say of each pair, as one record. No setting enters it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from samehand.corpus.samples import is_too_thin
from samehand.evidence.letters.gaps import LetterGaps
from samehand.evidence.letters.legibility import clarity
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.ranking import unlikeness, with_query_expansion
from samehand.evidence.neighbours import Ranking
from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.grid.cells import Sources

#: With fewer other documents than this, nothing says what is usual for a document.
LEAST_COHORT = 9
# No cohort of the fit is smaller than this. A smaller one can agree by luck, so its deviations count wider.
_FULL_COHORT = 23
_LEAST_DEVIATION = 0.05
# What letters weigh in a ranking beside strokes when they are illegible, what clear ones add, and the samples
# that halve it.
_LEAST_TRUST, _TRUST, _FEW_SAMPLES = 0.1, 1.9, 30


@dataclass(frozen=True, eq=False)
class LetterEvidence:
    """Document ``i`` here is the grid's ``order[i]``.

    By pair: the ``gap`` with its standard ``error``, and ``each`` letter's part in it; how ``unlike``
    the two are, for a ranking; ``contrast``, the deviations by which they are more alike than either is to
    the others; and ``usual_gap``, their median gap to those. The last two are NaN in a small corpus.

    By document: ``counts`` (letters, documents), whether it is too ``thin`` to test, its ``legibility`` and
    the ``sources`` of its outlines.
    """

    order: Labels
    pairs: Pairs
    gap: Array
    error: Array
    each: LetterGaps
    unlike: Array
    contrast: Array
    usual_gap: Array
    counts: NDArray[np.int64]
    thin: Flags
    legibility: Array
    sources: Sources

    @classmethod
    def of(cls, cells: Likenesses) -> "LetterEvidence":
        """The evidence in a grid's cells."""
        pairs, each = cells.pairs, LetterGaps.of(cells)
        thin = np.array([is_too_thin(counts.tolist()) for counts in cells.counts.T], bool)
        gap, unlike = each.gaps(np.ones(len(cells.counts))), with_query_expansion(pairs, unlikeness(cells))
        judged = np.where(thin[pairs.first] | thin[pairs.second], np.nan, gap)
        others = pairs.totals(~np.isnan(pairs.usual(judged)))
        has_cohort = others >= LEAST_COHORT
        usual = np.where(has_cohort, pairs.median_and_deviation(judged)[0], np.nan)
        median, deviation = pairs.median_and_deviation(unlike)
        deviation *= np.sqrt(_FULL_COHORT / others.clip(1, _FULL_COHORT))
        median = np.where(has_cohort, median, np.nan)
        return cls(
            order=cells.order,
            pairs=pairs,
            gap=gap,
            error=each.errors(),
            each=each,
            unlike=unlike,
            contrast=-pairs.standardised(unlike, median, np.maximum(deviation, _LEAST_DEVIATION)),
            usual_gap=(usual[pairs.first] + usual[pairs.second]) / 2,
            counts=cells.counts,
            thin=thin,
            legibility=cells.legibility,
            sources=cells.sources,
        )

    @property
    def letters(self) -> Labels:
        """How many letters are tested in each pair."""
        return np.count_nonzero(self.each.weight, axis=0)

    @property
    def testable(self) -> Array:
        """Each document's samples of repeated letters; none if it is too thin."""
        return np.asarray((self.counts * (self.counts > 1)).sum(0) * ~self.thin, float)

    def ranking(self) -> Ranking:
        """The pairs by their unlikeness, numbered as in the grid. Many clear letters outweigh strokes."""
        samples, first, second = self.counts.sum(0), self.pairs.first, self.pairs.second
        trust = (_LEAST_TRUST + _TRUST * clarity(self.legibility)) * samples / (samples + _FEW_SAMPLES)
        return Ranking(
            self.order[first], self.order[second], self.unlike, np.sqrt(trust[first] * trust[second])
        )
