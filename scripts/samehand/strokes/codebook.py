"""Pool descriptors into one vector: their residuals from the nearest few of a fixed set of shapes (VLAD).

``lab/fitting/codebook.py`` fits the codebook that is shipped.
"""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any, Self
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.strokes import VECTOR_VERSION
from samehand.strokes.descriptors import unit
from samehand.strokes.stored import Plane

SHIPPED = Path(__file__).with_name("codebook.npz")

_NEAREST = 4  # Shapes that share a descriptor, so that a slight change moves little of it.
_SOFTNESS = 0.1  # Of squared distance. A shape that is so much farther gets 1/e as much.


@dataclass(frozen=True, eq=False)
class Codebook:
    """``mean`` and ``projection`` whiten descriptors. ``shapes`` is (shapes, dimensions) in that space.

    Residuals are taken from ``centres``, the means of the shapes' members.
    ``common`` has the directions in which pages differ most, as by slant, size and wear. Many writers
    agree in those by chance. They are orthogonal, and a row's squared length is the share that is removed.
    """

    mean: Plane
    projection: Plane
    shapes: Plane
    centres: Plane
    common: Plane

    def whitened(self, descriptors: Plane) -> Plane:
        """The descriptors' main components, half whitened, at length one."""
        return unit((descriptors - self.mean) @ self.projection)

    def residuals(self, points: Plane) -> tuple[Plane, Plane]:
        """For each shape, the sum of its shares of whitened descriptors' residuals, and of those shares."""
        sums, counts = member_sums(points, self.shapes, _NEAREST)
        return sums - counts * self.centres, counts

    def vector(self, residuals: Plane) -> Plane:
        """The vector of these sums, at length one. Two roots keep a much repeated form from deciding it."""
        rooted = residuals / np.sqrt(np.linalg.norm(residuals, axis=1, keepdims=True) + 1e-3)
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


def whitening(descriptors: Plane, dimensions: int, strength: float = 1.0) -> Plane:
    """The projection of centred (n, length) descriptors on their main components. At full ``strength`` each
    has a variance of one."""
    variances, vectors = np.linalg.eigh(np.cov(descriptors.T))
    spreads = np.sqrt(variances[-dimensions:].clip(0) + 1e-9)
    return np.asarray(vectors[:, -dimensions:] / spreads**strength, np.float32)


def member_sums(points: Plane, shapes: Plane, nearest: int = 1) -> tuple[Plane, Plane]:
    """Share each point among its ``nearest`` shapes. Gives the sum of each shape's points as (shapes,
    dimensions), and of their shares as (shapes, 1)."""
    closeness = points @ (2 * shapes.T)
    closeness -= np.square(shapes).sum(axis=1)
    rows, members = np.arange(len(points)), np.zeros_like(closeness)
    chosen, shares = np.empty((nearest, len(points)), np.intp), np.empty((nearest, len(points)), np.float32)
    for rank in range(nearest):  # Far quicker than a partial sort.
        chosen[rank] = best = closeness.argmax(axis=1)
        shares[rank], closeness[rows, best] = closeness[rows, best], -np.inf
    shares = np.exp((shares - shares[0]) / _SOFTNESS)
    members[rows, chosen] = shares / shares.sum(axis=0)
    return members.T @ points, members.sum(axis=0)[:, None]
