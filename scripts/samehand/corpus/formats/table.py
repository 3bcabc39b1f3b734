"""Tables of clips, boxes or polygons, and tables that say which document each image belongs to."""

import itertools
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path

from samehand.corpus.formats.columns import BoxColumns, thousands_separator
from samehand.corpus.formats.marks import Mark, MarkFile
from samehand.corpus.names import is_letter_like
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.tables import OVERFLOW, MissingColumns, Row, folded_title, read_table

# The other titles of each column, the likeliest first.
_TITLES = {
    "letter": ("label", "character", "char"),
    "document": ("doc",),
    "image": ("file", "filename", "path", "image_path", "image_file"),
}
_RARER_TITLES = {
    "letter": ("label_name", "class", "class_name", "category", "category_name", "glyph", "grapheme", "sign"),
    "image": ("image_name", "image_filename", "img", "img_path", "img_name", "file_path", "photo", "clip"),
}
_LIKE_DOCUMENT = re.compile(
    r"doc(ument)?(s|o|id|name|no|nr)|dokument|(papyrus|manuscript|ms|inscription|tablet|tm|inv|inventory)"
    r"(id|name|no|nr|number)?|shelfmark|siglum"
)
_LIKE_PLACE = re.compile(
    r"(?i:box|coord|\brect(angle)?\b|segmentation|geometry|(^|[\W_])[xy]\d?($|[\W_]))|[a-z][XY]\d?$"
)
_NUMBERS = re.compile(r"[^a-zA-Z]*\d[^a-zA-Z]*")
_MANY_CLIPS = 10


def read(reading: MarkFile, encoding: str | None, label_field: str | None) -> None:
    """Read a table of letters. Raises MissingColumns for any other table."""
    rows = _rows(reading, encoding, label_field)
    reading.format = "table"
    runs = [list(run) for _, run in itertools.groupby(rows, key=lambda row: row.heading)]
    tables = [(run, BoxColumns(run[0].heading, reading.path)) for run in runs]
    numbers = ((row, position) for run, box in tables for row in run for position in sorted(box.numeric))
    grouping = thousands_separator(numbers, reading.path)
    with_documents = [row.heading for row in rows if row.cells["document"]]
    for run, box in tables:
        others = {title: p for title, p in run[0].heading.others().items() if p not in box.used}
        has_places = _has_places(reading, run, box, others)
        has_documents = bool(with_documents) and "document" in run[0].heading.positions
        if not has_documents:
            _note_likely_document(reading, others)
        for row in run:
            with reading.mark(row.place) as mark:
                _read_names(mark, row, others, label_field)
                mark.document = row.cells["document"] if has_documents else None
                if has_places:
                    box.place(mark, row, grouping)
        unused = [title for title in others if folded_title(title) != "confidence"]
        if unused and not any(mark.fields for mark in reading.marks[-len(run) :]):
            reading.passed_over.append(
                f"in {reading.name}, the column{'s' * (len(unused) > 1)} {', '.join(unused)}"
            )
    # A row that has lost its box must not turn the whole page into a letter.
    pages = {mark.image for mark in reading.marks if mark.region}
    for mark in reading.marks:
        if mark.region is None and mark.image in pages:
            mark.fault = mark.fault or "the row has no box, though others on its image have"
    refuse_spoilt_names(rows, reading.path)


def read_owners(reading: MarkFile, encoding: str | None) -> None:
    """Read a table that gives the document of each page. Raises MissingColumns for any other table."""
    likely, rarer = titles_besides_letter()
    rows = read_table(
        reading.path, ("image", "document"), (), encoding, synonyms=rarer | likely, warn=reading.warn
    )
    if rows and (BoxColumns(rows[0].heading, reading.path).gives_places or _has_unknown_boxes(rows)):
        raise MissingColumns(f"{reading.path}: has boxes, so it is no table of pages")
    for row in rows:
        image, document = row.cells["image"], row.cells["document"]
        if document and reading.owners.setdefault(image, document) != document:
            raise SamehandError(f"{reading.path}, {row.place}: {image} already belongs to another document")
    refuse_spoilt_names(rows, reading.path)
    unread = f"; not read: {', '.join(others)[:200]}" if rows and (others := rows[0].heading.others()) else ""
    reading.note(f"has no column `letter`, so it is taken to give the documents of pages{unread}")


def _has_unknown_boxes(rows: Sequence[Row]) -> bool:
    """A table of pages has each image once, and no four columns of numbers that include a place."""
    numeric = _numeric(rows, rows[0].heading.others())
    has_repeats = len({row.cells["image"] for row in rows}) < len({tuple(row.line) for row in rows})
    return has_repeats or (len(numeric) >= 4 and any(map(_LIKE_PLACE.search, numeric)))


def marks_letters(path: Path, encoding: str | None, label_field: str | None) -> bool:
    """Is this a table of letters? A column `label` beside whole images may well hold the folio."""
    try:
        rows = _rows(MarkFile(path, path.name), encoding, label_field)
        if not rows:
            return False
        heading = rows[0].heading
        title = folded_title(heading.titles[heading.positions["letter"]])
        return title == "letter" or BoxColumns(heading, path).gives_places
    except MissingColumns as missing:
        return bool({"regionshapeattributes", "spatialcoordinates"} & set(map(folded_title, missing.titles)))
    except SamehandError:
        return False


