"""Read a CSV, TSV or xlsx table as people save them."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.spelling import clean_name
from samehand.files.spreadsheet import unguard
from samehand.files.text import read_text, require_size

_TITLE_ROWS = 50
_DELIMITERS = ",;\t|"


class Row(NamedTuple):
    """One row. ``number`` counts from 1 as a spreadsheet does; ``sheet`` is named if there are several.

    ``cells`` has every column that was asked for, with ``""`` for an empty cell or an absent column.
    ``overflow`` tells that the row has more cells than the header, as after an unquoted comma.
    """

    number: int
    cells: dict[str, str]
    sheet: str = ""
    overflow: bool = False

    @property
    def place(self) -> str:
        """Where the row is, for messages."""
        return f"sheet {self.sheet}, row {self.number}" if self.sheet else f"row {self.number}"


class MissingColumns(SamehandError):
    """No row of the table names all required columns. ``found`` has the wanted ones that are there."""

    def __init__(self, message: str, found: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.found = frozenset(found)


def read_table(
    path: Path | str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    encoding: str | None = None,
    *,
    synonyms: Mapping[str, str] | None = None,
    keep_overflow: bool = False,
) -> list[Row]:
    """The rows below the header, which is the first row that names all ``required`` columns.

    Headers match whatever their case, spacing and notes in brackets; ``synonyms`` maps further headers to
    columns. Cells are trimmed NFC text. Empty rows and repeated headers are dropped. Every visible sheet
    of a workbook that has the header is read. A row with too many cells is an error unless ``keep_overflow``.
    """
    path = Path(path)
    header = _Header(path, required, optional, synonyms or {})
    rows: list[Row] = []
    for sheet, lines in _sheets(path, encoding, header):
        rows += _rows(lines, sheet, header)
    if not header.seen:
        raise header.missing()
    if len({row.sheet for row in rows}) == 1 and rows[0].sheet:
        rows = [row._replace(sheet="") for row in rows]
    for row in rows:
        if row.overflow and not keep_overflow:
            raise SamehandError(f"{path}, {row.place}: {OVERFLOW}")
    return rows


OVERFLOW = "the row has more cells than the header; put quotes round a value with a comma"


class _Header:
    """Recognises the header row, and remembers the nearest miss for the error message."""

    def __init__(
        self, path: Path, required: Sequence[str], optional: Sequence[str], synonyms: Mapping[str, str]
    ) -> None:
        self.path, self.required, self.columns = path, required, [*required, *optional]
        self.spellings = [
            {_folded(name): name for name in self.columns},
            {_folded(other): name for other, name in synonyms.items()},
        ]
        self.seen = False
        self.nearest: tuple[dict[str, int], list[str]] = ({}, [])

    def positions(self, line: Sequence[str]) -> dict[str, int] | None:
        """Where each column is, if ``line`` is the header. A column's own name beats a synonym."""
        folded = [_folded(cell) for cell in line]
        found: dict[str, int] = {}
        for spellings in self.spellings:
            for position, cell in enumerate(folded):
                if cell in spellings:
                    found.setdefault(spellings[cell], position)
        if not all(name in found for name in self.required) or not found:
            cells = [cell.strip() for cell in line if cell.strip()]
            self.nearest = max(self.nearest, (found, cells), key=lambda miss: (len(miss[0]), len(miss[1])))
            return None
        for name, position in found.items():
            if folded.count(folded[position]) > 1:
                raise SamehandError(f"{self.path}: two columns are called {name!r}")
        return found

    def missing(self) -> MissingColumns:
        found, cells = self.nearest
        absent = ", ".join(repr(name) for name in self.required if name not in found)
        has = f"its header seems to be: {', '.join(cells)[:200]}" if cells else "it is empty"
        return MissingColumns(f"{self.path}: the table has no column {absent}; {has}", found)


def _folded(header: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", clean_name(header[:200]).casefold())


def _sheets(path: Path, encoding: str | None, header: _Header) -> Iterator[tuple[str, Iterable[list[str]]]]:
    require_size(path, limits.TEXT_BYTES)
    try:
        with path.open("rb") as file:
            signature = file.read(4)
    except OSError as error:
        raise SamehandError(f"{path}: {error.strerror}") from None
    if signature == b"\xd0\xcf\x11\xe0" or path.suffix.lower() in (".ods", ".numbers"):
        raise SamehandError(f"{path}: this kind of workbook is not read; save it as xlsx, with no password")
    if signature == b"PK\x03\x04":
        from samehand.files.workbook import read_sheets

        yield from read_sheets(path)
        return
    text = read_text(path, encoding)
    if text.count("\n") > limits.ROWS + _TITLE_ROWS:
        raise SamehandError(f"{path}: more rows than the limit of {limits.ROWS:,}")
    top = text[:100_000].split("\n")[:_TITLE_ROWS]
    for (skipped, line), delimiter in itertools.product(enumerate(top), _DELIMITERS):
        if header.positions(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))):
            # Titles are not parsed, so a stray quote in one does no harm.
            body = text.split("\n", skipped)[-1]
            yield "", itertools.chain([[]] * skipped, _lines(body, delimiter, skipped, path))
            return


def _lines(text: str, delimiter: str, skipped: int, path: Path) -> Iterator[list[str]]:
    # A polygon may be longer than the csv module's own limit, which can only be set for the process.
    csv.field_size_limit(max(csv.field_size_limit(), 40 * limits.POLYGON_POINTS))
    end = "\0"  # Never in the text. An open quote swallows it, and with it every row on the way.
    number = skipped
    try:
        for line in csv.reader(io.StringIO(f"{text}\n{end}"), delimiter=delimiter, skipinitialspace=True):
            number += 1
            if line == [end]:
                return
            if line and line[-1].endswith(end):
                break
            yield line
    except csv.Error:
        number += 1
    raise SamehandError(f"{path}, row {number}: a quotation mark is never closed, or a cell is far too long")


def _rows(lines: Iterable[list[str]], sheet: str, header: _Header) -> Iterator[Row]:
    numbered = enumerate(lines, start=1)
    for _, titles in itertools.islice(numbered, _TITLE_ROWS):
        if positions := header.positions(titles):
            break
    else:
        return
    header.seen = True
    blank = dict.fromkeys(header.columns, "")
    repeated = blank | {name: clean_name(titles[position]) for name, position in positions.items()}
    for number, line in numbered:
        if number > limits.ROWS + _TITLE_ROWS:
            raise SamehandError(f"{header.path}: more rows than the limit of {limits.ROWS:,}")
        cells = blank | {
            name: unguard(clean_name(line[position]))
            for name, position in positions.items()
            if position < len(line)
        }
        comment = len(line) < len(titles) and line and line[0].startswith("#")
        if any(cells.values()) and cells != repeated and not comment:
            overflow = not sheet and any(cell.strip() for cell in line[len(titles) :])
            yield Row(number, cells, sheet, overflow)
