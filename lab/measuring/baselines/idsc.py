"""Inner-distance shape context, matched by dynamic programming (Ling and Jacobs, CVPR 2005).

The inner distance of two points of a contour is the length of the shortest path between them inside the
shape, and the inner angle is the direction in which that path sets out. Each point has a histogram of both.
The method takes one closed contour, so a letter is its largest ring, without holes or detached parts. The
numbers of points and bins are those of the authors' demonstration; the other constants are ours.
"""

from collections.abc import Sequence

import cv2
import numpy as np
from numba import njit
from numpy.typing import NDArray

from samehand.outline.traced import Outline

POINTS = 100
DISTANCE_EDGES = (0.2, 0.4, 0.8, 1.6)  # Between the bins, in mean inner distances.
DISTANCE_BINS = len(DISTANCE_EDGES) + 1
ANGLE_BINS = 12
STARTS = 8  # Alignments of the two contours' first points that are tried.
SKIP = 0.3  # The cost of leaving a point of either contour unmatched.

Floats = NDArray[np.float64]


def contour(outline: Outline) -> Floats:
    """Evenly spaced points of the largest ring, from its top left, wound to give a positive area."""
    ring = max(outline.rings, key=cv2.contourArea)
    points = (ring if cv2.contourArea(ring, oriented=True) > 0 else ring[::-1]) @ np.array([1, 1j])
    points = np.roll(points, -np.argmin(points.real + points.imag))
    points = np.append(points, points[0])
    arc = np.concatenate([[0], np.abs(np.diff(points)).cumsum()])
    even = np.interp(np.arange(POINTS) * arc[-1] / POINTS, arc, points)
    return np.column_stack([even.real, even.imag])


@njit
def _side(points: Floats, a: int, b: int, c: int) -> float:
    """Positive if c lies to the left of the line from a to b (with y up), which is an edge's inner side."""
    along_x, along_y = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    return along_x * (points[c, 1] - points[a, 1]) - along_y * (points[c, 0] - points[a, 0])


@njit
def _sees(points: Floats, i: int, j: int) -> bool:
    """Does the segment from i to j run inside the polygon, touching it nowhere on the way?"""
    n = len(points)
    before, after = (i - 1) % n, (i + 1) % n
    left_of_both = _side(points, before, i, j) > 0, _side(points, i, after, j) > 0
    convex = _side(points, before, i, after) > 0
    if not ((left_of_both[0] and left_of_both[1]) if convex else (left_of_both[0] or left_of_both[1])):
        return False
    for b in range(n):
        a = b - 1 if b else n - 1
        if a != i and a != j and b != i and b != j:
            side_a, side_b = _side(points, i, j, a), _side(points, i, j, b)
            meets_line = side_a * side_b <= 0 and side_a != side_b
            if meets_line and _side(points, a, b, i) * _side(points, a, b, j) <= 0:
                return False
    return True


@njit
def inner_paths(points: Floats) -> tuple[Floats, NDArray[np.int64]]:
    """For every two points, the inner distance and the first point on the way (Floyd and Warshall)."""
    n = len(points)
    lengths, first_step = np.full((n, n), np.inf), np.empty((n, n), np.int64)
    for i in range(n):
        for j in range(i, n):
            first_step[i, j], first_step[j, i] = j, i
            if j - i <= 1 or j - i == n - 1 or _sees(points, i, j):
                lengths[i, j] = lengths[j, i] = np.hypot(
                    points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
                )
    for via in range(n):
        for i in range(n):
            for j in range(n):
                if lengths[i, via] + lengths[via, j] < lengths[i, j]:
                    lengths[i, j], first_step[i, j] = lengths[i, via] + lengths[via, j], first_step[i, via]
    return lengths, first_step


def describe(outline: Outline, upright: bool = False) -> NDArray[np.float32]:
    """The histograms, as (bins, POINTS), each adding up to one.

    Angles are taken from the contour's tangent, which makes the description blind to rotation. If ``upright``
    they are taken from the line of writing, which serves letters better.
    """
    points = contour(outline)
    lengths, first_step = inner_paths(points)
    z = points @ np.array([1, 1j])
    angles = np.angle(z[first_step] - z[:, None])
    if not upright:
        angles -= np.angle(np.roll(z, -1) - np.roll(z, 1))[:, None]
    sector = np.rint(angles * ANGLE_BINS / (2 * np.pi)).astype(int) % ANGLE_BINS
    shell = np.digitize(lengths / lengths.mean(), DISTANCE_EDGES)
    cells = (shell * ANGLE_BINS + sector) * POINTS + np.arange(POINTS)[:, None]
    counts = np.bincount(cells[~np.eye(POINTS, dtype=bool)], minlength=DISTANCE_BINS * ANGLE_BINS * POINTS)
    return (counts.reshape(-1, POINTS) / (POINTS - 1)).astype(np.float32)


@njit(fastmath=True, error_model="numpy")
def match(first: NDArray[np.float32], second: NDArray[np.float32]) -> float:
    """The least cost of a matching that keeps the order of the points: χ² for a match, SKIP for a point left.

    For histograms that add up to one, χ² = ½ Σ (a - b)² / (a + b) = 1 - 2 Σ ab / (a + b), where empty bins
    drop out. The table holds the greatest saving over skipping every point, for all the starts at once.
    """
    bins, n = first.shape
    saving = np.empty(2 * n, np.float32)
    above, row = np.zeros((n + 1, STARTS), np.float32), np.zeros((n + 1, STARTS), np.float32)
    for i in range(n):
        saving[:] = 2 * SKIP - 1
        for k in range(bins):
            a = first[k, i]
            if a > 0:
                for j in range(n):
                    saving[j] += (a + a) * second[k, j] / (a + second[k, j])
        for j in range(n):
            saving[n + j] = saving[j]
        for j in range(n):
            for start in range(STARTS):
                matched = above[j, start] + saving[j + start * POINTS // STARTS]
                row[j + 1, start] = max(matched, above[j + 1, start], row[j, start])
        above, row = row, above
    return 2 * SKIP * n - above[n].max()


def distances(outlines: Sequence[Outline], upright: bool = False) -> Floats:
    """The symmetric matrix of matching costs."""
    described = [describe(outline, upright) for outline in outlines]
    costs = np.zeros((len(described), len(described)))
    for i, first in enumerate(described):
        costs[i, :i] = [match(first, second) for second in described[:i]]
    return costs + costs.T
