"""The real sets of unmarked photographs, read and described as a run would, with their true hands.

With a cache, each page's reading and strokes are kept in ``readings/SET/`` and ``strokes/SET/``. After a
change to the code, delete what it affects.
"""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.files.images import load_image
from samehand.page.analysis import read_page
from samehand.page.reading import Pixels, Reading
from samehand.page.review import review
from samehand.page.turning import with_turn
from samehand.strokes.describe import describe
from samehand.strokes.stored import PageStrokes

Arrays = Mapping[str, NDArray[Any]]
Record = TypeVar("Record")

FOLDERS = {
    **{name: f"collections/{name}" for name in ("wills", "latin", "greek", "autographs", "montfaucon")},
    **{name: name for name in ("notaries", "iliad", "clay")},
    **{name: f"books/{name}" for name in ("leiden", "voynich", "bestiary", "register")},
}


@dataclass(frozen=True, eq=False)
class Photograph:
    """A described page. Pages with one ``unit`` are of one letter, will or book; the rest are separate.

    ``mixed`` says that the hand changes on it.
    """

    name: str
    path: Path
    hand: str
    unit: str
    mixed: bool
    reading: Reading
    strokes: PageStrokes

    def pixels(self) -> Pixels:
        return photograph(self.path)


class Photographs:
    """The sets of the folder ``data``. ``refused`` has the hand of each page that a run sets aside."""

    def __init__(self, data: Path, cache: Path | None = None) -> None:
        self.data, self._cache = data, cache
        self.refused: dict[str, dict[str, str]] = {}
        self._sets: dict[str, list[Photograph]] = {}

    def __getitem__(self, name: str) -> list[Photograph]:
        if name not in self._sets:
            self._sets[name] = self._described(name)
        return self._sets[name]

    def cached(self, key: str, make: Callable[[], Arrays], load: Callable[[Arrays], Record]) -> Record:
        """``load`` of the arrays under ``key``, which are made if the cache has none that it takes."""
        path = self._cache and self._cache / f"{key}.npz"
        if path and path.exists():
            try:
                with np.load(path) as arrays:
                    return load(dict(arrays))
            except SamehandError:
                pass
        made = make()
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            np.savez(unfinished := path.with_suffix(".part.npz"), **made)
            unfinished.replace(path)
        return load(made)

    def _described(self, name: str) -> list[Photograph]:
        folder = self.data / FOLDERS[name]
        truth = pd.read_csv(folder / "truth.csv", dtype=str).fillna("").set_index("document").sort_index()
        paths = {path.stem: path for path in (folder / "pages").iterdir()}
        readings = {
            page: self.cached(
                f"readings/{name}/{page}",
                lambda page=page: read_page(photograph(paths[page])).to_arrays(),
                Reading.from_arrays,
            )
            for page in truth.index
        }
        decisions = review({page: reading.summary for page, reading in readings.items()})
        photographs, self.refused[name] = [], {}
        for page, row in truth.iterrows():
            reading = with_turn(readings[page], decisions[page].turned)
            try:
                if decisions[page].unclear or decisions[page].copy_of:
                    raise SamehandError("a run would give it no verdict")
                strokes = self.cached(
                    f"strokes/{name}/{page}" + (f"-{reading.turned}" if reading.turned else ""),
                    lambda page=page, reading=reading: describe(photograph(paths[page]), reading).to_arrays(),
                    PageStrokes.from_arrays,
                )
            except SamehandError:
                self.refused[name][page] = row["hand"]
                continue
            unit, mixed = row.get("unit", row.get("tm", row["hand"])), bool(row.get("change_y"))
            photographs.append(Photograph(page, paths[page], row["hand"], unit, mixed, reading, strokes))
        return photographs


def photograph(path: Path) -> Pixels:
    with warnings.catch_warnings(action="ignore"):
        return load_image(path)
