"""Read the sheets of an xlsx workbook as rows of text."""

import datetime
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.spelling import Typed

_COLUMNS = 1000
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


def read_sheets(path: Path) -> list[tuple[str, list[list[str]], bool]]:
    """The title and rows of each sheet, and whether it is hidden.

    A formula gives the value that was saved with it. A cell merged over several rows stands in each.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.TEXT_BYTES:
                raise SamehandError(f"{path}: unpacks to more than the limit of {limits.TEXT_BYTES >> 20} MB")
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            return [(s.title, _lines(s, path), s.sheet_state != "visible") for s in book.worksheets]
    except (SamehandError, MemoryError):
        raise
    except Exception as error:  # A damaged archive raises errors of every kind, from several libraries.
        raise SamehandError(f"{path}: not a readable xlsx workbook ({error})") from None


def _lines(sheet: Any, path: Path) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    lines: list[list[str]] = []
    for cells in sheet.iter_rows():
        if len(lines) > limits.ROWS:
            raise SamehandError(f"{path}: more rows than the limit of {limits.ROWS:,}")
        lines.append([_shown(cell) for cell in cells[:_COLUMNS]])
    with sheet._get_source() as source:  # openpyxl lists merged cells only if it holds every cell in memory.
        merged = [range_boundaries(cells.decode()) for cells in _MERGED.findall(source.read())]
    for column, top, _, bottom in merged:
        if top <= len(lines) and column <= len(lines[top - 1]):
            for line in filter(any, lines[top:bottom]):
                line += [""] * (column - len(line))
                line[column - 1] = lines[top - 1][column - 1]
    return lines


def _shown(cell: Any) -> str:
    """The cell as its author sees it, but never rounded: 7 in the format ``000`` is ``007``."""
    value = cell.value
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return Typed(str(value).zfill(len(cell.number_format)))
    if isinstance(value, float) and (decimals := re.fullmatch(r"0\.(0+)", cell.number_format or "")):
        padded = f"{value:.{len(decimals[1])}f}"
        return Typed(padded if float(padded) == value else value)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return Typed(value)
