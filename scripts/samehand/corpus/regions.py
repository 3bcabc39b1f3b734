"""Where on its image a letter is.

Coordinates are pixels, x to the right and y down, with pixel corners at whole numbers.
"""

import cmath
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from samehand.errors import UnusableLetter
from samehand.files import limits

Point = tuple[float, float]
#: Whole pixels stay whole numbers when a region passes from job to job.
Edge = int | float


@dataclass(frozen=True)
class Region:
    """A box (left, top, right, bottom), which bounds the polygons or the mask if there is one.

    ``rings`` are polygons; one that lies within another is a hole. ``runs`` is a mask of ``grid``
    (width, height) cells stretched over the box: run lengths down the columns, beginning with a gap.
    """

    box: tuple[Edge, Edge, Edge, Edge]
    rings: tuple[tuple[Point, ...], ...] = ()
    runs: tuple[int, ...] = ()
    grid: tuple[int, int] = (0, 0)

    def on_pixels(self, across: float = 1, down: float = 1) -> "Region":
        """The region scaled, with its box rounded to whole pixels: equal regions then compare equal."""
        left, top, right, bottom = (
            math.floor(edge * scale + 0.5) for edge, scale in zip(self.box, (across, down) * 2, strict=True)
        )
        if right <= left or bottom <= top:
            raise UnusableLetter("the region is less than a pixel wide or high")
        rings = tuple(tuple((round(x * across, 3), round(y * down, 3)) for x, y in r) for r in self.rings)
        return replace(self, box=(left, top, right, bottom), rings=rings)

    def moved(self, move: Callable[[Point], Point]) -> "Region":
        """A box or polygons, but no mask, with every point moved."""
        if self.rings:
            return polygons([move(point) for point in ring] for ring in self.rings)
        return bounds([move(point) for point in corners(self)])


def require_letter_size(width: int, height: int) -> None:
    """Raise UnusableLetter for a clip that can only be a whole page or a mistake."""
    if width * height > limits.CLIP_PIXELS:
        raise UnusableLetter(f"too large for one letter, whose limit is {limits.CLIP_PIXELS:,} pixels")


def number(value: Any) -> float:
    """A coordinate, given as a number or as text."""
    try:
        result = float(value.replace(",", ".") if isinstance(value, str) else value)
    except (TypeError, ValueError, OverflowError):
        result = math.nan
    if isinstance(value, bool) or math.isnan(result):
        raise UnusableLetter(f"a coordinate is not a number: {str(value)[:40]!r}")
    if abs(result) > limits.COORDINATE:
        raise UnusableLetter(f"a coordinate is beyond the limit of {limits.COORDINATE:,}")
    return result


def box(x: Any, y: Any, width: Any, height: Any) -> Region:
    """A box. One that was dragged up or to the left has a negative size, and is the same box."""
    x, y, width, height = number(x), number(y), number(width), number(height)
    return Region((min(x, x + width), min(y, y + height), max(x, x + width), max(y, y + height)))


def between(left: Any, top: Any, right: Any, bottom: Any) -> Region:
    """The box between two opposite corners."""
    return bounds([(number(left), number(top)), (number(right), number(bottom))])


def centred(x: Any, y: Any, width: Any, height: Any) -> Region:
    """The box with its centre at ``x``, ``y``."""
    return box(number(x) - number(width) / 2, number(y) - number(height) / 2, width, height)


def bounds(given: Sequence[Point]) -> Region:
    """The box round some points."""
    xs, ys = zip(*given, strict=True)
    return Region((min(xs), min(ys), max(xs), max(ys)))


def rotated(upright: Region, degrees: Any, pivot: Point | None = None) -> Region:
    """A box turned clockwise about ``pivot``, or about its centre."""
    angle = number(degrees or 0) % 360
    if not angle:
        return upright
    left, top, right, bottom = upright.box
    centre = complex(*pivot) if pivot else complex(left + right, top + bottom) / 2
    turn = cmath.rect(1, math.radians(angle))
    turned = (centre + turn * (complex(*corner) - centre) for corner in corners(upright))
    return polygons([[(round(point.real, 6), round(point.imag, 6)) for point in turned]])


