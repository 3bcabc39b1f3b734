"""Read a CSV, TSV or xlsx table as people save them."""

import csv
import functools
import io
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.spelling import Typed, clean_name
from samehand.files.spreadsheet import unguard
from samehand.files.text import read_text, require_size

_TITLE_ROWS = 50
_DELIMITERS = ",;\t|"


class Heading(NamedTuple):
    """A header row: its ``titles`` as written, and the position of each column that was asked for."""

    titles: tuple[str, ...]
    positions: Mapping[str, int]

    def others(self) -> dict[str, int]:
        """The position of each title that was not asked for."""
        used = self.positions.values()
        return {title: place for place, title in enumerate(self.titles) if title and place not in used}


class Row(NamedTuple):
    """One row. ``number`` counts from 1 as a spreadsheet does; ``sheet`` is named if there are several.

    ``cells`` has every column that was asked for, with ``""`` for an empty cell or an absent column.
    ``overflow`` tells that the row has more cells than the header, as after an unquoted comma.
    ``line`` has all the cells as they stand under ``heading``.
    """

    number: int
    cells: dict[str, str]
    sheet: str = ""
    overflow: bool = False
    heading: Heading = Heading((), {})
    line: Sequence[str] = ()

    def cell(self, position: int) -> str:
        """The text in any column."""
        return unguard(clean_name(self.line[position])) if position < len(self.line) else ""

    def is_typed(self, position: int) -> bool:
        """Does a workbook store this cell as a number or a date, so that its spelling is lost?"""
        return position < len(self.line) and isinstance(self.line[position], Typed)

    @property
    def place(self) -> str:
        """Where the row is, for messages."""
        return f"sheet {self.sheet}, row {self.number}" if self.sheet else f"row {self.number}"


class MissingColumns(SamehandError):
    """No row of the table names all required columns.

    ``titles`` is the row that comes nearest, and ``found`` has the wanted columns that are in it.
    """

    def __init__(self, message: str, found: Iterable[str] = (), titles: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.found, self.titles = frozenset(found), tuple(titles)


def read_table(
    path: Path | str,
    required: Sequence[str],
    optional: Sequence[str] = (),
    encoding: str | None = None,
    *,
    synonyms: Mapping[str, str] | None = None,
    last_resorts: Mapping[str, str] | None = None,
    keep_overflow: bool = False,
    warn: Callable[[str], None] = lambda _: None,
) -> list[Row]:
    """The rows below the header, which is the first row that names all ``required`` columns.

    Headers match whatever their case, spacing and notes in brackets; ``synonyms`` maps further headers to
    columns, and ``last_resorts`` those that count only where no other does. Cells are trimmed NFC text.
    Empty rows and repeated headers are dropped, and a second table below the first may order its columns
    otherwise. Every visible sheet of a workbook that has the header is read, and ``warn`` is told of the
    rest. A row with too many cells is an error unless ``keep_overflow``.
    """
    path = Path(path)
    others = (synonyms or {}, last_resorts or {})
    header = _Header(path, required, optional, others)
    rows: list[Row] = []
    unread = []
    for sheet, lines, hidden in _sheets(path, encoding, header):
        own = _Header(path, required, optional, others)
        found = [] if hidden else list(_rows(lines, sheet, own))
        if hidden and any(map(any, lines)):
            unread.append(f"the sheet {sheet!r} is not read, since it is hidden")
        elif not own.seen and own.nearest[1]:
            unread.append(f"the sheet {sheet!r} is not read, since it {own.lack()}")
        rows += found
        header.seen |= own.seen
        header.note_miss(*own.nearest)
    if not header.seen:
        raise MissingColumns(f"{path}: the table {header.lack()}", *header.nearest)
    for message in unread:
        warn(message)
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
        self,
        path: Path,
        required: Sequence[str],
        optional: Sequence[str],
        others: Iterable[Mapping[str, str]],
    ) -> None:
        self.path, self.required, self.columns = path, required, [*required, *optional]
        self.spellings = [
            {folded_title(name): name for name in self.columns},
            *({folded_title(other): name for other, name in synonyms.items()} for synonyms in others),
        ]
        self.seen = False
        self.nearest: tuple[dict[str, int], list[str]] = ({}, [])

    def positions(self, line: Sequence[str]) -> dict[str, int] | None:
        """Where each column is, if ``line`` is the header. A column's own name beats a synonym."""
        folded = [folded_title(cell) for cell in line]
        found: dict[str, int] = {}
        for spellings in self.spellings:
            for position, cell in enumerate(folded):
                if cell in spellings:
                    found.setdefault(spellings[cell], position)
        if not all(name in found for name in self.required) or not found:
            self.note_miss(found, [cell.strip() for cell in line if cell.strip()])
            return None
        for name, position in found.items():
            if folded.count(folded[position]) > 1:
                raise SamehandError(f"{self.path}: two columns are called {name!r}")
        return found

    def is_like(self, line: Sequence[str], above: Heading) -> bool:
        """Is a row among the data mostly titles? One cell such as "document" may well be a value."""
        if any(map(str.isdigit, line)):
            return False
        known = {*map(folded_title, above.titles), *itertools.chain(*self.spellings)}
        are_titles = [folded_title(cell) in known for cell in line if cell.strip()]
        return 3 * sum(are_titles) > 2 * len(are_titles)

    def note_miss(self, found: dict[str, int], cells: list[str]) -> None:
        self.nearest = max(self.nearest, (found, cells), key=lambda miss: (len(miss[0]), len(miss[1])))

    def lack(self) -> str:
        found, cells = self.nearest
        absent = ", ".join(repr(name) for name in self.required if name not in found)
        has = f"its header seems to be: {', '.join(cells)[:200]}" if cells else "it is empty"
        return f"has no column {absent}; {has}"


@functools.lru_cache(maxsize=4096)
def folded_title(header: str) -> str:
    """A title without its case, spacing, punctuation and notes in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", clean_name(header[:200]).casefold())


def _sheets(
    path: Path, encoding: str | None, header: _Header
) -> Iterator[tuple[str, Iterable[list[str]], bool]]:
    """The title and lines of each sheet, and whether it is hidden. A text file is one sheet."""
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
            yield "", itertools.chain([[]] * skipped, _lines(body, delimiter, skipped, path)), False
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
    heading = Heading(tuple(map(clean_name, titles)), positions)
    blank = dict.fromkeys(header.columns, "")
    for number, line in numbered:
        if number > limits.ROWS + _TITLE_ROWS:
            raise SamehandError(f"{header.path}: more rows than the limit of {limits.ROWS:,}")
        if header.is_like(line, heading) and (positions := header.positions(line)):
            heading = Heading(tuple(map(clean_name, line)), positions)
            continue
        cells = blank | {
            name: unguard(clean_name(line[position]))
            for name, position in heading.positions.items()
            if position < len(line)
        }
        comment = len(line) < len(heading.titles) and line and line[0].startswith("#")
        if any(cells.values()) and not comment:
            overflow = not sheet and any(cell.strip() for cell in line[len(heading.titles) :])
            yield Row(number, cells, sheet, overflow, heading, line)
