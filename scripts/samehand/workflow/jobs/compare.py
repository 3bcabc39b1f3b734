"""The rule ``compare``: from the stored vectors of a batch of blocks to one shard of ratios."""

from pathlib import Path

import numpy as np

from samehand.evidence.strokes.compare import compare_block
from samehand.store.folder import Store
from samehand.store.pages import Record, write_pages
from samehand.store.runs import RunFolder, load_record
from samehand.store.vectors import read_vectors
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import BlockTask, CompareBatch


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Compare the strokes of each block's documents."""
    blocks = load_record(source, CompareBatch).blocks
    write_pages(target, (_compare(run.store, block) for block in noting_progress(blocks, len(blocks))))


def _compare(store: Store, block: BlockTask) -> Record:
    rows = read_vectors(store, block.rows)
    columns = None if block.columns is None else read_vectors(store, block.columns)
    ratios = compare_block(rows, columns, block.keep or None)
    first, second = (np.asarray(ends, np.int32) for ends in (ratios.first, ratios.second))
    return Record(block.name, {"first": first, "second": second, "ratio": ratios.ratio})
