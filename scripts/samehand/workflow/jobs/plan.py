"""The checkpoint ``plan``."""

from collections.abc import Mapping
from pathlib import Path

from samehand.outline.manner import decided_together, kind_by_key, manners_by_key
from samehand.store.runs import RunFolder, load_record
from samehand.store.traces import Entry, read_index, trace_recipe
from samehand.workflow.messages import say
from samehand.workflow.plan.cells import Plan, plan_cells
from samehand.workflow.records import FileStamp, TraceBatch


def main(run: RunFolder, source: Path, target: Path) -> None:
    """List the registration jobs, now that every letter is traced."""
    plan, recipe = load_record(source, Plan), trace_recipe(run.settings())
    index = read_index(run.store, plan.traces, recipe)
    index |= read_index(run.store, _follow_corpus(run, plan, index), recipe)
    say(plan_cells(run, run.store, plan, index))


def _follow_corpus(run: RunFolder, plan: Plan, index: Mapping[str, Entry]) -> list[str]:
    """With every vote in, trace again the few documents that the corpus overrules. Returns the new files."""
    votes = {label.key: index[label.key].vote for label in plan.labels}
    kind = kind_by_key(plan.labels, votes)
    manners = manners_by_key(plan.labels, votes, run.settings(), kind)
    due = {key for key, manner in manners.items() if manner != index[key].manner}
    if not due:
        return []
    from samehand.workflow.jobs.trace import trace_batch

    samples = []
    stamps: dict[str, FileStamp] = {}
    for number in range(len(run.jobs("trace")) + 1):
        batch = run.load(TraceBatch, number)
        groups = decided_together(batch.samples)
        samples += [sample for group in groups if any(own.key in due for own in group) for sample in group]
        stamps |= batch.stamps
    stored = {sample.key: (votes[sample.key], index[sample.key].manner) for sample in samples}
    name = run.trace_file("overruled")  # A letter sorts after every number, so this is the run's newest file.
    trace_batch(run, TraceBatch(samples, stamps, stored, kind), run.store.root / name)
    return [name]
