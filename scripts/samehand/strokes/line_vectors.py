"""A short vector for each line of a page, from which any run of lines can be compared with any other."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from samehand.errors import SamehandError
from samehand.strokes import LINES_VERSION
from samehand.strokes.stored import PageStrokes
from samehand.strokes.vectors import vectors_of

DIMENSIONS = 2048


@dataclass(frozen=True, eq=False)
class LineVectors:
    """``codes`` is (lines, dimensions) in reading order, and only the direction of a row counts.

    ``lengths`` are those of each line's strokes, in letter sizes, and 0 for a line without ink. ``widths``
    are those of the lines themselves, in any unit: they say how much is written, however fine or faint.
    """

    codes: NDArray[np.int8]
    lengths: NDArray[np.float32]
    widths: NDArray[np.float32]

    @classmethod
    def of(cls, vectors: NDArray[Any], lengths: ArrayLike, widths: ArrayLike) -> Self:
        """From (lines, any) vectors. A count sketch shortens them, and keeps their products on average."""
        padded = np.pad(vectors.astype(np.float32), ((0, 0), (0, -vectors.shape[1] % DIMENSIONS)))
        order, signs = _scrambling(padded.shape[1])
        short = (padded[:, order] * signs).reshape(len(padded), -1, DIMENSIONS).sum(axis=1)
        codes = np.rint(127 * short / (np.abs(short).max(axis=1, keepdims=True) + 1e-12))
        return cls(codes.astype(np.int8), np.asarray(lengths, np.float32), np.asarray(widths, np.float32))

    def __len__(self) -> int:
        return len(self.lengths)

    def units(self) -> NDArray[np.float32]:
        """The vectors at length one."""
        rows = self.codes.astype(np.float32)
        return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + np.float32(1e-9)))

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays for ``numpy.savez``, with the version of their format."""
        return {**vars(self), "version": np.asarray(LINES_VERSION)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The reverse of ``to_arrays``. Raises SamehandError for another version or a missing array."""
        try:
            if (version := int(arrays["version"])) != LINES_VERSION:
                raise SamehandError(
                    f"the lines' vectors are stored in version {version}, not {LINES_VERSION}"
                )
            return cls(arrays["codes"], arrays["lengths"], arrays["widths"])
        except KeyError as error:
            raise SamehandError(f"the lines' stored vectors are incomplete ({error.args[0]})") from None


def line_vectors(strokes: PageStrokes) -> LineVectors:
    """One for each line of the page's reading."""
    each = vectors_of(strokes, ([line] for line in range(len(strokes.line_boxes))))
    return LineVectors.of(
        np.array([line.values for line in each]), [line.length for line in each], strokes.line_boxes[:, 2]
    )


@cache
def _scrambling(size: int) -> tuple[NDArray[Any], NDArray[np.float32]]:
    random = np.random.RandomState(0)  # Unlike the newer generator's, its numbers never change.
    return random.permutation(size), random.choice(np.array([-1, 1], np.float32), size)
