"""What SLURM will accept, asked before any job is submitted, and the memory and time that jobs ask for."""

import getpass
import math
import re
import shutil
import subprocess
from collections.abc import Iterable
from functools import cache

from samehand.errors import SamehandError
from samehand.store.runs import Job

# A job asks for time to start up, and for some times its estimate.
_START_MINUTES = 5
_MARGIN = 3


def mem_mb(job: Job, attempt: int) -> int:
    """Twice the estimate, and twice as much again on each retry."""
    return math.ceil(job.megabytes * 2**attempt)


def runtime(job: Job, attempt: int, limit: int | None) -> int:
    """The minutes to ask for, doubled on each retry. Over ``limit``, a job would never start."""
    minutes = math.ceil(_START_MINUTES + _MARGIN * job.seconds / 60) * 2 ** (attempt - 1)
    return min(minutes, limit or minutes)


def longest_seconds(limit: int) -> float:
    """The most work that fits, with the usual margin, in a job of ``limit`` minutes."""
    return max(limit - _START_MINUTES, limit / 2) * 60 / _MARGIN


def time_limit(account: str | None, partition: str | None) -> int | None:
    """The most minutes that this user's jobs may ask for. Refuses an account or partition that is not there.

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
    walls = [
        wall
        for name, where, wall in associations
        if name.lower() in (chosen[:1] or accounts) and where in ("", *partitions)
    ]
    spans = [*(limits.get(name, "") for name in partitions), *walls]
    return min(filter(None, map(minutes_in, spans)), default=None)


def minutes_in(span: str) -> int | None:
    """The minutes in SLURM's ``[[days-]hours:]minutes:seconds``, or None for no limit."""
    found = re.fullmatch(r"(?:(?:(\d+)-)?(\d+):)?(\d+):\d+", span)
    if not found:
        return None
    days, hours, minutes = (int(part or 0) for part in found.groups())
    return (days * 24 + hours) * 60 + minutes


def require_quotable(path: str, as_script: bool, in_arrays: bool) -> None:
    """Refuse a path that would not reach a job whole.

    Snakemake quotes it with ``repr``. Unless the command goes as a script, the plugin puts all of that in
    double quotes, and escapes those within for single jobs only.
    """
    quoted = repr(path)
    expanded = not as_script or quoted.startswith('"')
    cut = in_arrays and '"' in quoted
    if quoted[1:-1] != path or cut or (expanded and {*"$`"} & {*path}):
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
