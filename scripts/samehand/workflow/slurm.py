"""What SLURM will accept, asked before any job is submitted, and the memory and time that jobs ask for."""

import getpass
import math
import re
import shutil
import subprocess
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from samehand.errors import SamehandError
from samehand.store.runs import Job
from samehand.workflow.engine import Engine
from samehand.workflow.messages import say
from samehand.workflow.stages import STAGES

# A job asks for time to start up, and for some times its estimate.
_START_MINUTES = 5
_MARGIN = 3


def mem_mb(job: Job, attempt: int) -> int:
    """Twice the estimate, and twice as much again on each retry."""
    return math.ceil(job.megabytes * 2**attempt)


@dataclass(frozen=True)
class TimeLimit:
    """The ``least`` and the ``most`` minutes that SLURM may turn out to allow a job; None is no limit.

    They differ where it is SLURM that picks the account or the partition, or where a QOS may lift the limit.
    """

    least: int | None = None
    most: int | None = None


def runtime(job: Job, attempt: int, limit: TimeLimit) -> int:
    """The minutes to ask for, doubled on each retry. Over the limit, a job would never start."""
    minutes = math.ceil(_START_MINUTES + _MARGIN * job.seconds / 60) * 2 ** (attempt - 1)
    fits_anywhere = limit.least and job.seconds <= longest_seconds(limit.least)
    return int(min(minutes, (limit.least if fits_anywhere else limit.most) or minutes))


def longest_seconds(limit: int) -> float:
    """The most work that fits, with the usual margin, in a job of ``limit`` minutes."""
    return max(limit - _START_MINUTES, limit / 2) * 60 / _MARGIN


def time_limit(account: str | None, partition: str | None) -> TimeLimit:
    """What this user's jobs may ask for. Refuses an account or partition that is not there.

    What SLURM will not tell, as where it has no accounting, is left for it to judge when a job is submitted.
    """
    if not shutil.which("sbatch"):
        raise SamehandError("There is no sbatch here. Start the run on a login node of the cluster.")
    listed = _ask("sinfo", "--all", "--noheader", "--format=%P|%l")
    limits = {name.removesuffix("*"): limit for name, limit in listed}
    partitions = partition.split(",") if partition else [name[:-1] for name, _ in listed if name[-1] == "*"]
    if limits and (unknown := [name for name in partitions if name not in limits]):
        raise SamehandError(f"SLURM has no partition {unknown[0]!r}. Its partitions are {_listed(limits)}.")

    user = getpass.getuser()
    query = "show", "associations", f"user={user}", "format=account,partition,maxwall"
    associations = _ask("sacctmgr", "--noheader", "--parsable2", *query)
    accounts = {name.lower() for name, _, _ in associations}
    chosen = re.findall(r"[^,\s]+", (account or "").lower())
    if accounts and (unknown := [name for name in chosen if name not in accounts]):
        raise SamehandError(f"{user} has no SLURM account {unknown[0]!r}, but has {_listed(accounts)}.")
    walls = {(name.lower(), where): wall for name, where, wall in associations}
    possible = [
        _least(limits.get(where, ""), walls.get((name, where), walls.get((name, ""), "")))
        for name in chosen or accounts or [""]
        for where in partitions or [""]
    ]
    qualities = _ask("sacctmgr", "--noheader", "--parsable2", "show", "qos", "format=maxwall,flags")
    may_be_lifted = any(wall or "PartitionTimeLimit" in flags for wall, flags in qualities)
    most = None if may_be_lifted or None in possible else max(filter(None, possible))
    return TimeLimit(min(filter(None, possible), default=None), most)


