"""Outlines in the form that registration reads: of one size, evenly sampled, each with its field."""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from samehand.outline.edge import sample_edges
from samehand.outline.traced import Outline

EDGE_POINTS = 256  # A field cell names one of them in a byte.
PROBE_POINTS = 64
FIELD_SIZE = 48
FIELD_REACH = 2.4  # The field covers this far from the centre, in radii.

# Half the width of a usual stroke, in radii. Growth is limited, or the strokes of a fine hand would run
# together.
_PEN, _MOST_GROWTH = 0.18, 0.1

_ZONES = 5
_ZONE_REACH = 1.5
_DIRECTIONS = 8
PROFILE_SIZE = _ZONES * _ZONES * _DIRECTIONS

_LAYOUT: dict[str, tuple[tuple[int, ...], type]] = {
    "edge": ((EDGE_POINTS, 4), np.float32),
    "probes": ((5, PROBE_POINTS), np.float32),
    "field": ((FIELD_SIZE, FIELD_SIZE), np.uint8),
    "profile": ((PROFILE_SIZE,), np.float32),
    "frame": ((4,), np.float32),
}
# Every other probe comes first, so that the first half alone is an even, coarser sample.
_PROBE_ORDER = np.r_[0:PROBE_POINTS:2, 1:PROBE_POINTS:2]
_ZONE_CENTRES = ((np.arange(_ZONES, dtype=np.float32)[:, None] + 0.5) / _ZONES * 2 - 1) * _ZONE_REACH
_BEARINGS = np.arange(_DIRECTIONS, dtype=np.float32)[:, None]
_GAP = EDGE_POINTS // PROBE_POINTS
_BATCH = 16


