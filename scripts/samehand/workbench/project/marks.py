"""The marks, regions and rejected finds on each photograph."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

from samehand.corpus import regions
from samehand.corpus.companions.rows import ImageNames
from samehand.corpus.found import OLD_DIGITS, rejected_places
from samehand.corpus.letters.duplicates import Box
from samehand.errors import UnusableLetter
from samehand.files.paged import split_page
from samehand.workbench.fields import Rect
from samehand.workbench.project.table import Cells, EditableRow, EditableTable

BOX_COLUMNS = "x", "y", "width", "height"
Rings = tuple[tuple[regions.Point, ...], ...]


@dataclass(frozen=True, slots=True)
class Placed:
    """A mark, or with no ``letter`` a region. It is a ``row`` of ours, or has another ``origin``."""

    box: Rect
    letter: str
    document: str
    rings: Rings = ()
    origin: str = ""
    is_polygon: bool = False
    row: Cells = field(default_factory=dict, compare=False)

    @property
    def edges(self) -> tuple[int, int, int, int]:
        """Left, top, right and bottom."""
        return edges_of(self.box)

    def is_accepted(self, find: str) -> bool:
        """Is it no more than that find, accepted or relabelled? If it was drawn or painted, it is not."""
        place = place_of(find)
        return bool(place and place[1] == self.edges and not self.rings and not self.origin)


def edges_of(box: Rect) -> tuple[int, int, int, int]:
    """Left, top, right and bottom."""
    return box[0], box[1], box[0] + box[2], box[1] + box[3]


def rect_of(region: regions.Region) -> Rect:
    """The box of a region, in whole pixels."""
    left, top, right, bottom = (math.floor(edge + 0.5) for edge in region.box)
    return left, top, right - left, bottom - top


def box_cells(box: Rect) -> dict[str, str]:
    """A box as the cells of a row."""
    return dict(zip(BOX_COLUMNS, map(str, box), strict=True))


@lru_cache(maxsize=200_000)
def placed(row: EditableRow) -> Placed | None:
    """What a row places. None for one that gives no box: it stays in its file, and a run names its fault."""
    with suppress(UnusableLetter):
        rings = [regions.points(ring) for ring in row["polygon"].split("|") if ring]
        polygon = regions.polygons(rings) if rings else None
        box = rect_of(polygon if polygon and not row["x"] else regions.box(*(row[c] for c in BOX_COLUMNS)))
        if min(box[2:]) > 0:
            drawn = polygon.rings if polygon else ()
            return Placed(box, row["letter"], row["document"], drawn, "", bool(drawn), row.cells)
    return None


def rows_by_image(table: EditableTable, images: Collection[str]) -> dict[str, list[EditableRow]]:
    """The rows that name each of the ``images``, however they spell it."""
    by_written = defaultdict(list)
    for row in table.rows:
        by_written[row["image"]].append(row)
    rows = {image: own for image, own in by_written.items() if image in images}
    if inexact := [written for written in by_written if written and written not in rows]:
        for image, spellings in ImageNames(images).match(table.name, inexact, lambda _: None).items():
            rows[image] = [*rows.get(image, ()), *(row for text in spellings for row in by_written[text])]
    return rows


def stray_rows(table: EditableTable, images: Collection[str]) -> dict[str, list[EditableRow]]:
    """The rows that name none of the ``images``, by the file that they name."""
    used = {row for own in rows_by_image(table, images).values() for row in own}
    strays = defaultdict(list)
    for row in table.rows:
        if row["image"] and row not in used:
            strays[split_page(row["image"])[0]].append(row)
    return dict(strays)


def by_image(table: EditableTable, images: Collection[str]) -> dict[str, tuple[Placed, ...]]:
    """What a table places on each of the ``images``."""
    return {image: tuple(_placed_by(rows)) for image, rows in rows_by_image(table, images).items()}


def _placed_by(rows: Iterable[EditableRow]) -> Iterator[Placed]:
    return filter(None, map(placed, rows))


def training_set(marks: Mapping[str, Sequence[Placed]]) -> set[tuple[str, str, Rect]]:
    """The image, letter and box of each mark, which is all that the finder learns from."""
    return {(image, mark.letter, mark.box) for image, own in marks.items() for mark in own if mark.letter}


def place_of(name: str) -> tuple[str, Box] | None:
    """The digits of the digest and the box in the id of a find. None for any other id."""
    return next(((digits, boxes[0]) for digits, boxes in rejected_places([name]).items()), None)


class Rejections:
    """Some ids, by the photograph that they lie on."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._places: dict[str, list[tuple[str, str, Box]]] = defaultdict(list)
        for name in (part.strip() for item in ids for part in item.split(",")):
            if place := place_of(name):
                self._places[place[0][:OLD_DIGITS]].append((name, *place))

    def beside(self, find: str) -> dict[str, Box]:
        """The box of each id that lies on the same photograph as this find."""
        own, _ = place_of(find) or ("", None)
        near = self._places.get(own[:OLD_DIGITS], ())
        return {name: box for name, digits, box in near if own.startswith(digits) or digits.startswith(own)}
