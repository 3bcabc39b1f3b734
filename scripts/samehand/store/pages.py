"""Page files: what a photograph's strokes are like, and which letters were found in it. Also the finder."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from samehand.corpus.found import Find
from samehand.finding import FINDER_VERSION
from samehand.store.files import put, read_sealed, write_sealed
from samehand.store.folder import Store
from samehand.store.records import Group
from samehand.strokes import STROKES_VERSION

if TYPE_CHECKING:
    from samehand.strokes.records import PageStrokes

Arrays = Mapping[str, NDArray[Any]]


def strokes_name(digest: str) -> str:
    """The group for the strokes of the image with this digest."""
    return f"strokes-{STROKES_VERSION}-{digest}"


def finds_name(training: str, digest: str) -> str:
    """The group for what the finder of the marks with the digest ``training`` finds in an image."""
    return f"finds-{FINDER_VERSION}-{training}-{digest}"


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
    """The letters of one photograph of ``size`` (width, height), or the ``reason`` that it has none."""

    finds: list[Find]
    size: Sequence[int]
    reason: str


def write_pages(path: Path, records: Iterable[Record]) -> None:
    """Store the records as they come."""
    with write_sealed(path, "samehand pages", {}) as file:
        for record in records:
            file.create_group(record.name).attrs["notes"] = json.dumps(
                {**record.notes, "reason": record.reason}
            )
            for name, array in record.arrays.items():
                if array.ndim:
                    put(file, f"{record.name}/{name}", array, 1 << 17)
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


def read_record(store: Store, group: Group, *, arrays: bool = True) -> Record:
    """One record, with its ``arrays`` or without."""
    with read_sealed(store.root / group[0]) as file:
        stored = file[group[1]]
        notes = json.loads(stored.attrs["notes"])
        held = {name: np.asarray(stored[name][()]) for name in stored} if arrays else {}
    return Record(group[1], held, notes.pop("reason"), notes)


def finds_record(name: str, searched: Searched) -> Record:
    """The record from which :func:`read_finds` gives ``searched`` back."""
    letters = sorted({find.letter for find in searched.finds})
    arrays: Arrays = {
        "letter": np.array([letters.index(find.letter) for find in searched.finds], np.int32),
        "box": np.array([find[1:5] for find in searched.finds], np.int32).reshape(-1, 4),
        "confidence": np.array([find.confidence for find in searched.finds], np.float64),
    }
    return Record(name, arrays, searched.reason, {"letters": letters, "size": list(searched.size)})


def read_finds(store: Store, group: Group) -> Searched:
    """The letters that were found in one photograph."""
    record = read_record(store, group)
    rows = zip(*(record.arrays[name].tolist() for name in ("letter", "box", "confidence")), strict=True)
    finds = [Find._make([record.notes["letters"][letter], *box, sure]) for letter, box, sure in rows]
    return Searched(finds, record.notes["size"], record.reason)


def read_strokes(store: Store, group: Group) -> "PageStrokes":
    """The strokes of one photograph, whose record must have no reason."""
    from samehand.strokes.records import PageStrokes

    return PageStrokes.from_arrays(read_record(store, group).arrays)
