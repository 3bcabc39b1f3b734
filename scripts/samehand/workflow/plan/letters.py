"""From a run's material to the plan of its letters: at its start, or once its photographs are searched."""

from dataclasses import replace

from samehand.grid.selection import Label
from samehand.plurals import counted
from samehand.store.folder import Store
from samehand.store.runs import RunFolder
from samehand.store.traces import read_index, trace_recipe
from samehand.workflow.messages import new_cells
from samehand.workflow.plan import cells
from samehand.workflow.plan.gathering import gather
from samehand.workflow.plan.start import Reviewed
from samehand.workflow.plan.tracing import plan_tracing


def plan_letters(run: RunFolder, store: Store, reviewed: Reviewed, in_checkpoint: bool = False) -> str:
    """List the tracing jobs and, if there are none, the registration jobs. Returns a line on the work.

    ``in_checkpoint``, those are left to the checkpoint ``plan`` in any case, since Snakemake waits for that.
    """
    settings, start = run.settings(), reviewed.start
    corpus = gather(run, store, reviewed)
    labels = [Label.of(sample) for sample in corpus.samples]
    plan = cells.Plan(corpus.documents, labels, corpus.skipped, start.traces, start.shards, start.sizing)
    index = read_index(store, plan.traces, trace_recipe(settings))
    untraced, new_files = plan_tracing(run, corpus.samples, index, plan.sizing)
    run.save(replace(plan, traces=[*new_files, *plan.traces]))
    if not untraced and not in_checkpoint:
        return cells.plan_cells(run, store, plan, index)
    if not start.dry:
        return f"{counted(len(untraced), 'letter')} to trace, of {len(labels):,}." if labels else ""
    _, grid = cells.find_cells(store, plan, settings, index)
    due = new_cells(int(grid.missing.sum()), len(grid.missing))
    return f"{counted(len(untraced), 'letter')} to trace, then at most {due}"
