"""Our own CSV files, written so that Excel shows Greek and runs nothing."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec

from samehand.errors import SamehandError

if TYPE_CHECKING:
    import pandas as pd

# Apostrophes already in front are part of the match, so that guarding can be undone exactly.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")
_TO_QUOTE = re.compile(r'[",\r\n]')
_ROWS_AT_ONCE = 50_000
_SIGNED_NUMBER = re.compile(r"[+-][0-9]+(\.[0-9]+)?")


def guard(value: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and _FORMULA.match(value) and not _SIGNED_NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def unguard(text: str) -> str:
    """Undo `guard`."""
    return text[1:] if text.startswith("'") and guard(text[1:]) == text else text


def write_csv(path: Path | str, frame: pd.DataFrame) -> None:
    """Write ``frame`` without its index, as UTF-8 with a byte-order mark. Missing values are empty cells."""
    with Path(path).open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        file.write(",".join(map(_cell, frame.columns)) + "\r\n")
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            columns = [_cells(column) for _, column in frame[start : start + _ROWS_AT_ONCE].items()]
            rows = map(",".join, zip(*columns, strict=True))
            file.write("\r\n".join(row or '""' for row in rows) + "\r\n")


def _cells(column: pd.Series) -> list[str]:
    """A column as text. pandas's own writer takes five times as long over a million pairs."""
    import numpy as np

    if column.dtype == np.float64 and not np.isinf(column).any():
        return msgspec.json.encode(column.tolist())[1:-1].decode().replace("null", "").split(",")
    codes, values = column.factorize()
    return list(np.array([*map(_cell, np.asarray(values)), ""], "O")[codes])


def _cell(value: object) -> str:
    text = str(guard(value))
    return '"' + text.replace('"', '""') + '"' if _TO_QUOTE.search(text) else text


def read_csv(path: Path | str, numbers: Collection[str] = ()) -> pd.DataFrame:
    """Read what `write_csv` wrote.

    Every cell is text, so ``007`` and ``NA`` stay names and an empty cell is ``""``. Only the columns
    named in ``numbers`` become floats, with NaN for an empty cell.
    """
    import pandas as pd

    try:
        frame = pd.read_csv(path, dtype=str, na_filter=False, encoding="utf-8-sig")
        frame = frame.rename(columns=unguard).map(unguard)
        for name in numbers:
            frame[name] = [float(cell or "nan") for cell in frame[name]]
    except OSError as error:
        raise SamehandError(f"{path}: {error.strerror}") from None
    except KeyError as error:
        raise SamehandError(f"{path}: has no column {error}") from None
    except ValueError as error:
        raise SamehandError(f"{path}: not a table as samehand writes them ({error})") from None
    return frame
