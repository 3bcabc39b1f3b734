"""What the planning hands to the jobs, each as a file in the run's folder."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np

from samehand.corpus.photographs.album import Photo
from samehand.corpus.samples import Sample, Skipped
from samehand.errors import SamehandError
from samehand.files.paged import file_of, stored_bytes
from samehand.grid.cells import Sources
from samehand.grid.layout import Layout, StoredLayout
from samehand.grid.stored import StoredGrid
from samehand.outline.manner import Vote
from samehand.registration.options import FitOptions
from samehand.settings import Settings
from samehand.store.index import Group, Place, UsedFiles
from samehand.store.runs import RunFolder
from samehand.store.shards import shard_recipe


class FileStamp(NamedTuple):
    """An image's size and time, by which a job knows that it is still the file that was planned for."""

    size: int
    modified: int

    @classmethod
    def of(cls, path: Path) -> "FileStamp":
        """That of the file as it is now."""
        return cls(stored_bytes(path), file_of(path).stat().st_mtime_ns)

    def require(self, path: Path) -> None:
        """What is stored under a key is believed for ever, so it must come from the bytes behind the key."""
        if not os.access(file_of(path), os.R_OK) or FileStamp.of(path) != self:
            raise SamehandError(f"{path} changed or became unreadable during the run. Run again.")


@dataclass(frozen=True)
class TrainingSet:
    """The marks from which the finder that is to be stored as ``name`` learns."""

    name: str
    samples: Sequence[Sample]
    stamps: Mapping[str, FileStamp]


@dataclass(frozen=True)
class ReadBatch:
    """The photographs that one job reads."""

    photos: Sequence[tuple[Photo, FileStamp]]


@dataclass(frozen=True)
class PageTask:
    """A photograph that is read. By their kind, ``due`` names the groups to make, and ``stored`` the rest."""

    photo: Photo
    stamp: FileStamp
    reading: Group
    turned: int
    due: Mapping[str, str]
    stored: Mapping[str, Group]


def asks_for_capitals(settings: Settings, is_carved: bool) -> bool:
    """Are a photograph's capitals to be read, whether it has an edition that fits or not?"""
    if settings.alphabet != "auto":
        return settings.alphabet != "none"
    return settings.writing == "carved" or (is_carved and settings.writing == "auto")


@dataclass(frozen=True)
class PageBatch:
    """The photographs that one job describes, searches or transcribes."""

    pages: Sequence[PageTask]
    finder: Group | None
    #: The digest that each of their editions had when the run began.
    editions: Mapping[str, str]


@dataclass(frozen=True)
class BlockTask:
    """Two lists of documents, each as the vectors of its pages, whose ratios are to be stored as ``name``.

    Without ``columns`` the ``rows`` are compared with one another. Only the ``keep`` nearest of each
    document are stored, or all if that is 0.
    """

    name: str
    rows: Sequence[Sequence[Group]]
    columns: Sequence[Sequence[Group]] | None
    keep: int


@dataclass(frozen=True)
class CompareBatch:
    """The blocks of pairs whose strokes one job compares."""

    blocks: Sequence[BlockTask]


@dataclass(frozen=True)
class TraceBatch:
    """Whole documents. ``stored`` has the vote and manner of each key that is traced already, and ``corpus``
    is the kind of the corpus as far as those tell it."""

    samples: Sequence[Sample]
    stamps: Mapping[str, FileStamp]
    stored: Mapping[str, tuple[Vote | None, str]]
    corpus: str


@dataclass(frozen=True)
class CellBatch:
    """The ``cells`` of one job, as indices into ``sets``, and the length of each of their ``tiles``."""

    sets: Sequence[str]
    places: Sequence[Sequence[Place]]
    cells: Sequence[tuple[int, int]]
    tiles: Sequence[int]


@dataclass(frozen=True)
class GridPlan:
    """A run's grid. ``kept`` has the id, document, letter and origin of each set's samples."""

    FILE: ClassVar[str] = "grid.json"
    layout: StoredLayout
    places: Sequence[Sequence[Place]]
    sources: Mapping[str, Sequence[float]]
    cells_total: int
    cells_computed: int
    kept: Sequence[Sequence[tuple[str, str, str, str]]]
    skipped: Sequence[Skipped]
    near_copies: int
    warnings: Sequence[str]

    def open(self, run: RunFolder) -> StoredGrid:
        """The grid, once its shards are made."""
        sources = Sources(np.array(self.sources["carved"]), np.array(self.sources["found"]))
        shards, recipe = run.load(UsedFiles).shards, shard_recipe(FitOptions.of(run.settings()))
        return StoredGrid(run.store, Layout.from_json(self.layout), self.places, shards, recipe, sources)