def points(given: Any) -> list[Point]:
    """Points from a flat list, a list of pairs, or text such as ``1,2 3,4`` or ``[[1, 2], [3, 4]]``."""
    if isinstance(given, str):
        given = re.findall(r"[^\s,;()\[\]]+", given)
    if not isinstance(given, list):
        raise UnusableLetter("the polygon is not a list of points")
    flat = [value for item in given for value in (item if isinstance(item, list) else [item])]
    if len(flat) % 2:
        raise UnusableLetter("the polygon has an odd number of coordinates")
    return [(number(x), number(y)) for x, y in zip(flat[::2], flat[1::2], strict=True)]


def ellipse(x: Any, y: Any, across: Any, down: Any, degrees: Any = 0) -> Region:
    """A polygon for the ellipse with this centre and these radii, turned clockwise."""
    x, y, across, down, degrees = map(number, (x, y, across, down, degrees or 0))
    angles = (math.tau * step / 48 for step in range(48))
    turn = cmath.rect(1, math.radians(degrees))
    offsets = (turn * complex(across * math.cos(angle), down * math.sin(angle)) for angle in angles)
    return polygons([[(x + offset.real, y + offset.imag) for offset in offsets]])


def outlines(region: Region) -> Sequence[Sequence[Point]]:
    """The polygons of a region, or else its box as one."""
    return region.rings or [corners(region)]


def corners(region: Region) -> list[Point]:
    """The box of a region as a polygon."""
    left, top, right, bottom = region.box
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def polygons(rings: Iterable[Sequence[Point]]) -> Region:
    """A region of polygons. A single upright rectangle is just a box."""
    opened = (ring[:-1] if ring and ring[0] == ring[-1] else ring for ring in rings)
    kept = tuple(tuple(ring) for ring in opened if len(ring) >= 3)
    if not kept:
        raise UnusableLetter("the polygon has fewer than three points")
    if sum(map(len, kept)) > limits.POLYGON_POINTS:
        raise UnusableLetter(f"the polygon has more points than the limit of {limits.POLYGON_POINTS:,}")
    frame = bounds([point for ring in kept for point in ring])
    left, top, right, bottom = frame.box
    # Viewers put further points along the sides of a rectangle, so go by the area and not the corners.
    fills_box = area(kept[0]) >= (1 - 1e-4) * (right - left) * (bottom - top)
    return frame if len(kept) == 1 and fills_box else replace(frame, rings=kept)


def area(ring: Sequence[Point]) -> float:
    """The area of a polygon that does not cross itself."""
    edges = zip(ring, (*ring[1:], ring[0]), strict=True)
    return abs(sum((x1 - x0) * (y0 + y1) for (x0, y0), (x1, y1) in edges)) / 2


def mask(runs: Sequence[int], width: int, height: int, x: float = 0, y: float = 0) -> Region:
    """The marked part of a mask whose corner is at ``x``, ``y``. A filled rectangle is just a box."""
    if min(runs, default=0) < 0 or min(width, height) < 1 or sum(runs) != width * height:
        raise UnusableLetter("the mask's run lengths do not add up to its size")
    spans, position = [], 0
    for index, length in enumerate(runs):
        if index % 2 and length:
            spans.append((*divmod(position, height), length))
        position += length
    if not spans:
        raise UnusableLetter("the mask is empty")
    left, right = spans[0][0], spans[-1][0] + (spans[-1][1] + spans[-1][2] - 1) // height + 1
    top, bottom = min(row for _, row, _ in spans), max(row + length for _, row, length in spans)
    if bottom > height:  # A run goes on into the next column, so it touches both edges.
        top, bottom = 0, height
    tight, position = [], 0
    for column, row, length in spans:
        start = (column - left) * (bottom - top) + row - top
        tight += [start - position, length]
        position = start + length
    edges = (x + left, y + top, x + right, y + bottom)
    if sum(tight[1::2]) == (right - left) * (bottom - top):
        return Region(edges)
    return Region(edges, runs=tuple(tight), grid=(right - left, bottom - top))
