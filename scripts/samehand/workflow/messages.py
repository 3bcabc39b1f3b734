"""The plain lines that a run prints."""

import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeVar

from samehand.plurals import counted
from samehand.workflow.failures import silence

#: What sets our lines on standard error apart from Snakemake's.
PREFIX = "samehand: "
#: The start of the last line in the log of a job that succeeded.
DONE = "Done in"
_SECONDS_BETWEEN_NOTES = 0.5

Item = TypeVar("Item")


def say(text: str) -> None:
    """Tell of progress or of a fault. If nobody can hear it, the work goes on all the same."""
    try:
        sys.stderr.write("".join(f"{PREFIX}{line}\n" for line in text.splitlines()))
        sys.stderr.flush()
    except OSError:
        silence(sys.stderr)


def tell(text: str) -> None:
    """Print to standard output, with escapes for what its encoding lacks, unless its reader has gone."""
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        silence(sys.stdout)


def noting_progress(items: Iterable[Item], total: int) -> Iterator[Item]:
    """The items of a job's work. Now and then the share of ``total`` that is behind it goes to its log."""
    noted, percent = time.monotonic(), 0
    for count, item in enumerate(items):
        if 100 * count // total > percent and time.monotonic() - noted > _SECONDS_BETWEEN_NOTES:
            noted, percent = time.monotonic(), 100 * count // total
            with suppress(OSError):
                tell(f"{percent}% done")
        yield item


def new_cells(new: int, total: int) -> str:
    """How much of the grid is still to be computed."""
    return f"{counted(new, 'new cell')} to compute, of {total:,}."


def why_again(before: Mapping[str, Any], now: Mapping[str, Any]) -> list[str]:
    """What changed between two runs' recipes, if there was a run before."""
    return [
        f"{key} changed from {before[key]} to {value}"
        for key, value in now.items()
        if before.get(key, value) != value
    ]
