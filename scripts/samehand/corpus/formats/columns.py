"""Which columns of a table give the place of a letter, and in what unit."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from samehand.corpus import regions
from samehand.corpus.formats.marks import Mark, declared_size
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.tables import Heading, Row, folded_title

_WIDTH, _HEIGHT = "width w", "height h"
_LEFT, _TOP = "xmin x1 left x minx ulx xtl xstart", "ymin y1 top y miny uly ytl ystart"
_PREFIXES = ("", "bbox", "box", "bb", "boundingbox", "rect", "roi", "region")
_PERCENT = re.compile(r"(?i)%|percent|pct")
_LENGTH = re.compile(r"(?i)[(\[]\s*(mm|cm|in|inch|inches|pt)\s*[)\]]")
_IMAGE_SIZE = ("imagewidth imgwidth pagewidth", "imageheight imgheight pageheight")


def _quadrilateral(*values: str) -> regions.Region:
    return regions.polygons([regions.points(list(values))])


# The ways to give a box, best first: the titles of each of its columns, and what makes the region.
_WAYS: tuple[tuple[Sequence[str], Callable[..., regions.Region]], ...] = (
    (("x left", "y top", _WIDTH, _HEIGHT), regions.box),
    (("x1", "y1", "x2", "y2", "x3", "y3", "x4", "y4"), _quadrilateral),
    (("x0", "y0", "x1", "y1", "x2", "y2", "x3", "y3"), _quadrilateral),
    ((_LEFT, _TOP, "xmax x2 right maxx lrx xbr xend", "ymax y2 bottom maxy lry ybr yend"), regions.between),
    (("x0", "y0", "x1", "y1"), regions.between),
    ((f"{_LEFT} x0 hpos bx", f"{_TOP} y0 vpos by", _WIDTH, _HEIGHT), regions.box),
    (
        ("cx xc xcenter xcentre centerx centrex", "cy yc ycenter ycentre centery centrey", _WIDTH, _HEIGHT),
        regions.centred,
    ),
)


@dataclass(frozen=True)
class _Way:
    """The positions of one set of box columns, with None for any that the table lacks."""

    names: Sequence[str]
    positions: Sequence[int | None]
    make: Callable[..., regions.Region]
    is_prefixed: bool


class BoxColumns:
    """The columns under one heading that place a letter. ``used`` has their positions."""

    def __init__(self, heading: Heading, path: Path) -> None:
        self._heading, self._path = heading, path
        self._titles = [re.sub("(px|pct|percent)$", "", folded_title(title)) for title in heading.titles]
        ways = [
            _Way([n.split()[0] for n in names], [self._find(n, prefix) for n in names], make, bool(prefix))
            for prefix in _PREFIXES
            for names, make in _WAYS
        ]
        self._ways = [way for way in ways if None not in way.positions]
        #: Do titles such as bbox_x give the boxes? A table of clips may thus say where they were cut from.
        self.are_prefixed = bool(self._ways) and all(way.is_prefixed for way in self._ways)
        # With a corner but no size, each row is told what it lacks. A width and height alone describe a clip.
        self._ways = self._ways or [way for way in (ways[0], ways[3]) if way.positions[:2] != [None, None]]
        self._polygon, self._xywh = self._find("polygon points"), self._find("xywh")
        self._angle, self._turn = self._find("rotation angle"), self._find("turn")
        self._size = [self._find(names) for names in _IMAGE_SIZE]
        label = heading.positions.get("letter", 0)
        if self._titles[label] == "class" and self._size == [None, None] and self._find("xmax") is not None:
            self._size = [self._find("width"), self._find("height")]  # As TensorFlow's tables have it.
        self.numeric = {p for way in self._ways for p in way.positions if p is not None}
        self.gives_places = bool(self.numeric) or (self._polygon, self._xywh) != (None, None)
        for position in self.numeric:
            if unit := _LENGTH.search(heading.titles[position]):
                raise SamehandError(f"{path}: the boxes are in {unit[1]}; give them in pixels or percent")
        self.numeric |= {position for position in self._size if position is not None}
        self.used = self.numeric | {
            p for p in (self._polygon, self._xywh, self._angle, self._turn) if p is not None
        }

    def _find(self, names: str, prefix: str = "") -> int | None:
        for name in names.split():
            if self._titles.count(prefix + name) > 1:
                raise SamehandError(f"{self._path}: two columns are called {prefix + name!r}")
            if prefix + name in self._titles:
                return self._titles.index(prefix + name)
        return None

    def place(self, mark: Mark, row: Row, grouping: str) -> None:
        """Give a mark the region in its row, if there is one. ``grouping`` separates thousands."""

        def number(position: int | None) -> str:
            return "" if position is None else _plain(row, position, grouping)

        mark.size = declared_size(*map(number, self._size)) if None not in self._size else None
        if self._polygon is not None and row.cell(self._polygon):
            mark.region, used = _polygon(row.cell(self._polygon).replace("%", "")), [self._polygon]
        elif self._xywh is not None and row.cell(self._xywh):
            mark.region, used = _xywh(row.cell(self._xywh)), [self._xywh]
        elif way := self._filled(row):
            mark.region = way.make(*map(number, way.positions))
            used = [position for position in way.positions if position is not None]
            if number(self._angle) and regions.number(number(self._angle).rstrip("°")) % 360:
                raise UnusableLetter(
                    "the box is rotated, about a point that is not said; give it as a polygon"
                )
        else:
            return
        mark.tilt = regions.number(number(self._turn).rstrip("°") or 0)
        in_percent = {bool(_PERCENT.search(self._heading.titles[p] + row.line[p])) for p in used}
        if len(in_percent) > 1:
            raise UnusableLetter("the box is partly in percent and partly in pixels")
        if in_percent == {True}:
            mark.size, mark.relative = (100, 100), True

    def _filled(self, row: Row) -> _Way | None:
        """The first way whose cells are all filled in. Raises UnusableLetter for half a box."""
        lacks: list[list[str]] = []
        for way in self._ways:
            cells = zip(way.names, way.positions, strict=True)
            absent = [name for name, position in cells if position is None or not row.cell(position)]
            if not absent:
                return way
            if absent[:2] != way.names[:2]:
                lacks.append(absent)
        if lacks:
            fewest = min(lacks, key=len)
            raise UnusableLetter(f"the box has no {' or '.join(fewest)}")
        return None


def _polygon(text: str) -> regions.Region:
    """Rings are separated by ``|``, or bracketed as in JSON and WKT."""
    text = re.sub(r"(?i)^(multi)?polygon", "", text)
    pieces = [regions.points(piece) for piece in re.split(r"\||[\])]\s*,\s*[\[(]", text)]
    if all(len(piece) == 1 for piece in pieces):  # The brackets were round points, not rings.
        pieces = [regions.points(ring) for ring in re.split(r"\||[\])]\s*[\])]\s*,", text)]
    return regions.polygons(pieces)


def _xywh(text: str) -> regions.Region:
    pairs = regions.points(re.split("[=:]", text)[-1])
    if len(pairs) != 2:
        raise UnusableLetter("the cell xywh does not hold four numbers")
    return regions.box(*pairs[0], *pairs[1])


def _plain(row: Row, position: int, grouping: str) -> str:
    """A number without its unit and thousands separators."""
    cell = row.cell(position)
    if cell.isdigit() or row.is_typed(position):
        return cell
    cell = unicodedata.normalize("NFKC", cell)
    cell = re.sub(r"(?<=\d)[ '’](?=\d{3})|\s*(px|%)$", "", cell).replace("−", "-")
    if grouping and re.fullmatch(rf"-?\d{{1,3}}(\{grouping}\d{{3}})+([.,]\d*)?", cell):
        return cell.replace(grouping, "")
    return cell


def thousands_separator(cells: Iterator[tuple[Row, int]], path: Path, *, of_letters: bool = True) -> str:
    """Which of point and comma groups thousands in these cells, if either. Refuses to guess at ``1,226``."""
    decimal = set()
    unclear: dict[str, str] = {}
    for row, position in cells:
        cell, title = row.cell(position), row.heading.titles[position]
        if cell.isdigit() or row.is_typed(position):
            continue
        if found := re.fullmatch(r"-?([\d.,]*)([.,])(\d+)( ?%)?", cell):
            whole, separator, fraction, percent = found.groups()
            # No page is 100,000 pixels wide and no letter 1,000, so those are decimals too.
            is_small = percent or _PERCENT.search(title) or (of_letters and _is_letter_side(title))
            if len(fraction) == 3 and re.fullmatch(r"[1-9]\d?", whole) and not is_small:
                unclear.setdefault(separator, f"{row.place}: {title} is {cell}")
            else:
                decimal.add(separator)
    if len(decimal) == 1:
        return "," if "." in decimal else "."
    for separator, example in unclear.items():
        if separator not in decimal:
            raise SamehandError(
                f"{path}, {example}, which may have decimals or thousands; "
                "save the numbers without a thousands separator, or rounded to whole pixels"
            )
    return ""


def _is_letter_side(title: str) -> bool:
    return folded_title(title) in {p + side for p in _PREFIXES for side in f"{_WIDTH} {_HEIGHT}".split()}
