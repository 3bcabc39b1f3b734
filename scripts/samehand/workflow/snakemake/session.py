"""What the rules ask for: the inputs and the needs of each job.

The first question plans the run, since only then does Snakemake know what it is going to do. Where it only
looks, as with ``--dag``, and in a cluster's jobs, which read the Snakefile again, nothing is planned.
"""

import atexit
import gc
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from samehand.errors import SamehandError
from samehand.results.folder import PAGE, ResultsFolder
from samehand.settings import Settings, load_settings, read_config
from samehand.store.folder import MARKER
from samehand.store.runs import Job, RunFolder
from samehand.workflow import slurm
from samehand.workflow.failures import heeding_ctrl_c, plain_cause
from samehand.workflow.messages import say, tell
from samehand.workflow.request import (
    imported_settings,
    typed_values,
    with_absolute_paths,
    with_folder_settings,
)
from samehand.workflow.snakemake.engine import Engine
from samehand.workflow.snakemake.places import Places
from samehand.workflow.stages import STAGES

if TYPE_CHECKING:
    from samehand.workflow.snakemake.launch import Launch

#: The sessions of this process, by their settings. Each ``use rule`` statement reads the Snakefile again.
SESSIONS: dict[Settings, "Session"] = {}
# Snakemake and a large corpus are many objects and little garbage, yet collecting would take half a second.
gc.set_threshold(100_000)
atexit.register(gc.freeze)

_RESULTS_VARIABLE = "SAMEHAND_RESULTS"
Inputs = Callable[[Any], list[str]]


class Refused(SystemExit):
    """The run ends, and has said why."""


@contextmanager
def _plain_errors() -> Iterator[None]:
    """End with our message alone, which Snakemake would wrap in a traceback."""
    try:
        yield
    except KeyboardInterrupt:
        say("interrupted")
        raise Refused(130) from None
    except Exception as error:
        if (cause := plain_cause(error)) is None:
            raise
        say(cause)
        raise Refused(1) from None


