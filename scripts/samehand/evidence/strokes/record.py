"""The record of what strokes say of a corpus's pairs.

What is usual in the corpus comes from a bounded sample of its documents, and never from the pairs that are
given. So a pair has the same measures on a shortlist as among all pairs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from samehand.evidence.pairs import Array, Flags, Labels
from samehand.evidence.strokes.cohort import Cohort, find_cohort
from samehand.evidence.strokes.compare import Ratios, compare_block, ratio_matrix, reliability
from samehand.evidence.strokes.contrast import Contrast, find_contrast
from samehand.evidence.strokes.likeness import fit_likeness
from samehand.strokes.vectors import StrokeVector

_SAMPLE = 256  # Documents.
_CARVED, _CLEARLY_CARVED = 0.8, 1.8  # Log odds.
_SMOOTH = 0.1  # The grain of paper. A fine pen on it can look like a cut.


@dataclass(frozen=True, eq=False)
class StrokeEvidence:
    """Pair ``k`` is of the documents ``first[k] < second[k]``, with a ``ratio`` and a ``likeness``. They are
    sorted.

    The other arrays are by document, and NaN for one without strokes. ``length``, ``within``,
    ``remoteness`` and ``grain`` are those of its vector, and ``reliability`` is the share of that which is
    not noise. It met so many ``others`` in the corpus's sample, and its ``cohort`` among them has about so
    many ``hands``, with this ``scatter``. The ``contrast`` is against the pairs of that sample. ``carved`` is
    true if it is taken for a carving, whose strokes count for nothing.
    """

    first: Labels
    second: Labels
    ratio: Array
    likeness: Array
    length: Array
    reliability: Array
    within: Array
    remoteness: Array
    grain: Array
    cohort: Cohort
    hands: Array
    scatter: Array
    contrast: Contrast
    others: Array
    carved: Flags


def stroke_evidence(
    vectors: Sequence[StrokeVector | None], ratios: Ratios | None = None, writing: str = "auto"
) -> StrokeEvidence:
    """The record for the pairs of ``ratios``, or for all. A document without strokes has None for a vector.

    The pairs may come in any order, either way round and more than once. ``writing`` is the setting.
    """
    described = np.flatnonzero([vector is not None for vector in vectors])
    held = [vector for vector in vectors if vector is not None]
    if ratios is None:
        among = compare_block(held)
        ratios = Ratios(described[among.first], described[among.second], among.ratio)
    low, high = np.sort(np.array([ratios.first, ratios.second], np.intp), axis=0)
    kept = np.unique(low * len(vectors) + high, return_index=True)[1]
    first, second, ratio = low[kept], high[kept], ratios.ratio[kept].astype(np.float64)

    # Digests choose the sample, so that it stays much the same as a corpus grows, and holds a copy once.
    carved = _carved(held, writing)
    digests = np.array([vector.digest().hex() for vector in held], str)
    sample = np.unique(digests, return_index=True)[1]
    sample = sample[~carved[sample]][:_SAMPLE]
    with_sample, reliable = ratio_matrix(held, [held[row] for row in sample]), reliability(held)
    is_other = digests[:, None] != digests[sample]
    likeness = fit_likeness(with_sample, reliable, sample)
    exact = with_sample.astype(np.float64)
    cohort, hands, scatter = find_cohort(exact, sample, is_other, held)

    def by_document(values: ArrayLike) -> Array:
        spread = np.full(len(vectors), np.nan)
        spread[described] = values
        return spread

    return StrokeEvidence(
        first=first,
        second=second,
        ratio=ratio,
        likeness=likeness(described.searchsorted(first), described.searchsorted(second), ratio),
        length=by_document([vector.length for vector in held]),
        reliability=by_document(reliable),
        within=by_document([vector.within for vector in held]),
        remoteness=by_document([vector.remoteness for vector in held]),
        grain=by_document([vector.grain for vector in held]),
        cohort=Cohort(*map(by_document, cohort)),
        hands=by_document(hands),
        scatter=by_document(scatter),
        contrast=Contrast(*map(by_document, find_contrast(exact, sample, is_other, reliable))),
        others=by_document(is_other.sum(axis=1)),
        carved=by_document(carved) == 1,
    )


def _carved(vectors: Sequence[StrokeVector], writing: str) -> Flags:
    """The corpus's median document has half a say, so it settles the doubtful and leaves the clear."""
    if writing != "auto" or not vectors:
        return np.full(len(vectors), writing == "carved")
    log_odds, grain = np.array([(vector.carved, vector.grain) for vector in vectors]).T
    with_corpus = (log_odds + np.median(log_odds)) / 2
    return np.asarray(((with_corpus > _CARVED) | (log_odds > _CLEARLY_CARVED)) & (grain > _SMOOTH))
