"""Work out which jobs a run needs once its letters are traced: the cells, the attribution and the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from samehand.corpus.letters.duplicates import copies_warning, count_near_copies
from samehand.corpus.samples import Skipped, is_found, require_most
from samehand.grid.layout import WITHIN, Integers, Layout
from samehand.grid.selection import Label, Selection, select
from samehand.grid.shortlist import shortlist
from samehand.grid.stored import StoredGrid, read_profiles
from samehand.outline.manner import mixture_warnings
from samehand.plurals import counted
from samehand.registration.options import FitOptions
from samehand.settings import Settings
from samehand.store.folder import Store
from samehand.store.index import SamplePlaces, UsedFiles
from samehand.store.runs import Job, RunFolder
from samehand.store.shards import shard_recipe
from samehand.store.traces import Entry, Place, read_index, trace_recipe
from samehand.workflow.messages import new_cells
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.records import CellBatch, GridPlan


@dataclass(frozen=True)
class Plan:
    """A run's corpus, and the stored files that it may read, its own future trace files included."""

    FILE: ClassVar[str] = "corpus.json"
    documents: Sequence[str]
    labels: Sequence[Label]
    skipped: Sequence[Skipped]
    traces: Sequence[str]
    shards: Sequence[str]
    sizing: Sizing


def find_cells(
    store: Store, plan: Plan, settings: Settings, index: Mapping[str, Entry]
) -> tuple[Selection, StoredGrid]:
    """The sets of a plan, and which of their cells are stored."""
    selection = select(store, plan.documents, plan.labels, index, settings.max_samples)
    if settings.shortlist:
        is_traced = all(label.key in index for label in plan.labels)
        profiles = read_profiles(store, selection.places) if is_traced else None
        chosen = shortlist(selection.layout, profiles, settings.shortlist)
        selection = replace(selection, layout=replace(selection.layout, chosen=chosen))
    recipe = shard_recipe(FitOptions.of(settings))
    return selection, StoredGrid(store, selection.layout, selection.places, plan.shards, recipe)


def plan_cells(run: RunFolder, store: Store, plan: Plan, index: Mapping[str, Entry] | None = None) -> str:
    """With every sample traced, describe the registration jobs and the grid. Returns a line on the work."""
    settings = run.settings()
    if index is None:
        index = read_index(store, plan.traces, trace_recipe(settings))
    selection, grid = find_cells(store, plan, settings, index)
    skipped = [*plan.skipped, *selection.skipped]
    ids = [label.id for label in plan.labels] + [record.id for record in plan.skipped]
    lost_marks = [record for record in skipped if not is_found(record.id)]
    require_most(sum(not is_found(name) for name in ids), lost_marks, settings)

    layout = selection.layout
    jobs = [
        _describe_batch(run, number, layout, tiles, selection.places)
        for number, tiles in enumerate(batches.deal_cells(layout, grid.cells, grid.missing, plan.sizing))
    ]
    entries = {label.id: index[label.key] for label in plan.labels}
    run.save(SamplePlaces({sample: entry.place for sample, entry in entries.items()}))
    new, total = int(grid.missing.sum()), len(grid.missing)
    traces = sorted({entry.place[0] for entry in entries.values()})
    run.save(UsedFiles(traces, [*grid.shards_used, *map(run.shard, range(len(jobs)))]))
    run.save(
        GridPlan(
            layout=layout.to_json(),
            places=selection.places,
            sources={name: shares.tolist() for name, shares in vars(selection.sources).items()},
            cells_total=total,
            cells_computed=new,
            kept=[[label[:4] for label, _ in found] for found in selection.kept.values()],
            skipped=skipped,
            near_copies=count_near_copies(skipped),
            warnings=_warnings(plan.labels, index, selection),
        )
    )
    run.write_jobs("register", jobs)
    return new_cells(new, total) if plan.labels else ""


def _warnings(labels: Sequence[Label], index: Mapping[str, Entry], selection: Selection) -> list[str]:
    return [
        *sorted({label.named(text) for label in labels for text in index[label.key].warnings}),
        *mixture_warnings((label.document, index[label.key].manner) for label in labels),
        *copies_warning(count_near_copies(selection.skipped), "clip"),
    ]


def _describe_batch(
    run: RunFolder, number: int, layout: Layout, tiles: Sequence[Integers], places: Sequence[Sequence[Place]]
) -> Job:
    codes = np.concatenate(tiles)
    cells = np.stack(layout.decode(codes), 1)
    sets = np.unique(cells[cells != WITHIN])
    batch = CellBatch(
        sets=[layout.sets[i] for i in sets],
        places=[places[i] for i in sets.tolist()],
        cells=np.where(cells == WITHIN, WITHIN, np.searchsorted(sets, cells)).tolist(),
        tiles=[len(tile) for tile in tiles],
    )
    run.save(batch, number)
    held = min(int(layout.sizes[sets].sum()), 2 * batches.TILE_SAMPLES)
    pairs = int(layout.pairs(codes).sum())
    return Job(
        f"Register {counted(len(codes), 'cell')}, {counted(pairs, 'pair')} of letters",
        float(batches.cell_seconds(layout, codes).sum()),
        batches.BASE_MEGABYTES + held * batches.MEGABYTES_A_SAMPLE + len(codes) * 3e-4,
    )
