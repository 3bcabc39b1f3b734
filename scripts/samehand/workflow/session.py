"""What the rules ask of Snakemake's own process: whether anything is due, and each job's inputs and needs.

Reruns go by content, so the run starts when ``publish`` asks for its input. Where Snakemake only looks, as
with ``--dag``, and in a cluster's jobs, which read the Snakefile again, no run starts.
"""

import atexit
import gc
import hashlib
import os
import re
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil

from samehand.errors import SamehandError
from samehand.results.folder import PAGE, PUBLISHED, SUMMARY, ResultsFolder
from samehand.settings import Settings, load_settings, read_config
from samehand.store.files import recall_json
from samehand.store.folder import WORK
from samehand.store.runs import Job, RunFolder
from samehand.workflow import slurm
from samehand.workflow.engine import Engine
from samehand.workflow.messages import PREFIX, plain_cause, say, tell
from samehand.workflow.request import (
    imported_settings,
    typed_values,
    with_absolute_paths,
    with_folder_settings,
)
from samehand.workflow.stages import STAGES

if TYPE_CHECKING:
    from samehand.workflow.plan.start import Run

#: The sessions of this process, by their settings. Each ``use rule`` statement reads the Snakefile again.
SESSIONS: dict[Settings, "Session"] = {}
#: The signals that have asked this process to stop.
INTERRUPTS: list[int] = []
# Snakemake and a large corpus are many objects and little garbage, yet collecting would take half a second.
gc.set_threshold(100_000)
atexit.register(gc.freeze)

_RESULTS_VARIABLE = "SAMEHAND_RESULTS"
# Braces and angle brackets mark Snakemake's own variables. A shell or a parser of options takes the rest.
_SPECIAL = re.compile(r'[{}<>"$`\\]|^[-\s]|\s$')
# Stages that are often brief stay off a cluster's queue unless they are expected to take longer than this.
_LOCAL_SECONDS = 60
Inputs = Callable[[Any], list[str]]


class Refused(SystemExit):
    """The run ends, and has said why."""


@contextmanager
def heeding_signals() -> Iterator[None]:
    """Have Ctrl-C, SIGTERM and SIGHUP each stop the run at once, unless they are ignored, as under nohup.

    Snakemake would finish a long planning first, go on submitting after SIGTERM, and die of SIGHUP.
    """
    numbers = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
    usual = {n: signal.getsignal(n) for n in numbers if threading.current_thread() is threading.main_thread()}
    for number, handler in usual.items():
        if handler is not signal.SIG_IGN:
            signal.signal(number, _interrupt)
    try:
        yield
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)


