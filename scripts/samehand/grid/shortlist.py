"""Choose the pairs of documents that are worth registering, from a description that needs no fit."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from samehand.grid.layout import Integers, Layout

#: Each document is also paired with twice this many that are drawn by lot, to show what an ordinary pair is
#: like.
RANDOM_PARTNERS = 6

_FEW_SAMPLES = 3.0  # A letter with so many counts half.
_BLOCK = 512


def most_in_full(partners: int) -> float:
    """Up to so many documents, a shortlist of ``partners`` would save nothing, and all pairs are compared."""
    return partners + 2 * RANDOM_PARTNERS + 1 if partners else math.inf


def shortlist(
    layout: Layout, profiles: Sequence[NDArray[np.float32]] | None, partners: int
) -> Integers | None:
    """The ``Layout.chosen`` in which each document has its likeliest ``partners``; None if that is everybody.

    ``profiles`` has those of each set. Without them the partners are any, which tells the amount of work.
    """
    size = len(layout.documents)
    if size <= most_in_full(partners):
        return None
    if profiles is None:
        return _listed(_ring(np.arange(size), partners + RANDOM_PARTNERS), np.empty((2, 0), np.int64), size)
    # The lot depends on content alone, and adding a document changes few of the pairs that it gives.
    sums = [float(own.sum(dtype=float)) for own in profiles]
    lots = [math.fsum(sums[number] for number in row[row >= 0]) % 1 for row in layout.members]
    order = np.argsort(lots, kind="stable")
    order = order[(layout.members[order] >= 0).any(1)]
    descriptions, weights = _describe(layout.members[order], layout.sizes, profiles)
    likeliest = []
    for start in range(0, len(order), _BLOCK):
        rows = np.arange(start, min(start + _BLOCK, len(order)))
        shared = weights[rows] @ weights.T
        likeness = np.where(shared > 0, descriptions[rows] @ descriptions.T / (shared + 1), -np.inf)
        likeness[np.arange(len(rows)), rows] = -np.inf
        best = np.argsort(-likeness, axis=1, kind="stable")[:, :partners]
        row, place = np.nonzero(np.isfinite(np.take_along_axis(likeness, best, 1)))
        likeliest.append(order[np.array([rows[row], best[row, place]])])
    return _listed(_ring(order, RANDOM_PARTNERS), np.hstack([np.empty((2, 0), np.int64), *likeliest]), size)


def _describe(
    members: Integers, sizes: Integers, profiles: Sequence[NDArray[np.float32]]
) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
    """For each document, the direction in which each letter's mean profile leaves that of all documents, at a
    length that grows with its samples; and those lengths."""
    counts = np.append(sizes, 0)[members]
    weights = np.sqrt(counts / (counts + _FEW_SAMPLES)).astype(np.float32)
    descriptions = np.zeros((*members.shape, profiles[0].shape[1] if profiles else 0), np.float32)
    for letter, sets in enumerate(members.T):
        holders = np.flatnonzero(sets >= 0)
        means = np.array([profiles[number].mean(0) for number in sets[holders]])
        means -= means.mean(0)
        lengths = np.linalg.norm(means, axis=1) + 1e-9
        descriptions[holders, letter] = means * (weights[holders, letter] / lengths)[:, None]
    return descriptions.reshape(len(members), descriptions[0].size if len(members) else 0), weights


def _ring(order: Integers, reach: int) -> Integers:
    """Each document with the next ``reach`` of them, round a circle."""
    return np.hstack([np.array([order, np.roll(order, -step)]) for step in range(1, reach + 1)])


def _listed(at_random: Integers, likeliest: Integers, size: int) -> Integers:
    drawn, likely = (pairs.min(0) * size + pairs.max(0) for pairs in (at_random, likeliest))
    codes = np.union1d(drawn, likely)
    first, second = np.divmod(codes, size)
    return np.array([first, second, np.isin(codes, drawn)], np.int64)[:, first != second]
