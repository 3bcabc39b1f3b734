"""Pool descriptors into one vector: their residuals from the nearest of a fixed set of shapes (VLAD).

``training/strokes.py`` fits the codebook that is shipped.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any, Self
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from samehand.errors import SamehandError
from samehand.strokes import VECTOR_VERSION
from samehand.strokes.descriptors import unit
from samehand.strokes.records import Plane

SHIPPED = Path(__file__).with_name("codebook.npz")


@dataclass(frozen=True, eq=False)
class Codebook:
    """``mean`` and ``projection`` whiten descriptors. ``shapes`` is (shapes, dimensions) in that space.

    Residuals are taken from ``centres``, the means of the shapes' members, and whitened by ``levelling``.
    ``common`` has the directions in which pages differ most, as by slant, size and wear. Many writers
    agree in those by chance. They are orthogonal, and a row's squared length is the share that is removed.
    """

    mean: Plane
    projection: Plane
    shapes: Plane
    centres: Plane
    levelling: Plane
    common: Plane

    def whitened(self, descriptors: Plane) -> Plane:
        """The descriptors' main components, each of equal weight, at length one."""
        return unit((descriptors - self.mean) @ self.projection)

    def residuals(self, points: Plane) -> tuple[Plane, Plane]:
        """For each shape, the sum of its whitened descriptors' residuals, and their count."""
        sums, counts = member_sums(points, nearest_shapes(points, self.shapes), len(self.shapes))
        return sums - counts * self.centres, counts

    def vector(self, residuals: Plane) -> Plane:
        """The vector of these sums, at length one. Two roots keep a much repeated form from deciding it."""
        levelled = residuals @ self.levelling
        rooted = levelled / np.sqrt(np.linalg.norm(levelled, axis=1, keepdims=True) + 1e-6)
        return unit((np.sign(rooted) * np.sqrt(np.abs(rooted))).ravel())

    def damped(self, vectors: Plane) -> Plane:
        """Rows of ``vector``, without most of what they have in the ``common`` directions."""
        return np.asarray(vectors - vectors @ self.common.T @ self.common)

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays at half precision, with the version of the vectors that they give."""
        arrays = {field.name: getattr(self, field.name).astype(np.float16) for field in fields(self)}
        return {**arrays, "version": np.asarray(VECTOR_VERSION)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The reverse of ``to_arrays``."""
        return cls(**{field.name: arrays[field.name].astype(np.float32) for field in fields(cls)})


@cache
def shipped_codebook() -> Codebook:
    """The codebook that stored vectors and the calibration rest on."""
    try:
        with np.load(SHIPPED) as arrays:
            return Codebook.from_arrays(arrays)
    except (OSError, KeyError, ValueError, BadZipFile) as error:
        raise SamehandError(f"{SHIPPED} is missing or damaged. Install samehand again.") from error


def whitening(descriptors: Plane, dimensions: int) -> Plane:
    """The projection of centred (n, length) descriptors on their main components, each of variance one."""
    variances, vectors = np.linalg.eigh(np.cov(descriptors.T))
    return np.asarray(vectors[:, -dimensions:] / np.sqrt(variances[-dimensions:].clip(0) + 1e-9), np.float32)


def nearest_shapes(points: Plane, shapes: Plane) -> NDArray[np.intp]:
    """For each point, the row of ``shapes`` that is nearest."""
    closeness = points @ shapes.T
    closeness -= np.square(shapes).sum(axis=1) / 2
    return np.asarray(closeness.argmax(axis=1))


def member_sums(points: Plane, nearest: NDArray[np.intp], shapes: int) -> tuple[Plane, Plane]:
    """The sum of each shape's points as (shapes, dimensions), and their count as (shapes, 1)."""
    ones, starts = np.ones(len(points), np.float32), np.arange(len(points) + 1)
    members = csr_array((ones, nearest, starts), shape=(len(points), shapes))
    return members.T @ points, np.bincount(nearest, minlength=shapes).astype(np.float32)[:, None]
