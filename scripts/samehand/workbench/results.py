"""The results of the last finished run, also while a newer run has withdrawn them to ``work/previous``."""

import csv
import math
import threading
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from samehand.errors import SamehandError
from samehand.files.spelling import clean_name
from samehand.files.spreadsheet import unguard
from samehand.report.tables import ResultRow, TableFolder, parsed
from samehand.results.folder import SUMMARY, ResultsFolder
from samehand.store.files import recall_json
from samehand.store.index import AlbumIndex
from samehand.store.runs import RunFolder
from samehand.workbench.fields import Rect
from samehand.workbench.project.folder import Stamp, is_within, stamp_of
from samehand.workbench.project.marks import place_of


def number(row: ResultRow, column: str) -> float | None:
    """The finite number in a cell, or None."""
    with suppress(ValueError):
        if math.isfinite(value := float(row.get(column, ""))):
            return value
    return None


def box_of(row: ResultRow) -> Rect:
    """The box in a row of a results table."""
    x, y, width, height = (round(number(row, column) or 0) for column in ("x", "y", "width", "height"))
    return x, y, width, height


class LastRun(TableFolder):
    """One run's results, each table read when it is first needed. With no run, all are empty."""

    def __init__(self, folder: ResultsFolder, summary: Mapping[str, Any], stamp: Stamp) -> None:
        super().__init__(folder.root, summary)
        self.stamp, self._store, self._previous = stamp, folder.store, folder.store.root / "previous"

    def path(self, name: str) -> Path | None:
        """Where a published file is just now. What has been withdrawn is older than what is in its place."""
        root, previous = self.folder, self._previous
        places = (root, previous) if (root / SUMMARY).exists() else (previous, root, previous)
        if name in self.summary.get("files", ()):
            for path in (place / name for place in places):
                if path.is_file() and is_within(path, root):
                    return path
        return None

    @cached_property
    def photographs(self) -> dict[str, list[ResultRow]]:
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
    def hands(self) -> dict[str, ResultRow]:
        """The row of each document in ``hands.csv``."""
        return {row.get("document", ""): row for row in self.rows("hands")}

    @cached_property
    def nearest(self) -> dict[str, str]:
        """Each document's nearest."""
        rows = self.rows("neighbours", ",1,")
        return {row["document"]: row["neighbour"] for row in rows if row.get("rank") == "1"}

    @cached_property
    def candidates(self) -> dict[str, ResultRow]:
        """The candidate that each document is consistent with, or else its likeliest scribe."""
        rows: dict[str, ResultRow] = {}
        for row in self.rows("candidates"):
            if row["verdict"] == "consistent" or (row["known_hand"] and row["document"] not in rows):
                rows[row["document"]] = row
        return rows

    @cached_property
    def album(self) -> AlbumIndex:
        """What the run made of its photographs, editions and packs."""
        with suppress(SamehandError, KeyError):
            return RunFolder(self._store.run(self.summary["run"])).load(AlbumIndex)
        return AlbumIndex([], [])

    @cached_property
    def placed(self) -> Counter[str]:
        """How many letters its edition placed on each photograph."""
        pages = self.album.pages
        return Counter(page.name for page in pages for find in page.finds if find.source == "edition")

    @cached_property
    def stints(self) -> list[ResultRow]:
        """The rows of ``stints.csv``."""
        return list(self.rows("stints"))

    @cached_property
    def finds(self) -> "FoundTable":
        """The letters that were found."""
        return FoundTable(self)

    def pair(self, first: str, second: str) -> ResultRow | None:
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
                if (stamp := stamp_of(path)[:3]) and stamp == self._results.stamp:
                    return self._results
                if stamp and (summary := recall_json(path)):
                    self._results = LastRun(self._folder, summary, stamp)
                    return self._results
            if self._results.summary:
                self._results = LastRun(self._folder, {}, ())
            return self._results


@dataclass(frozen=True, slots=True)
class FoundRow:
    """A letter that the run found. One that it left out as rejected has no ``confidence``."""

    id: str
    letter: str
    box: Rect
    confidence: float | None
    source: str = "found"


class FoundTable:
    """``texts`` has the rows of ``found.csv`` by photograph and letter, to be parsed when they are wanted.

    ``left_out`` has, by photograph, the finds that were rejected before the run.
    """

    def __init__(self, results: LastRun) -> None:
        self._header, *lines = list(results.lines("found")) or ["image,letter"]
        titles = next(csv.reader([self._header]))
        image, letter = titles.index("image"), titles.index("letter")
        grouped = defaultdict(list)
        for text, cells in zip(lines, csv.reader(lines), strict=False):
            if len(cells) == len(titles):
                grouped[cells[image], cells[letter]].append(text)
        settings = results.summary.get("settings", {})
        folder = clean_name(f"{settings.get('pages') or settings.get('corpus')}/")
        self.texts: dict[str, dict[str, list[str]]] = {}
        for (path, label), texts in grouped.items():
            name = clean_name(unguard(path))  # Up to release 0.3.2 it was a whole path.
            name = name.removeprefix(folder) if name.startswith("/") else name
            self.texts.setdefault(name, {})[unguard(label)] = texts

        self.left_out: dict[str, list[FoundRow]] = {}
        for row in results.rows("skipped", "exclude_samples", " in "):
            if place := place_of(row["id"]):
                left, top, right, bottom = map(int, place[1])
                find = FoundRow(row["id"], row["letter"], (left, top, right - left, bottom - top), None)
                name = row["origin"].partition(" in ")[2].rpartition(" at ")[0]
                self.left_out.setdefault(name, []).append(find)

        self.letters = {unguard(label) for _, label in grouped}
        self.letters |= {find.letter for own in self.left_out.values() for find in own}
        #: The id of one find on each photograph that has any.
        self.first_ids = {name: next(self.on(name)).id for name in (*self.texts, *self.left_out)}

    def on(self, image: str, letter: str | None = None) -> Iterator[FoundRow]:
        """The finds on a photograph, or only those of one letter."""
        for label, texts in self.texts.get(image, {}).items():
            for row in parsed(self._header, texts) if letter in (None, label) else ():
                yield FoundRow(
                    row["id"], label, box_of(row), number(row, "confidence"), row.get("source", "found")
                )
        yield from (find for find in self.left_out.get(image, ()) if letter in (None, find.letter))
