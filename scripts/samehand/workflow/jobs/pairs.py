"""The rules ``compile``, ``register`` and ``compare``, which measure pairs of letters and of documents."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from samehand.evidence.strokes.compare import compare_block
from samehand.grid.layout import WITHIN
from samehand.outline.shapes import Shapes
from samehand.registration import compare as registration
from samehand.registration.options import FitOptions
from samehand.store.folder import Store
from samehand.store.pages import Record, write_pages
from samehand.store.runs import RunFolder, load_record
from samehand.store.shards import Matrices, shard_recipe, write_shard
from samehand.store.traces import Place, read_shapes
from samehand.store.vectors import read_vectors
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import BlockTask, CellBatch, CompareBatch


def compile_kernel(run: RunFolder, source: Path, target: Path) -> None:
    """Put the compiled kernel in its cache, so that the registration jobs need not each compile it."""
    registration.warm_up()
    target.touch()


def register(run: RunFolder, source: Path, target: Path) -> None:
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
            yield registration.compare(held[first], None if second == WITHIN else held[second], options)


def _load(store: Store, sets: Mapping[int, Sequence[Place]]) -> dict[int, Shapes]:
    if not sets:
        return {}
    shapes = read_shapes(store, [place for places in sets.values() for place in places]).levelled()
    ends = np.cumsum([len(places) for places in sets.values()])
    return {
        number: shapes.take(np.arange(end - len(places), end))
        for (number, places), end in zip(sets.items(), ends, strict=True)
    }


def compare(run: RunFolder, source: Path, target: Path) -> None:
    """Compare the strokes of each block's documents."""
    blocks = load_record(source, CompareBatch).blocks
    write_pages(target, (_compare(run.store, block) for block in noting_progress(blocks, len(blocks))))


def _compare(store: Store, block: BlockTask) -> Record:
    rows = read_vectors(store, block.rows)
    columns = None if block.columns is None else read_vectors(store, block.columns)
    ratios = compare_block(rows, columns, block.keep or None)
    first, second = (np.asarray(ends, np.int32) for ends in (ratios.first, ratios.second))
    return Record(block.name, {"first": first, "second": second, "ratio": ratios.ratio})
