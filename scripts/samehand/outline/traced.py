"""A traced letter, and the choice of the best ones."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Outline:
    """The edge of a letter's ink.

    ``rings`` are closed polygons, each (n, 2) with the first vertex not repeated. A point is ink when an
    odd number of rings surround it, so neither their order nor their winding matters. ``quality`` runs from
    0 to 1 and is higher for clear, whole letters.
    """

    rings: tuple[NDArray[np.float32], ...]
    quality: float = 1.0
    #: Whether the network for carved letters drew it.
    carved: bool = False

    @cached_property
    def digest(self) -> str:
        """A digest of the rings."""
        digest = hashlib.sha256(np.array([len(ring) for ring in self.rings], "<i8").tobytes())
        for ring in self.rings:
            digest.update(np.ascontiguousarray(ring, "<f4").tobytes())
        return digest.hexdigest()

    @cached_property
    def tie_break(self) -> float:
        """A number from 0 to 1 for settling ties. It favours no kind of shape, and unlike a digest it does
        not change with the last bit of a vertex."""
        return float(sum(np.abs(ring, dtype=np.float64).sum() / len(ring) for ring in self.rings) * 7 % 1)

    def mirrored(self) -> "Outline":
        """The outline with x negated."""
        return Outline(tuple(ring * np.array([-1, 1], np.float32) for ring in self.rings), self.quality)


class Rankable(Protocol):
    """What :func:`best` needs of an outline, or of the record of a stored one."""

    @property
    def quality(self) -> float: ...
    @property
    def tie_break(self) -> float: ...
    @property
    def digest(self) -> str: ...


def best(outlines: Sequence[Rankable], limit: int) -> list[int]:
    """The indices of the ``limit`` best outlines, best first. Ties fall by content, never by position."""
    ranking = sorted(
        range(len(outlines)), key=lambda i: (-outlines[i].quality, outlines[i].tie_break, outlines[i].digest)
    )
    return ranking[:limit]
