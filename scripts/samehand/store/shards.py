"""Shards: the scores of a batch of cells in two long arrays, with an index by content."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from samehand.outline import OUTLINE_VERSION
from samehand.registration import KERNEL_VERSION
from samehand.registration.options import FitOptions
from samehand.store.files import put, read_sealed, write_sealed

#: In place of a cell's second set, where a document is compared with itself.
WITHIN = -1

_CHUNK = 1 << 14
_BLOCK = 1 << 20
_MEASURES = "xi", "score"

Integers = NDArray[np.int64]
Matrices = tuple[NDArray[np.float32], NDArray[np.float32]]


def shard_recipe(options: FitOptions) -> dict[str, Any]:
    """All that decides a cell, beside its two sets."""
    return {"kernel_version": KERNEL_VERSION, "outline_version": OUTLINE_VERSION, **asdict(options)}


def write_shard(
    path: Path,
    recipe: Mapping[str, Any],
    sets: Sequence[str],
    sizes: Integers,
    cells: Integers,
    matrices: Iterable[Matrices],
) -> None:
    """Store ``cells``, pairs of indices into ``sets``, taking their ``matrices`` as they are computed."""
    rows, columns = _sides(sizes, cells)
    offsets = np.concatenate([[0], np.cumsum(rows * columns)])
    total = int(offsets[-1])
    with write_sealed(path, "samehand shard", recipe) as file:
        put(file, "sets", np.array(sets, "S"))
        put(file, "sizes", sizes.astype(np.int32))
        put(file, "cells", cells.astype(np.int32))
        put(file, "offsets", offsets)
        arrays = [
            file.create_dataset(name, (total,), "<f4", chunks=(min(total, _CHUNK),), fletcher32=True)
            for name in _MEASURES
        ]
        start, waiting = 0, []
        for end, pair in zip(offsets[1:].tolist(), matrices, strict=True):
            waiting.append(pair)
            if end - start >= _BLOCK or end == total:
                for array, parts in zip(arrays, zip(*waiting, strict=True), strict=True):
                    array[start:end] = np.concatenate(parts, axis=None)
                start, waiting = end, []


def _sides(sizes: Integers, cells: Integers) -> tuple[Integers, Integers]:
    first, second = cells.T
    return sizes[first], sizes[np.where(second == WITHIN, first, second)]


def read_index(path: Path, recipe: Mapping[str, Any]) -> tuple[list[str], Integers]:
    """The digests of a shard's sets, and its cells. Both are empty if it was made by another recipe."""
    with read_sealed(path) as file:
        if json.loads(file.attrs["recipe"]) != recipe:
            return [], np.empty((0, 2), np.int64)
        return file["sets"][:].astype(str).tolist(), file["cells"][:]


def read_cells(path: Path, wanted: Integers) -> Iterator[Matrices]:
    """The matrices of a shard's cells number ``wanted``, which ascend. Holds a few megabytes at a time."""
    with read_sealed(path) as file:
        offsets = file["offsets"][:]
        rows, columns = _sides(file["sizes"][:], file["cells"][:][wanted])
        starts, ends = offsets[wanted], offsets[wanted + 1]
        apart = (starts[1:] - ends[:-1] > _CHUNK) | (np.diff(starts // _BLOCK) > 0)
        arrays = [file[name] for name in _MEASURES]
        for run in np.split(np.stack([starts, ends, rows, columns], 1), np.flatnonzero(apart) + 1):
            base = int(run[0, 0])
            xi, score = (array[base : run[-1, 1]] for array in arrays)
            for start, end, *shape in run.tolist():
                part = slice(start - base, end - base)
                # Copies, so that a reader who keeps one cell does not keep its whole block alive.
                yield xi[part].reshape(shape).copy(), score[part].reshape(shape).copy()
