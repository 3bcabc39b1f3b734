"""The results of the last finished run, also while a newer run has withdrawn them to ``work/previous``."""

import csv
import math
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any, TextIO

from samehand.files.spreadsheet import unguard
from samehand.results.folder import SUMMARY, ResultsFolder
from samehand.store.files import recall_json
from samehand.workbench.fields import Rect
from samehand.workbench.project.folder import Stamp, is_within, stamp_of

Row = Mapping[str, str]


def number(row: Row, column: str) -> float | None:
    """The finite number in a cell, or None."""
    with suppress(ValueError):
        if math.isfinite(value := float(row.get(column, ""))):
            return value
    return None


def box_of(row: Row) -> Rect:
    """The box in a row of a results table."""
    x, y, width, height = (round(number(row, column) or 0) for column in ("x", "y", "width", "height"))
    return x, y, width, height


def parsed(header: str, lines: Iterable[str]) -> Iterator[Row]:
    """Some rows of a results table, from their text."""
    titles = next(csv.reader([header]), [])
    return (dict(zip(titles, map(unguard, line), strict=False)) for line in csv.reader(lines))


def _holding(text: str, lines: Iterable[str]) -> Iterator[str]:
    return (line for line in lines if text in line)


class LastRun:
    """One run's results, each table read when it is first needed. With no run, all are empty."""

    def __init__(self, folder: ResultsFolder, summary: Mapping[str, Any], stamp: Stamp) -> None:
        self.summary, self.stamp = summary, stamp
        self._folder = folder

    def path(self, name: str) -> Path | None:
        """Where a published file is just now. What has been withdrawn is older than what is in its place."""
        root, previous = self._folder.root, self._folder.store.root / "previous"
        places = (root, previous) if (root / SUMMARY).exists() else (previous, root, previous)
        if name in self.summary.get("files", ()):
            for path in (place / name for place in places):
                if path.is_file() and is_within(path, root):
                    return path
        return None

    def _open(self, name: str) -> TextIO | None:
        for _ in range(2):  # It may be withdrawn between the look and the opening.
            with suppress(FileNotFoundError):
                path = self.path(name)
                return path.open(encoding="utf-8-sig", errors="replace", newline="") if path else None
        return None

    def lines(self, table: str) -> Iterator[str]:
        """The text of a table, row by row and the header first. No name holds a line break."""
        if file := self._open(f"{table}.csv"):
            with file:
                yield from file

    def rows(self, table: str, *naming: str) -> Iterator[Row]:
        """The rows of a table. Those in which the names do not all occur are passed over unparsed."""
        lines = self.lines(table)
        header = next(lines, "")
        for name in naming:
            lines = _holding(name.replace('"', '""'), lines)
        return parsed(header, lines)

    @cached_property
    def photographs(self) -> dict[str, list[Row]]:
        """The rows of each photograph: one for each document on it."""
        rows = defaultdict(list)
        for row in self.rows("photographs"):
            rows[row.get("image", "")].append(row)
        return dict(rows)

    def measure(self, image: str, column: str, document: str | None = None) -> float | None:
        """A number in ``photographs.csv``, of that document on the photograph if it has one."""
        rows = sorted(self.photographs.get(image, ()), key=lambda row: row.get("document") != document)
        return next((value for row in rows if (value := number(row, column)) is not None), None)

    @cached_property
    def hands(self) -> dict[str, Row]:
        """The row of each document in ``hands.csv``."""
        return {row.get("document", ""): row for row in self.rows("hands")}

    @cached_property
    def nearest(self) -> dict[str, str]:
        """Each document's nearest."""
        rows = self.rows("neighbours", ",1,")
        return {row["document"]: row["neighbour"] for row in rows if row.get("rank") == "1"}

    @cached_property
    def stints(self) -> list[Row]:
        """The rows of ``stints.csv``."""
        return list(self.rows("stints"))

    def pair(self, first: str, second: str) -> Row | None:
        """The row of two documents in ``pairs.csv``, if they were compared."""
        rows = self.rows("pairs", first, second)
        return next((r for r in rows if {r.get("document_a"), r.get("document_b")} == {first, second}), None)


class Latest:
    """Keeps the newest results of a folder at hand."""

    def __init__(self, folder: ResultsFolder) -> None:
        self._folder = folder
        self._results = LastRun(folder, {}, ())
        self._lock = threading.Lock()

    def __call__(self) -> LastRun:
        with self._lock:
            published, withdrawn = self._folder.root / SUMMARY, self._folder.store.root / "previous" / SUMMARY
            for path in published, withdrawn, published:  # It moves one way or the other by one rename.
                if (stamp := stamp_of(path)) and stamp == self._results.stamp:
                    return self._results
                if stamp and (summary := recall_json(path)):
                    self._results = LastRun(self._folder, summary, stamp)
                    return self._results
            if self._results.summary:
                self._results = LastRun(self._folder, {}, ())
            return self._results
