"""Pool a document's descriptors into one vector: their residuals from the commonest shapes (VLAD).

The shapes are those of the corpus at hand, so the vector says how a hand departs from the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from samehand.strokes.descriptors import unit
from samehand.strokes.records import Plane

_DIMENSIONS = 48
_BOOKS = 3  # Several codebooks even out the luck of one.
_MOST_SHAPES = 512
_SHAPES_A_DOCUMENT = 16  # With more, each of a few documents would get shapes of its own, and share none.
_ROUNDS = 6
_FITTED = 60  # Descriptors to fit each shape to.


@dataclass(frozen=True, eq=False)
class Whitening:
    """Takes descriptors to their main components, each of equal weight."""

    mean: Plane
    projection: Plane

    def __call__(self, descriptors: Plane) -> Plane:
        return unit((descriptors - self.mean) @ self.projection)


@dataclass(frozen=True, eq=False)
class Codebook:
    """``shapes`` is (books, shapes, dimensions). ``levelling`` whitens the residuals of documents."""

    whitening: Whitening
    shapes: Plane
    levelling: Plane

    def vector(self, descriptors: Plane) -> Plane:
        """A document's vector, of length one. Two roots keep what it repeats often from deciding it."""
        sums, _ = self.residuals(descriptors)
        levelled = sums @ self.levelling
        damped = levelled / np.sqrt(np.linalg.norm(levelled, axis=1, keepdims=True) + 1e-6)
        return unit((np.sign(damped) * np.sqrt(np.abs(damped))).ravel())

    def residuals(self, descriptors: Plane) -> tuple[Plane, Plane]:
        """For each shape of each book, the sum of the nearest descriptors' residuals, and their count."""
        points = self.whitening(descriptors)
        sums, counts = zip(*(_gathered(points, book) for book in self.shapes), strict=True)
        return np.concatenate(sums), np.concatenate(counts)


def fit_whitening(descriptors: Plane) -> Whitening:
    """Principal components of (n, length) descriptors."""
    variances, vectors = np.linalg.eigh(np.cov(descriptors.T))
    projection = vectors[:, -_DIMENSIONS:] / np.sqrt(variances[-_DIMENSIONS:] + 1e-9)
    return Whitening(descriptors.mean(axis=0), projection.astype(np.float32))


def fit_codebook(documents: Sequence[Plane]) -> Codebook:
    """Fit a codebook to each document's shuffled descriptors. Seeded, but the order of documents matters."""
    count = min(_MOST_SHAPES, _SHAPES_A_DOCUMENT * len(documents))
    sample = np.concatenate([descriptors[: _FITTED * count // len(documents)] for descriptors in documents])
    whitening = fit_whitening(sample)
    points = whitening(sample)
    shapes = np.array([_k_means(points, count, np.random.default_rng(book)) for book in range(_BOOKS)])
    plain = Codebook(whitening, shapes, np.eye(_DIMENSIONS, dtype=np.float32))
    sums, counts = map(np.array, zip(*map(plain.residuals, documents), strict=True))

    # Move each shape to the mean of all its descriptors, with every document weighing the same.
    weights = 1 / counts.sum(axis=1, keepdims=True)
    shift = (weights * sums).sum(axis=0) / ((weights * counts).sum(axis=0) + 1e-9)
    departures = ((sums - counts * shift) / np.sqrt(counts + 1)).reshape(-1, _DIMENSIONS)
    variances, vectors = np.linalg.eigh(departures.T @ departures / len(departures))
    levelling = vectors / np.sqrt(variances + 1e-9)
    return replace(plain, shapes=shapes + shift.reshape(shapes.shape), levelling=levelling)


def _k_means(points: Plane, count: int, rng: np.random.Generator) -> Plane:
    shapes = points[rng.choice(len(points), count, replace=False)]
    for _ in range(_ROUNDS):
        sums, counts = _gathered(points, shapes)
        shapes = shapes + sums / np.maximum(counts, 1)
    return shapes


def _gathered(points: Plane, shapes: Plane) -> tuple[Plane, Plane]:
    """The sum of the residuals at each shape as (shapes, dimensions), and their count as (shapes, 1)."""
    closeness = points @ shapes.T
    closeness -= np.square(shapes).sum(axis=1) / 2
    nearest: NDArray[np.intp] = closeness.argmax(axis=1)
    ones, starts = np.ones(len(points), np.float32), np.arange(len(points) + 1)
    members = csr_array((ones, nearest, starts), shape=(len(points), len(shapes)))
    counts = np.bincount(nearest, minlength=len(shapes)).astype(np.float32)[:, None]
    return members.T @ points - counts * shapes, counts