def titles_besides_letter() -> tuple[dict[str, str], dict[str, str]]:
    """The likely and the rarer titles of the columns `image` and `document`, each with its column."""
    likely, rarer = (
        {t: name for t, name in synonyms(own).items() if name != "letter"} for own in (_TITLES, _RARER_TITLES)
    )
    return likely, rarer


def is_like_document(title: str) -> bool:
    """May a column of this title name the documents?"""
    return bool(_LIKE_DOCUMENT.fullmatch(folded_title(title)))


def looks_like_letters(missing: MissingColumns) -> bool:
    """Was a table that lacks a column meant to hold letters?"""
    titles = set(map(folded_title, missing.titles))
    has_places = any({x, y} <= titles for x, y in (("x", "y"), ("left", "top"))) or "polygon" in titles
    return has_places or missing.found >= {"document", "letter"}


def synonyms(titles: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """The column that each of the other ``titles`` stands for."""
    return {other: name for name, others in titles.items() for other in others}


def _rows(reading: MarkFile, encoding: str | None, label_field: str | None) -> list[Row]:
    rarer = synonyms(_RARER_TITLES) | ({label_field: "letter"} if label_field else {})
    return read_table(
        reading.path,
        ("letter", "image"),
        ("document",),
        encoding,
        synonyms=synonyms(_TITLES),
        last_resorts=rarer,
        keep_overflow=True,
        warn=reading.warn,
    )


def _read_names(mark: Mark, row: Row, others: dict[str, int], label_field: str | None) -> None:
    if row.overflow:
        raise UnusableLetter(OVERFLOW)
    mark.letter, mark.image = row.cells["letter"], row.cells["image"]
    if not re.search(r"\w", mark.letter + mark.image):  # So that "Total" does not become a document.
        raise UnusableLetter("the row names no letter and no image")
    if label_field or not is_letter_like(mark.letter):  # Else they would only take memory.
        mark.fields = {title: text for title, position in others.items() if (text := row.cell(position))}
        if label_field:
            mark.fields[row.heading.titles[row.heading.positions["letter"]]] = mark.letter


def _has_places(reading: MarkFile, rows: Sequence[Row], box: BoxColumns, others: dict[str, int]) -> bool:
    """Are the images pages, and not clips? Raises SamehandError for pages whose boxes cannot be read."""
    images = {row.cells["image"] for row in rows}
    advice = "call them x, y, width, height, or xmin, ymin, xmax, ymax"
    if box.are_prefixed and len(images) == len(rows) >= _MANY_CLIPS:
        reading.warn(f"each image occurs once, so it is taken for a clip; to use the box columns, {advice}")
        return False
    if box.gives_places:
        return True
    numeric = _numeric(rows, others)
    named = list(filter(_LIKE_PLACE.search, others))
    likely = ", ".join(dict.fromkeys([*named, *numeric]))[:200]
    labelled = {(row.cells["image"], row.cells["letter"]) for row in rows}
    if 2 * len(images) <= (len(rows) if named or len(numeric) >= 4 else len(labelled)):
        unknown = f"if they are among {likely}, {advice}" if likely else "add x, y, width and height"
        raise SamehandError(
            f"{reading.path}: has several letters on an image, but no box columns that are known; {unknown}"
        )
    if set(named) & set(numeric) or len(numeric) >= 4:
        reading.warn(f"each whole image is taken for a letter; if the columns {likely} give boxes, {advice}")
    return False


def _numeric(rows: Sequence[Row], columns: Mapping[str, int]) -> list[str]:
    return [
        title for title, p in columns.items() if any(_NUMBERS.fullmatch(row.cell(p)) for row in rows[:20])
    ]


def _note_likely_document(reading: MarkFile, others: dict[str, int]) -> None:
    if likely := list(filter(is_like_document, others)):
        reading.warn(f"the column {likely[0]!r} is not read; if it names the documents, call it `document`")


def refuse_spoilt_names(rows: Sequence[Row], path: Path) -> None:
    """Raise SamehandError if a spreadsheet may have joined documents: it stores 1.10 as 1.1."""
    spellings: dict[tuple[str, str], str] = {}
    counts = Counter(row.cells["document"] for row in rows)
    for row in rows:
        name, image = row.cells["document"], row.cells["image"]
        if not name[:1].isdigit() or counts[name] == 1:
            continue
        is_typed = row.is_typed(row.heading.positions["document"]) and not re.fullmatch(r"\d{1,14}", name)
        is_spoilt = is_typed or bool(re.fullmatch(r"\d[.,]\d+E\+\d+", name))
        for number in re.finditer(r"\d+(?:\.\d+)?", image):
            if _as_number(number[0]) == name.replace(",", "."):  # The image's name shows how it was spelt.
                is_spoilt = spellings.setdefault((name, image[: number.start()]), number[0]) != number[0]
                break
        if is_spoilt:
            raise SamehandError(
                f"{path}, {row.place}: the document {name} seems to be stored as a number or a date, which "
                "makes one name of 1.1 and 1.10, or of 7 and 007; format the column as text, and type the "
                "names again"
            )


def _as_number(digits: str) -> str:
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits).lstrip("0")
