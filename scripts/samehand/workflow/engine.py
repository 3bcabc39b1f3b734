"""Every reach into Snakemake for which it has no directive, each under a name of its own.

Any Snakemake 9 from 9.27 on may run the workflow, so a part may have moved. A run needs to know only which
process it is in and what Snakemake was asked to do. Each other method says what is lost without it.
"""

import functools
import importlib
import inspect
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

from samehand.errors import SamehandError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class MissingPart(SamehandError):
    """Snakemake has nothing of that name, or it takes other arguments."""

    def __init__(self, name: str) -> None:
        super().__init__(
            f"This Snakemake lacks a part that samehand needs ({name}). "
            "Install the release that envs/requirements.txt names, and please report it."
        )


def _part(owner: Any, path: str) -> Any:
    """What a dotted ``path`` names. Only these three helpers raise MissingPart, so our own bugs stay bugs."""
    try:
        return functools.reduce(getattr, path.split("."), owner)
    except AttributeError as error:
        raise MissingPart(path) from error


def _call(owner: Any, path: str, *arguments: Any, **options: Any) -> Any:
    function = _part(owner, path)
    try:
        inspect.signature(function).bind(*arguments, **options)
    except TypeError as error:
        raise MissingPart(path) from error
    return function(*arguments, **options)


def _module(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise MissingPart(name) from error


def _replace(owner: Any, name: str, value: Any) -> None:
    """Set a field that must exist, since setting one that has been renamed would do nothing in silence."""
    _part(owner, name)
    setattr(owner, name, value)


def _optional(method: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
    """Give None where Snakemake lacks the part."""

    @functools.wraps(method)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result | None:
        with suppress(MissingPart):
            return method(*arguments, **options)
        return None

    return guarded


class Engine:
    """Snakemake's ``workflow`` object, as far as samehand needs it."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    # What a run needs

    def is_main_process(self) -> bool:
        """False in a job that reads the Snakefile again, as every job on a cluster does."""
        return bool(_part(self._workflow, "is_main_process"))

    def is_imported(self, snakefile: Path) -> bool:
        """Is our ``snakefile`` read for another one, by ``module`` or ``include``?"""
        return Path(_part(self._workflow, "main_snakefile")).resolve() != snakefile.resolve()

    def mode(self) -> str:
        """``run``, ``dry``, ``touch``, or ``look`` for all that only looks at the jobs, such as ``--dag``."""
        workflow = self._workflow
        if _part(workflow, "executor_plugin") is None:
            return "look"
        return "dry" if _part(workflow, "dryrun") else "touch" if _part(workflow, "touch") else "run"

    # While the Snakefile is read

    @_optional
    def rule_name(self, name: str) -> str:
        """What the importing workflow calls one of our rules. Without it, their options go unseen."""
        return str(_call(self._workflow, "modifier.modify_rulename", name))

    @_optional
    def take_typed_config(self) -> tuple[list[Path], list[str]]:
        """The config files and ``--config`` words as typed. Without it, the document 007 becomes 7.

        They are taken away, so that they need not pass through a cluster's shells or be found on its nodes.
        """
        given = _part(self._workflow, "config_settings")
        typed = list(_part(given, "configfiles")), _part(given, "config_args") or []
        given.config_args, given.configfiles = None, []
        return typed

    # While the jobs are worked out

    def local_cores(self) -> int | None:
        """The cores of this machine that jobs share, or None on a cluster. Without it, one core."""
        workflow = self._workflow
        with suppress(MissingPart):
            local = _part(workflow, "resource_settings.nodes") is None
            local = local or (_part(workflow, "local_exec") and self.mode() != "dry")
            return (_part(workflow, "resource_settings.cores") or 1) if local else None
        return 1

    @_optional
    def is_forced(self, rule: str) -> bool:
        """Did the user ask for this rule, or one of its files, again? Without it, stored work is reused."""
        asked = _part(self._workflow, "dag_settings")
        named = {
            *_part(asked, "forcerun"),
            *(_part(asked, "targets") if _part(asked, "forcetargets") else ()),
        }
        if _part(asked, "forceall") or rule in named:
            return True
        return bool(named and {*map(Path, named)} & {*map(Path, _part(self._rule(rule), "output"))})

    @_optional
    def keep_local(self, rules: Iterable[str]) -> None:
        """The directive ``localrules``, once the run is planned. Without it, brief jobs wait in a queue."""
        _call(self._workflow, "localrules", *rules)

    @_optional
    def forget_listings(self) -> None:
        """Have Snakemake see that the old results are gone. Without it, a module's rerun stops once."""
        _call(self._workflow, "iocache.clear")

    @_optional
    def forget_earlier_runs(self, published: Collection[Path], runs: Path) -> None:
        """Do ``--unlock`` and ``--cleanup-metadata`` for our files alone, which else the user must."""
        persistence = _part(self._workflow, "persistence")
        for path in published:
            _call(persistence, "cleanup_metadata", _call(_module("snakemake.io"), "IOFile", str(path)))
        for outputs in Path(_part(persistence, "path"), "locks").glob("*.output.lock"):
            locked = map(Path, outputs.read_text(errors="replace").splitlines())
            if any(path in published or path.is_relative_to(runs) for path in locked):
                outputs.with_name(outputs.name.replace("output", "input")).unlink(missing_ok=True)
                outputs.unlink()

    # On a cluster. Without these, SLURM alone judges each job when it is submitted.

    @_optional
    def uses_slurm(self) -> bool:
        """Do jobs go to SLURM?"""
        return bool(_part(self._workflow, "executor_plugin.name") == "slurm")

    @_optional
    def chosen_resource(self, rule: str, name: str) -> str | None:
        """What the command line or a profile gives all jobs of a rule for a resource, if anything."""
        resource = _call(self._rule(rule), "resources.get", name)
        if resource is None or _part(resource, "raw") is None:
            return None
        any_job = {"input": None, "attempt": 1, "threads": 1, "rulename": rule, "async_run": None}
        with suppress(_part(_module("snakemake.exceptions"), "WorkflowError")):  # It depends on the job.
            value = _part(_call(resource, "evaluate", None, **any_job), "value")
            return None if value is None else str(value)
        return None

    @_optional
    def slurm_option(self, name: str) -> Any:
        """The value of the SLURM plugin's option ``--slurm-NAME``."""
        return _part(self._workflow, f"executor_settings.{name}")

    @_optional
    def drop_arrays(self) -> None:
        """Have the plugin submit plain jobs, whatever ``--slurm-array-jobs`` says."""
        _replace(_part(self._workflow, "executor_settings"), "array_jobs", None)

    @_optional
    def mend_cancelled_state(self) -> None:
        """The plugin takes ``CANCELLED by 1000`` for a job that still runs, and would wait for ever."""
        plugin = _module("snakemake_executor_plugin_slurm")
        query = _part(plugin, "query_job_status")
        if not inspect.iscoroutinefunction(query):
            return

        async def mended(*arguments: Any, **options: Any) -> Any:
            match answer := await query(*arguments, **options):
                case (dict() as states, *rest):
                    return {job: state.partition(" ")[0] for job, state in states.items()}, *rest
            return answer

        plugin.query_job_status = mended

    def _rule(self, name: str) -> Any:
        if not _call(self._workflow, "is_rule", name):
            raise MissingPart(f"the rule {name}")
        return _call(self._workflow, "get_rule", name)
