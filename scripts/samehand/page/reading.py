"""The reading of a page, which strokes and the letter finder share.

Coordinates are (x, y) in the pixels that were read, as they were given: a page is never turned in a record.
Pixel (0, 0) has its centre at (0, 0). Angles are degrees clockwise.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.page import PAGE_VERSION

Pixels = NDArray[np.uint8]
Plane = NDArray[np.floating[Any]]
Points = NDArray[np.float32]
Mask = NDArray[np.bool_]
Span = tuple[float, float]  # A part of a line, between two shares of the way along it.
Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Line:
    """A line of writing.

    ``centre`` is an (n, 2) path through the middle of its letters. It runs from left to right on the upright
    page, whichever way the script is read, and downwards in a vertical script. ``letter_size`` is that of
    this line alone. ``column`` counts the page's columns from 0, in reading order.
    """

    centre: Points
    letter_size: float
    column: int = 0

    @property
    def length(self) -> float:
        return float(np.linalg.norm(np.diff(self.centre, axis=0), axis=1).sum())

    @property
    def direction(self) -> Points:
        """The unit vector from its start to its end."""
        chord = self.centre[-1] - self.centre[0]
        return np.asarray(chord / np.linalg.norm(chord), np.float32)

    def part(self, start: float, stop: float) -> Self:
        """The line between two shares of the way from its start to its end."""
        shares = (self.centre - self.centre[0]) @ self.direction
        shares /= shares[-1]
        kept = [start, *shares[(shares > start) & (shares < stop)], stop]
        centre = np.column_stack([np.interp(kept, shares, values) for values in self.centre.T])
        return replace(self, centre=centre.astype(np.float32))

    def outline(self, height: float) -> Points:
        """The polygon of a band of this height along the line."""
        x, y = self.direction
        down = np.array([-y, x], np.float32) * np.float32(height / 2)
        return np.concatenate([self.centre - down, self.centre[::-1] + down])


@dataclass(frozen=True, eq=False)
class PageSummary:
    """What the review of a corpus needs of one page. It takes a few kilobytes.

    ``letters`` is the amount of writing, and is 0 if the page was refused. ``turned`` sets the page upright
    if its lines run the way in which they were first read, and ``log_odds`` say that they do. If the turn
    was ``stated``, they say that it is right. ``asymmetry`` serves `way_up`, and the landmarks `copies`.
    The best of copies is told by the ``sharpness`` of the strokes' edges.
    A page is ``partial`` if much of its ink lies outside its lines. It has a ``guessed_order`` if it is an
    opening, and the direction of reading was not stated.
    """

    letters: float = 0.0
    letter_size: float = 0.0
    turned: int = 0
    log_odds: float = 0.0
    asymmetry: NDArray[np.float16] = field(default_factory=lambda: np.empty(0, np.float16))
    places: NDArray[np.uint16] = field(default_factory=lambda: np.empty((0, 2), np.uint16))
    hashes: NDArray[np.uint64] = field(default_factory=lambda: np.empty(0, np.uint64))
    sharpness: float = 0.0
    stated: bool = False
    partial: bool = False
    guessed_order: bool = False

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays for ``numpy.savez``, with the version of their format."""
        values = {part.name: np.asarray(getattr(self, part.name)) for part in fields(self)}
        return {**values, "version": np.asarray(PAGE_VERSION)}

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        """The reverse of ``to_arrays``. Raises SamehandError for an unknown version or a missing array."""
        names = [part.name for part in fields(cls)]
        held = _checked(arrays, names[: names.index("sharpness")] if arrays.get("version") == 1 else names)
        values: dict[str, Any] = {name: value if value.ndim else value.item() for name, value in held.items()}
        return cls(**values)


