"""Page files: a photograph's reading, its strokes and the letters found in it. Also finders and ratios.

Each group is named after all that decides it: the versions of its steps, the turn, and digests of the image
and of any marks or edition. Its attribute ``notes`` is JSON, with the ``reason`` if it is empty.

``reading-``: the lines, surface and letter size of the page, and a preview.
``strokes-``, ``vector-``: the descriptors and a grey copy; those pooled, and the lines' boxes.
``finds-``, ``capitals-``: ``box`` (x, y, width, height), ``confidence``, and ``letter`` as an index into
    ``letters`` in the notes.
``finder-``: the network that was learnt.
``ratios-``: ``first``, ``second`` and ``ratio`` for one of the ``blocks`` in the run's ``album.json``.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from samehand.capitals import CAPITALS_VERSION
from samehand.corpus.found import Find
from samehand.finding import FINDER_VERSION, SEARCH_VERSION
from samehand.page import PAGE_VERSION
from samehand.store.files import DamagedFile, get_arrays, put, read_sealed, write_sealed
from samehand.store.folder import Store
from samehand.store.index import Group
from samehand.strokes import LINES_VERSION, STROKES_VERSION, VECTOR_VERSION

if TYPE_CHECKING:
    from samehand.strokes.stored import PageStrokes

_BOXES_VERSION = 1
_OPEN_FILES = 64
_PACKED = 1 << 18  # Bytes. A page's descriptors use six bits of each, and shrink by a third.

Arrays = Mapping[str, NDArray[Any]]


def reading_name(digest: str) -> str:
    """The group for the lines of the photograph with this digest."""
    return f"reading-{PAGE_VERSION}-{digest}"


def strokes_name(digest: str, turned: int) -> str:
    """The group for its strokes, when it is ``turned`` by so many degrees."""
    return f"strokes-{STROKES_VERSION}-{PAGE_VERSION}-{turned}-{digest}"


def vector_name(digest: str, turned: int) -> str:
    """The group for the vector that those strokes are pooled into, and the boxes of their lines."""
    versions = f"{VECTOR_VERSION}.{LINES_VERSION}.{_BOXES_VERSION}-{STROKES_VERSION}-{PAGE_VERSION}"
    return f"vector-{versions}-{turned}-{digest}"


def finds_name(training: str, digest: str, turned: int) -> str:
    """The group for what the finder of the marks with the digest ``training`` finds in it."""
    return f"finds-{FINDER_VERSION}-{SEARCH_VERSION}-{PAGE_VERSION}-{turned}-{training}-{digest}"


def capitals_name(digest: str, turned: int, recipe: str) -> str:
    """The group for the capitals that are read on it. ``recipe`` is a digest of settings and edition."""
    return f"capitals-{CAPITALS_VERSION}-{PAGE_VERSION}-{turned}-{recipe}-{digest}"


def finder_name(training: str) -> str:
    """The group for the finder that is learnt from the marks with the digest ``training``."""
    return f"finder-{FINDER_VERSION}-{training}"


@dataclass(frozen=True, eq=False)
class Record:
    """The ``arrays`` of a group, or the ``reason`` that it has none. ``notes`` are plain JSON values."""

    name: str
    arrays: Arrays = field(default_factory=dict)
    reason: str = ""
    notes: Mapping[str, Any] = field(default_factory=dict)


class Searched(NamedTuple):
    """The letters of one photograph of ``size`` (width, height), and the ``reason`` for any that lack.

    ``years`` are the date of its edition, if that fits it.
    """

    finds: list[Find]
    size: Sequence[int]
    reason: str
    years: tuple[int, int] | None = None


def write_pages(path: Path, records: Iterable[Record]) -> None:
    """Store the records as they come."""
    with write_sealed(path, "samehand pages", {}) as file:
        for record in records:
            file.create_group(record.name).attrs["notes"] = json.dumps(
                {**record.notes, "reason": record.reason}
            )
            for name, array in record.arrays.items():
                if array.ndim:
                    put(
                        file,
                        f"{record.name}/{name}",
                        array,
                        1 << 17,
                        array.itemsize == 1 and array.size > _PACKED,
                    )
                else:
                    file[f"{record.name}/{name}"] = array


def read_groups(store: Store, files: Iterable[str]) -> dict[str, Group]:
    """Every group of the files, by its name. The first file wins."""
    groups: dict[str, Group] = {}
    for path in files:
        with read_sealed(store.root / path) as file:
            for name in file:
                groups.setdefault(name, (path, name))
    return groups


def read_records(
    store: Store, groups: Iterable[Group], wanted: Callable[[str], bool] = lambda _: True
) -> Iterator[Record]:
    """The records in their order, with the arrays that are ``wanted``. Files are kept open meanwhile."""
    with ExitStack() as stack:
        files: dict[str, Any] = {}
        for path, name in groups:
            if path not in files:
                if len(files) == _OPEN_FILES:
                    stack.close()
                    files.clear()
                files[path] = stack.enter_context(read_sealed(store.root / path))
            try:
                stored = files[path][name]
                notes = json.loads(stored.attrs["notes"])
                held = get_arrays(stored, wanted)
            except (OSError, KeyError, RuntimeError) as error:
                raise DamagedFile(store.root / path, error) from error
            yield Record(name, held, notes.pop("reason"), notes)


def read_record(store: Store, group: Group) -> Record:
    """One record."""
    (record,) = read_records(store, [group])
    return record


def finds_record(name: str, searched: Searched) -> Record:
    """The record from which :func:`read_finds` gives ``searched`` back."""
    letters = sorted({find.letter for find in searched.finds})
    arrays: Arrays = {
        "letter": np.array([letters.index(find.letter) for find in searched.finds], np.int32),
        "box": np.array([find[1:5] for find in searched.finds], np.int32).reshape(-1, 4),
        "confidence": np.array([find.confidence for find in searched.finds], np.float64),
    }
    notes = {"letters": letters, "size": list(searched.size), "years": searched.years}
    return Record(
        name, arrays, searched.reason, notes | {"sources": [find.source for find in searched.finds]}
    )


def read_finds(store: Store, group: Group) -> Searched:
    """The letters that were found in one photograph."""
    record = read_record(store, group)
    rows = zip(*(record.arrays[name].tolist() for name in ("letter", "box", "confidence")), strict=True)
    finds = [Find(record.notes["letters"][letter], x, y, w, h, sure) for letter, (x, y, w, h), sure in rows]
    if sources := record.notes.get("sources"):
        finds = [find._replace(source=source) for find, source in zip(finds, sources, strict=True)]
    years = record.notes.get("years")
    return Searched(finds, record.notes["size"], record.reason, years and tuple(years))


def read_strokes(store: Store, group: Group, described: bool = True) -> "PageStrokes":
    """The strokes of one photograph, whose record must have no reason.

    Unless ``described`` they have no descriptors, which are most of the record, and serve only for pictures.
    """
    from samehand.strokes.stored import PageStrokes

    left_out = dict.fromkeys(() if described else ("basis", "codes"), np.empty((0, 0)))
    (record,) = read_records(store, [group], lambda key: key not in left_out)
    return PageStrokes.from_arrays({**record.arrays, **left_out})
