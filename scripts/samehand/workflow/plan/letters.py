"""From a run's material to the plan of its letters: at its start, or once its photographs are searched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from samehand.corpus.material import Material
from samehand.grid.selection import Label
from samehand.plurals import counted
from samehand.store.folder import Store
from samehand.store.pages import Group
from samehand.store.runs import RunFolder
from samehand.store.traces import read_index, trace_recipe
from samehand.workflow.messages import new_cells
from samehand.workflow.plan import cells
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.plan.photographs import gather_finds
from samehand.workflow.plan.tracing import plan_tracing


@dataclass(frozen=True)
class Start:
    """A run's material, and the stored files and ``groups`` of page files that it may read."""

    FILE: ClassVar[str] = "start.json"
    material: Material
    training: str
    groups: Mapping[str, Group]
    traces: Sequence[str]
    shards: Sequence[str]
    sizing: Sizing

    def save(self, run: RunFolder) -> None:
        """Store all this for the job that carries it on, but for the marks that only learning needs."""
        run.save(replace(self, material=replace(self.material, training_marks=())))

    def plan_letters(self, run: RunFolder, store: Store, dry: bool) -> str:
        """List the tracing jobs and, if there are none, the registration jobs. Returns a line on the work."""
        settings = run.settings()
        corpus = gather_finds(run, store, self.material, self.training, self.groups)
        labels = [Label.of(sample) for sample in corpus.samples]
        plan = cells.Plan(corpus.documents, labels, corpus.skipped, self.traces, self.shards, self.sizing)
        index = read_index(store, plan.traces, trace_recipe(settings))
        untraced, new_files = plan_tracing(run, corpus.samples, index, plan.sizing)
        run.save(replace(plan, traces=[*new_files, *plan.traces]))
        if not untraced:
            return cells.plan_cells(run, store, plan, index)
        if not dry:
            return f"{counted(len(untraced), 'letter')} to trace, of {len(labels):,}."
        _, grid = cells.find_cells(store, plan, settings, index)
        due = new_cells(int(grid.missing.sum()), len(grid.missing))
        return f"{counted(len(untraced), 'letter')} to trace, then at most {due}"
