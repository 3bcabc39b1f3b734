"""The start of a run in Snakemake's main process: lock the folder, ask the cluster, and plan the jobs."""

import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from samehand.errors import SamehandError
from samehand.results.folder import PUBLISHED, ResultsFolder
from samehand.settings import Settings
from samehand.workflow import slurm as cluster
from samehand.workflow.messages import say
from samehand.workflow.plan.batches import QUEUE_FACTOR, Sizing
from samehand.workflow.plan.run import Run
from samehand.workflow.snakemake.ending import last_words
from samehand.workflow.snakemake.engine import Engine
from samehand.workflow.snakemake.places import Places
from samehand.workflow.stages import STAGES

# Stages that are often brief stay off a cluster's queue unless they are expected to take longer than this.
_LOCAL_SECONDS = 60


class Launch:
    """A run that Snakemake is to carry out, or to show in a dry run. ``rules`` names each stage's rule."""

    def __init__(self, engine: Engine, rules: Mapping[str, str], places: Places) -> None:
        self._engine, self._rules, self._places = engine, rules, places
        self.cores = engine.local_cores()
        #: The most minutes that the cluster gives a job of each stage, where it has a limit.
        self.limits: dict[str, int] = {}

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
                engine.mend_slurm_states()
            on_exit.enter_context(ResultsFolder(Path(settings.results)).locked())
            engine.forget_earlier_runs([places.results / name for name in PUBLISHED], places.work / "runs")
            self.run = Run(settings)
        self._plan()
        engine.forget_listings()
        self._errors = engine.collect_errors()

    def _ask_slurm(self) -> None:
        engine = self._engine
        as_script, arrays = engine.slurm_option("pass_command_as_script"), engine.slurm_option("array_jobs")
        if as_script and arrays:
            raise SamehandError("Drop --slurm-pass-command-as-script, with which an array does only one job.")
        for path in Path.cwd(), self._places.work:
            cluster.require_quotable(str(path), as_script, bool(arrays))
        for stage, rule in self._rules.items():
            if any(engine.chosen_resource(rule, name) for name in ("cluster", "clusters", "slurm_cluster")):
                continue  # The clients here know nothing of another cluster's partitions.
            account, partition = (
                engine.chosen_resource(rule, f"slurm_{x}") for x in ("account", "partition")
            )
            limit = cluster.time_limit(account, partition)
            if limit is None or (engine.slurm_option("partition_config") and not partition):
                continue  # No limit, or the plugin picks a partition that fits the job.
            self.limits[stage] = limit
            minutes = engine.chosen_resource(rule, "runtime") or ""
            if minutes.isdecimal() and int(minutes) > limit:
                raise SamehandError(
                    f"{rule} asks for {minutes} minutes, and would wait for ever: SLURM's limit is {limit}."
                )

    def _plan(self) -> None:
        run, settings = self.run, self.run.settings
        fitting = [
            cluster.longest_seconds(limit) / QUEUE_FACTOR
            for stage, limit in self.limits.items()
            if STAGES[stage].batched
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

    def require_whole_array(self, stage: str, jobs: int) -> None:
        """The SLURM plugin never submits an array of which Snakemake hands it only a part."""
        engine = self._engine
        arrays = (engine.slurm_option("array_jobs") or "") if engine.uses_slurm() else ""
        in_array = {"all", self._rules[stage]} & {
            name.strip() for name in arrays.replace(";", ",").split(",")
        }
        if in_array and jobs > engine.jobs_at_once():
            raise SamehandError(
                f"An array of {jobs} jobs needs --jobs {jobs} and --max-jobs-per-timespan {jobs}/1s."
            )

    def closing_lines(self) -> list[str]:
        """What to print when Snakemake has had its last word."""
        if self.run.dry:
            return [f"Dry run: {self.run.outlook}"]
        return self._confirmed or last_words(self.run.folder, self.run.results, self._errors)
