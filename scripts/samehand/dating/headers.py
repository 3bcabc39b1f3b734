"""The rows of a table with all their columns, since their titles are not known beforehand."""

import csv
import re
from pathlib import Path
from typing import NamedTuple

from samehand.files.tables import Row, read_table
from samehand.files.text import read_text

_TITLE_ROWS = 50


class Sheet(NamedTuple):
    """``titles`` are those beside "document". Each row has a cell under each, by its `title_key`."""

    name: str
    titles: list[str]
    rows: list[Row]


def title_key(title: str) -> str:
    """A title without its case, spacing, punctuation and notes in brackets."""
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", title[:200].casefold())


def read_all_columns(path: Path, encoding: str | None, unique: re.Pattern[str]) -> list[Sheet]:
    """Every sheet that holds anything; one without the column "document" has neither titles nor rows.

    A title that stands twice is refused if its key matches ``unique``, and else left out.
    """
    read_table(path, ("document",), (), encoding, keep_overflow=True)  # Names the fault of a bad file.
    headers = {name: _header(lines) for name, lines in _tops(path, encoding)}
    twice = {key for titles in headers.values() for key in _repeated(titles) if not unique.fullmatch(key)}
    keys = {title_key(title) for titles in headers.values() for title in titles} - twice - {"", "document"}
    rows = read_table(path, ("document",), sorted(keys), encoding)
    sheets = []
    for name, titles in headers.items():
        own = [row for row in rows if titles and row.sheet in (name, "")]
        sheets.append(Sheet(name, [title for title in titles if title_key(title) in keys], own))
    return sheets


def _tops(path: Path, encoding: str | None) -> list[tuple[str, list[list[str]]]]:
    """The name and first lines of each sheet. Those of a text file are split at each possible delimiter."""
    with path.open("rb") as file:
        is_workbook = file.read(4) == b"PK\x03\x04"
    if is_workbook:
        from samehand.files.workbook import read_sheets

        return [(sheet[0], sheet[1][:_TITLE_ROWS]) for sheet in read_sheets(path) if any(map(any, sheet[1]))]
    top = read_text(path, encoding)[:100_000].split("\n")[:_TITLE_ROWS]
    split = [csv.reader([line], delimiter=mark, skipinitialspace=True) for line in top for mark in ",;\t|"]
    return [("", [next(cells) for cells in split])]


def _header(lines: list[list[str]]) -> list[str]:
    header = next((line for line in lines if "document" in map(title_key, line)), [])
    return [" ".join(title.split()) for title in header]


def _repeated(titles: list[str]) -> set[str]:
    keys = [title_key(title) for title in titles]
    return {key for key in keys if keys.count(key) > 1}
