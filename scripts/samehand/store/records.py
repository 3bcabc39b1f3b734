"""The records of a run that outlive it: they tie its results to the stored files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

#: Where a sample is stored: a trace file, by its path from the work folder, and a row of it.
Place = tuple[str, int]
#: Where something of a photograph is stored: a page file, by its path from the work folder, and a group.
Group = tuple[str, str]


@dataclass(frozen=True)
class UsedFiles:
    """The trace files and shards behind a run's letters."""

    FILE: ClassVar[str] = "files.json"
    traces: Sequence[str]
    shards: Sequence[str]


@dataclass(frozen=True)
class SamplePlaces:
    """Where each sample is stored, by its id."""

    FILE: ClassVar[str] = "places.json"
    places: Mapping[str, Place]


class FoundLetter(NamedTuple):
    """A row of ``found.csv``, less what its photograph says."""

    id: str
    letter: str
    x: int
    y: int
    width: int
    height: int
    confidence: float


@dataclass(frozen=True)
class AlbumPage:
    """What became of one photograph. ``notes`` say why it gave nothing, or only a part."""

    name: str
    document: str
    path: str
    notes: Sequence[str] = ()
    strokes: Group | None = None
    finds: Sequence[FoundLetter] = ()
    size: Sequence[int] | None = None


@dataclass(frozen=True)
class Album:
    """A run's photographs, and the stored ``files`` that hold what was made of them."""

    FILE: ClassVar[str] = "album.json"
    pages: Sequence[AlbumPage]
    files: Sequence[str]
