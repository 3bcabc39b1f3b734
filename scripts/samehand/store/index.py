"""The records of a run that outlive it: they tie its results to the stored files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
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
    source: str = "found"


@dataclass(frozen=True)
class AlbumPage:
    """What became of one photograph. ``notes`` say why it gave nothing, or only a part.

    ``turned`` is the degrees clockwise that set it upright, and ``letter_size`` is in its own pixels. A page
    that is ``withheld``, for that reason, is no evidence: one reason is that its way up is ``unclear``. It
    ``shares`` some of its marks with the documents named. Its ``other_lines``, from 0, are in a second hand.
    It is ``carved`` if it shows an inscription in capitals, and ``years`` are the date that its edition
    gives.
    """

    name: str
    document: str
    path: str
    notes: Sequence[str] = ()
    strokes: Group | None = None
    finds: Sequence[FoundLetter] = ()
    size: Sequence[int] | None = None
    digest: str = ""
    reading: Group | None = None
    vector: Group | None = None
    turned: int = 0
    letter_size: float = 0.0
    withheld: str = ""
    unclear: bool = False
    shares: Sequence[str] = ()
    book: str = ""
    folio: str = ""
    part_of: str = ""
    other_lines: Sequence[int] = ()
    #: The x, y, width and height of each line on the photograph, if its strokes are described.
    boxes: Sequence[Sequence[int]] = ()
    carved: bool = False
    #: Much of its ink lies outside its lines, so its document is never called different from another.
    partial: bool = False
    #: It is an opening, and the direction of reading was not stated.
    guessed_order: bool = False
    years: tuple[int, int] | None = None


@dataclass(frozen=True)
class Block:
    """Where the ratios of strokes are stored between the documents ``rows`` and ``columns``."""

    rows: Sequence[str]
    columns: Sequence[str]
    ratios: Group


class Told(NamedTuple):
    """What a reference collection knows of a document. The years are as in ``dates.csv``."""

    hand: str
    date: str
    first: int | None
    last: int | None


@dataclass(frozen=True)
class PackUse:
    """A reference collection in a run, to which it added these ``documents``.

    ``told`` also has those that the run had already. ``beyond`` counts, by known hand or "", those of a large
    pack that were too unlike to be added.
    """

    name: str
    credit: str
    documents: Sequence[str]
    told: Mapping[str, Told]
    beyond: Mapping[str, int]


@dataclass(frozen=True)
class AlbumIndex:
    """A run's photographs, the ``blocks`` of their pairs, and the stored ``files`` that hold all that.

    Each document that one of the ``packs`` added has a page too, with at most a vector.
    """

    FILE: ClassVar[str] = "album.json"
    pages: Sequence[AlbumPage]
    files: Sequence[str]
    blocks: Sequence[Block] = ()
    packs: Sequence[PackUse] = ()

    @cached_property
    def packed(self) -> dict[str, str]:
        """The name of the pack that added a document."""
        return {document: pack.name for pack in self.packs for document in pack.documents}

    @property
    def own_pages(self) -> list[AlbumPage]:
        """Those of the run's own photographs."""
        return [page for page in self.pages if page.path]
