"""The rule ``register``: from a batch of cells to one shard."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from samehand.grid.layout import WITHIN
from samehand.outline.shapes import Shapes
from samehand.registration.compare import compare
from samehand.registration.options import FitOptions
from samehand.store.folder import Store
from samehand.store.runs import RunFolder, load_record
from samehand.store.shards import Matrices, shard_recipe, write_shard
from samehand.store.traces import Place, read_shapes
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import CellBatch


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Compute the cells of one batch."""
    options, batch = FitOptions.of(run.settings()), load_record(source, CellBatch)
    sizes = np.array([len(places) for places in batch.places], np.int64)
    matrices = noting_progress(_compute(run.store, batch, options), len(batch.cells))
    write_shard(target, shard_recipe(options), batch.sets, sizes, np.array(batch.cells, np.int64), matrices)


def _compute(store: Store, batch: CellBatch, options: FitOptions) -> Iterator[Matrices]:
    """Each cell's matrices in turn, with only one tile's shapes in memory."""
    cells = iter(batch.cells)
    held: dict[int, Shapes] = {}
    for length in batch.tiles:
        tile = list(islice(cells, length))
        needed = {number for cell in tile for number in cell} - {WITHIN}
        held = {number: held[number] for number in needed & held.keys()}
        held |= _load(store, {number: batch.places[number] for number in needed - held.keys()})
        for first, second in tile:
            yield compare(held[first], None if second == WITHIN else held[second], options)


def _load(store: Store, sets: Mapping[int, Sequence[Place]]) -> dict[int, Shapes]:
    if not sets:
        return {}
    shapes = read_shapes(store, [place for places in sets.values() for place in places]).levelled()
    ends = np.cumsum([len(places) for places in sets.values()])
    return {
        number: shapes.take(np.arange(end - len(places), end))
        for (number, places), end in zip(sets.items(), ends, strict=True)
    }
