"""When a gap shows two hands, and when it shows one."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from samehand.evidence.letters.gaps import Gaps
from samehand.evidence.letters.legibility import clarity
from samehand.evidence.pairs import Array, Flags, Pairs
from samehand.grid.cells import Sources

#: A smaller corpus is tested for differences as strictly as one of this many documents.
LEAST_CORPUS = 50
#: With fewer documents than this to compare it with, no document can show that a likeness is rare.
LEAST_COHORT = 9

# The deviation that another day and pen give a gap, and what unclear outlines add at most, in multiples of
# drift.
_ANOTHER_DAY, _UNCLEAR = 0.6, 0.6
# The network for carved letters draws tidy strokes whatever the hand, which raises legibility by about this
# factor. Between its outlines and those of ink a gap may be the tracers' own.
_CARVED_LEGIBILITY_GAIN, _OTHER_TRACER = 2.0, 1.2
# Where it is unsure it loses the same faint strokes throughout a stone. On renderings, the gaps of one cutter
# open as the sureness falls from the first figure to the second, by up to the third.
_SURE, _UNSURE, _LOST_STROKES = 0.75, 0.65, 1.5
# Found letters lean towards the marked ones that taught their finder, by about this share of the limit.
_LEAN = 0.15
# Rivals lie at a median gap of under so many separations. A document of this clarity or more needs none.
_RIVALS, _HALF_LEGIBLE = 1.5, 0.35
# The mean of two standard scores varies less than either. That of the gap must be low on its own too.
_DEVIATION_OF_BOTH, _LEAST_BY_GAP = 0.8, 1.5
_LEAST_DEVIATION = 0.05


@dataclass(frozen=True, eq=False)
class Evidence(Gaps):
    """Gaps with what they are worth.

    ``credit`` runs from 0, where a small gap means nothing, to 1. ``leeway`` is the deviation that
    circumstances give one writer's true gap, in multiples of ``drift``.
    """

    credit: Array
    leeway: Array


@dataclass(frozen=True)
class Criteria:
    """``alpha`` is the level before correction. One writer's true gap is usually ``drift`` or less.
    That of two hands is seldom less than ``separation``. ``documents`` is how many can be tested."""

    alpha: float
    drift: float
    separation: float
    documents: int

    @property
    def log_pair_level(self) -> float:
        """The natural log of the level at which a pair is ``different``."""
        documents = max(self.documents, LEAST_CORPUS)
        return float(np.log(self.alpha / (documents * (documents - 1) // 2)))

    @property
    def log_hand_level(self) -> float:
        """The natural log of the level at which a group of documents is a new hand."""
        return float(np.log(self.alpha / (max(self.documents, LEAST_CORPUS) - 1)))

    @property
    def likeness_level(self) -> float:
        """The level for a likeness, corrected for the documents that one could have resembled by chance."""
        return self.alpha / max(1, self.documents - 1)

    def spread(self, evidence: Evidence) -> Array:
        """The deviation of one writer's true gap."""
        return self.drift * evidence.leeway

    def allowance(self, evidence: Evidence) -> Array:
        """The true gap that one writer seldom exceeds."""
        return self.drift + 2 * self.spread(evidence)

    def limit(self, evidence: Evidence) -> Array:
        """No wider gap is taken for one hand."""
        return np.where(evidence.credit > 0, evidence.credit * self.separation / 2, -np.inf)

    def log_p(self, evidence: Evidence) -> Array:
        """The natural log of the chance of so wide a gap from one writer."""
        return evidence.log_p(self.drift, self.spread(evidence))

    def close(self, evidence: Evidence) -> Flags:
        """Whether a gap is small, not too wide for one writer, *and* shown to be less than two hands'.

        The last is an equivalence test, which thin evidence fails. Unclear letters bring two hands together,
        so ``separation`` counts only as far as the evidence has credit.
        """
        at_most = evidence.gap - special.ndtri(self.likeness_level) * evidence.error
        doubt = np.hypot(evidence.error, self.spread(evidence))
        at_least = evidence.gap + special.ndtri_exp(self.log_pair_level) * doubt
        small = evidence.gap < self.limit(evidence)
        return np.asarray(small & (at_most < evidence.credit * self.separation) & (at_least < self.drift))


def weigh(pairs: Pairs, gaps: Gaps, legibility: Array, rare: Flags, sources: Sources) -> Evidence:
    """The evidence of each pair. Its likeness earns credit by being ``rare``, or by legible letters.

    One unclear document is enough to open a gap or to close one, so it decides the leeway, and can take all
    the credit away.
    """
    ends = np.array([pairs.first, pairs.second])
    first, second = clarity(legibility / _CARVED_LEGIBILITY_GAIN**sources.carved)[ends]
    one_teaches = np.ptp(sources.found[ends], axis=0)
    credit = np.where(rare, 1.0, np.sqrt(first * second)) * (1 - _LEAN * one_teaches)
    leeway = _ANOTHER_DAY + _UNCLEAR * (1 - np.minimum(first, second))
    leeway += _OTHER_TRACER * np.ptp(sources.carved[ends], axis=0)
    leeway += np.interp(sources.sureness[ends].min(0), [_UNSURE, _SURE], [_LOST_STROKES, 0])
    return Evidence(gaps.gap, gaps.error, gaps.skewness, credit, leeway)


def stands_out(pairs: Pairs, gap: Array, unlike: Array, legibility: Array, criteria: Criteria) -> Flags:
    """Whether two documents are far more alike than either is to the others, by gap and by ``unlike`` too.

    Two cursive documents among book hands stand out for being cursive. So a cohort gets no credit for lying
    further off than ``separation``, and two very unclear documents must have rivals: others as unclear, and
    not much further off. A ``gap`` of NaN is in no cohort.
    """
    median, deviation = pairs.median_and_deviation(gap)
    unclear = clarity(legibility) < _HALF_LEGIBLE
    cohort = ~np.isnan(pairs.usual(gap))
    unclear_others = pairs.totals(cohort & unclear[pairs.first] & unclear[pairs.second])
    has_rivals = (median < _RIVALS * criteria.separation) & (unclear_others >= LEAST_COHORT)
    in_cohort = pairs.totals(cohort) >= LEAST_COHORT
    first, second = pairs.first, pairs.second
    vouched = in_cohort[first] & in_cohort[second] & ~(unclear[first] & unclear[second])
    vouched |= has_rivals[first] & has_rivals[second]
    centre = np.minimum(median, criteria.separation)
    by_gap = pairs.standardised(gap, centre, np.maximum(deviation, _LEAST_DEVIATION))
    median, deviation = pairs.median_and_deviation(unlike)
    by_rank = pairs.standardised(unlike, median, np.maximum(deviation, _LEAST_DEVIATION))
    rare = (by_gap + by_rank) / 2 < _DEVIATION_OF_BOTH * special.ndtri(criteria.likeness_level)
    return np.asarray(vouched & rare & (by_gap < -_LEAST_BY_GAP))
