"""The real sets of unmarked photographs, with their true hands, as ``samehand run`` stores them.

Each set is run once, into ``CACHE/runs/SET``. It is run again when the version of a reading has changed.
"""

import argparse
import shutil
import subprocess
import sys
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from PIL import Image

from samehand.files.images import load_image
from samehand.page.reading import Pixels, Reading
from samehand.page.turning import with_turn
from samehand.results.folder import ResultsFolder
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex, AlbumPage
from samehand.store.pages import read_record, read_strokes, vector_name
from samehand.store.runs import RunFolder
from samehand.store.vectors import read_line_vectors, read_vectors
from samehand.strokes.codebook import Codebook
from samehand.strokes.line_vectors import LineVectors
from samehand.strokes.stored import PageStrokes
from samehand.strokes.vectors import StrokeVector, page_vector

Arrays = Mapping[str, NDArray[Any]]
Loaded = TypeVar("Loaded")

COLLECTIONS = ("wills", "latin", "greek", "autographs", "montfaucon", "charters", "scriptoria")
PAPYRI, BOOKS = ("notaries", "iliad"), ("leiden", "voynich", "bestiary", "register")
FOLDERS = {
    **{name: f"collections/{name}" for name in COLLECTIONS},
    **{name: name for name in PAPYRI},
    **{name: f"books/{name}" for name in BOOKS},
}
#: The sets by their scripts: modern cursive, medieval Latin, Greek minuscule, Greek on papyrus, and Voynich.
SCRIPTS = (
    ("wills", "autographs", "montfaucon", "register"),
    ("latin", "charters", "scriptoria", "leiden", "bestiary"),
    ("greek",),
    PAPYRI,
    ("voynich",),
)


@dataclass(frozen=True, eq=False)
class Photograph:
    """A page that a run ``stored``. Pages with one ``unit`` are of one letter, will or book, and other pages
    of a ``hand`` are separate documents. If the hand changes on it, ``hand`` names both, and ``change_y`` is
    the baseline of the second's first line."""

    store: Store
    stored: AlbumPage
    path: Path
    hand: str
    unit: str
    change_y: float | None = None

    @property
    def name(self) -> str:
        return self.stored.document

    @property
    def is_plain(self) -> bool:
        """Whether it has strokes, and one hand."""
        return bool(self.stored.vector and not self.change_y)

    @property
    def main_lines(self) -> list[int]:
        """Those that the run took for its main hand."""
        return sorted({*range(len(self.lines))} - {*self.stored.other_lines})

    def pixels(self) -> Pixels:
        return photograph(self.path)

    @cached_property
    def reading(self) -> Reading:
        arrays = read_record(self.store, self.stored.reading).arrays
        return with_turn(Reading.from_arrays(arrays), self.stored.turned)

    @cached_property
    def strokes(self) -> PageStrokes:
        return read_strokes(self.store, self.stored.strokes)

    @cached_property
    def lines(self) -> LineVectors:
        return next(read_line_vectors(self.store, [self.stored.vector]))

    def vector(self, codebook: Codebook | None = None) -> StrokeVector | None:
        """The vector that the run compared, or that of the same lines by another ``codebook``."""
        if not self.stored.vector:
            return None
        if codebook is None:
            return read_vectors(self.store, [[self.stored.vector]])[0]
        return page_vector(self.strokes, self.main_lines, codebook)


class Photographs:
    """The sets of the folder ``data``. The folder ``cache`` keeps their runs, and all else that is costly."""

    def __init__(self, data: Path, cache: Path) -> None:
        self.data, self.cache = data, cache
        self._sets: dict[str, list[Photograph]] = {}

    def __getitem__(self, name: str) -> list[Photograph]:
        if name not in self._sets:
            self._sets[name] = read_set(self.data / FOLDERS[name], self.cache / "runs" / name)
        return self._sets[name]

    def cached(self, key: str, make: Callable[[], Arrays], load: Callable[[Arrays], Loaded]) -> Loaded:
        """``load`` of the arrays under ``key``, which are made if the cache has none of today's reading."""
        if not (path := self.cache / vector_name("", 0) / f"{key}.npz").exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            np.savez(unfinished := path.with_suffix(".part.npz"), **make())
            unfinished.replace(path)
        with np.load(path) as arrays:
            return load(dict(arrays))


def read_set(folder: Path, results: Path) -> list[Photograph]:
    """The pages of a ``folder`` with ``pages/`` and ``truth.csv``, by name, from its run into ``results``."""
    if not (pages := _stored_pages(ResultsFolder(results))):
        words = ["-m", "samehand", "run", str(folder / "pages"), "--out", str(results), "--cores", "1"]
        subprocess.run([sys.executable, *words], stdout=sys.stderr, check=True)
        pages = _stored_pages(ResultsFolder(results))
    truth = pd.read_csv(folder / "truth.csv", dtype=str).fillna("").set_index("document").sort_index()
    paths = {path.stem: path for path in (folder / "pages").iterdir()}
    return [
        Photograph(
            ResultsFolder(results).store,
            pages[name],
            paths[name],
            row["hand"],
            row.get("unit", row.get("tm", row["hand"])),
            float(row["change_y"]) if row.get("change_y") else None,
        )
        for name, row in truth.iterrows()
    ]


def resaved_set(sets: Photographs, name: str) -> list[Photograph]:
    """The pages of a set, each opened and saved again as a JPEG of quality 90."""
    if not (folder := sets.cache / "resaved" / name).exists():
        (folder / "pages").mkdir(parents=True)
        for page in sets[name]:
            Image.fromarray(page.pixels()).save(folder / "pages" / f"{page.name}.jpg", quality=90)
        shutil.copy(sets.data / FOLDERS[name] / "truth.csv", folder)
    return read_set(folder, folder / "results")


def _stored_pages(results: ResultsFolder) -> dict[str, AlbumPage]:
    """Those of the last finished run, by document. There are none if today's code would read them again."""
    if not (run := results.ledger().get("run")):
        return {}
    pages = RunFolder(results.store.run(run)).load(AlbumIndex).pages
    is_stale = any(page.vector and page.vector[1] != vector_name(page.digest, page.turned) for page in pages)
    return {} if is_stale else {page.document: page for page in pages}


def command_line(description: str, cached: bool = True) -> argparse.ArgumentParser:
    """A parser with the argument ``data``, and with ``--cache`` if the command's work is ``cached``."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    if cached:
        parser.add_argument("--cache", type=Path, required=True, help="a folder that keeps what is costly")
    return parser


def photograph(path: Path) -> Pixels:
    with warnings.catch_warnings(action="ignore"):
        return load_image(path)
