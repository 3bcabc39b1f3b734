"""Deal samples and cells into jobs of about equal cost, and say what each job will need."""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from samehand.grid.layout import WITHIN, Cells, Integers, Layout
from samehand.store.runs import Job, RunFolder, save_record

# Rough costs on one core. They only size and balance the jobs, and no result depends on them.
SECONDS_A_SAMPLE = 2.5e-3
SECONDS_AN_IMAGE_BYTE = 4e-8
SECONDS_A_PAIR = 3e-6
SECONDS_A_CELL = 5e-5
SECONDS_TO_READ, SECONDS_TO_DESCRIBE, SECONDS_TO_SEARCH = 1.0, 0.8, 2.0
SECONDS_TO_TRANSCRIBE = 0.5
SECONDS_A_VECTOR, SECONDS_A_RATIO = 1e-3, 5e-7
_SECONDS_A_MARK, _LEAST_LEARNING, _MOST_LEARNING = 0.2, 15.0, 120.0
BASE_MEGABYTES, PAGE_MEGABYTES = 500, 1200
MEGABYTES_A_SAMPLE = 0.03
# Less work than this is not worth another job's start, even on a core that is idle.
LEAST_SECONDS = 0.2
# Every job waits its turn in a cluster's queue, so jobs there are this many times as long.
QUEUE_FACTOR = 10
# These bound a job's memory whatever ``job_seconds`` is.
MOST_SAMPLES = 20_000
MOST_CELLS = 500_000
TILE_SAMPLES = 8_000

Task = TypeVar("Task")


@dataclass(frozen=True)
class Sizing:
    """How work is to be split: among ``cores`` on one machine, or for a cluster's queue if that is None."""

    cores: int | None
    job_seconds: float
    cells_per_job: int

    def jobs(self, seconds: float, at_least: float) -> int:
        """The number of jobs for so much work: few, but enough to keep every core busy to the end."""
        longest = self.job_seconds * (1 if self.cores else QUEUE_FACTOR)
        count = math.ceil(max(1, at_least, seconds / longest))
        if self.cores is None:
            return count
        return max(count, min(math.ceil(count / self.cores) * self.cores, int(seconds / LEAST_SECONDS)))


def deal_images(samples: Sequence[int], seconds: Sequence[float], sizing: Sizing) -> list[list[int]]:
    """Indices of images for each job, given each image's samples and cost. The slowest go first."""
    count = min(len(seconds), sizing.jobs(sum(seconds), sum(samples) / MOST_SAMPLES))
    batches: list[list[int]] = [[] for _ in range(count)]
    loads = [(0.0, number) for number in range(count)]
    for image in sorted(range(len(seconds)), key=lambda image: -seconds[image]):
        load, number = loads[0]
        batches[number].append(image)
        heapq.heapreplace(loads, (load + seconds[image], number))
    return batches


def list_batches(
    run: RunFolder,
    rule: str,
    tasks: Sequence[Task],
    seconds: Sequence[float],
    sizing: Sizing,
    batch_of: Callable[[list[Task]], tuple[object, str]],
) -> list[list[int]]:
    """Deal ``tasks`` into the jobs of a rule. ``batch_of`` gives a job's record and its line of progress.

    Returns the indices of each job's tasks.
    """
    dealt, jobs = [sorted(own) for own in deal_images([1] * len(tasks), seconds, sizing)], []
    for number, own in enumerate(dealt):
        record, message = batch_of([tasks[i] for i in own])
        save_record(run.batch(rule, number), record)
        jobs.append(Job(message, sum(seconds[i] for i in own), PAGE_MEGABYTES))
    run.write_jobs(rule, jobs)
    return dealt


def learning_seconds(marks: int) -> float:
    """The cost of learning from so many marks."""
    return min(max(_SECONDS_A_MARK * marks, _LEAST_LEARNING), _MOST_LEARNING)


def cell_seconds(layout: Layout, codes: Integers) -> NDArray[np.floating]:
    """The cost of each stored cell."""
    return layout.pairs(codes) * SECONDS_A_PAIR + SECONDS_A_CELL


def deal_cells(
    layout: Layout, cells: Cells, missing: NDArray[np.bool_], sizing: Sizing
) -> list[list[Integers]]:
    """The codes of the ``missing`` cells for each job, in tiles whose shapes fit in memory together.

    A job's cells are of one letter, or of a few where the whole grid makes only a few jobs. A letter's cells
    within documents come first, because attribution reads all those before any other.
    """
    codes, found = np.unique(cells.code[missing], return_index=True)
    if not len(codes):
        return []
    letter = cells.letter[missing][found]
    first, second = layout.decode(codes)
    band = np.zeros(len(layout.sets), np.int64)
    for column in layout.members.T:
        sets = np.unique(column[column >= 0])
        band[sets] = np.cumsum(layout.sizes[sets]) // TILE_SAMPLES
    tiles = np.stack([letter, np.where(second == WITHIN, -1, band[second]), band[first]])
    order = np.lexsort(tiles[::-1])
    codes, tile = codes[order], np.cumsum(np.diff(tiles[:, order], prepend=-2).any(0))
    if sizing.cells_per_job:
        job = np.arange(len(codes)) // sizing.cells_per_job
    else:
        seconds = cell_seconds(layout, codes)
        total = float(seconds.sum())
        count = sizing.jobs(total, len(codes) / MOST_CELLS)
        job = ((np.cumsum(seconds) - seconds / 2) / total * count).astype(np.int64)
    cuts = np.flatnonzero(np.diff(job)) + 1
    return [
        np.split(batch, np.flatnonzero(np.diff(its_tiles)) + 1)
        for batch, its_tiles in zip(np.split(codes, cuts), np.split(tile, cuts), strict=True)
    ]
