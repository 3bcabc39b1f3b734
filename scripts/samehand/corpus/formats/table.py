"""Tables of clips, boxes or polygons, and tables that say which document each image belongs to."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from samehand.corpus import regions
from samehand.corpus.formats.marks import Reading, declared_size
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.tables import OVERFLOW, MissingColumns, Row, read_table

_BOX = ("x", "y", "width", "height")
_CORNERS = ("xmin", "ymin", "xmax", "ymax")
_SIZE = ("image_width", "image_height")
_NUMBERS = (*_BOX, *_CORNERS, *_SIZE)
_SYNONYMS = {
    "letter": ("label", "character", "char"),
    "document": ("doc",),
    "image": ("file", "filename", "path", "image_path", "image_file"),
    "polygon": ("points",),
    "x": ("left",),
    "y": ("top",),
    "width": ("w",),
    "height": ("h",),
    "xmin": ("x1", "left"),
    "ymin": ("y1", "top"),
    "xmax": ("x2", "right"),
    "ymax": ("y2", "bottom"),
}


def read(reading: Reading, encoding: str | None) -> None:
    """Read a table of letters. Raises MissingColumns for any other table."""
    synonyms = {other: name for name, others in reversed(_SYNONYMS.items()) for other in others}
    optional = ("document", "polygon", *_NUMBERS)
    rows = read_table(
        reading.path, ("letter", "image"), optional, encoding, synonyms=synonyms, keep_overflow=True
    )
    has_documents = any(row.cells["document"] for row in rows)
    grouping = _thousands_separator(rows, reading)
    for row in rows:
        with reading.mark(row.place) as mark:
            if row.overflow:
                raise UnusableLetter(OVERFLOW)
            mark.letter, mark.image = row.cells["letter"], row.cells["image"]
            if not re.search(r"\w", mark.letter + mark.image):  # So that "Total" does not become a document.
                raise UnusableLetter("the row names no letter and no image")
            mark.document = row.cells["document"] if has_documents else None
            numbers = {name: _plain(row.cells[name], grouping) for name in _NUMBERS if row.cells[name]}
            mark.size = declared_size(*map(numbers.get, _SIZE)) if numbers else None
            mark.region = _polygon(row.cells["polygon"]) if row.cells["polygon"] else _box(numbers)
    # A row that has lost its box must not turn the whole page into a letter.
    pages = {mark.image for mark in reading.marks if mark.region}
    for mark in reading.marks:
        if mark.region is None and mark.image in pages:
            mark.fault = mark.fault or "the row has no box, though others on its image have"


def read_owners(reading: Reading, encoding: str | None, missing: MissingColumns) -> None:
    """Read a table that lacks a column of letters: it may give the document of each page."""
    if missing.found >= {"x", "y"} or missing.found >= {"document", "letter"} or "polygon" in missing.found:
        raise missing
    if missing.found >= {"document", "image"}:
        synonyms = {other: name for name in ("document", "image") for other in _SYNONYMS[name]}
        for row in read_table(reading.path, ("image", "document"), (), encoding, synonyms=synonyms):
            reading.owners[row.cells["image"]] = row.cells["document"]


def _box(numbers: Mapping[str, str]) -> regions.Region | None:
    if "xmax" in numbers and "ymax" in numbers and not all(name in numbers for name in _BOX):
        starts = (numbers.get("xmin", numbers.get("x", "")), numbers.get("ymin", numbers.get("y", "")))
        left, top, right, bottom = map(regions.number, (*starts, numbers["xmax"], numbers["ymax"]))
        return regions.box(left, top, right - left, bottom - top)
    if not numbers.keys() & {"x", "y", *_CORNERS}:  # A width and height alone describe a clip.
        return None
    if absent := [name for name in _BOX if name not in numbers]:
        raise UnusableLetter(f"the box has no {' or '.join(absent)}")
    return regions.box(*(numbers[name] for name in _BOX))


def _polygon(text: str) -> regions.Region:
    """Rings are separated by ``|``, or bracketed as in JSON and WKT."""
    text = re.sub(r"(?i)^(multi)?polygon", "", text)
    pieces = [regions.points(piece) for piece in re.split(r"\||[\])]\s*,\s*[\[(]", text)]
    if all(len(piece) == 1 for piece in pieces):  # The brackets were round points, not rings.
        pieces = [regions.points(ring) for ring in re.split(r"\||[\])]\s*[\])]\s*,", text)]
    return regions.polygons(pieces)


def _plain(cell: str, grouping: str) -> str:
    """A number without its unit and thousands separators."""
    if cell.isdigit():
        return cell
    cell = unicodedata.normalize("NFKC", cell)
    cell = re.sub(r"(?<=\d)[ '’](?=\d{3})|\s*px$", "", cell).replace("−", "-")
    if grouping and re.fullmatch(rf"-?\d{{1,3}}(\{grouping}\d{{3}})+([.,]\d*)?", cell):
        return cell.replace(grouping, "")
    return cell


def _thousands_separator(rows: Sequence[Row], reading: Reading) -> str:
    """Which of point and comma groups thousands in this table, if either. Refuses to guess at ``1,226``."""
    decimal = set()
    unclear: dict[str, str] = {}
    for row in rows:
        for name in _NUMBERS:
            cell = row.cells[name]
            if not cell or cell.isdigit() or not (found := re.fullmatch(r"-?([\d.,]*)([.,])(\d+)", cell)):
                continue
            whole, separator, fraction = found.groups()
            # No page is 100,000 pixels wide and no letter 1,000, so those are decimals too.
            if len(fraction) == 3 and re.fullmatch(r"[1-9]\d?", whole) and name not in ("width", "height"):
                unclear.setdefault(separator, f"{row.place}: {name} is {cell}")
            else:
                decimal.add(separator)
    if len(decimal) == 1:
        return "," if "." in decimal else "."
    for separator, example in unclear.items():
        if separator not in decimal:
            raise SamehandError(
                f"{reading.path}, {example}, which may have decimals or thousands; "
                "save the numbers without a thousands separator, or rounded to whole pixels"
            )
    return ""
