"""Points spread evenly along outlines, with their normals and curvature."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.outline.traced import Outline

Points = NDArray[np.complex128]

# Each point is looked at with its neighbours at these distances, counted in points: the near ones give the
# normal and the far ones the curvature, which is the noisier of the two.
_NEIGHBOURS = np.array([[0], [1], [-1], [3], [-3]])


@dataclass(frozen=True, eq=False)
class Edges:
    """``points`` and unit ``normals`` are (outlines, points) of x + iy; normals point out of the ink.

    ``turning`` is proportional to the absolute curvature at each point. ``length`` is that of all the rings
    of each outline.
    """

    points: Points
    normals: Points
    turning: NDArray[np.float64]
    length: NDArray[np.float64]


def sample_edges(outlines: Sequence[Outline], count: int) -> Edges:
    """``count`` points at equal steps along all rings, whatever their order, winding and first vertex."""
    around, length = np.empty((len(_NEIGHBOURS), len(outlines), count), complex), np.empty(len(outlines))
    for i, outline in enumerate(outlines):
        length[i] = _walk(outline, around[:, i])
    here, ahead, behind, far_ahead, far_behind = around
    # At the tip of a spike the two neighbours coincide, and the normal is the way the spike points.
    has_tangent = np.abs(ahead - behind) > 1e-6 * length[:, None] / count
    normals = np.where(has_tangent, -1j * (ahead - behind), here - ahead)
    normals[normals == 0] = 1
    turning = np.abs(np.angle((far_ahead - here) * np.conj(here - far_behind)))
    return Edges(here, np.asarray(normals / np.abs(normals), complex), turning, length)


def _walk(outline: Outline, around: Points) -> float:
    """Fill ``around`` with the points and their neighbours. Returns the length of the outline."""
    paths = [_canonical_path(outline, index) for index in range(len(outline.rings))]
    paths.sort(key=lambda path: (path[0].real, path[0].imag))
    arcs = [np.zeros(len(path)) for path in paths]
    for path, arc in zip(paths, arcs, strict=True):
        np.abs(path[1:] - path[:-1]).cumsum(out=arc[1:])
    length, count = sum(float(arc[-1]) for arc in arcs), around.shape[1]
    walked, start = 0.0, 0
    for path, arc in zip(paths, arcs, strict=True):
        walked += float(arc[-1])
        end = round(walked / length * count)
        if end > start:
            places = np.arange(end - start) * (arc[-1] / (end - start)) + _NEIGHBOURS * (length / count)
            around[:, start:end] = np.interp(places - arc[-1] * np.floor(places / arc[-1]), arc, path)
        start = end
    return length


def _canonical_path(outline: Outline, index: int) -> Points:
    """One ring as a closed path with the ink on a fixed side, from a vertex that its shape alone decides."""
    ring = outline.rings[index]
    vertex = ring[0].tolist()
    others = (other for i, other in enumerate(outline.rings) if i != index)
    is_hole = sum(cv2.pointPolygonTest(other, vertex, False) > 0 for other in others) % 2 == 1
    path = np.ascontiguousarray(ring, np.float64).view(complex)[:, 0]
    if (cv2.contourArea(ring, oriented=True) > 0) == is_hole:
        path = path[::-1]
    start = int((path.real + 0.618 * path.imag).argmin())  # No drawn edge is likely to lie along this slant.
    return np.concatenate([path[start:], path[: start + 1]])