@dataclass(frozen=True, eq=False)
class Shapes:
    """Outlines moved to their centre and scaled to a root-mean-square radius of one.

    Every array has the sample as its first axis.

    ``edge`` (n, EDGE_POINTS, 4): x, y and the outward normal of points along the outline.
    ``probes`` (n, 5, PROBE_POINTS): x, y, the normal, and the share of the outline's absolute curvature,
    for the points at which errors are measured.
    ``field`` (n, FIELD_SIZE, FIELD_SIZE), row by column: the nearest edge point to each cell. The signed
    distance F of Definition 1 is the distance from that point's tangent, and its gradient is the normal.
    ``profile`` (n, PROFILE_SIZE): how much edge faces each way in each zone of the letter; of unit length.
    ``frame`` (n, 4): the centre and radius in the outline's own units, and the length in radii.
    """

    edge: NDArray[np.float32]
    probes: NDArray[np.float32]
    field: NDArray[np.uint8]
    profile: NDArray[np.float32]
    frame: NDArray[np.float32]

    @cached_property
    def addresses(self) -> tuple[int, ...]:
        """Where each array lies in memory. The kernel checks no bounds, so their layout is checked here."""
        arrays = [getattr(self, name) for name in _LAYOUT]
        for array, (shape, kind) in zip(arrays, _LAYOUT.values(), strict=True):
            if array.shape != (len(self), *shape) or array.dtype != kind or not array.flags.c_contiguous:
                raise ValueError(f"shapes of {array.shape} {array.dtype} were not made by this version")
        return tuple(array.ctypes.data for array in arrays)

    def __reduce__(self) -> tuple[type["Shapes"], tuple[NDArray[Any], ...]]:
        """A copy has other addresses."""
        return Shapes, tuple(getattr(self, name) for name in _LAYOUT)

    def __len__(self) -> int:
        return len(self.frame)

    def take(self, indices: ArrayLike) -> "Shapes":
        """The samples at ``indices``."""
        chosen = np.asarray(indices, np.intp)
        return Shapes(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def levelled(self) -> "Shapes":
        """The letters as one pen would have written them: each edge is moved along its normal.

        That leaves the nearest edge point of a place, and the way it faces, as they were. So the fields and
        the profiles still hold.
        """
        # A ribbon's area is its edge times half its width, and any area is half the integral of point·normal.
        reach = np.einsum("spk,spk->s", self.edge[..., :2], self.edge[..., 2:], dtype=np.float64)
        half_width = reach / (2 * EDGE_POINTS)
        growth = np.clip(_PEN - half_width, -_MOST_GROWTH, _MOST_GROWTH).astype(np.float32)[:, None, None]
        edge, probes = self.edge.copy(), self.probes.copy()
        edge[..., :2] += growth * edge[..., 2:]
        probes[:, :2] += growth * probes[:, 2:4]
        return replace(self, edge=edge, probes=probes)


def prepare(outlines: Sequence[Outline]) -> Shapes:
    """Normalise the outlines and make the field of each."""
    shapes = Shapes(
        **{name: np.empty((len(outlines), *shape), kind) for name, (shape, kind) in _LAYOUT.items()}
    )
    for start in range(0, len(outlines), _BATCH):
        rows = slice(start, start + _BATCH)
        edges = sample_edges(outlines[rows], EDGE_POINTS)
        centre = edges.points.mean(1)
        points = edges.points - centre[:, None]
        radius = np.sqrt((points.real**2 + points.imag**2).mean(1))
        points /= radius[:, None]
        edge = shapes.edge[rows]
        edge[..., 0], edge[..., 1] = points.real, points.imag
        edge[..., 2], edge[..., 3] = edges.normals.real, edges.normals.imag
        turning = edges.turning.reshape(len(edge), PROBE_POINTS, _GAP).sum(2) + 1e-9
        shapes.probes[rows, :4] = edge[:, _GAP // 2 :: _GAP][:, _PROBE_ORDER].transpose(0, 2, 1)
        shapes.probes[rows, 4] = (turning / turning.sum(1, keepdims=True))[:, _PROBE_ORDER]
        xs, ys = edge[..., 0].copy(), edge[..., 1].copy()
        field_search()(len(edge), xs.ctypes.data, ys.ctypes.data, shapes.field[rows].ctypes.data)
        shapes.profile[rows] = _profiles(edge)
        shapes.frame[rows] = np.stack([centre.real, centre.imag, radius, edges.length / radius], 1)
    return shapes


def on_its_side(profiles: NDArray[np.float32]) -> NDArray[np.float32]:
    """The profiles of the same letters, turned by a right angle."""
    zones = np.rot90(profiles.reshape(-1, _ZONES, _ZONES, _DIRECTIONS), axes=(1, 2))
    return np.roll(zones, _DIRECTIONS // 4, axis=3).reshape(profiles.shape)


def field_search() -> Callable[..., None]:
    """The C function that :mod:`~samehand.outline.field` describes."""
    from samehand.machine_code import load_function  # Slow to import, and stored shapes do without it.

    return load_function(("outline.field", "outline.shapes"), (ctypes.c_ssize_t, *[ctypes.c_void_p] * 3))


def _profiles(edge: NDArray[np.float32]) -> NDArray[np.float32]:
    width = 0.9 * _ZONE_REACH / _ZONES
    x, y, normal_x, normal_y = np.ascontiguousarray(edge.transpose(2, 0, 1))[:, :, None]
    # The floor keeps the products clear of the tiniest floats, with which processors are slow.
    across, down = (np.exp(np.maximum(-0.5 * ((v - _ZONE_CENTRES) / width) ** 2, -25)) for v in (x, y))
    bearing = np.arctan2(normal_y, normal_x) * (_DIRECTIONS / (2 * np.pi)) - _BEARINGS
    facing = np.maximum(0, 1 - np.abs(bearing - _DIRECTIONS * np.rint(bearing / _DIRECTIONS)))
    zones = (across[:, :, None] * down[:, None]).reshape(len(edge), _ZONES**2, EDGE_POINTS)
    amounts = (zones @ facing.transpose(0, 2, 1)).reshape(len(edge), PROFILE_SIZE)
    return np.asarray(np.sqrt(amounts / amounts.sum(1, keepdims=True)), np.float32)
