"""Deal the pairs of documents that have strokes into blocks, and the blocks that are new into jobs.

A document's block follows from a digest of its vectors. So a new document changes one row of blocks, and the
ratios of the others are used again.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement

from samehand.plurals import counted
from samehand.store.files import digest_of
from samehand.store.index import AlbumPage, Block, Group
from samehand.store.runs import Job, RunFolder
from samehand.store.vectors import vector_groups
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.records import BlockTask, CompareBatch

#: A block has about this many documents a side, at most.
BLOCK_SIDE = 2500


def plan_comparing(
    run: RunFolder, pages: Sequence[AlbumPage], groups: Mapping[str, Group], keep: int, sizing: Sizing
) -> list[Block]:
    """List the jobs of ``compare``, and return every block. ``keep`` is as in `BlockTask`."""
    vectors = vector_groups(pages)
    keys = {document: digest_of([name for _, name in own]) for document, own in vectors.items()}
    count = 2 ** math.ceil(math.log2(max(1, len(keys) / BLOCK_SIDE)))
    sides = defaultdict(list)
    for document in sorted(keys, key=keys.__getitem__):
        sides[int(keys[document][:8], 16) % count].append(document)

    named, tasks = {}, []
    for rows, columns in combinations_with_replacement([sides[n] for n in sorted(sides)], 2):
        name = "ratios-" + digest_of(
            [keep, *([keys[document] for document in side] for side in (rows, columns))]
        )
        if rows is not columns or len(rows) > 1:
            named[name] = rows, columns
            if name not in groups:
                others = None if rows is columns else [vectors[document] for document in columns]
                tasks.append(BlockTask(name, [vectors[document] for document in rows], others, keep))

    seconds, jobs, made = list(map(_seconds, tasks)), [], dict[str, Group]()
    for number, dealt in enumerate(batches.deal_images([1] * len(tasks), seconds, sizing)):
        run.save(CompareBatch([tasks[i] for i in sorted(dealt)]), number)
        made |= {tasks[i].name: (run.ratio_file(number), tasks[i].name) for i in dealt}
        message = f"Compare the strokes in {counted(len(dealt), 'block')} of pairs"
        jobs.append(Job(message, sum(seconds[i] for i in dealt), batches.PAGE_MEGABYTES))
    run.write_jobs("compare", jobs)
    return [Block(*side, made.get(name) or groups[name]) for name, side in named.items()]


def _seconds(task: BlockTask) -> float:
    rows, columns = len(task.rows), len(task.columns or task.rows)
    return (rows + columns) * batches.SECONDS_A_VECTOR + rows * columns * batches.SECONDS_A_RATIO