def prepare(engine: Engine, rules: Mapping[str, str], work: Path) -> dict[str, TimeLimit]:
    """Refuse what SLURM would. Returns the time limit of each stage, whose rule ``rules`` names."""
    if engine.slurm_option("status_command") == "sacct":
        require_accounting()
    engine.mend_cancelled_state()
    if engine.slurm_option("array_jobs"):
        engine.drop_arrays()
        say("The jobs are submitted one by one: in arrays, the SLURM plugin can lose work or hang.")
    if (as_script := engine.slurm_option("pass_command_as_script")) is not None:
        for path in Path.cwd(), work:
            require_quotable(str(path), as_script)
    return {
        stage: _limit_of(engine, rule)
        for stage, rule in rules.items()
        if not STAGES[stage].local
        # Our clients know no other cluster's partitions.
        and not any(engine.chosen_resource(rule, x) for x in ("cluster", "clusters", "slurm_cluster"))
    }


def require_accounting() -> None:
    """The plugin follows its jobs with sacct, and would wait for ever where that has no database."""
    with suppress(OSError, subprocess.SubprocessError):
        answer = subprocess.run(["sacct", "--jobs=1"], capture_output=True, text=True, timeout=60)
        if "accounting storage is disabled" in answer.stderr:
            raise SamehandError(
                "This cluster has no accounting. Add --snakemake --slurm-status-command squeue."
            )


def _limit_of(engine: Engine, rule: str) -> TimeLimit:
    """Refuses a ``runtime`` of the user's that is sure to be too long, and warns of one that may be."""
    account, partition = (engine.chosen_resource(rule, f"slurm_{x}") for x in ("account", "partition"))
    limit = time_limit(account, partition)
    if engine.slurm_option("partition_config") and not partition:
        return TimeLimit()  # The plugin picks a partition that fits the job.
    asked = engine.chosen_resource(rule, "runtime") or ""
    minutes = int(asked) if asked.isdecimal() else 0
    if limit.most and minutes > limit.most:
        raise SamehandError(
            f"{rule} asks for {minutes} minutes, and would wait for ever: SLURM's limit is {limit.most}."
        )
    if limit.least and minutes > limit.least:
        say(f"{rule} asks for {minutes} minutes, and SLURM may allow only {limit.least}. Watch squeue.")
    return limit


def _least(*spans: str) -> int | None:
    return min(filter(None, map(minutes_in, spans)), default=None)


def cancel(run: str) -> None:
    """Cancel the jobs of a run, which the plugin's comments name. Snakemake alone may leave many."""
    _ask.cache_clear()
    queued = _ask("squeue", "--noheader", f"--user={getpass.getuser()}", "--format=%A|%k")
    if jobs := [row[0] for row in queued if run in row[1]]:
        _ask("scancel", *jobs)


def minutes_in(span: str) -> int | None:
    """The minutes in SLURM's ``[[days-]hours:]minutes:seconds``, or None for no limit."""
    found = re.fullmatch(r"(?:(?:(\d+)-)?(\d+):)?(\d+):\d+", span)
    if not found:
        return None
    days, hours, minutes = (int(part or 0) for part in found.groups())
    return (days * 24 + hours) * 60 + minutes


def require_quotable(path: str, as_script: bool) -> None:
    """Refuse a path that would not reach a job whole.

    Snakemake quotes it with ``repr``. Unless the command goes as a script, the plugin puts all of that in
    double quotes.
    """
    quoted = repr(path)
    expanded = not as_script or quoted.startswith('"')
    if quoted[1:-1] != path or (expanded and {*"$`"} & {*path}):
        raise SamehandError(f"Snakemake cannot pass the name of {path} to a cluster. Choose a plainer one.")


@cache
def _ask(*words: str) -> list[list[str]]:
    """The rows that a SLURM client prints, or none if it fails."""
    try:
        answer = subprocess.run(words, capture_output=True, text=True, check=True, timeout=60)
    except (OSError, subprocess.SubprocessError):
        return []
    return [line.strip().split("|") for line in answer.stdout.splitlines() if "|" in line]


def _listed(names: Iterable[str]) -> str:
    return ", ".join(sorted(names))