@dataclass(frozen=True, eq=False)
class Reading:
    """The writing on one photograph of ``size`` (width, height).

    ``lines`` are in reading order. If there are none, ``refusal`` says why, without the file's name.
    ``letter_size`` is the side of a usual letter's box. ``turned`` is the quarter turn that sets the page
    upright (0, 90, 180 or 270), and ``skew`` is what must be added to level its lines. ``vertical`` says that
    the lines run down the upright page. ``source`` is "detector" or "given": how the lines were found.
    ``direction`` is "ltr" or "rtl" if the order of the columns was stated, and else "auto".
    ``surface`` covers the photograph at a low resolution, and is true where handwriting may be:
    nowhere, if the page is print or show-through.
    ``preview`` is a small JPEG of the photograph as it was given. ``notes`` are warnings for the user.
    """

    size: tuple[int, int]
    surface: Mask
    preview: bytes
    lines: tuple[Line, ...] = ()
    letter_size: float = 0.0
    light_ink: bool = False
    turned: int = 0
    skew: float = 0.0
    vertical: bool = False
    source: str = ""
    direction: str = "auto"
    notes: tuple[str, ...] = ()
    refusal: str = ""
    summary: PageSummary = field(default_factory=PageSummary)

    @property
    def along(self) -> Points:
        """The unit vector in which the lines run. There must be some."""
        chords = np.sum([line.centre[-1] - line.centre[0] for line in self.lines], axis=0)
        return np.asarray(chords / np.linalg.norm(chords), np.float32)

    def boxes(self) -> NDArray[np.int64]:
        """A row of x, y, width and height for each line, within the photograph."""
        boxes = np.zeros((len(self.lines), 4), np.int64)
        for box, line in zip(boxes, self.lines, strict=True):
            outline = line.outline(_BOX_HEIGHT * self.letter_size)
            box[:2] = np.floor(outline.min(axis=0)).clip(0, self.size)
            box[2:] = np.ceil(outline.max(axis=0)).clip(0, self.size) - box[:2]
        return boxes

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Plain arrays for ``numpy.savez``, with the version of their format."""
        facts = {name: getattr(self, name) for name in _FACTS}
        return {
            "version": np.asarray(PAGE_VERSION),
            "facts": np.frombuffer(json.dumps(facts).encode(), np.uint8),
            "surface": np.packbits(self.surface),
            "surface_shape": np.asarray(self.surface.shape),
            "preview": np.frombuffer(self.preview, np.uint8),
            "points": np.concatenate([np.empty((0, 2), np.float32), *(line.centre for line in self.lines)]),
            "line_ends": np.cumsum([len(line.centre) for line in self.lines], dtype=np.int64),
            "line_sizes": np.array([line.letter_size for line in self.lines], np.float64),
            "line_columns": np.array([line.column for line in self.lines], np.int64),
            **{_SUMMARY + name: value for name, value in self.summary.to_arrays().items()},
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        """The reverse of ``to_arrays``. Raises SamehandError for an unknown version or a missing array."""
        held = _checked(arrays, _STORED)
        facts = json.loads(held["facts"].tobytes())
        centres = np.split(held["points"], held["line_ends"])[:-1]
        shape = held["surface_shape"]
        return cls(
            **{**facts, "size": tuple(facts["size"]), "notes": tuple(facts["notes"])},
            surface=np.unpackbits(held["surface"], count=shape.prod()).reshape(shape).astype(bool),
            preview=held["preview"].tobytes(),
            lines=tuple(map(Line, centres, held["line_sizes"].tolist(), held["line_columns"].tolist())),
            summary=PageSummary.from_arrays(
                {name.removeprefix(_SUMMARY): arrays[name] for name in arrays if name.startswith(_SUMMARY)}
            ),
        )


_BOX_HEIGHT = 1.5  # Letters.
_SUMMARY = "summary_"
_FACTS = (
    *("size", "letter_size", "light_ink", "turned", "skew", "vertical", "source", "direction"),
    *("notes", "refusal"),
)
_STORED = [
    "facts",
    "surface",
    "surface_shape",
    "preview",
    "points",
    "line_ends",
    "line_sizes",
    "line_columns",
]


def _checked(arrays: Arrays, names: list[str]) -> dict[str, NDArray[Any]]:
    try:
        if not 1 <= (version := int(arrays["version"])) <= PAGE_VERSION:
            raise SamehandError(f"the page's reading is stored in version {version}, not {PAGE_VERSION}")
        return {name: arrays[name] for name in names}
    except KeyError as error:
        raise SamehandError(f"the stored reading of the page is incomplete ({error.args[0]})") from None
