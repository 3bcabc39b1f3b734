"""Which letters a run has to trace, and the checkpoint ``plan``: which cells it has to compute."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

import numpy as np

from samehand.corpus.letters.duplicates import copies_warning, count_near_copies
from samehand.corpus.samples import Corpus, Sample, Skipped, is_found, require_most
from samehand.grid.layout import WITHIN, Integers, Layout
from samehand.grid.selection import Label, Selection, select
from samehand.grid.shortlist import shortlist
from samehand.grid.stored import StoredGrid, read_profiles
from samehand.outline.manner import (
    awaited_votes,
    decided_together,
    depends_on_corpus,
    kind_by_key,
    manners_by_key,
    mixture_warnings,
)
from samehand.plurals import counted
from samehand.registration.options import FitOptions
from samehand.settings import Settings
from samehand.store.folder import Store
from samehand.store.index import SamplePlaces, UsedFiles
from samehand.store.runs import Job, RunFolder, load_record, save_record
from samehand.store.shards import shard_recipe
from samehand.store.traces import Entry, Place, read_index, trace_recipe, write_traces
from samehand.workflow.messages import new_cells, say
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.plan.references import Joined
from samehand.workflow.plan.start import Start
from samehand.workflow.records import CellBatch, FileStamp, GridPlan, TraceBatch


@dataclass(frozen=True)
class Letters:
    """A run's letters, and the stored files that it may read, its own future trace files included.

    The letters that were ``packed`` came with their outlines.
    """

    FILE: ClassVar[str] = "corpus.json"
    documents: Sequence[str]
    labels: Sequence[Label]
    skipped: Sequence[Skipped]
    traces: Sequence[str]
    shards: Sequence[str]
    sizing: Sizing
    packed: Sequence[Label] = ()


def plan_letters(run: RunFolder, store: Store, start: Start, corpus: Corpus, joined: Joined) -> str:
    """List the jobs of ``trace``, and store the run's `Letters`. Returns a line on the work.

    A dry run goes on to count the cells, and lists their jobs if nothing has to be traced first.
    """
    settings, labels = run.settings(), [Label.of(sample) for sample in corpus.samples]
    letters = Letters(corpus.documents, labels, corpus.skipped, start.traces, start.shards, start.sizing)
    index = read_index(store, letters.traces, recipe := trace_recipe(settings))
    letters, unpacked = replace(letters, packed=list(joined.letters)), list(joined.traces(index))
    if unpacked and not start.dry:
        write_traces(store.root / (name := run.stored("trace", "reference")), recipe, unpacked)
        letters = replace(letters, traces=[name, *letters.traces])
    untraced = counted(count := _plan_tracing(run, corpus.samples, index, letters.sizing), "letter")
    run.save(replace(letters, traces=[*run.made_by("trace"), *letters.traces]))
    if not start.dry:
        return f"{untraced} to trace, of {len(labels):,}." if count else ""
    if not count and not unpacked:
        return plan_cells(run, store, letters, index)
    _, grid = _find_cells(store, letters, settings, index)
    return f"{untraced} to trace, then at most {new_cells(int(grid.missing.sum()), len(grid.missing))}"


def _plan_tracing(
    run: RunFolder, samples: Sequence[Sample], index: Mapping[str, Entry], sizing: Sizing
) -> int:
    """Describe the jobs that trace what ``index`` lacks, with all of a document and of a page in one job.

    Returns how many samples they will trace. If new samples overturn their document's manner, its job traces
    the others again too.
    """
    settings, votes = run.settings(), {key: entry.vote for key, entry in index.items()}
    kind = kind_by_key(samples, votes)
    work, doubtful = [], []
    for group in decided_together(samples):
        if due := _due(group, index, settings, kind):
            work.append((group, due))
        elif depends_on_corpus(group, votes, settings):
            doubtful += group
    at_stake = [*doubtful, *(sample for group, _ in work for sample in group)] if work else []
    stamps = {image: FileStamp.of(image) for image in {sample.image for sample in at_stake}}

    def save_batch(own: Sequence[Sample], number: int) -> None:
        stored = {s.key: (index[s.key].vote, index[s.key].manner) for s in own if s.key in index}
        own_stamps = {str(s.image): stamps[s.image] for s in own}
        save_record(run.batch("trace", number), TraceBatch(own, own_stamps, stored, kind))

    counts = [len({sample.key for sample in due}) for _, due in work]
    file_sizes = [[stamps[image].size for image in {sample.image for sample in due}] for _, due in work]
    seconds = [
        count * batches.SECONDS_A_SAMPLE + sum(sizes) * batches.SECONDS_AN_IMAGE_BYTE
        for count, sizes in zip(counts, file_sizes, strict=True)
    ]
    jobs = []
    for number, dealt in enumerate(batches.deal_images(counts, seconds, sizing)):
        own = [sample for i in sorted(dealt) for sample in work[i][0]]
        save_batch(own, number)
        # A photograph takes some twenty times its file's size once decoded, and is copied on the way.
        page = max(max(file_sizes[i]) for i in dealt) * 50 / 1e6
        megabytes = batches.BASE_MEGABYTES + len(own) * batches.MEGABYTES_A_SAMPLE + page
        message = f"Trace {counted(sum(counts[i] for i in dealt), 'letter')}"
        jobs.append(Job(message, sum(seconds[i] for i in dealt), megabytes))
    if jobs:  # One more batch has no job. It is traced only if the new votes change the kind of the corpus.
        save_batch(doubtful, len(jobs))
    run.write_jobs("trace", jobs)
    return sum(len(due) for _, due in work)


def _due(group: Sequence[Sample], index: Mapping[str, Entry], settings: Settings, kind: str) -> list[Sample]:
    """The new samples; failing that, those whose vote is needed; or else those whose manner has changed."""
    if new := [sample for sample in group if sample.key not in index]:
        return new
    votes = {sample.key: index[sample.key].vote for sample in group}
    if awaited := awaited_votes(group, votes):
        return [sample for sample in group if sample.key in awaited]
    manners = manners_by_key(group, votes, settings, kind)
    return [sample for sample in group if index[sample.key].manner != manners[sample.key]]


def plan(run: RunFolder, source: Path, target: Path) -> None:
    """List the registration jobs, now that every letter is traced."""
    letters, recipe = load_record(source, Letters), trace_recipe(run.settings())
    index = read_index(run.store, letters.traces, recipe)
    index |= read_index(run.store, _follow_corpus(run, letters, index), recipe)
    say(plan_cells(run, run.store, letters, index))


def _follow_corpus(run: RunFolder, letters: Letters, index: Mapping[str, Entry]) -> list[str]:
    """With every vote in, trace again the few documents that the corpus overrules. Returns the new files."""
    votes = {label.key: index[label.key].vote for label in letters.labels}
    kind = kind_by_key(letters.labels, votes)
    manners = manners_by_key(letters.labels, votes, run.settings(), kind)
    due = {key for key, manner in manners.items() if manner != index[key].manner}
    if not due:
        return []
    from samehand.workflow.jobs.trace import trace_batch

    samples = []
    stamps: dict[str, FileStamp] = {}
    for number in range(len(run.jobs("trace")) + 1):
        batch = load_record(run.batch("trace", number), TraceBatch)
        groups = decided_together(batch.samples)
        samples += [sample for group in groups if any(own.key in due for own in group) for sample in group]
        stamps |= batch.stamps
    stored = {sample.key: (votes[sample.key], index[sample.key].manner) for sample in samples}
    name = run.stored("trace", "overruled")  # A letter sorts after every number, so this file is the newest.
    trace_batch(run, TraceBatch(samples, stamps, stored, kind), run.store.root / name)
    return [name]


def _find_cells(
    store: Store, letters: Letters, settings: Settings, index: Mapping[str, Entry]
) -> tuple[Selection, StoredGrid]:
    """The sets of the letters, and which of their cells are stored."""
    labels = [*letters.labels, *letters.packed]
    selection = select(store, letters.documents, labels, index, settings.max_samples)
    if settings.shortlist:
        is_traced = all(label.key in index for label in labels)
        profiles = read_profiles(store, selection.places) if is_traced else None
        chosen = shortlist(selection.layout, profiles, settings.shortlist)
        selection = replace(selection, layout=replace(selection.layout, chosen=chosen))
    recipe = shard_recipe(FitOptions.of(settings))
    return selection, StoredGrid(store, selection.layout, selection.places, letters.shards, recipe)


def plan_cells(run: RunFolder, store: Store, letters: Letters, index: Mapping[str, Entry]) -> str:
    """With every sample traced, describe the registration jobs and the grid. Returns a line on the work."""
    settings = run.settings()
    selection, grid = _find_cells(store, letters, settings, index)
    skipped = [*letters.skipped, *selection.skipped]
    ids = [label.id for label in letters.labels] + [record.id for record in letters.skipped]
    lost_marks = [record for record in skipped if not is_found(record.id)]
    require_most(sum(not is_found(name) for name in ids), lost_marks, settings)

    layout = selection.layout
    jobs = [
        _describe_batch(run, number, layout, tiles, selection.places)
        for number, tiles in enumerate(batches.deal_cells(layout, grid.cells, grid.missing, letters.sizing))
    ]
    labels = [*letters.labels, *letters.packed]
    entries = {label.id: index[label.key] for label in labels}
    run.save(SamplePlaces({sample: entry.place for sample, entry in entries.items()}))
    new, total = int(grid.missing.sum()), len(grid.missing)
    traces = sorted({entry.place[0] for entry in entries.values()})
    run.write_jobs("register", jobs)
    run.save(UsedFiles(traces, [*grid.shards_used, *run.made_by("register")]))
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
            warnings=_warnings(labels, index, selection),
        )
    )
    return new_cells(new, total) if labels else ""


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
    save_record(run.batch("register", number), batch)
    held = min(int(layout.sizes[sets].sum()), 2 * batches.TILE_SAMPLES)
    pairs = int(layout.pairs(codes).sum())
    return Job(
        f"Register {counted(len(codes), 'cell')}, {counted(pairs, 'pair')} of letters",
        float(batches.cell_seconds(layout, codes).sum()),
        batches.BASE_MEGABYTES + held * batches.MEGABYTES_A_SAMPLE + len(codes) * 3e-4,
    )
