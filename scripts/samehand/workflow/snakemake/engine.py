"""Every reach into Snakemake for which it has no directive, each under a name of its own.

pyproject.toml admits only the releases of Snakemake on which tests/workflow/test_engine.py has passed. On any
other, a part that is gone ends the run with a plain message.
"""

import functools
import logging
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from samehand.errors import SamehandError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def _reach(method: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @functools.wraps(method)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        try:
            return method(*arguments, **options)
        except (AttributeError, ImportError, TypeError) as error:
            raise SamehandError(
                f"This Snakemake lacks a part that samehand needs ({method.__name__}: {error}). "
                "Install the release that samehand asks for, which `pip check` names."
            ) from error

    return guarded


def _replace(settings: Any, name: str, value: Any) -> None:
    """Set a field that must exist, since setting one that has been renamed would do nothing in silence."""
    getattr(settings, name)
    setattr(settings, name, value)


class Engine:
    """Snakemake's ``workflow`` object, as far as samehand needs it."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    # While the Snakefile is read

    @_reach
    def is_main_process(self) -> bool:
        """False in a job that reads the Snakefile again, as every job on a cluster does."""
        return bool(self._workflow.is_main_process)

    @_reach
    def is_imported(self) -> bool:
        """Is the Snakefile read for another one, by ``module`` or ``include``?"""
        return len(self._workflow.included_stack) > 1

    @_reach
    def rule_name(self, name: str) -> str:
        """What the importing workflow calls one of our rules."""
        return str(self._workflow.modifier.modify_rulename(name))

    @_reach
    def moves_paths(self) -> bool:
        """Does a module's ``prefix``, or a storage provider, put outputs elsewhere than the rules say?"""
        moved = self._workflow.modifier.modify_path("file", "output")
        return bool(moved != "file" or self._workflow.storage_settings.default_storage_provider)

    @_reach
    def take_typed_config(self) -> tuple[list[Path], list[str]]:
        """The config files and ``--config`` words as typed: Snakemake would turn the document 007 into 7.

        They are taken away, so that they need not pass through a cluster's shells or be found on its nodes.
        """
        given = self._workflow.config_settings
        typed = [Path(self._workflow.basedir, "config.yaml"), *given.configfiles], given.config_args or []
        _replace(given, "config_args", None)
        _replace(given, "configfiles", [])
        return typed

    # While the jobs are worked out

    @_reach
    def mode(self) -> str:
        """``run``, ``dry``, ``touch``, or ``look`` for all that only looks at the jobs, such as ``--dag``."""
        workflow = self._workflow
        if workflow.executor_plugin is None:
            return "look"
        return "dry" if workflow.dryrun else "touch" if workflow.touch else "run"

    @_reach
    def runs_hooks(self) -> bool:
        """Will ``onsuccess`` be called?"""
        return not self._workflow.execution_settings.no_hooks

    @_reach
    def local_cores(self) -> int | None:
        """The cores of this machine that jobs share, or None if they go to a cluster."""
        workflow, resources = self._workflow, self._workflow.resource_settings
        local = resources.nodes is None or (workflow.local_exec and not workflow.dryrun)
        return (resources.cores or 1) if local else None

    @_reach
    def is_forced(self, rule: str) -> bool:
        """Did the user ask for this rule, or one of its files, to be made again?"""
        asked = self._workflow.dag_settings
        named = {*asked.forcerun, *(asked.targets if asked.forcetargets else ())}
        outputs = self._workflow.get_rule(rule).output
        return bool(asked.forceall or rule in named or {*map(Path, named)} & {*map(Path, outputs)})

    @_reach
    def keep_local(self, rules: Iterable[str]) -> None:
        """The directive ``localrules``, for rules whose size is known only once the run is planned."""
        self._workflow.localrules(*rules)

    @_reach
    def lift_rate_limit(self) -> None:
        """The limit is for cluster queues, and its timer holds a local run up for a second at the end."""
        _replace(self._workflow.scheduling_settings, "max_jobs_per_timespan", None)

    @_reach
    def forget_listings(self) -> None:
        """Have Snakemake look at the disk again, where planning has made and moved files."""
        self._workflow.iocache.clear()

    @_reach
    def forget_earlier_runs(self, published: Collection[Path], runs: Path) -> None:
        """Do ``--unlock`` and ``--cleanup-metadata`` for our files alone. Only the folder's holder may."""
        from snakemake.io import IOFile

        persistence = self._workflow.persistence
        for path in published:
            persistence.cleanup_metadata(IOFile(str(path)))
        for outputs in Path(persistence.path, "locks").glob("*.output.lock"):
            locked = map(Path, outputs.read_text(errors="replace").splitlines())
            if any(path in published or path.is_relative_to(runs) for path in locked):
                outputs.with_name(outputs.name.replace("output", "input")).unlink(missing_ok=True)
                outputs.unlink()

    @_reach
    def collect_errors(self) -> list[str]:
        """A list that grows by each error that Snakemake logs, with what the executor said of it."""
        from snakemake.logging import logger

        errors: list[str] = []

        class Collector(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                errors.append(f"{record.getMessage()}\n{getattr(record, 'rule_msg', None) or ''}")

        logger.addHandler(Collector(logging.ERROR))
        return errors

    # On a cluster

    @_reach
    def uses_slurm(self) -> bool:
        """Do jobs go to SLURM?"""
        return bool(self._workflow.executor_plugin.name == "slurm")

    @_reach
    def chosen_resource(self, rule: str, name: str) -> str | None:
        """What the command line or a profile gives all jobs of a rule for a resource, if anything."""
        from snakemake.exceptions import WorkflowError

        resource = self._workflow.get_rule(rule).resources.get(name)
        if resource is None or resource.raw is None:
            return None
        try:
            any_job = {"input": None, "attempt": 1, "threads": 1, "rulename": rule, "async_run": None}
            value = resource.evaluate(None, **any_job).value
        except WorkflowError:  # It depends on the job.
            return None
        return None if value is None else str(value)

    @_reach
    def slurm_option(self, name: str) -> Any:
        """The value of the SLURM plugin's option ``--slurm-NAME``."""
        return getattr(self._workflow.executor_settings, name)

    @_reach
    def mend_slurm_states(self) -> None:
        """Correct two things that the SLURM plugin misreads in ``sacct``.

        It takes ``CANCELLED by 1000`` for a job that still runs, and waits for ever. And it asks for raw ids,
        among which it finds no task of an array, so that one task's state stands for all.
        """
        import snakemake_executor_plugin_slurm as plugin

        query = plugin.query_job_status

        async def mended(command: str, logger: Any) -> Any:
            states, seconds = await query(command.replace("JobIdRaw", "JobID"), logger)
            return states and {job: state.partition(" ")[0] for job, state in states.items()}, seconds

        _replace(plugin, "query_job_status", mended)

    @_reach
    def jobs_at_once(self) -> int:
        """The most jobs that Snakemake hands to a cluster in one go."""
        rate = self._workflow.scheduling_settings.max_jobs_per_timespan
        return int(min(self._workflow.resource_settings.nodes, rate.max_jobs))