def _interrupt(number: int, _: object) -> None:
    INTERRUPTS.append(number)
    if len(INTERRUPTS) > 1 and number != signal.SIGINT:
        return  # A terminal hangs up more than once, and the clearing up has to finish.
    for job in psutil.Process().children(recursive=True) if number != signal.SIGINT else ():
        with suppress(psutil.Error):
            job.terminate()  # Only Ctrl-C reaches them by itself.
    raise KeyboardInterrupt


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
    """One use of the Snakefile. The rules spell its folders as ``results`` and ``work`` do."""

    @classmethod
    def of(cls, snakefile: Path, workflow: Any, config: Mapping[str, Any], checkpoints: Any) -> "Session":
        """The session for the ``snakefile`` that is being read, given its globals of the other names."""
        engine = Engine(workflow)
        with _plain_errors():
            imported = engine.is_imported(snakefile)
            if imported:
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
                SESSIONS[settings] = cls(engine, settings, checkpoints, dict(config) if imported else None)
        return SESSIONS[settings]

    def __init__(
        self, engine: Engine, settings: Settings, checkpoints: Any, imported: Mapping[str, Any] | None
    ) -> None:
        self._engine, self._settings, self._checkpoints, self._config = (
            engine,
            settings,
            checkpoints,
            imported,
        )
        self._folder = ResultsFolder(Path(with_absolute_paths(settings).results))
        self._rules = {stage: engine.rule_name(stage) or stage for stage in STAGES}
        self._listed = cache(RunFolder.jobs)
        self._limits: dict[str, slurm.TimeLimit] = {}
        self._on_exit = ExitStack()
        self._has_jobs = False
        self.is_imported = imported is not None
        #: The run, once it has started, and the cores that its jobs share; None is a cluster.
        self.run: Run | None = None
        self.cores: int | None = None
        if engine.is_main_process():
            self._folder.check(*(Path(p).expanduser() for p in (*settings.corpus_paths, settings.pages) if p))
        own = Path(".snakemake", "samehand", hashlib.sha256(os.fsencode(self._folder.root)).hexdigest()[:16])
        #: The output of ``await_corpus``.
        self.ready = own.with_suffix(".ready")
        self.results, self.work = _spelled(settings.results, own)
        atexit.register(lambda: tell_closing_lines(self.close()))

    def require_in_place(self, page: str) -> None:
        """Refuse a module's ``prefix``, or storage, which has moved the ``page`` that ``publish`` makes."""
        with _plain_errors():
            if Path(page) != self.results / PAGE:
                raise SamehandError("The results cannot be moved by a prefix or to storage. Set `results`.")

    # The start and the end

    @cached_property
    def _mode(self) -> str:
        """As `Engine.mode`, or ``job`` in a cluster's job."""
        with _plain_errors():
            return self._engine.mode() if self._engine.is_main_process() else "job"

    @cached_property
    def _scratch(self) -> Path | None:
        """Lock the results, before Snakemake locks its own files. A dry run gets a folder to plan into."""
        if self._mode == "touch":
            raise SamehandError("--touch cannot give results: reruns go by content.")
        if self.is_imported:  # So `await_corpus` is due exactly when another rule has to run first.
            self.ready.unlink(missing_ok=True)
            if all(map(os.path.exists, self.given(None))):
                self.ready.parent.mkdir(parents=True, exist_ok=True)
                self.ready.touch()
        if self._mode == "dry":
            return Path(self._on_exit.enter_context(tempfile.TemporaryDirectory(prefix="samehand-")))
        if self._engine.uses_slurm():
            self._limits = slurm.prepare(self._engine, self._rules, self.work)
        self._on_exit.enter_context(self._folder.locked())
        outputs = [self.ready, *(self.results / name for name in PUBLISHED)]
        self._engine.forget_earlier_runs(outputs, self.work / "runs")
        return None

    def _start(self, scratch: Path | None) -> "Run":
        from samehand.workflow.plan.batches import QUEUE_FACTOR, Sizing
        from samehand.workflow.plan.start import Run

        # A corpus that another rule has just made may have brought settings of its own.
        settings = self._settings if self._config is None else imported_settings(self._config, quiet=True)
        run, self.cores = Run(with_absolute_paths(settings), scratch), self._engine.local_cores()
        fitting = [
            slurm.longest_seconds(limit.least) / QUEUE_FACTOR
            for stage, limit in self._limits.items()
            if STAGES[stage].batched and limit.least
        ]
        sizing = Sizing(self.cores, min([settings.job_seconds, *fitting]), settings.cells_per_job)
        forced = [stage for stage, rule in self._rules.items() if self._engine.is_forced(rule)]
        try:
            self._has_jobs = run.start(sizing, forced)
        except BaseException:
            if not run.dry:
                self._folder.withdraw()
            raise
        self._engine.forget_listings()
        brief = [stage.name for stage in STAGES.values() if stage.often_brief and self._has_jobs]
        if sum(job.seconds for stage in brief for job in run.folder.jobs(stage)) < _LOCAL_SECONDS:
            self._engine.keep_local(self._rules[stage] for stage in brief)
        return run

    def heed_signals(self) -> None:
        """For ``onstart``, by when Snakemake has set a handler of its own."""
        if signal.getsignal(signal.SIGTERM) is not _interrupt:
            self._on_exit.enter_context(heeding_signals())

    def close(self) -> list[str]:
        """Cancel what is left on the cluster, and free the lock. Returns the closing lines, only once."""
        run, self.run = self.run, None
        with self._on_exit:
            if not run or run.dry:
                return [f"Dry run: {run.outlook}"] if run else []
            if not self._has_jobs or recall_json(self._folder.root / SUMMARY).get("run") == run.folder.name:
                from samehand.results.summary import closing_lines

                return closing_lines(self._folder.root)
            if self._engine.uses_slurm():
                slurm.cancel(run.folder.name)
            return last_words(run.folder)

    # Inputs

    def given(self, wildcards: Any) -> list[str]:
        """The files and folders that the settings name, where an importing workflow may have to make them."""
        named = self._settings.input_paths.values() if self.is_imported else ()
        return list(dict.fromkeys(str(Path(path).expanduser()) for paths in named for path in paths))

    def awaited(self, wildcards: Any) -> list[str]:
        """The sign that those are there."""
        return [str(self.ready)] if self.is_imported or self._mode == "look" else []

    def due(self, patterns: Sequence[str]) -> Inputs:
        """Start the run. Its files of these ``patterns`` are wanted, unless the results are up to date."""

        def files(wildcards: Any) -> list[str]:
            if self._mode in ("look", "job"):
                return [str(name).format(run=self._folder.ledger().get("run", "next")) for name in patterns]
            if self.run is None:
                with _plain_errors():
                    scratch = self._scratch
                if self.is_imported:
                    self._checkpoints.await_corpus.get()
                with _plain_errors(), heeding_signals():
                    self.run = self._start(scratch)
            return [str(name).format(run=self.run.folder.name) for name in patterns if self._has_jobs]

        return files

    def planned(self, name: str) -> Inputs:
        """A file that the start of the run writes into its folder, or a batch that a checkpoint does."""

        def files(wildcards: Any) -> list[str]:
            path = self._plan(wildcards).path / name.format(number=wildcards.get("number"))
            return [str(path)] if path.exists() and self._mode != "look" else []

        return files

    def outputs(self, stage: str, patterns: Sequence[str]) -> Inputs:
        """The files that a stage's jobs make. If these are not listed yet, wait for their checkpoint."""

        def files(wildcards: Any) -> list[str]:
            planner = STAGES[stage].planned_by
            if self.run and planner and not self.run.folder.has_list(stage):
                getattr(self._checkpoints, planner).get(run=wildcards.run)
            with _plain_errors():
                count = len(self._jobs(stage, wildcards))
            return [str(name).format(run=wildcards.run, number=n) for n in range(count) for name in patterns]

        return files

    # What a job says and needs

    def message(self, stage: str) -> Callable[[Any], str]:
        """A job's line of progress."""
        return lambda wildcards: self._job(stage, wildcards).message

    def resources(self, stage: str) -> dict[str, Callable[[Any, int], int]]:
        """A job's ``mem_mb`` and ``runtime``, from the estimates in its stage's list."""

        def runtime(wildcards: Any, attempt: int) -> int:
            if self._limits:  # A module has no `onstart`, and its job is about to go to SLURM.
                self.heed_signals()
            limit = self._limits.get(stage, slurm.TimeLimit())
            return slurm.runtime(self._job(stage, wildcards), attempt, limit)

        def mem_mb(wildcards: Any, attempt: int) -> int:
            return slurm.mem_mb(self._job(stage, wildcards), attempt)

        return {"mem_mb": mem_mb, "runtime": runtime}

    def _plan(self, wildcards: Any) -> RunFolder:
        """Where the plan lies, which for a dry run is not where the rules say."""
        if self.run and self.run.dry:
            return self.run.folder
        return RunFolder(self.work / "runs" / wildcards.run)

    def _jobs(self, stage: str, wildcards: Any) -> list[Job]:
        """A stage's jobs. To be looked at, it has those of the last run, and at least one."""
        folder = self._plan(wildcards)
        jobs = self._listed(folder, stage) if folder.has_list(stage) else None
        if jobs is None or (self._mode == "look" and not jobs):
            return [Job(STAGES[stage].title, 0, 0)]
        return jobs

    def _job(self, stage: str, wildcards: Any) -> Job:
        return self._jobs(stage, wildcards)[int(wildcards.get("number", 0))]


