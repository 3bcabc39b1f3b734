"""Edit some rows of a user's CSV table, and leave its other rows, its columns and its dialect as they are."""

import codecs
import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from samehand.errors import SamehandError
from samehand.files.spelling import clean_name
from samehand.files.spreadsheet import guard, unguard
from samehand.files.tables import folded_title, read_table
from samehand.files.text import read_text

Cells = Mapping[str, str]
_DELIMITERS = ",;\t|"


class Conflict(SamehandError):
    """What was to be changed is no longer as it was."""

    def __init__(self, name: str) -> None:
        super().__init__(f"That part of {name} has changed meanwhile, in another tab or by hand.")


@dataclass(frozen=True)
class TableLayout:
    """The ``columns`` of a new table, those that are ``required`` in any, and the other titles of each."""

    columns: tuple[str, ...]
    required: tuple[str, ...]
    synonyms: Mapping[str, str]
    optional: tuple[str, ...] = ()

    def column(self, title: str) -> str | None:
        """The column that a title stands for, if it is one of ours."""
        folded = folded_title(title)
        return folded if folded in (*self.columns, *self.optional) else self.synonyms.get(folded)


@dataclass(frozen=True, eq=False)
class EditableRow:
    """``text`` is the row as it stands in the file, ``line`` its fields, and ``cells`` the filled ones."""

    text: str
    line: Sequence[str]
    cells: Cells

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")


class Change(NamedTuple):
    """The row that has the cells ``before`` gets those ``after``.

    With no ``before`` it is a new row, at ``position`` or else last. With no ``after`` it is deleted.
    """

    before: Cells | None
    after: Cells | None
    position: int | None = None


