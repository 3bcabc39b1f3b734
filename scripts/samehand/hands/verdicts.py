"""The verdict on each pair of documents, with all that went into it."""

from functools import cached_property

import numpy as np

from samehand.corpus.coverage import is_too_thin
from samehand.evidence.letters.gaps import LetterGaps, pool
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.ranking import unlikeness
from samehand.evidence.pairs import Array
from samehand.hands.criteria import Criteria, stands_out, weigh
from samehand.hands.telling import gaps_to_others, verdict_weights
from samehand.settings import Settings


class Verdicts:
    """Arrays by the documents and pairs of ``cells``, which must all have been added.

    ``counts`` is (letters, documents): the samples that can be tested. A pair is ``judged`` unless a document
    is too ``thin``, and ``rare`` if the two are more alike than other documents are to either.
    """

    def __init__(self, cells: Likenesses, settings: Settings) -> None:
        self.cells, pairs = cells, cells.pairs
        self.thin = np.array([is_too_thin(counts.tolist()) for counts in cells.counts.T], bool)
        self.counts = cells.counts * (cells.counts > 1) * ~self.thin
        if pairs.size == 1:  # A lone document needs no evidence to be one hand.
            self.thin, self.counts = cells.counts.sum(0) == 0, cells.counts
        self.judged = ~(self.thin[pairs.first] | self.thin[pairs.second])
        criteria = Criteria(settings.alpha, settings.drift, settings.separation, int((~self.thin).sum()))
        self.criteria, self.letters = criteria, LetterGaps.of(cells)
        gaps, self.alone = pool(self.letters, criteria.drift)
        self.unlike = unlikeness(cells)
        judged_gap = np.where(self.judged, gaps.gap, np.nan)
        self.rare = stands_out(pairs, judged_gap, self.unlike, cells.legibility, criteria)
        self.evidence = weigh(pairs, gaps, cells.legibility, self.rare, cells.sources)
        self.log_p = criteria.log_p(self.evidence)
        self.different = self.judged & (self.log_p < criteria.log_pair_level)
        self.consistent = self.judged & ~self.different & criteria.close(self.evidence)

    @cached_property
    def others(self) -> Array:
        """See :func:`gaps_to_others`."""
        separation = self.criteria.separation
        return gaps_to_others(self.cells, self.letters, self.evidence.gap > separation / 2, separation)

    @cached_property
    def weights(self) -> Array:
        """See :func:`verdict_weights`."""
        return verdict_weights(self.letters, self.others, self.different, self.consistent)
