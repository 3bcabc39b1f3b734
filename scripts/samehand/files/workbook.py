"""Read the sheets of an xlsx workbook as rows of text."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl

from samehand.errors import SamehandError
from samehand.files import limits

_COLUMNS = 1000


def read_sheets(path: Path) -> list[tuple[str, list[list[str]]]]:
    """The title and rows of each visible sheet. A formula gives the value that was saved with it."""
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > limits.TEXT_BYTES:
                raise SamehandError(f"{path}: unpacks to more than the limit of {limits.TEXT_BYTES >> 20} MB")
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return [(sheet.title, list(_lines(sheet, path))) for sheet in visible]
    except SamehandError:
        raise
    except Exception as error:  # A damaged archive raises errors of every kind, from several libraries.
        raise SamehandError(f"{path}: not a readable xlsx workbook ({error})") from None


def _lines(sheet: Any, path: Path) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs declare a wrong size.
    for number, cells in enumerate(sheet.iter_rows()):
        if number > limits.ROWS:
            raise SamehandError(f"{path}: more rows than the limit of {limits.ROWS:,}")
        yield [_shown(cell) for cell in cells[:_COLUMNS]]


def _shown(cell: Any) -> str:
    """The cell as its author sees it: 7 in the format ``000`` is ``007``."""
    value = cell.value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return "" if value is None else str(value)
