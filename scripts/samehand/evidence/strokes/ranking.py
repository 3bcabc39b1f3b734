"""Distances between documents by their strokes. They rank documents within one corpus, and prove nothing."""

import hashlib
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from samehand.strokes.codebook import fit_codebook
from samehand.strokes.descriptors import mirrored
from samehand.strokes.records import PageStrokes, Plane

_SAMPLED = 100  # Documents that the codebook is fitted to.
_SAMPLED_PLACES = 4000  # From each of them.
_SMALLEST_COHORT = 7
_CLOSE = 3  # A document takes in its nearest so many, if it is among their nearest twice as many ...
_PULL = 0.7  # ... with weights that add up to this, on average.
_MOST_PULL = 0.25  # Of one neighbour. Where no hand recurs, two strangers would otherwise all but merge.


def distances(documents: Sequence[Sequence[PageStrokes]], *, rerank: bool = True) -> NDArray[np.float64]:
    """The symmetric (n, n) distances between documents, each of one or more photographs.

    A distance is one less a cosine: 0 for the same photograph, and about 1 for unrelated hands. All of them
    shift a little with the corpus. The order of documents and of their photographs makes no difference.
    A document is fetched up to three times and never kept, so ``documents`` may load them on demand.
    Without ``rerank``, the documents' neighbours have no say in their distance.
    """
    count = len(documents)
    digests = [_digest(documents[index]) for index in range(count)]
    # Equal documents are compared once, so that a second copy of a photograph changes nothing.
    index_of = dict(sorted(zip(digests, range(count), strict=True)))
    if len(index_of) < 2:
        return np.zeros((count, count))
    cosines = _cosines(documents, list(index_of.values()))
    if rerank and len(index_of) >= _SMALLEST_COHORT:
        cosines = _drawn_to_neighbours(_half_whitened(cosines))
    apart = (1 - (cosines + cosines.T) / 2).clip(0, 2)
    np.fill_diagonal(apart, 0)
    row_of = {digest: row for row, digest in enumerate(index_of)}
    rows = [row_of[digest] for digest in digests]
    return apart[np.ix_(rows, rows)]


def _digest(pages: Sequence[PageStrokes]) -> bytes:
    digests = sorted(page.digest() for page in pages)
    if not digests:
        raise ValueError("a document without a photograph has no strokes to compare")
    return hashlib.sha256(b"".join(digests)).digest()


def _descriptors(pages: Sequence[PageStrokes], most: int | None = None) -> Plane:
    """A document's descriptors, shuffled so that any first few are a fair sample of its pages."""
    ordered = sorted(pages, key=PageStrokes.digest)
    each = None if most is None else max(1, most // len(ordered))
    descriptors = np.concatenate([page.descriptors(each) for page in ordered])
    return descriptors if len(ordered) == 1 else np.random.default_rng(0).permutation(descriptors)


def _cosines(documents: Sequence[Sequence[PageStrokes]], order: list[int]) -> NDArray[np.float64]:
    """The cosines between the vectors of the documents in ``order``, about their mean."""
    sample = [_descriptors(documents[index], _SAMPLED_PLACES) for index in order[:_SAMPLED]]
    # Two documents lie opposite each other about their own mean, however alike they are.
    # So a small corpus is joined by its mirror images, which stand in for other hands.
    strangers = [image for own in sample for image in mirrored(own)] if len(order) < _SMALLEST_COHORT else []
    codebook = fit_codebook(sample + strangers)
    del sample
    vectors = np.empty((len(order) + len(strangers), codebook.shapes.size), np.float32)
    for row, index in enumerate(order):
        vectors[row] = codebook.vector(_descriptors(documents[index]))
    for row, stranger in enumerate(strangers, start=len(order)):
        vectors[row] = codebook.vector(stranger)
    vectors -= vectors.mean(axis=0)
    own = vectors[: len(order)]
    return _normalised((own @ own.T).astype(np.float64))


def _half_whitened(cosines: NDArray[np.float64]) -> NDArray[np.float64]:
    """The matrix's square root. It weakens what many documents share, such as the look of worn ink."""
    variances, vectors = np.linalg.eigh(cosines)
    return _normalised((vectors * np.sqrt(np.maximum(variances, 0))) @ vectors.T)


def _drawn_to_neighbours(cosines: NDArray[np.float64]) -> NDArray[np.float64]:
    """The cosines after each vector takes in its mutual neighbours, which evens out a page's accidents."""
    others = cosines.copy()
    np.fill_diagonal(others, -np.inf)
    ordered = np.sort(others, axis=1)
    near, fairly_near = others >= ordered[:, [-_CLOSE]], others >= ordered[:, [-2 * _CLOSE]]
    links = np.maximum(others, 0) * (near & fairly_near.T)
    weights = (links + links.T) / (2 * links.sum(axis=1).mean() + 1e-12)
    mixture = csr_array(np.eye(len(cosines)) + np.minimum(_PULL * weights, _MOST_PULL))
    return _normalised(mixture @ (mixture @ cosines).T)


def _normalised(products: NDArray[np.float64]) -> NDArray[np.float64]:
    lengths = np.sqrt(np.diag(products)) + 1e-12
    return np.asarray(products / np.outer(lengths, lengths))