class Session:
    """One use of the Snakefile, with one results folder."""

    @classmethod
    def of(cls, snakefile: Path, workflow: Any, config: Mapping[str, Any], checkpoints: Any) -> "Session":
        """The session for the ``snakefile`` that is being read, given its globals of the other names."""
        engine = Engine(workflow)
        with _plain_errors():
            if imported := engine.is_imported(snakefile):
                settings = imported_settings(config, quiet=bool(SESSIONS) or not engine.is_main_process())
            elif engine.is_main_process():
                typed = engine.take_typed_config()
                defaults = read_config(snakefile.with_name("config.yaml"))
                settings = load_settings(
                    with_folder_settings(typed_values(*typed) if typed else config, defaults)
                )
                os.environ[_RESULTS_VARIABLE] = settings.results
            else:
                settings = load_settings({"results": os.environ[_RESULTS_VARIABLE]})
            if settings not in SESSIONS:
                SESSIONS[settings] = cls(engine, settings, checkpoints, imported)
        return SESSIONS[settings]

    def __init__(self, engine: Engine, settings: Settings, checkpoints: Any, imported: bool) -> None:
        self._engine, self._checkpoints = engine, checkpoints
        self._settings = with_absolute_paths(settings)
        self._results = ResultsFolder(Path(self._settings.results))
        self._rules = {stage: engine.rule_name(stage) or stage for stage in STAGES}
        self._listed = cache(RunFolder.jobs)
        self._on_exit = ExitStack()
        self.imported = imported
        #: The run, once it is planned.
        self.launch: Launch | None = None
        if engine.moves_paths():
            raise SamehandError("The results cannot be moved by a prefix or to storage. Set `results`.")
        if engine.is_main_process():
            self._results.check(self._settings.corpus, self._settings.pages)
        self.places = Places.of(settings.results)
        atexit.register(lambda: tell_closing_lines(self.close()))

    @cached_property
    def _only_looks(self) -> bool:
        with _plain_errors():
            return self._engine.is_main_process() and self._engine.mode() == "look"

    def _launched(self) -> "Launch | None":
        """The run, planned now if it was not yet. None where this process plans nothing."""
        if self.launch is None and self._engine.is_main_process() and not self._only_looks:
            with _plain_errors(), heeding_ctrl_c():
                from samehand.workflow.snakemake.launch import Launch

                launch = Launch(self._engine, self._rules, self.places)
                launch.start(self._settings, self._on_exit)
                if launch.cores is not None and not self.imported:
                    self._engine.lift_rate_limit()
            self.launch = launch
        return self.launch

    def _folder(self, wildcards: Any) -> RunFolder:
        """Where the plan lies, which for a dry run is not where the rules say."""
        launch = self._launched()
        if launch and launch.run.dry:
            return launch.run.folder
        return RunFolder(self.places.work / "runs" / self._run(wildcards))

    def _run(self, wildcards: Any) -> str:
        if launch := self._launched():
            return launch.run.folder.name
        return str(wildcards.get("run") or self._results.ledger().get("run", "next"))

    def _jobs(self, stage: str, wildcards: Any) -> list[Job]:
        """A stage's jobs. To be looked at, it has those of the last run, and at least one."""
        folder = self._folder(wildcards)
        jobs = self._listed(folder, stage) if folder.has_list(stage) else None
        if jobs is None or (self._only_looks and not jobs):
            return [Job(STAGES[stage].title, 0, 0)]
        return jobs

    def _job(self, stage: str, wildcards: Any) -> Job:
        return self._jobs(stage, wildcards)[int(wildcards.get("number", 0))]

    # Inputs

    def targets(self, wildcards: Any) -> list[str]:
        """Plan the run. Its aim is the results, or all that they are made of if `publish` is to be called."""
        if self._launched() and not self.imported and self._engine.runs_hooks():
            # The marker is a file that is there, since Snakemake always runs a rule without any.
            return [*self.news(wildcards), *self.side_jobs(wildcards)] or [str(self.places.work / MARKER)]
        return [str(self.places.results / PAGE)]

    def news(self, wildcards: Any) -> list[str]:
        """The last file that this run makes before it publishes; none if the results are up to date."""
        launch = self._launched()
        is_due = launch.has_jobs if launch else self._only_looks
        return [self._in_run(wildcards, "reported.json")] if is_due else []

    def side_jobs(self, wildcards: Any) -> list[str]:
        """The outputs of jobs that are due, though no job that is known so far asks for them."""
        launch, names = self._launched(), []
        if self.news(wildcards):
            names += ["compiled"] * self._compiles_beside()
            if launch and launch.run.dry and self._listed(launch.run.folder, "gather"):
                names.append("trace.json")  # A dry run plans the letters without the search.
                names += ["search.json"] * len(self._listed(launch.run.folder, "review"))
        return [self._in_run(wildcards, name) for name in names]

    def _in_run(self, wildcards: Any, name: str) -> str:
        return str(self.places.work / "runs" / self._run(wildcards) / name)

    def planned(self, name: str) -> Inputs:
        """A file that the planning writes into the run's folder. To Snakemake no rule makes it."""

        def files(wildcards: Any) -> list[str]:
            path = self._folder(wildcards).path / name.format(number=wildcards.get("number"))
            return [str(path)] if path.exists() and not self._only_looks else []

        return files

    def outputs(self, stage: str, patterns: Sequence[str]) -> Inputs:
        """The files that a stage's jobs make. If these are not listed yet, wait for their checkpoint."""

        def files(wildcards: Any) -> list[str]:
            launch, planner = self._launched(), STAGES[stage].planned_by
            if launch and planner and not launch.run.folder.has_list(stage):
                getattr(self._checkpoints, planner).get(run=wildcards.run)
            with _plain_errors():
                count = len(self._jobs(stage, wildcards))
            return [str(name).format(run=wildcards.run, number=n) for n in range(count) for name in patterns]

        return files

    def kernel(self, patterns: Sequence[str]) -> Inputs:
        """The compiled kernel, where its compilation can go on beside the tracing."""
        return lambda wildcards: [
            str(name).format(run=wildcards.run) for name in patterns if self._compiles_beside()
        ]

    def _compiles_beside(self) -> bool:
        if not (launch := self._launched()):
            return self._only_looks
        traces = not launch.run.folder.has_list("trace") or bool(self._listed(launch.run.folder, "trace"))
        return (launch.cores or 1) > 1 and traces and launch.run.needs_kernel

    # What a job says and needs

    def message(self, stage: str) -> Callable[[Any], str]:
        """A job's line of progress."""
        return lambda wildcards: self._job(stage, wildcards).message

    def resources(self, stage: str) -> dict[str, Callable[[Any, int], int]]:
        """A job's ``mem_mb`` and ``runtime``, from the estimates in its stage's list."""

        def runtime(wildcards: Any, attempt: int) -> int:
            limit = self.launch.limits.get(stage) if self.launch else None
            return slurm.runtime(self._job(stage, wildcards), attempt, limit or slurm.TimeLimit())

        def mem_mb(wildcards: Any, attempt: int) -> int:
            return slurm.mem_mb(self._job(stage, wildcards), attempt)

        return {"mem_mb": mem_mb, "runtime": runtime}

    # The end

    def publish(self) -> None:
        """Publish the results, unless the rule has, or Snakemake was told to stop short of them."""
        if self.launch and self.launch.run.awaits_publishing:
            with _plain_errors():
                self.launch.run.finish()

    def close(self) -> list[str]:
        """Free the lock, and return the closing lines. There are none the second time."""
        launch, self.launch = self.launch, None
        with self._on_exit:
            return launch.closing_lines() if launch else []


def tell_closing_lines(lines: Sequence[str]) -> None:
    """Print the closing lines, set apart from all before them."""
    if lines:
        tell("\n".join(["", *lines]))
