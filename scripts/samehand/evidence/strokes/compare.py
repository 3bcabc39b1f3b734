"""Compare documents by their vectors, a block at a time.

A pair's *similarity*, which is stored as ``ratio``, is their cosine with Spearman's correction for noise: the
likeness across the two over the geometric mean of the likeness within each. It is about 1 for pages of one
sitting, however short, and about 0 for unrelated scripts. It depends on the two vectors alone.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.pairs import Labels
from samehand.strokes.vectors import StrokeVector

Matrix = NDArray[np.float32]

_AT_ONCE = 1000  # Vectors that are held at full precision.


class Ratios(NamedTuple):
    """The ``ratio`` of the documents ``first[k]`` and ``second[k]``."""

    first: Labels
    second: Labels
    ratio: Matrix


def ratio_matrix(rows: Sequence[StrokeVector | None], columns: Sequence[StrokeVector | None]) -> Matrix:
    """The similarity of each of ``rows`` with each of ``columns``; NaN beside a missing vector."""
    ratios = np.full((len(rows), len(columns)), np.nan, np.float32)
    for left, across in _blocks(columns):
        for top, down in _blocks(rows):
            ratios[np.ix_(top, left)] = down @ across.T
    return ratios


def compare_block(
    rows: Sequence[StrokeVector], columns: Sequence[StrokeVector] | None = None, keep: int | None = None
) -> Ratios:
    """The pairs of one of ``rows`` and one of ``columns``, by their places in those lists.

    Without ``columns`` they are the pairs among ``rows``, each once. With ``keep``, a pair is given only if
    one of its documents has the other among its ``keep`` nearest in this block.
    """
    others = rows if columns is None else columns
    ratios = ratio_matrix(rows, others)
    wanted = np.full(ratios.shape, keep is None)
    if keep is not None and ratios.size:
        # A noisy vector's ratios scatter widely, and must not crowd out the others.
        cosines = ratios * np.outer(reliability(rows), reliability(others)) ** 0.5
        if columns is None:
            np.fill_diagonal(cosines, -np.inf)
        for axis, size in enumerate(ratios.shape):
            nearest = np.argpartition(-cosines, min(keep, size) - 1, axis).take(range(min(keep, size)), axis)
            np.put_along_axis(wanted, nearest, True, axis)
    first, second = np.nonzero(np.triu(wanted | wanted.T, 1) if columns is None else wanted)
    return Ratios(first, second, ratios[first, second])


def compare_pairs(vectors: Sequence[StrokeVector | None], first: Labels, second: Labels) -> Ratios:
    """Those of the given pairs in which both documents have a vector."""
    held = np.array([vector is not None for vector in vectors], bool)
    first, second = np.array([first, second])[:, held[first] & held[second]]
    scales = [_scale(vector) if vector else 0.0 for vector in vectors]
    ratios = np.empty(len(first), np.float32)
    for number, (one, other) in enumerate(zip(first.tolist(), second.tolist(), strict=True)):
        a, b = vectors[one], vectors[other]
        assert a and b
        ratios[number] = a.codes.astype(np.float32) @ b.codes.astype(np.float32) * scales[one] * scales[other]
    return Ratios(first, second, ratios)


def reliability(vectors: Sequence[StrokeVector | None]) -> NDArray[np.float64]:
    """The share of each vector's squared length that is not noise; NaN for a missing one."""
    return np.array([own.within / (own.within + own.noise) if own else np.nan for own in vectors])


def _scale(vector: StrokeVector) -> float:
    return float(vector.step / vector.within**0.5)


def _blocks(vectors: Sequence[StrokeVector | None]) -> Iterator[tuple[Sequence[int], Matrix]]:
    """The numbers of some vectors at a time, and their values at a length of one without noise."""
    held = [(number, vector) for number, vector in enumerate(vectors) if vector]
    for start in range(0, len(held), _AT_ONCE):
        numbers, some = zip(*held[start : start + _AT_ONCE], strict=True)
        stacked = np.array([vector.codes for vector in some], np.float32)
        stacked *= np.array([[_scale(vector)] for vector in some], np.float32)
        yield numbers, stacked
