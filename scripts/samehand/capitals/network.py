"""The signs in an image whose letters are about ``USUAL_HEIGHT`` high, by a small network.

``python -m lab.fitting.carving`` trains it, on synthetic stones and sheets alone.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.capitals.alphabets import SHAPES
from samehand.page.networks import load_network
from samehand.page.reading import Pixels, Plane
from samehand.page.surface import resized

WEIGHTS = Path(__file__).with_name("reader.onnx")
#: The network gives a column of numbers for each cell of so many pixels a side.
STRIDE = 4
USUAL_HEIGHT = 32
#: Of those numbers: the log odds that a sign has its middle here and that it is carved; the offset of its
#: middle in cells and the logarithm of its size in usual heights; the log odds of each shape, and last of any
#: other.
HEAT, CARVED, GEOMETRY, SHAPE = 0, 1, slice(2, 6), slice(6, 7 + len(SHAPES))

_COARSEST = 16  # The stride of its coarsest layer.
_TILE, _OVERLAP = 768, 64
_FAINTEST = 0.08


@dataclass(frozen=True, eq=False)
class Signs:
    """A row for each place that may hold a sign.

    ``middle`` and ``size`` are x and y, ``presence`` is the chance that there is a sign, and ``carved`` the
    log odds that it is cut. ``shapes`` has the chance of each of `SHAPES`, and last that of any other.
    """

    middle: Plane
    size: Plane
    presence: Plane
    carved: Plane
    shapes: Plane

    def __len__(self) -> int:
        return len(self.presence)

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> "Signs":
        return Signs(*(getattr(self, part.name)[rows] for part in fields(self)))

    @property
    def sureness(self) -> Plane:
        """The chance that each is its likeliest capital."""
        return np.asarray(self.presence * self.shapes[:, :-1].max(1))


def contrast_planes(grey: Pixels | Plane) -> Plane:
    """What the network sees: the contrast with the ground, near and far, over the usual contrast around."""
    levels = np.asarray(grey, np.float32)
    planes = []
    for ground, around in (9, 25), (41, 81):
        contrast = levels - cv2.blur(levels, (ground, ground))
        planes.append(contrast / (1.5 * cv2.blur(np.abs(contrast), (around, around)) + 0.5))
    return np.stack(planes)


def find_signs(grey: Pixels, zooms: Sequence[float]) -> Signs:
    """The signs in the image's own pixels, from the mean of the network's output at these zooms."""
    size = np.array(grey.shape[::-1])
    columns, rows = np.maximum(size * zooms[0] // STRIDE, 1).astype(int)
    cell = size / (columns, rows)
    mean = np.zeros((rows, columns, SHAPE.stop), np.float32)
    for zoom in zooms:
        across, down = np.maximum(size * zoom // STRIDE, 1).astype(int)
        cells = _cells(resized(grey, (STRIDE * down, STRIDE * across)))
        own_cell = size / (across, down)
        cells[..., GEOMETRY] *= np.array([*own_cell, 1, 1], np.float32)
        cells[..., GEOMETRY][..., 2:] += np.log(USUAL_HEIGHT * own_cell / STRIDE)
        mean += cv2.resize(cells, (columns, rows)) / len(zooms)
    heat = 0.5 + 0.5 * np.tanh(mean[..., HEAT] / 2)
    y, x = np.nonzero((heat > _FAINTEST) & (heat >= cv2.dilate(heat, np.ones((5, 3), np.uint8))))
    peaks = mean[y, x]
    offsets, sizes = np.split(peaks[:, GEOMETRY], 2, axis=1)
    shapes = np.exp(peaks[:, SHAPE] - peaks[:, SHAPE].max(1, keepdims=True))
    middles = (np.column_stack([x, y]) + 0.5) * cell + offsets
    return Signs(middles, np.exp(sizes), heat[y, x], peaks[:, CARVED], shapes / shapes.sum(1, keepdims=True))


def _cells(grey: Pixels) -> Plane:
    """The network's output as (rows, columns, numbers). A large image goes through it in tiles."""
    height, width = grey.shape
    planes = np.pad(contrast_planes(grey), ((0, 0), (0, -height % _COARSEST), (0, -width % _COARSEST)))
    cells = np.empty((planes.shape[1] // STRIDE, planes.shape[2] // STRIDE, SHAPE.stop), np.float32)
    for top in range(0, height, _TILE):
        for left in range(0, width, _TILE):
            y, x = max(top - _OVERLAP, 0), max(left - _OVERLAP, 0)
            tile = planes[:, y : top + _TILE + _OVERLAP, x : left + _TILE + _OVERLAP]
            inner = load_network(WEIGHTS)(tile)[:, (top - y) // STRIDE :, (left - x) // STRIDE :]
            own = cells[top // STRIDE : (top + _TILE) // STRIDE, left // STRIDE : (left + _TILE) // STRIDE]
            own[:] = inner[:, : len(own), : own.shape[1]].transpose(1, 2, 0)
    return cells[: height // STRIDE, : width // STRIDE]
