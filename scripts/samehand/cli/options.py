"""From the options of ``samehand run`` to Snakemake's command line."""

import argparse
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from samehand.errors import SamehandError
from samehand.settings import workflow_root

QUEUED_JOBS = 100


def snakemake_words(arguments: argparse.Namespace) -> list[str]:
    """Snakemake's arguments, but for the settings. They hold in any working directory."""
    root = workflow_root()
    profile = root / "workflow" / "profiles" / ("slurm" if arguments.slurm else "workstation")
    words = ["--snakefile", str(root / "Snakefile"), "--profile", str(profile)]
    parser = argparse.ArgumentParser(prog="samehand run --snakemake", add_help=False)
    parser.add_argument("--default-resources", nargs="*", action="extend")
    parser.add_argument("--report", nargs="?", const="report.html")
    ours, passed_on = parser.parse_known_args(arguments.snakemake)

    cluster = {"slurm_account": arguments.account, "slurm_partition": arguments.partition}
    if arguments.slurm:
        words += ["--local-cores", str(os.cpu_count() or 1) if arguments.cores == "all" else arguments.cores]
        words += ["--jobs", str(QUEUED_JOBS if arguments.jobs is None else arguments.jobs)]
        words += ["--slurm-pass-command-as-script"]  # One shell fewer to quote for.
    elif any(cluster.values()) or arguments.jobs is not None:
        raise SamehandError("--account, --partition and --jobs are for a cluster, so add --slurm.")
    else:
        words += ["--cores", arguments.cores]
    if any(cluster.values()) or ours.default_resources is not None:
        words += ["--default-resources", *_merged(cluster, ours.default_resources or [])]
    if ours.report:
        words += ["--report", str(Path(ours.report).absolute())]
    return words + ["--dry-run"] * arguments.dry_run + ["--forceall"] * arguments.force + passed_on


def _merged(cluster: Mapping[str, str | None], typed: Sequence[str]) -> list[str]:
    """One list of default resources, since Snakemake heeds only the last list that it is given."""
    for word in typed:
        key, _, value = word.partition("=")
        if cluster.get(key) not in (None, value.strip("'\"")):
            raise SamehandError(
                f"--{key.removeprefix('slurm_')} {cluster[key]} and {word} disagree. Give one."
            )
    return [*typed, *(f"{key}={value!r}" for key, value in cluster.items() if value)]