@dataclass(frozen=True, eq=False)
class EditableTable:
    """A CSV file. ``head`` is its text down to the header, and ``columns`` names each field of a row."""

    name: str
    layout: TableLayout
    head: str
    columns: tuple[str, ...]
    rows: Sequence[EditableRow] = ()
    delimiter: str = ","
    newline: str = "\n"
    has_bom: bool = True

    @classmethod
    def read(cls, path: Path, layout: TableLayout, encoding: str | None) -> "EditableTable":
        """The table at ``path``, or an empty one. Raises SamehandError if a run could not read it either."""
        text = read_text(path, encoding) if path.exists() else ""
        if not text.strip():
            return cls(path.name, layout, ",".join(layout.columns), layout.columns)
        # The run's own reader words the faults, such as a missing column or an open quotation mark.
        read_table(path, layout.required, (), encoding, synonyms=layout.synonyms, keep_overflow=True)
        lines = text.removesuffix("\n").split("\n")
        top, delimiter, columns = _find_header(lines, layout, path)
        with path.open("rb") as file:
            start = file.read(1 << 16)
        newline = "\r\n" if b"\r" in start else "\n"
        has_bom = start.startswith(codecs.BOM_UTF8)
        table = cls(path.name, layout, "\n".join(lines[: top + 1]), columns, (), delimiter, newline, has_bom)
        return replace(table, rows=list(table._parse(lines[top + 1 :])))

    def _parse(self, lines: Sequence[str]) -> Iterator[EditableRow]:
        reader = csv.reader((f"{line}\n" for line in lines), delimiter=self.delimiter, skipinitialspace=True)
        start = 0
        for line in reader:
            yield self._row("\n".join(lines[start : reader.line_num]), line)
            start = reader.line_num

    def _row(self, text: str, line: Sequence[str]) -> EditableRow:
        cells = (
            (column, unguard(clean_name(cell))) for column, cell in zip(self.columns, line, strict=False)
        )
        return EditableRow(text, line, {column: cell for column, cell in cells if cell})

    def _joined(self, line: Iterable[str]) -> str:
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter, lineterminator="\n").writerow(line)
        return text.getvalue()[:-1]

    def _filled(self, line: Sequence[str], cells: Cells) -> EditableRow:
        filled = [*line, *[""] * (len(self.columns) - len(line))]
        for column, cell in cells.items():
            filled[self.columns.index(column)] = guard(cell)
        return self._row(self._joined(filled), filled)

    def _with_columns(self, wanted: Iterable[str]) -> "EditableTable":
        new = [column for column in dict.fromkeys(wanted) if column not in self.columns]
        if not new:
            return self
        if any(any(row.line[len(self.columns) :]) for row in self.rows):
            raise SamehandError(f"{self.name}: a row has more cells than the header, so none can be added")
        padding = self.delimiter * len(new)
        rows = [
            EditableRow(row.text + padding, [*row.line, *[""] * len(new)], row.cells)
            if len(row.line) == len(self.columns)
            else row
            for row in self.rows
        ]
        head = f"{self.head}{self.delimiter}{self._joined(new)}"
        return replace(self, head=head, columns=(*self.columns, *new), rows=rows)

    def changed(self, changes: Sequence[Change]) -> tuple["EditableTable", list[Change]]:
        """The table after ``changes``, each to another row, and the changes that undo them."""
        table = self._with_columns(
            c for change in changes for c, cell in (change.after or {}).items() if cell
        )
        rows: list[EditableRow | None] = list(table.rows)
        places = table._places([change.before for change in changes if change.before is not None])
        inverse, new = [], []
        for before, after, position in changes:
            cells = {column: cell for column, cell in (after or {}).items() if column in table.columns}
            if before is None:
                new.append(
                    (len(rows) + len(changes) if position is None else position, table._filled((), cells))
                )
                inverse.append(Change(new[-1][1].cells, None))
                continue
            old = table.rows[place := next(places)]
            rows[place] = now = None if after is None else table._filled(old.line, cells)
            if now is None:
                written = zip(table.columns, map(unguard, old.line), strict=False)
                inverse.append(Change(None, {column: cell for column, cell in written if cell}, place))
            else:
                inverse.append(Change({c: now[c] for c in (*before, *cells)}, {c: old[c] for c in cells}))
        kept = [row for row in rows if row]
        for position, row in sorted(new, key=lambda item: item[0]):
            kept.insert(position, row)
        return replace(table, rows=kept), inverse

    def _places(self, wanted: Sequence[Cells]) -> Iterator[int]:
        """For each, the last row that has those cells and was not taken before. Raises Conflict."""
        indexes: dict[tuple[str, ...], dict[tuple[str, ...], list[int]]] = {}
        taken = set()
        for cells in wanted:
            columns = tuple(sorted(cells))
            if columns not in indexes:
                indexes[columns] = defaultdict(list)
                first = {other.get(columns[0]) for other in wanted} if columns else set()
                for place, row in enumerate(self.rows if columns else ()):
                    if row[columns[0]] in first:
                        indexes[columns][tuple(row[column] for column in columns)].append(place)
            fitting = indexes[columns][tuple(cells[column] for column in columns)]
            if not (free := [place for place in fitting if place not in taken]):
                raise Conflict(self.name)
            taken.add(free[-1])
            yield free[-1]

    def ordered(self, column: str, values: Sequence[str]) -> tuple["EditableTable", list[str]]:
        """The table with the rows of ``values`` in that order among their own places, and the old order."""
        rank = {value: number for number, value in enumerate(values)}
        moved = [row for row in self.rows if row[column] in rank]
        in_order = iter(sorted(moved, key=lambda row: rank[row[column]]))
        rows = [next(in_order) if row[column] in rank else row for row in self.rows]
        return replace(self, rows=rows), [row[column] for row in moved]

    @property
    def is_void(self) -> bool:
        """Would nothing of the user's be lost with the file?"""
        ours = {*self.layout.columns, *self.layout.optional}
        return not self.rows and "\n" not in self.head and ours.issuperset(self.columns)

    def to_bytes(self) -> bytes:
        """The file, in UTF-8."""
        text = "\n".join([self.head, *(row.text for row in self.rows), ""])
        return text.replace("\n", self.newline).encode("utf-8-sig" if self.has_bom else "utf-8")


def _find_header(lines: Sequence[str], layout: TableLayout, path: Path) -> tuple[int, str, tuple[str, ...]]:
    """The number of the header's line, its delimiter, and a name of its own for each field."""
    for number, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            titles = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            own = {folded_title(title) for title in titles}
            columns: list[str] = []
            for position, title in enumerate(titles):
                column = layout.column(title)
                if not column or (column != folded_title(title) and column in own):  # Its own name wins.
                    column = clean_name(title)
                columns.append(column if column and column not in columns else f"column {position + 1}")
            if set(layout.required) <= set(columns):
                return number, delimiter, tuple(columns)
    raise SamehandError(f"{path}: the workbench needs the columns {', '.join(layout.required)}")
