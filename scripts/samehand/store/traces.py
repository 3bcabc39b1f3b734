"""Trace files: for each sample its outline, its shape for the kernel and a thumbnail, or why it has none.

Of a file's n samples, the first u have an outline. A run's ``places.json`` has each sample's file and row.

``key`` (n): the digest of the image file's bytes and the marked region.
``digest``, ``quality``, ``lot`` (u): the outline's SHA-256, its quality, and a number that settles ties.
``vote`` (n, 2), ``manner`` (n): the log odds that the clip is carved and that its ink is light (-inf if it
    was not asked, NaN or inf if it is no photograph), and how it was traced.
``ring_offsets``, ``point_offsets``, ``points``: each sample's rings, and each ring's x and y in the clip's
    pixels, y down. Ink is what an odd number of rings surround.
``thumbnail_offsets``, ``thumbnails``, ``scale``: each clip as a JPEG of at most 64 pixels a side, empty if it
    could not be cut, and the factors that take x and y to it.
``notes``: JSON with a row's warnings, and the reason that it has no outline.
``shapes/*``: the arrays that the kernel reads, which change with ``outline_version``.
"""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from samehand.outline import OUTLINE_VERSION
from samehand.outline.manner import Vote
from samehand.outline.traced import Outline
from samehand.settings import Settings
from samehand.store.files import put, read_sealed, write_sealed
from samehand.store.folder import Store
from samehand.store.index import Place

if TYPE_CHECKING:
    from samehand.outline.shapes import Shapes

_SHAPES_A_CHUNK = 16


@dataclass(frozen=True, eq=False)
class Trace:
    """What became of one sample. ``thumbnail`` is a JPEG, empty if the clip could not be cut, and ``scale``
    takes the clip's x and y to the thumbnail's. ``vote`` and ``manner`` are as in ``outline.manner``."""

    key: str
    outline: Outline | None
    reason: str = ""
    warnings: tuple[str, ...] = ()
    thumbnail: bytes = b""
    scale: tuple[float, float] = (1.0, 1.0)
    vote: Vote | None = None
    manner: str = ""


class Entry(NamedTuple):
    """What planning needs of a stored trace. Without an outline it has no ``digest`` but a ``reason``."""

    place: Place
    digest: str
    quality: float
    reason: str = ""
    warnings: Sequence[str] = ()
    vote: Vote | None = None
    manner: str = ""
    tie_break: float = 0.0


def trace_recipe(settings: Settings) -> dict[str, Any]:
    """All that decides a trace, beside the sample's key."""
    return {"outline_version": OUTLINE_VERSION, "ink": settings.ink, "writing": settings.writing}


def write_traces(path: Path, recipe: Mapping[str, Any], traces: Sequence[Trace]) -> None:
    """Store traces in the order given, but with the unusable last, since they have no row of shapes."""
    from samehand.outline.shapes import prepare

    traces = sorted(traces, key=lambda trace: trace.outline is None)
    outlines = [trace.outline for trace in traces if trace.outline is not None]
    rings = [ring for outline in outlines for ring in outline.rings]
    notes = {row: [t.reason, t.warnings] for row, t in enumerate(traces) if t.reason or t.warnings}
    shapes = prepare(outlines) if outlines else None
    with write_sealed(path, "samehand traces", recipe) as file:
        put(file, "key", np.array([trace.key for trace in traces], "S"))
        put(file, "digest", np.array([outline.digest for outline in outlines], "S"))
        put(file, "quality", np.array([outline.quality for outline in outlines], np.float64))
        put(file, "lot", np.array([outline.tie_break for outline in outlines], np.float64))
        put(file, "notes", np.frombuffer(json.dumps(notes).encode(), np.uint8))
        put(file, "ring_offsets", _offsets(len(outline.rings) for outline in outlines))
        put(file, "point_offsets", _offsets(map(len, rings)))
        put(file, "points", np.concatenate([np.empty((0, 2)), *rings], dtype=np.float32))
        put(file, "thumbnail_offsets", _offsets(len(trace.thumbnail) for trace in traces))
        put(file, "thumbnails", np.frombuffer(b"".join(t.thumbnail for t in traces), np.uint8), 1 << 17)
        put(file, "scale", np.array([trace.scale for trace in traces], np.float64))
        put(file, "vote", np.array([trace.vote or (math.nan, math.nan) for trace in traces], np.float64))
        put(file, "manner", np.array([trace.manner for trace in traces], "S"))
        if shapes is not None:
            for field in fields(shapes):
                put(file, f"shapes/{field.name}", getattr(shapes, field.name), _SHAPES_A_CHUNK)


