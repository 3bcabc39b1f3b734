"""From a run's material to the plan of its letters: at its start, or once its photographs are searched."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

from samehand.grid.batches import Sizing
from samehand.grid.pages import Group
from samehand.grid.selection import Label
from samehand.grid.store import Store
from samehand.grid.traces import read_index, trace_recipe
from samehand.pipeline import planning
from samehand.pipeline.jobs import RunFolder
from samehand.pipeline.material import Material
from samehand.pipeline.search_planning import gather_finds
from samehand.pipeline.trace_planning import plan_tracing
from samehand.pipeline.wording import new_cells
from samehand.plurals import counted


@dataclass(frozen=True)
class Start:
    """A run's material, and the stored files and ``groups`` of page files that it may read."""

    material: Material
    lesson: str
    groups: Mapping[str, Group]
    traces: Sequence[str]
    shards: Sequence[str]
    sizing: Sizing

    def save(self, run: RunFolder) -> None:
        """Store all this for the job that carries it on."""
        run.write("start", vars(self) | {"material": self.material.to_json(), "sizing": asdict(self.sizing)})

    @classmethod
    def load(cls, run: RunFolder) -> "Start":
        """What :meth:`save` stored."""
        values = run.read("start")
        material, sizing = Material.from_json(values["material"]), Sizing(**values["sizing"])
        return cls(material, values["lesson"], values["groups"], values["traces"], values["shards"], sizing)

    def plan_letters(self, run: RunFolder, store: Store, dry: bool) -> str:
        """List the tracing jobs and, if there are none, the registration jobs. Returns a line on the work."""
        settings = run.settings()
        corpus = gather_finds(run, store, self.material, self.lesson, self.groups)
        labels = [Label.of(sample) for sample in corpus.samples]
        plan = planning.Plan(corpus.documents, labels, corpus.skipped, self.traces, self.shards, self.sizing)
        index = read_index(store, plan.traces, trace_recipe(settings))
        untraced, new_files = plan_tracing(run, corpus.samples, index, plan.sizing)
        replace(plan, traces=[*new_files, *plan.traces]).save(run)
        if not untraced:
            return planning.plan_cells(run, store, plan, index)
        if not dry:
            return f"{counted(len(untraced), 'letter')} to trace, of {len(labels):,}."
        _, grid = planning.find_cells(store, plan, settings, index)
        cells = new_cells(int(grid.missing.sum()), len(grid.missing))
        return f"{counted(len(untraced), 'letter')} to trace, then at most {cells}"
