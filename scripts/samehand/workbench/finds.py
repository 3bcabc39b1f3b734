"""The letters that the last run found. They may be a million, so a row is parsed when it is wanted."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from samehand.files.spelling import clean_name
from samehand.files.spreadsheet import unguard
from samehand.workbench.fields import Rect
from samehand.workbench.project.marks import place_of
from samehand.workbench.results import LastRun, box_of, number, parsed


@dataclass(frozen=True, slots=True)
class FoundRow:
    """A letter that the run found. One that it left out as rejected has no ``confidence``."""

    id: str
    letter: str
    box: Rect
    confidence: float | None


class FoundTable:
    """``texts`` has the rows of ``found.csv`` by photograph and letter.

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
            self.texts.setdefault(clean_name(path).removeprefix(folder), {})[unguard(label)] = texts

        self.left_out: dict[str, list[FoundRow]] = {}
        for row in results.rows("skipped", "exclude_samples", "found in "):
            if place := place_of(row["id"]):
                left, top, right, bottom = map(int, place[1])
                find = FoundRow(row["id"], row["letter"], (left, top, right - left, bottom - top), None)
                name = row["origin"].removeprefix("found in ").rpartition(" at ")[0]
                self.left_out.setdefault(name, []).append(find)

        self.letters = {unguard(label) for _, label in grouped}
        self.letters |= {find.letter for own in self.left_out.values() for find in own}
        #: The id of one find on each photograph that has any.
        self.first_ids = {name: next(self.on(name)).id for name in (*self.texts, *self.left_out)}

    def on(self, image: str, letter: str | None = None) -> Iterator[FoundRow]:
        """The finds on a photograph, or only those of one letter."""
        for label, texts in self.texts.get(image, {}).items():
            for row in parsed(self._header, texts) if letter in (None, label) else ():
                yield FoundRow(row["id"], label, box_of(row), number(row, "confidence"))
        yield from (find for find in self.left_out.get(image, ()) if letter in (None, find.letter))


@lru_cache(maxsize=1)
def finds_of(results: LastRun) -> FoundTable:
    """The finds of some results, read once."""
    return FoundTable(results)
