"""Rank documents by their strokes. A ranking holds within one corpus, and proves nothing."""

import numpy as np
from scipy.sparse import csr_array, eye_array

from samehand.evidence.neighbours import Ranking
from samehand.evidence.pairs import Array, Labels, standard_scores
from samehand.evidence.strokes.likeness import SMALLEST_CORPUS
from samehand.evidence.strokes.record import StrokeEvidence

_CLOSE = 3  # A document takes in its nearest so many, if it is among their nearest twice as many ...
_PULL = 0.7  # ... with weights that add up to this, on average.
_MOST_PULL = 0.25  # Of one neighbour. Where no hand recurs, two documents would otherwise all but merge.
_ROWS = 500  # Documents whose products are held at once.


def ranking(evidence: StrokeEvidence) -> Ranking:
    """How unlike the documents of each pair are. It is NaN beside a carving."""
    heard = np.flatnonzero(~(evidence.carved[evidence.first] | evidence.carved[evidence.second]))
    first, second, likeness = evidence.first[heard], evidence.second[heard], evidence.likeness[heard]
    if len(heard) and np.nanmax(evidence.others) + 1 >= SMALLEST_CORPUS:
        likeness = _expanded(first, second, likeness, len(evidence.length))
    unlike = np.full(len(evidence.first), np.nan)
    unlike[heard] = standard_scores(-likeness)
    return Ranking(evidence.first, evidence.second, unlike)


def _expanded(first: Labels, second: Labels, likeness: Array, size: int) -> Array:
    """The likenesses after query expansion by mutual neighbours, which evens out a page's accidents.

    A pair that was not compared counts as an ordinary one, whose likeness is 0.
    """
    sides = np.append(first, second), np.append(second, first)
    others = csr_array((np.tile(likeness, 2), sides), shape=(size, size))
    owner = np.repeat(np.arange(size), np.diff(others.indptr))
    near, fairly_near = np.full((2, size), -np.inf)
    for document, row in enumerate(np.split(others.data, others.indptr[1:-1])):
        if len(row) >= 2 * _CLOSE:
            fairly_near[document], near[document] = np.sort(row)[[-2 * _CLOSE, -_CLOSE]]
    mutual = (others.data >= near[owner].clip(0)) & (others.data >= fairly_near[others.indices])
    links = csr_array((others.data[mutual], (owner[mutual], others.indices[mutual])), shape=(size, size))
    weights = (links + links.T) * (_PULL * len(np.unique(owner)) / (2 * links.sum() + 1e-12))
    mixture = (weights.minimum(_MOST_PULL) + eye_array(size)).tocsr()
    half = (mixture @ (others + eye_array(size))).tocsr()
    lengths = np.sqrt(half.multiply(mixture).sum(axis=1).clip(1e-9))
    products = np.empty(len(first))
    starts = first.searchsorted(np.arange(0, size + _ROWS, _ROWS))
    for top, start, stop in zip(range(0, size, _ROWS), starts, starts[1:], strict=False):
        block = (half[top : top + _ROWS] @ mixture).toarray()
        products[start:stop] = block[first[start:stop] - top, second[start:stop]]
    return np.asarray(products / (lengths[first] * lengths[second]))
