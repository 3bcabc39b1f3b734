"""``samehand run``: the workflow, from the installed package and from any directory."""

import argparse
import json
import os
import sys
import tempfile
import threading
from collections.abc import Iterable
from contextlib import ExitStack, chdir, redirect_stdout
from dataclasses import asdict
from functools import cache
from pathlib import Path

from samehand.cli.options import QUEUED_JOBS, snakemake_words
from samehand.cli.progress import Standing, Watch
from samehand.cli.terminal import Screen
from samehand.errors import SamehandError
from samehand.results.folder import ResultsFolder
from samehand.settings import load_settings, read_config, workflow_root
from samehand.workflow.messages import PREFIX
from samehand.workflow.request import typed_values, with_absolute_paths, with_folder_settings
from samehand.workflow.session import INTERRUPTS, SESSIONS, Refused, heeding_signals, tell_closing_lines


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    add = parser.add_argument
    add("corpus", nargs="*", metavar="PATH", help="marked letters, or photographs (default: the example)")
    add("--pages", metavar="FOLDER", help="photographs in which to find the marked letters too")
    add("--book", action="store_true", default=None, help="the photographs are the pages of a book, in order")
    add("--out", dest="results", metavar="DIR", help="folder for the results (default: results)")
    add("--cores", "-c", type=_cores, default="all", metavar="N", help="cores to use here (default: all)")
    add("--scheme", help="calibrated (the default), or paper for section 6 of the paper as written")
    add("--known", metavar="TABLE", help="table of documents with known dates and known hands")
    add(
        "--reference",
        nargs="+",
        action="extend",
        metavar="PACK",
        help="reference collections to compare with",
    )
    add("--config", nargs="+", action="extend", default=[], metavar="KEY=VALUE", help="any other settings")
    add("--configfile", action="append", default=[], metavar="FILE", help="settings in a YAML file")
    add("--dry-run", "-n", action="store_true", help="say how many cells are new, and change nothing")
    add("--force", action="store_true", help="learn, search, trace and compute everything again")
    add("--verbose", action="store_true", help="show Snakemake's own messages in place of the progress")
    cluster = parser.add_argument_group("on a cluster")
    cluster.add_argument("--slurm", action="store_true", help="submit the large jobs to SLURM")
    cluster.add_argument("--account", help="the SLURM account to charge")
    cluster.add_argument("--partition", help="the SLURM partition to use")
    cluster.add_argument("--jobs", type=int, metavar="N", help=f"most jobs queued (default: {QUEUED_JOBS})")
    add(
        "--snakemake",
        nargs=argparse.REMAINDER,
        default=[],
        help="pass all that follows on to Snakemake",
    )


def _cores(word: str) -> str:
    if word != "all" and not (word.isdecimal() and int(word) > 0):
        raise argparse.ArgumentTypeError(f"{word!r} is not a number of cores, nor 'all'")
    return word


def main(arguments: argparse.Namespace) -> int:
    """Run Snakemake in this process, so that a signal to the command is a signal to the run."""
    values = typed_values(arguments.configfile, arguments.config)
    if paths := arguments.corpus:
        values["corpus"] = paths if paths[1:] else paths[0]
    for key in "results", "scheme", "known", "reference", "pages", "book":
        if getattr(arguments, key) is not None:
            values[key] = getattr(arguments, key)
    defaults = read_config(workflow_root() / "config.yaml")
    settings = with_absolute_paths(load_settings(with_folder_settings(values, defaults)))
    words = snakemake_words(arguments)
    results = ResultsFolder(Path(settings.results))
    results.check(*settings.corpus_paths, settings.pages)

    try:
        with tempfile.TemporaryDirectory(prefix="samehand-") as scratch:
            request = Path(scratch, "settings.json")
            text = json.dumps(asdict(settings), ensure_ascii=False)
            request.write_text(text, encoding="utf-8", errors="backslashreplace")
            work = Path(scratch) if arguments.dry_run else results.store.root
            if not arguments.dry_run:
                results.create()
            _find_writable_caches(work)
            with chdir(work):
                return _run(["--configfile", str(request), *words], arguments)
    except OSError as error:
        raise SamehandError(f"Cannot work in {results.root}: {error}") from error


def _run(words: list[str], arguments: argparse.Namespace) -> int:
    watch = cache(Watch)

    def standings() -> Iterable[Standing]:
        for session in list(SESSIONS.values()):
            if (run := session.run) and not run.dry:
                yield from watch(run.folder, session.cores).standings()

    screen = Screen(standings)
    INTERRUPTS.clear()
    with heeding_signals():
        try:
            with ExitStack() as stack:
                if not arguments.verbose:
                    stack.enter_context(screen.in_place())
                    if arguments.dry_run and not arguments.snakemake:
                        stack.enter_context(redirect_stdout(sys.stderr))  # A dry run's messages go there.
                ending = _snakemake(words)
        finally:
            lines = [line for session in SESSIONS.values() for line in session.close()]
            SESSIONS.clear()
    if not (INTERRUPTS or isinstance(ending, Refused) or (lines and not ending.code)):
        causes = screen.causes() if lines else []
        if not causes and not any(line.startswith(PREFIX) for line in lines):
            # Snakemake had something else to do or to object to, or a job ended without a word.
            print(*screen.last_error() if lines else screen.held, sep="\n", file=sys.stderr)
        lines = [*causes, *lines]
    tell_closing_lines([line for line in lines if line not in screen.shown])
    return 128 + INTERRUPTS[0] if INTERRUPTS else int(ending.code or 0)


def _find_writable_caches(work: Path) -> None:
    """Snakemake stops, and matplotlib complains, where the home folder cannot be written to."""
    for variable, usual in ("XDG_CACHE_HOME", "~/.cache"), ("XDG_CONFIG_HOME", "~/.config"):
        folder = Path(os.path.expanduser(os.environ.get(variable) or usual))  # noqa: PTH111 (never raises)
        existing = next(path for path in (folder, *folder.parents) if os.path.exists(path))  # noqa: PTH110
        if not (folder.is_absolute() and existing.is_dir() and os.access(existing, os.W_OK)):
            os.environ[variable] = str(work / "cache")


def _snakemake(words: list[str]) -> SystemExit:
    from snakemake.cli import main as snakemake

    command, sys.argv = sys.argv, ["snakemake", *words]
    try:
        snakemake(words)
    except SystemExit as ending:
        return ending
    finally:
        sys.argv = command
        for thread in threading.enumerate():  # Or the timers of its rate limit would hold up our end.
            if isinstance(thread, threading.Timer):
                thread.cancel()
    return SystemExit(0)
