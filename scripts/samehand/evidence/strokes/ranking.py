"""Rank documents by their strokes. A ranking holds within one corpus, and proves nothing.

It starts from the cosine about the corpus's mean, after the directions in which the corpus varies most are
half whitened. That weakens what many documents share, such as a script or the look of worn ink.
"""

import numpy as np
from scipy.sparse import csr_array, eye_array

from samehand.evidence.neighbours import Ranking
from samehand.evidence.pairs import Array, Labels, standard_scores
from samehand.evidence.strokes.compare import reliability
from samehand.evidence.strokes.record import Profiles, StrokeEvidence

_SMALLEST_CORPUS = 7  # Fewer documents lie opposite one another about their own mean, however alike they are.
_DIRECTIONS = 32
_AT_ONCE = 200_000  # Pairs.
_CLOSE = 3  # A document takes in its nearest so many, if it is among their nearest twice as many ...
_PULL = 0.7  # ... with weights that add up to this, on average.
_MOST_PULL = 0.25  # Of one neighbour. Where no hand recurs, two documents would otherwise all but merge.
_ROWS = 500  # Documents whose products are held at once.


def ranking(evidence: StrokeEvidence) -> Ranking:
    """How unlike the documents of each pair are. It is NaN beside a carving."""
    profiles, pairs = evidence.profiles, evidence.pairs
    heard = np.flatnonzero(~(profiles.carved[pairs.first] | profiles.carved[pairs.second]))
    first, second, scale = pairs.first[heard], pairs.second[heard], np.sqrt(reliability(profiles.vectors))
    likeness = evidence.similarity[heard] * scale[first] * scale[second]
    if len(heard) and len(profiles.sample) >= _SMALLEST_CORPUS:
        likeness = _expanded(first, second, _whitened(first, second, likeness, profiles), pairs.size)
    unlike = np.full(len(pairs), np.nan)
    unlike[heard] = standard_scores(-likeness)
    return Ranking(pairs.first, pairs.second, unlike)


def _whitened(first: Labels, second: Labels, cosine: Array, profiles: Profiles) -> Array:
    """The pairs' cosines after centring and half whitening, by kernel PCA of the sample."""
    columns, sample = np.unique(profiles.column, return_index=True)
    sample, scale = sample[columns >= 0], np.sqrt(reliability(profiles.vectors))
    cosines = profiles.with_sample * np.outer(scale, scale[sample])
    offset = cosines.mean(axis=1) - cosines[sample].mean() / 2
    centred = cosines - offset[:, None] - offset[sample]
    variances, vectors = np.linalg.eigh(centred[sample])
    kept = min(_DIRECTIONS, len(sample) - 2)  # Centring has taken one direction, and the next sets the level.
    level, variances = max(variances[-kept - 1], 1e-6), variances[-kept:].clip(1e-6)
    loadings = centred @ vectors[:, -kept:] * np.sqrt((1 - np.sqrt(level / variances)).clip(0) / variances)
    norm = np.sqrt((1 - 2 * offset - np.square(loadings).sum(axis=1)).clip(1e-9))
    product = cosine - offset[first] - offset[second]
    for start in range(0, len(first), _AT_ONCE):
        part = slice(start, start + _AT_ONCE)
        product[part] -= np.einsum("ij,ij->i", loadings[first[part]], loadings[second[part]])
    return np.asarray(product / (norm[first] * norm[second]))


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
