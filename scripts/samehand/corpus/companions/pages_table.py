"""``pages.csv``: the document, turn, book and folio of each photograph, in the order of the book."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from samehand.corpus.companions.rows import ImageNames, is_placeholder, refuse_placeholders
from samehand.corpus.formats import table
from samehand.errors import SamehandError
from samehand.files.tables import Row, folded_title, read_table

_OPTIONAL = ("document", "turn", "book", "folio")
_OTHER_TITLES = {
    "document": ("documents", "document_id", "doc_id", "document_name", "dokument", "documento"),
    "turn": ("turned", "rotate", "rotation"),
    "book": ("volume", "codex"),
    "folio": ("fol", "foliation"),
}
_RARER_TITLES = {
    "document": ("shelfmark", "siglum", "manuscript", "papyrus", "inscription", "tablet"),
    "image": ("images", "photograph", "scan", "picture", "page"),
}
_LIKE_WANTED = re.compile(r"doc|book|fol|turn|rota")


@dataclass(frozen=True)
class PageRow:
    """What is said of one image. ``turn`` is the degrees clockwise that set it upright, if they are given.

    Only a manifest gives a ``direction``.
    """

    image: str
    place: str = ""
    document: str = ""
    turn: int | None = None
    book: str = ""
    folio: str = ""
    direction: str = ""

    def over(self, other: "PageRow") -> "PageRow":
        """This row, with its empty cells filled from the other."""
        cells = {
            name: getattr(other, name)
            for name in (*_OPTIONAL, "direction")
            if getattr(self, name) in ("", None)
        }
        return replace(self, **cells)

    def clash(self, other: "PageRow") -> str:
        """What the two rows disagree on, or ``""``."""
        for name in _OPTIONAL:
            if getattr(self.over(other), name) != getattr(other.over(self), name):
                return (
                    "already belongs to another document"
                    if name == "document"
                    else f"already has another {name}"
                )
        return ""


def read_pages_table(path: Path, encoding: str | None, warn: Callable[[str], None]) -> list[PageRow]:
    """One row for each image that is named, in order. Raises MissingColumns if none is for images."""

    def warn_of_table(message: str) -> None:
        warn(f"{path.name}: {message}")

    likely, rarer = table.titles_besides_letter()
    rows = read_table(
        path,
        ("image",),
        _OPTIONAL,
        encoding,
        synonyms=likely | table.synonyms(_OTHER_TITLES),
        last_resorts=rarer | table.synonyms(_RARER_TITLES),
        warn=warn_of_table,
    )
    pages: dict[str, PageRow] = {}
    for row in rows:
        cells = row.cells
        page = PageRow(
            cells["image"], row.place, cells["document"], _turn(row, path), cells["book"], cells["folio"]
        )
        if not page.image:
            warn_of_table(f"{row.place} names no image, and is not used")
            continue
        earlier = pages.get(page.image, page)
        if clash := earlier.clash(page):
            raise SamehandError(f"{path}, {row.place}: {page.image} {clash}, in {earlier.place}")
        pages[page.image] = earlier.over(page)
    if rows and (lack := _lack(rows[0])):
        warn_of_table(lack)
    table.refuse_spoilt_names(rows, path)
    refuse_placeholders(rows, path, "document", "book")
    return list(pages.values())


def rows_by_image(
    table_name: str, rows: Sequence[PageRow], images: ImageNames, warn: Callable[[str], None]
) -> tuple[dict[str, PageRow], set[str]]:
    """What the ``rows`` say of each image, in their order, and the paths in them that mean any.

    The row of a page overrides that of its file.
    """
    numbered = {row.image: (number, row) for number, row in enumerate(rows)}
    said, matched = [], images.match(table_name, numbered, warn, twins=True)
    for name, written in matched.items():
        number, row = numbered[written[0]]
        for other in written[1:]:
            row = row.over(numbered[other][1])
        said.append((number, name, row))
    used = {text for written in matched.values() for text in written}
    return {name: row for _, name, row in sorted(said, key=lambda item: item[0])}, used


def _turn(row: Row, path: Path) -> int | None:
    if not (cell := row.cells["turn"]) or is_placeholder(cell):
        return None
    try:
        degrees = float(cell.rstrip("°º ").replace(",", ".").replace("−", "-"))
    except ValueError:
        degrees = math.nan
    if not abs(degrees) <= 360:
        raise SamehandError(
            f"{path}, {row.place}: the turn {cell[:40]!r} is no angle; give the degrees clockwise that set "
            "the page upright, such as 90, or leave the cell empty"
        )
    return round(degrees) % 360


def _lack(row: Row) -> str:
    """A warning if other columns may have been meant for those that are missing."""
    others, read = list(row.heading.others()), row.heading.positions
    advice = "the columns that are read are image, document, turn, book and folio"
    if others and len(read) == 1:
        unread = ", ".join(others)[:200]
        return f"has no column `document`, so it gives only the order ({unread} is not read); {advice}"
    meant = [
        title for title in others if _LIKE_WANTED.match(folded_title(title)) or table.is_like_document(title)
    ]
    if meant and "document" not in read:
        return f"has no column `document`, and {meant[0]!r} is not read; {advice}"
    return ""
