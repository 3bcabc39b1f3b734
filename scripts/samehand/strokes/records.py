"""What is kept of a photograph's strokes: enough to compare and show them without the photograph."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.strokes import STROKES_VERSION

Plane = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

LETTER = 38  # Pixels to a letter's box at the working scale, to which every page is brought.


@dataclass(frozen=True, eq=False)
class PageStrokes:
    """The places on one page's strokes, and the shape of the ink round each.

    The descriptors are kept as ``mean + codes @ basis``, a row for each place, in a random order.
    ``page`` is a grey JPEG of the part that was described, dark on light, with each place's (x, y) in
    ``positions``.
    ``preview`` is a small colour JPEG of the whole photograph: what was taken as writing is red, and what
    was not looked at is blue. ``letter_size`` is the estimated size of a letter, in the photograph's pixels.
    """

    mean: Plane
    basis: Plane
    codes: NDArray[np.int8]
    positions: NDArray[np.uint16]
    page: bytes
    preview: bytes
    letter_size: float
    light_ink: bool

    def descriptors(self, most: int | None = None) -> Plane:
        """The first ``most`` descriptors, which are a fair sample of them all."""
        return np.asarray(self.mean + self.codes[:most].astype(np.float32) @ self.basis)

    def digest(self) -> bytes:
        """Puts pages in an order that depends on their writing alone."""
        return hashlib.sha256(self.mean.tobytes() + self.codes.tobytes()).digest()

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays for ``numpy.savez``, with the version of their format."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: np.frombuffer(value, np.uint8) if isinstance(value, bytes) else np.asarray(value)
            for name, value in {**values, "version": STROKES_VERSION}.items()
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Self:
        """The reverse of ``to_arrays``. Raises SamehandError for another version or a missing array."""
        try:
            version = int(arrays["version"])
            if version != STROKES_VERSION:
                raise SamehandError(f"the strokes are stored in version {version}, not {STROKES_VERSION}")
            return cls(
                mean=arrays["mean"],
                basis=arrays["basis"],
                codes=arrays["codes"],
                positions=arrays["positions"],
                page=arrays["page"].tobytes(),
                preview=arrays["preview"].tobytes(),
                letter_size=float(arrays["letter_size"]),
                light_ink=bool(arrays["light_ink"]),
            )
        except KeyError as error:
            raise SamehandError(f"the stored strokes are incomplete ({error.args[0]})") from None
