"""The start of a run in Snakemake's main process: lock the folder, ask the cluster, and plan the jobs."""

import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from samehand.errors import SamehandError
from samehand.results.folder import PUBLISHED, ResultsFolder
from samehand.settings import Settings
from samehand.workflow import slurm
from samehand.workflow.messages import say
from samehand.workflow.plan.batches import QUEUE_FACTOR, Sizing
from samehand.workflow.plan.run import Run
from samehand.workflow.snakemake.ending import last_words
from samehand.workflow.snakemake.engine import Engine, Overheard
from samehand.workflow.snakemake.places import Places
from samehand.workflow.stages import STAGES

# Stages that are often brief stay off a cluster's queue unless they are expected to take longer than this.
_LOCAL_SECONDS = 60


class Launch:
    """A run that Snakemake is to carry out, or to show in a dry run. ``rules`` names each stage's rule."""

    def __init__(self, engine: Engine, rules: Mapping[str, str], places: Places) -> None:
        self._engine, self._rules, self._places = engine, rules, places
        self.cores = engine.local_cores()
        #: The cluster's time limit for each stage that may be submitted.
        self.limits: dict[str, slurm.TimeLimit] = {}
        self._heard = Overheard()

    def start(self, settings: Settings, on_exit: ExitStack) -> None:
        """Plan the jobs. The lock, or a dry run's scratch folder, is held until ``on_exit`` closes."""
        engine, places = self._engine, self._places
        if engine.mode() == "touch":
            raise SamehandError("--touch cannot give results: reruns go by content.")
        if engine.mode() == "dry":
            scratch = on_exit.enter_context(tempfile.TemporaryDirectory(prefix="samehand-"))
            self.run = Run(settings, Path(scratch))
        else:
            if engine.uses_slurm():
                self._ask_slurm()
            on_exit.enter_context(ResultsFolder(Path(settings.results)).locked())
            engine.forget_earlier_runs([places.results / name for name in PUBLISHED], places.work / "runs")
            self.run = Run(settings)
        self._plan()
        engine.forget_listings()
        engine.listen(self._heard)
        on_exit.callback(self._cancel_jobs)

    def _ask_slurm(self) -> None:
        engine = self._engine
        engine.mend_cancelled_state()
        if engine.slurm_option("array_jobs"):
            engine.drop_arrays()
            say("The jobs are submitted one by one: in arrays, the SLURM plugin can lose work or hang.")
        if (as_script := engine.slurm_option("pass_command_as_script")) is not None:
            for path in Path.cwd(), self._places.work:
                slurm.require_quotable(str(path), as_script)
        for stage, rule in self._rules.items():
            elsewhere = any(engine.chosen_resource(rule, x) for x in ("cluster", "clusters", "slurm_cluster"))
            if not STAGES[stage].local and not elsewhere:  # Our clients know no other cluster's partitions.
                self.limits[stage] = self._time_limit(rule)

    def _time_limit(self, rule: str) -> slurm.TimeLimit:
        """Refuses a ``runtime`` of the user's that is sure to be too long, and warns of one that may be."""
        engine = self._engine
        account, partition = (engine.chosen_resource(rule, f"slurm_{x}") for x in ("account", "partition"))
        limit = slurm.time_limit(account, partition)
        if engine.slurm_option("partition_config") and not partition:
            return slurm.TimeLimit()  # The plugin picks a partition that fits the job.
        asked = engine.chosen_resource(rule, "runtime") or ""
        minutes = int(asked) if asked.isdecimal() else 0
        if limit.most and minutes > limit.most:
            raise SamehandError(
                f"{rule} asks for {minutes} minutes, and would wait for ever: SLURM's limit is {limit.most}."
            )
        if limit.least and minutes > limit.least:
            say(f"{rule} asks for {minutes} minutes, and SLURM may allow only {limit.least}. Watch squeue.")
        return limit

    def _cancel_jobs(self) -> None:
        """Snakemake cancels only the jobs that it is not just asking after, and so may leave many."""
        if self._heard.job_name and self.run.results.ledger().get("run") != self.run.folder.name:
            slurm.cancel(self._heard.job_name)

    def _plan(self) -> None:
        run, settings = self.run, self.run.settings
        fitting = [
            slurm.longest_seconds(limit.least) / QUEUE_FACTOR
            for stage, limit in self.limits.items()
            if STAGES[stage].batched and limit.least
        ]
        sizing = Sizing(self.cores, min([settings.job_seconds, *fitting]), settings.cells_per_job)
        forced = [stage for stage, rule in self._rules.items() if self._engine.is_forced(rule)]
        try:
            self.has_jobs = run.start(sizing, forced)
        except BaseException:
            if not run.dry:
                run.results.withdraw()
            raise
        if self.has_jobs:
            self._place_brief_stages()
        if not run.dry:
            self._confirmed = [] if self.has_jobs else run.confirm()
            if self.has_jobs:
                say(run.outlook)

    def _place_brief_stages(self) -> None:
        brief = [stage.name for stage in STAGES.values() if stage.often_brief]
        folder = self.run.folder
        if all(map(folder.has_list, brief)):
            seconds = sum(job.seconds for stage in brief for job in folder.jobs(stage))
            if seconds < _LOCAL_SECONDS:
                self._engine.keep_local(self._rules[stage] for stage in brief)

    def closing_lines(self) -> list[str]:
        """What to print when Snakemake has had its last word."""
        if self.run.dry:
            return [f"Dry run: {self.run.outlook}"]
        return self._confirmed or last_words(self.run.folder, self.run.results, self._heard.errors)
