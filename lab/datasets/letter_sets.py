"""The corpora of letters whose hands are known, which the model for letters is fitted to and tested on."""

import pickle
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from lab.datasets import circumstances, inscriptions
from lab.datasets import clips as datasets
from lab.datasets.circumstances import Day
from samehand.example.synthetic import write_corpus
from samehand.grid.memory import MemoryGrid
from samehand.registration.options import FitOptions
from samehand.settings import load_settings

SETTINGS = load_settings()
Truth = dict[str, str]
Made = tuple[MemoryGrid, Truth]
_WIDER = 1.4
_CAREER = 40


def grid_of(letters: datasets.Letters) -> MemoryGrid:
    return MemoryGrid(letters, FitOptions.of(SETTINGS), SETTINGS.max_samples)


@dataclass(frozen=True)
class LetterSet:
    """Sets of one ``collection`` share documents, and are left out of a fit together. ``weight`` is the set's
    share in a fit, and ``is_sure`` tells whether the truth about two documents may be used."""

    name: str
    collection: str
    weight: float
    make: Callable[[], Made]
    is_sure: Callable[[str, str], bool] = lambda one, other: True
    cache: Path | None = None

    @cached_property
    def made(self) -> Made:
        """The grid, and each document's hand."""
        if not self.cache:
            return self.make()
        if not (path := self.cache / f"{self.name}.pickle").exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(pickle.dumps(self.make()))
        return pickle.loads(path.read_bytes())


def letter_sets(data: Path, cache: Path) -> dict[str, LetterSet]:
    """All the sets, by name. Those that are synthetic, or repeat the documents of another, weigh half.

    Making them takes some minutes, so they are pickled in the folder ``cache``, which must be your own.
    """
    years = datasets.column(data / "hellchar" / "documents.csv", "date")
    halves = partial(inscriptions.write_halves, data)
    sets = [
        LetterSet("iliad", "iliad", 1, lambda: _marked(data / "iliad" / "letters.csv")),
        # The two altered halves of a papyrus have the same letters.
        LetterSet("pens", "iliad", 0.5, lambda: _pens(data), lambda *two: any("/first" in x for x in two)),
        LetterSet("notaries", "notaries", 1, lambda: _marked(data / "notaries" / "detected.csv")),
        LetterSet(
            "hellchar",
            "hellchar",
            1,
            lambda: _hellchar(data),
            lambda one, other: abs(int(years[one]) - int(years[other])) > _CAREER,
        ),
        LetterSet("digits", "digits", 1, lambda: _digits(data)),
        LetterSet("clay", "clay", 1, lambda: _marked(data / "clay" / "letters.csv")),
        LetterSet("halves", "stone", 1, lambda: _stones(halves), inscriptions.is_sure),
        LetterSet(
            "treated", "stone", 0.5, lambda: _stones(partial(halves, treated=True)), inscriptions.is_sure
        ),
        LetterSet("synthetic", "synthetic", 0.5, _synthetic),
        LetterSet("cutters", "cutters", 0.5, lambda: _stones(inscriptions.write_cutters)),
    ]
    return {each.name: replace(each, cache=cache / "letters") for each in sets}


def _marked(table: Path) -> Made:
    letters = datasets.traced(datasets.clips_of(table))
    return grid_of(letters), datasets.column(table.with_name("truth.csv"), "hand")


def _hellchar(data: Path) -> Made:
    clips = datasets.clips_of(data / "hellchar" / "clips", pattern="{letter}_{document}_{n}.jpg")
    grid = grid_of(datasets.traced(clips))
    return grid, {name: name for name in grid.documents}


def _digits(data: Path) -> Made:
    writers, random = datasets.writers(data), np.random.default_rng(1)
    letters = datasets.dealt(writers, random.choice(sorted(writers), 30, replace=False), 3, random)
    return grid_of(letters), {name: name.partition("/")[0] for name in letters}


def _synthetic() -> Made:
    with tempfile.TemporaryDirectory() as folder:
        corpus = write_corpus(Path(folder), hands=12, documents=36, letters=12, samples=10, seed=1)
        return grid_of(datasets.traced(datasets.clips_of(corpus))), datasets.column(
            corpus / "truth.csv", "hand"
        )


def _stones(write: Callable[[Path], Truth]) -> Made:
    with tempfile.TemporaryDirectory() as scratch:
        truth = write(folder := Path(scratch, "stones"))
        return grid_of({name: {} for name in truth} | datasets.traced(inscriptions.read_clips(folder))), truth


def _pens(data: Path) -> Made:
    truth, letters = datasets.column(data / "iliad" / "truth.csv", "hand"), {}
    for halves in _halves(data / "iliad" / "letters.csv"):
        letters |= halves
    return grid_of(letters), {name: truth[name.partition("/")[0]] for name in letters}


def _halves(table: Path) -> Iterator[datasets.Letters]:
    """Random halves of the twelve fullest papyri: the /first as it is, and the second with a wider /pen, and
    also turned and in /loose boxes. The pen grows until the traced strokes are wide enough."""
    boxes, random = circumstances.boxes_by_document(table), np.random.default_rng(0)
    for document in sorted(boxes, key=lambda document: -len(boxes[document]))[:12]:
        page = circumstances.photograph(table, boxes[document])
        rows = [boxes[document][i] for i in random.permutation(len(boxes[document]))]
        yield (first := datasets.traced(circumstances.recut(f"{document}/first", page, rows[::2], Day())))
        width = circumstances.stroke_width(first)
        for growth in np.arange(0.4, 1.5, 0.05):
            trial = datasets.traced(circumstances.recut("", page, rows[::2][:60], Day(growth * width)))
            if circumstances.stroke_width(trial) >= _WIDER * width:
                break
        for name, day in {"pen": Day(growth * width), "loose": Day(growth * width, 5, 0.1)}.items():
            yield datasets.traced(circumstances.recut(f"{document}/{name}", page, rows[1::2], day))
