"""Re-ranking by graph transduction (Bai, Yang, Latecki, Liu and Tu, IEEE TPAMI 32(5), 2010).

The query holds a label of one, which spreads over a graph of the shapes for a fixed number of steps. So a
shape ranks high if a chain of close shapes leads to it, even when it is not close to the query itself. The
defaults are our own choice, and were not checked against the authors' program.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LEAP = 64


def affinities(distances: Floats, neighbours: int, width: float) -> Floats:
    """A Gaussian of each distance, ``width`` times as wide as its two shapes lie from their nearest ones."""
    local = np.sort(distances, axis=1)[:, 1 : neighbours + 1].mean(axis=1)
    sigma = np.maximum(width * (local[:, None] + local) / 2, 1e-12)
    # The floor changes no ranking that matters, and keeps products clear of slow subnormal numbers.
    return np.exp(-np.minimum((distances / sigma) ** 2, 200))


def propagate(weights: Floats, steps: int) -> Floats:
    """The labels after ``steps`` rounds of f ← P f, with that of the first shape held at one."""
    transition = weights / weights.sum(axis=1, keepdims=True)
    labels = np.zeros(len(weights))
    labels[0] = 1
    transition[0] = labels  # Holding the label is then part of the matrix, and its powers take many steps.
    leap = np.linalg.matrix_power(transition, _LEAP)
    for matrix in [leap] * (steps // _LEAP) + [transition] * (steps % _LEAP):
        labels = matrix @ labels
    return labels


def similarities(
    distances: Floats, *, neighbours: int = 14, width: float = 0.25, steps: int = 5000, candidates: int = 300
) -> Floats:
    """The learned similarity of each query (row) to its nearest ``candidates``, and zero for the rest."""
    weights = affinities(distances, neighbours, width)
    learned = np.zeros_like(weights)
    for query, row in enumerate(distances - np.eye(len(distances))):  # The query comes before its duplicates.
        near = np.argsort(row, kind="stable")[:candidates]
        learned[query, near] = propagate(weights[np.ix_(near, near)], steps)
    return learned
