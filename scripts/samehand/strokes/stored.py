"""What is kept of a photograph's strokes: enough to compare and show them without the photograph."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.page.ink import LETTER
from samehand.strokes import STROKES_VERSION

Plane = NDArray[np.floating[Any]]
Mask = NDArray[np.bool_]

STORED_LETTER = 24  # Pixels to a letter's box in the stored page.

_WITHOUT_LINES = 2  # The version that knew no lines.


@dataclass(frozen=True, eq=False)
class PageStrokes:
    """The places on one page's strokes, and the shape of the ink round each.

    The descriptors are kept as ``mean + codes @ basis``, a row for each place, in a mixed order. ``lines``
    has the line of each, as the page's reading numbers them.
    ``page`` is a grey JPEG of the straightened lines, dark on light. ``positions`` has each place's (x, y)
    in it, and ``line_boxes`` each line's x, y, width and height.
    ``preview`` is empty, but for version 2: a small JPEG of the photograph, with its writing in red.
    ``letter_size`` is in the photograph's pixels. ``length`` is that of all the strokes that the places were
    drawn from, in letter sizes. ``grain`` is the roughness of the ground against the strength of the ink.
    ``carved`` is the log odds that the writing is cut, and not in ink.
    """

    mean: Plane
    basis: Plane
    codes: NDArray[np.int8]
    positions: NDArray[np.uint16]
    page: bytes
    preview: bytes
    letter_size: float
    light_ink: bool
    lines: NDArray[np.uint16]
    line_boxes: NDArray[np.uint16]
    length: float
    grain: float
    carved: float

    def descriptors(self, most: int | None = None) -> Plane:
        """The first ``most`` descriptors, which are a fair sample of them all."""
        return self.descriptors_of(slice(most))

    def descriptors_of(self, places: slice | NDArray[np.intp]) -> Plane:
        """The descriptors of these places alone."""
        return np.asarray(self.mean + self.codes[places].astype(np.float32) @ self.basis)

    def picture(self) -> NDArray[np.uint8]:
        """The pixels of ``page``."""
        return np.asarray(cv2.imdecode(np.frombuffer(self.page, np.uint8), cv2.IMREAD_GRAYSCALE), np.uint8)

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
        """The reverse of ``to_arrays``. Raises SamehandError for an unknown version or a missing array.

        Strokes of earlier versions can be shown, but not compared. Those of version 2 have no lines.
        """
        try:
            version = int(arrays["version"])
            if version == _WITHOUT_LINES:
                count = len(arrays["codes"])
                arrays = {
                    **arrays,
                    "lines": np.zeros(count, np.uint16),
                    "line_boxes": np.zeros((0, 4), np.uint16),
                    "length": np.asarray(count / LETTER),
                    "grain": np.asarray(0.0),
                    "carved": np.asarray(0.0),
                }
            elif not _WITHOUT_LINES < version <= STROKES_VERSION:
                raise SamehandError(f"the strokes are stored in version {version}, not {STROKES_VERSION}")
            values: dict[str, Any] = {field.name: arrays[field.name] for field in fields(cls)}
        except KeyError as error:
            raise SamehandError(f"the stored strokes are incomplete ({error.args[0]})") from None
        values |= {name: values[name].tobytes() for name in ("page", "preview")}
        scalars = "letter_size", "light_ink", "length", "grain", "carved"
        values |= {name: values[name].item() for name in scalars}
        return cls(**values)


def line_pictures(strokes: PageStrokes) -> list[NDArray[np.uint8]]:
    """Each line of the page's reading, straightened. On a very full page it is a part of the line."""
    page = strokes.picture()
    return [page[y : y + height, x : x + width] for x, y, width, height in strokes.line_boxes.tolist()]


def best_lines(strokes: PageStrokes, count: int) -> list[NDArray[np.uint8]]:
    """Up to ``count`` lines in a row: those with most clear ink. Strokes of version 2 have none."""
    pictures = line_pictures(strokes)
    if len(pictures) <= count:
        return pictures
    ink = np.bincount(strokes.lines, minlength=len(pictures))
    start = int(np.convolve(ink, np.ones(count), "valid").argmax())
    return pictures[start : start + count]