def _spelled(results: str, link: Path) -> tuple[Path, Path]:
    """The results and work folders as they were typed, or by ``link`` if Snakemake would misread that."""
    typed = Path(os.path.normpath(Path(results).expanduser()))
    if Path.cwd() == (typed / WORK).resolve() and not (typed / WORK).is_symlink():
        return Path(".."), Path()  # Where `samehand run` works.
    if _SPECIAL.search(str(typed)) or not str(typed).isprintable():
        if not link.is_symlink():
            link.parent.mkdir(parents=True, exist_ok=True)
            link.symlink_to(typed.absolute())
        typed = link
    return typed, typed / WORK


def last_words(run: RunFolder) -> list[str]:
    """The closing lines of a run that has no results, with the causes that its jobs gave."""
    logs = (path.read_text("utf-8", "replace") for path in sorted(run.logs.glob("*.log")))
    causes = dict.fromkeys(log.partition(f"\n{PREFIX}")[2] for log in logs)
    return [
        *(PREFIX + line for cause in causes for line in cause.splitlines()),
        f"The run stopped without results. The logs are in {run.logs}.",
        "The work that was finished is kept for the next run.",
    ]


def tell_closing_lines(lines: Sequence[str]) -> None:
    """Print the closing lines, set apart from all before them."""
    if lines:
        tell("\n".join(["", *lines]))