def _offsets(lengths: Iterable[int]) -> NDArray[np.int64]:
    return np.cumsum([0, *lengths], dtype=np.int64)


def read_index(store: Store, names: Iterable[str], recipe: Mapping[str, Any]) -> dict[str, Entry]:
    """The entries by sample key of those files that were made by ``recipe``. The first file wins."""
    index: dict[str, Entry] = {}
    for name in names:
        with read_sealed(store.root / name) as file:
            if json.loads(file.attrs["recipe"]) != recipe:
                continue
            keys, digests, manners = (file[c][:].astype(str).tolist() for c in ("key", "digest", "manner"))
            qualities, lots, votes = (file[column][:].tolist() for column in ("quality", "lot", "vote"))
            notes = json.loads(file["notes"][:].tobytes())
        for row, key in enumerate(keys):
            if key not in index:
                digest, quality, lot = (
                    (digests[row], qualities[row], lots[row]) if row < len(lots) else ("", 0, 0)
                )
                reason, warnings = notes.get(str(row), ("", ()))
                vote = None if math.isnan(votes[row][0]) else Vote(*votes[row])
                index[key] = Entry((name, row), digest, quality, reason, warnings, vote, manners[row], lot)
    return index


def read_shapes(store: Store, places: Sequence[Place]) -> "Shapes":
    """The shapes stored at ``places``, in that order."""
    from samehand.outline.shapes import Shapes

    return Shapes(*read_rows(store, places, [f"shapes/{field.name}" for field in fields(Shapes)]))


def read_rows(store: Store, places: Sequence[Place], datasets: Sequence[str]) -> list[NDArray[Any]]:
    """The rows at one or more ``places`` of each of ``datasets``. Those close together are read at once."""
    wanted = defaultdict(list)
    for position, (name, row) in enumerate(places):
        wanted[name].append((row, position))
    arrays: dict[str, NDArray[Any]] = {}
    for name, pairs in wanted.items():
        ordered = np.array(sorted(pairs))
        runs = np.split(ordered, np.flatnonzero(np.diff(ordered[:, 0]) > _SHAPES_A_CHUNK) + 1)
        with read_sealed(store.root / name) as file:
            for dataset in datasets:
                stored = file[dataset]
                if dataset not in arrays:
                    arrays[dataset] = np.empty((len(places), *stored.shape[1:]), stored.dtype)
                for rows, positions in (run.T for run in runs):
                    arrays[dataset][positions] = stored[rows[0] : rows[-1] + 1][rows - rows[0]]
    return list(arrays.values())


def read_traces(store: Store, name: str, rows: Iterable[int]) -> list[Trace]:
    """Some rows of one trace file, without their reasons, warnings, votes and manners."""
    with read_sealed(store.root / name) as file:
        keys, quality, scale = file["key"][:].astype(str), file["quality"][:], file["scale"][:].tolist()
        points, thumbnails = file["points"][:], file["thumbnails"][:]
        ring, point, byte = (file[f"{part}_offsets"][:].tolist() for part in ("ring", "point", "thumbnail"))
    traces = []
    for row in rows:
        outline = None
        if row < len(quality):
            rings = tuple(points[point[i] : point[i + 1]].copy() for i in range(ring[row], ring[row + 1]))
            outline = Outline(rings, float(quality[row]))
        thumbnail = thumbnails[byte[row] : byte[row + 1]].tobytes()
        traces.append(Trace(str(keys[row]), outline, thumbnail=thumbnail, scale=tuple(scale[row])))
    return traces
