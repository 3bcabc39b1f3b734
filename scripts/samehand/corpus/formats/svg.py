"""The shapes in the SVG selector of a web annotation."""

import math
import re
from html.parser import HTMLParser

from fontTools.misc.transform import Transform
from fontTools.pens.basePen import BasePen
from fontTools.svgLib.path import parse_path

from samehand.corpus import regions
from samehand.corpus.formats.marks import Size, declared_size
from samehand.corpus.regions import Point
from samehand.errors import UnusableLetter
from samehand.files import limits

_CURVE_STEPS = 8


def read(svg: str) -> tuple[regions.Region, Size | None]:
    """All the shapes of an SVG fragment as one region, and the picture's size if a viewBox tells it."""
    parser = _Shapes()
    try:
        parser.feed(svg)
    except (ValueError, TypeError, IndexError, ArithmeticError, AssertionError, NotImplementedError):
        raise UnusableLetter("the SVG selector is damaged") from None
    if not parser.rings:
        raise UnusableLetter("the SVG selector has no polygon, path, rectangle, circle or ellipse")
    return regions.polygons(parser.rings), parser.size


class _Shapes(HTMLParser):
    """Viewers write fragments that are not always well-formed XML. This parser also knows no DTD."""

    def __init__(self) -> None:
        super().__init__()
        self.rings: list[list[Point]] = []
        self.size: Size | None = None
        self._groups = [Transform()]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        values = {name: (value or "").removesuffix("px") for name, value in attrs}
        transform = _transformed(self._groups[-1], values.get("transform", ""))
        if tag == "svg" and values.get("viewbox"):
            view, size = _view(values)
            transform, self.size = transform.transform(view), self.size or size
        if tag in ("g", "svg"):
            self._groups.append(transform)
        for ring in _rings(tag, values):
            self.rings.append(regions.points([list(transform.transformPoint(point)) for point in ring]))

    def handle_endtag(self, tag: str) -> None:
        if tag.rpartition(":")[2] in ("g", "svg") and len(self._groups) > 1:
            self._groups.pop()


def _view(values: dict[str, str]) -> tuple[Transform, Size]:
    """What takes the units of a viewBox to those of the picture, and the picture's size."""
    left, top, across, down = (regions.number(word) for word in re.findall(r"[^\s,]+", values["viewbox"]))
    size = declared_size(values.get("width"), values.get("height"))
    width, height = size or (across, down)
    is_padded = (
        abs(width * down / (height * across) - 1) > 0.01 and values.get("preserveaspectratio") != "none"
    )
    # A viewBox away from the corner may frame the picture or only the shape, and nothing says which.
    if left or top or is_padded:
        raise UnusableLetter("the SVG selector's viewBox does not cover the image; write pixels without one")
    return Transform().scale(width / across, height / down), (width, height)


def _rings(tag: str, values: dict[str, str]) -> list[list[Point]]:
    def numbers(*names: str) -> list[float]:
        return [regions.number(values.get(name, 0)) for name in names]

    if tag in ("polygon", "polyline"):
        return [regions.points(values.get("points", ""))]
    if tag == "rect":
        return [regions.corners(regions.box(*numbers("x", "y", "width", "height")))]
    if tag in ("circle", "ellipse"):
        radii = ("r", "r") if tag == "circle" else ("rx", "ry")
        return [list(regions.outlines(regions.ellipse(*numbers("cx", "cy", *radii)))[0])]
    if tag == "path":
        if len(values.get("d", "")) > 40 * limits.POLYGON_POINTS:
            raise UnusableLetter(f"the polygon has more points than the limit of {limits.POLYGON_POINTS:,}")
        pen = _Flattener()
        parse_path(values.get("d", ""), pen)
        return pen.rings
    return []


def _transformed(transform: Transform, steps: str) -> Transform:
    for name, arguments in re.findall(r"\b(\w{1,20})\s*\(([^()]*)\)", steps):
        given = [regions.number(word) for word in re.findall(r"[^\s,]+", arguments)]
        if name == "matrix":
            transform = transform.transform(given)
        elif name in ("translate", "scale"):
            transform = getattr(transform, name)(*given)
        elif name == "rotate":
            x, y = given[1:] or (0, 0)
            transform = transform.translate(x, y).rotate(math.radians(given[0])).translate(-x, -y)
        else:
            raise UnusableLetter(f"the SVG selector has a transform that is not read: {name}")
    return transform


class _Flattener(BasePen):
    """Collects a path as polygons. The method names are those of the fontTools pen protocol."""

    def __init__(self) -> None:
        super().__init__()
        self.rings: list[list[Point]] = []

    def _moveTo(self, point: Point) -> None:
        self.rings.append([point])

    def _lineTo(self, point: Point) -> None:
        self.rings[-1].append(point)

    def _curveToOne(self, first: Point, second: Point, end: Point) -> None:
        a, b, c, d = (complex(*point) for point in (self.rings[-1][-1], first, second, end))
        for t in (step / _CURVE_STEPS for step in range(1, _CURVE_STEPS + 1)):
            point = (1 - t) ** 3 * a + 3 * (1 - t) ** 2 * t * b + 3 * (1 - t) * t**2 * c + t**3 * d
            self.rings[-1].append((point.real, point.imag))
