"""A results folder of any release, read back: for the report, the workbench and `load_results`.

A table or a column that a run did not write reads as empty. pandas is imported only for a data frame.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from samehand.errors import SamehandError
from samehand.files.spreadsheet import unguard
from samehand.store.migration import read_run_json

if TYPE_CHECKING:
    import pandas as pd

#: The columns that hold names or words. They stay text even if all their cells look like numbers.
_TEXT = re.compile(
    r"(.*_)?(document|hand|letter|image|folio|name|neighbour|book|date)(_[ab])?|id|origin|nearest|runner_up"
    r"|known|closest|given|before|after|change|rests_on|carried_by|earned_by|evidence|verdict|status|outcome"
    r"|reason|note|kind|source|setting"
)
_NO_TEXT = "second_hand", "others_of_its_hand"

ResultRow = Mapping[str, str]


def ratio_text(log10_lr: float, for_change: bool = False) -> str:
    """A log ratio for one hand, or for a change of hand, as it is shown: ``+1.3`` or ``at least +4.0``."""
    from samehand.hands.weights import is_capped  # Slow to import, and a run with nothing to do reads tables.

    is_bound = is_capped(round(-log10_lr if for_change else log10_lr, 3))  # As the tables have it.
    return f"{('at least ' if log10_lr > 0 else 'at most ') * is_bound}{log10_lr:+z.1f}".replace("-", "−")


class TableFolder:
    """The tables in ``folder``, by their names without ``.csv``. ``summary`` is its ``run.json``."""

    def __init__(self, folder: Path, summary: Mapping[str, Any] | None = None) -> None:
        self.folder = folder
        self.summary = dict(read_run_json(folder) if summary is None else summary)

    def path(self, name: str) -> Path | None:
        """Where a file is, if the run wrote it."""
        return path if (path := self.folder / name).is_file() else None

    def _open(self, table: str) -> TextIO | None:
        for _ in range(2):  # A new run may move it between the look and the opening.
            with suppress(FileNotFoundError):
                path = self.path(f"{table}.csv")
                return path.open(encoding="utf-8-sig", errors="replace", newline="") if path else None
        return None

    def lines(self, table: str) -> Iterator[str]:
        """The text of a table, row by row and the header first. No name holds a line break."""
        if file := self._open(table):
            with file:
                yield from file

    def rows(self, table: str, *naming: str) -> Iterator[ResultRow]:
        """The rows of a table. Those in which the names do not all occur are passed over unparsed."""
        lines = self.lines(table)
        header = next(lines, "")
        for name in naming:
            lines = _holding(name.replace('"', '""'), lines)
        return parsed(header, lines)

    def table(self, name: str, texts: Sequence[str], numbers: Sequence[str] = ()) -> pd.DataFrame:
        """Some columns of a table. Texts are categories, so that a million rows take little memory."""
        import pandas as pd

        kinds = {**dict.fromkeys(texts, "object"), **dict.fromkeys(numbers, "float64")}
        frame = self._frame(name, kinds, numbers, usecols=kinds.__contains__)
        for column in texts:
            codes, names = pd.factorize(
                frame[column].to_numpy() if column in frame else pd.Index([""] * len(frame))
            )
            frame[column] = pd.Categorical.from_codes(
                codes, pd.Index(list(map(unguard, names)), dtype=object)
            )
        return frame.reindex(columns=[*texts, *numbers])

    def whole(self, name: str) -> pd.DataFrame:
        """A table with all its columns. An empty cell is ``""`` among names, and NaN among numbers."""
        titles = next(csv.reader(self.lines(name)), [])
        texts = [title for title in titles if _TEXT.fullmatch(title) and title not in _NO_TEXT]
        others = [title for title in titles if title not in texts]
        frame = self._frame(name, dict.fromkeys(texts, "str"), others)
        return frame.assign(**{title: frame[title].map(unguard) for title in texts})

    def _frame(self, name: str, kinds: Any, numbers: Sequence[str], **options: Any) -> pd.DataFrame:
        import pandas as pd

        if not (path := self.path(f"{name}.csv")):
            return pd.DataFrame()
        empty = {column: [""] for column in numbers}
        try:
            frame: pd.DataFrame = pd.read_csv(
                path, dtype=kinds, keep_default_na=False, na_values=empty, encoding="utf-8-sig", **options
            )
        except ValueError as error:
            raise SamehandError(f"{path}: not a table as samehand writes them ({error})") from None
        return frame


def parsed(header: str, lines: Iterable[str]) -> Iterator[ResultRow]:
    """Some rows of a table, from their text."""
    titles = next(csv.reader([header]), [])
    return (dict(zip(titles, map(unguard, line), strict=False)) for line in csv.reader(lines))


def _holding(text: str, lines: Iterable[str]) -> Iterator[str]:
    return (line for line in lines if text in line)


class ResultTables(dict[str, "pd.DataFrame"]):
    """A run's tables by name, as ``results["hands"]`` or ``results.hands``. ``summary`` is ``run.json``."""

    summary: dict[str, Any]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in self:
            raise AttributeError(f"there is no table {name!r}; there are {', '.join(self)}")
        return self[name]

    def __repr__(self) -> str:
        return f"<samehand results: {', '.join(self)}>"


def load_results(folder: Path | str) -> ResultTables:
    """The tables of the finished run in ``folder``, as pandas data frames.

    Names stay text, so ``007`` and ``NA`` are as they were typed, and an empty one is ``""``. Any other
    column has numbers, with NaN for an empty cell, or True and False. Raises SamehandError if the folder
    has no finished run, or lacks one of its tables.
    """
    folder = Path(folder).expanduser()
    if not (folder / "run.json").is_file():
        raise SamehandError(f"{folder} holds no finished run of samehand: it has no run.json.")
    run, tables = TableFolder(folder), ResultTables()
    for file in sorted(run.summary.get("files", ())):
        if file.endswith(".csv") and "/" not in file:
            if not run.path(file):
                raise SamehandError(f"{folder / file} is missing. Run samehand again to make it.")
            name = file.removesuffix(".csv")
            tables[name] = run.whole(name)
    tables.summary = run.summary
    return tables
