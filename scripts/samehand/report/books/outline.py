"""The books of a run, read back from ``stints.csv``, ``breaks.csv`` and ``lines.csv``."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from samehand.files.listing import stem_of
from samehand.files.paged import split_page
from samehand.report.results import Results

CHANGE, LESSER = "change", "lesser break"


@dataclass(frozen=True)
class BookPage:
    """``stints`` has the number of each line's stint, or 0, and ``other`` the lines in a second hand."""

    image: str
    document: str
    folio: str
    stints: Sequence[int]
    other: Sequence[int]

    @property
    def label(self) -> str:
        """Its folio, or else the shortest name that its file gives it."""
        _, number = split_page(self.image)
        return self.folio or (stem_of(self.image).rpartition("/")[2] if number is None else str(number))


class Place(NamedTuple):
    """A ``page`` of the book, counted from 0, and a ``line`` of it, counted from 1."""

    page: int
    line: int


@dataclass(frozen=True)
class BreakRow:
    """The evidence for a change before a line. ``kind`` is `CHANGE`, `LESSER` or empty."""

    place: Place
    log10_lr: float
    kind: str


@dataclass(frozen=True)
class StintRow:
    """A row of ``stints.csv``."""

    number: int
    hand: str
    first: Place
    last: Place
    lines: int
    log10_lr: float
    reason: str


@dataclass(frozen=True)
class BookOutline:
    """``number`` counts the run's books from 1. ``breaks`` has every place that was weighed."""

    number: int
    name: str
    pages: Sequence[BookPage]
    stints: Sequence[StintRow]
    breaks: Sequence[BreakRow]

    @property
    def hands(self) -> list[str]:
        """In the order of their first stints."""
        return list(dict.fromkeys(stint.hand for stint in self.stints if stint.hand))

    def of_kind(self, kind: str) -> list[BreakRow]:
        """Its changes, or its lesser breaks."""
        return [found for found in self.breaks if found.kind == kind]

    def anchor(self, place: Place) -> str:
        """The id, in the report, of the lines about a break."""
        return f"break-{self.number}-{place.page + 1}-{place.line}"

    def start(self, place: Place) -> str:
        """A place in words, as where something begins: ``22r (line 4)``, or ``28v`` for a whole page."""
        page = self.pages[place.page]
        return f"{page.label} (line {place.line})" if any(page.stints[: place.line - 1]) else page.label

    def end(self, place: Place) -> str:
        """The same, as where something ends."""
        page = self.pages[place.page]
        return f"{page.label} (line {place.line})" if any(page.stints[place.line :]) else page.label


def read_books(results: Results) -> list[BookOutline]:
    """Empty if the run had none."""
    if not results.path("stints.csv"):
        return []

    def rows(name: str, texts: Sequence[str], numbers: Sequence[str]) -> list[Any]:
        return list(results.table(name, texts, numbers).itertuples(index=False))

    lines: dict[str, list[Any]] = {}
    for line in rows("lines", ("document", "second_hand"), ("line", "stint")):
        lines.setdefault(line.document, []).append(line)
    weighed: dict[str, list[Any]] = {}
    for row in rows("breaks", ("book", "image", "document", "folio", "kind"), ("line", "log10_lr")):
        weighed.setdefault(row.book, []).append(row)
    ends = "first_image", "last_image"
    stints = rows(
        "stints", ("book", "hand", "reason", *ends), ("stint", "first_line", "last_line", "lines", "log10_lr")
    )
    return [
        _book(number, name, own, [stint for stint in stints if stint.book == name], lines)
        for number, (name, own) in enumerate(weighed.items(), start=1)
    ]


def _book(
    number: int, name: str, weighed: list[Any], stints: list[Any], lines: dict[str, list[Any]]
) -> BookOutline:
    pages = []
    for row in {row.image: row for row in weighed}.values():
        own = lines.get(row.document, [])
        numbers = [int(line.stint) if line.stint > 0 else 0 for line in own]
        other = [int(line.line) for line in own if line.second_hand == "True"]
        pages.append(BookPage(row.image, row.document, row.folio, numbers, other))
    order = {page.image: count for count, page in enumerate(pages)}
    return BookOutline(
        number,
        name,
        pages,
        [
            StintRow(
                int(row.stint),
                row.hand,
                Place(order[row.first_image], int(row.first_line)),
                Place(order[row.last_image], int(row.last_line)),
                int(row.lines),
                row.log10_lr,
                row.reason,
            )
            for row in stints
        ],
        [
            BreakRow(Place(order[row.image], int(row.line)), row.log10_lr, row.kind)
            for row in weighed
            if not math.isnan(row.log10_lr)
        ],
    )
