"""The vector that stands for some writing: a page, a few of its lines, or a document of many pages.

Each half of the writing has a vector. What the two share is the writer's, and what they do not is noise, so
a comparison can allow for how little writing there is.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.strokes import VECTOR_VERSION
from samehand.strokes.codebook import Codebook, shipped_codebook
from samehand.strokes.descriptors import unit
from samehand.strokes.stored import PageStrokes, Plane

_LEAST_SHARED = 0.02  # Of a vector's squared length.
_BANDS = 4  # The halves take turns in so many upright bands, so that both have some of every line.
_ORDINARY_PAGE = 500  # Letter sizes of strokes.
_GROWTH = 0.3  # From a line to a page, ``within`` grows as this power of the writing.


@dataclass(frozen=True, eq=False)
class StrokeVector:
    """The mean of two halves' vectors is ``codes * step``, and ``noise`` of its squared length is chance.

    ``length``, ``grain`` and ``carved`` are as in `PageStrokes`. If it pools pages, ``page_length`` is the
    length of a usual one.
    """

    codes: NDArray[np.int8]
    step: float
    noise: float
    length: float
    carved: float
    grain: float
    page_length: float

    @classmethod
    def of(cls, values: Plane, noise: float, length: float, carved: float, grain: float = 0.0) -> Self:
        """The record of one page's ``values``, kept at a byte each."""
        step = float(np.abs(values).max()) / 127 + 1e-12
        codes = np.rint(values / step).astype(np.int8)
        return cls(codes, step, *map(float, (noise, length, carved, grain, length)))

    @property
    def values(self) -> NDArray[np.float32]:
        return self.codes * np.float32(self.step)

    @cached_property
    def within(self) -> float:
        """The product of the two halves: the squared length without its noise."""
        squared = float(np.square(self.values).sum())
        return max(squared - self.noise, _LEAST_SHARED * squared, 1e-9)

    @property
    def remoteness(self) -> float:
        """The ``within`` of an ordinary page of this writing.

        It is large for a script that the codebook does not know, all of whose shapes lie off the centres.
        ``within`` itself is also large on any full page.
        """
        return float(self.within / (self.page_length / _ORDINARY_PAGE + 1e-9) ** _GROWTH)

    def digest(self) -> bytes:
        """Puts vectors in an order that depends on their writing alone."""
        return hashlib.sha256(self.codes.tobytes()).digest()

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays for ``numpy.savez``, with the version of their format."""
        arrays = {field.name: np.asarray(getattr(self, field.name)) for field in fields(self)}
        return {**arrays, "version": np.asarray(VECTOR_VERSION)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The reverse of ``to_arrays``. Raises SamehandError for another version or a missing array."""
        try:
            if (version := int(arrays["version"])) != VECTOR_VERSION:
                raise SamehandError(
                    f"the strokes' vector is stored in version {version}, not {VECTOR_VERSION}"
                )
            return cls(arrays["codes"], *(float(arrays[field.name]) for field in fields(cls)[1:]))
        except KeyError as error:
            raise SamehandError(f"the strokes' stored vector is incomplete ({error.args[0]})") from None


def page_vector(
    strokes: PageStrokes, lines: Iterable[int] | None = None, codebook: Codebook | None = None
) -> StrokeVector:
    """The vector of a page, or of those of its ``lines``. Lines without ink give one of no ``length``."""
    return vectors_of(strokes, [range(len(strokes.line_boxes)) if lines is None else lines], codebook)[0]


def vectors_of(
    strokes: PageStrokes, groups: Iterable[Iterable[int]], codebook: Codebook | None = None
) -> list[StrokeVector]:
    """`page_vector` for each group of lines. Many are far quicker together."""
    codebook = codebook or shipped_codebook()
    # The same as `Codebook.whitened`, without unpacking the descriptors.
    offset = (strokes.mean - codebook.mean) @ codebook.projection
    basis = strokes.basis @ codebook.projection
    rows, shares = [], []
    for lines in groups:
        chosen = np.flatnonzero(np.isin(strokes.lines, list(lines)))
        across = strokes.positions[chosen, 0] - strokes.line_boxes[strokes.lines[chosen], 0]
        is_first = across.argsort(kind="stable").argsort() * _BANDS // max(len(chosen), 1) % 2 == 0
        points = unit(offset + strokes.codes[chosen].astype(np.float32) @ basis)
        rows += [codebook.vector(codebook.residuals(points[half])[0]) for half in (is_first, ~is_first)]
        shares.append(len(chosen) / len(strokes.codes))
    halves = codebook.damped(np.array(rows))
    return [
        StrokeVector.of(
            (first + second) / 2,
            noise=float(np.square(first - second).sum()) / 4,
            length=strokes.length * share,
            grain=strokes.grain,
            carved=strokes.carved,
        )
        for first, second, share in zip(halves[::2], halves[1::2], shares, strict=True)
    ]


def pooled(vectors: Sequence[StrokeVector]) -> StrokeVector:
    """One vector for several pages or runs of lines, in any order. A second copy of one adds nothing.

    A vector is a sum over about the root of its writing, so each counts by the root of its ``length``.
    """
    if not vectors:
        raise ValueError("a document without a photograph has no strokes to compare")
    distinct = [vector for _, vector in sorted({each.digest(): each for each in vectors}.items())]
    if len(distinct) == 1:
        return distinct[0]
    noise, length = np.array([(vector.noise, vector.length) for vector in distinct]).T
    shares = np.sqrt(length + 1e-12) / np.sqrt(length + 1e-12).sum()
    values = np.zeros(len(distinct[0].codes))
    for share, vector in zip(shares, distinct, strict=True):
        values += share * vector.values
    *means, page_length = shares @ np.array([(own.carved, own.grain, own.page_length) for own in distinct])
    whole = StrokeVector.of(values, shares**2 @ noise, length.sum(), *means)
    return replace(whole, page_length=float(page_length))
