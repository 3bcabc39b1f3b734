"""The plain lines that a run prints."""

import sys
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from samehand.plurals import counted
from samehand.workflow.failures import silence

#: What sets our lines on standard error apart from Snakemake's.
PREFIX = "samehand: "
_SHOWN = 8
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


def closing_lines(summary: Mapping[str, Any], results: Path) -> list[str]:
    """What a finished run found, from its ``run.json``."""
    lines = _some([f"Warning: {warning}" for warning in summary["warnings"]], "more warnings in run.json")
    if summary["synthetic"]:
        lines.append(f"This is the synthetic example. Its true hands are in {summary['truth']}")
    if summary["recomputed_because"] and summary["cells_computed"]:
        lines.append(f"Cells were computed again because {' and '.join(summary['recomputed_because'])}.")
    if changes := summary["changes"]:
        lines.append("Changes since the last run:")
        ordered = sorted(changes, key=lambda row: row["change"] != "reattributed")
        lines += _some([f"  {_change(**row)}" for row in ordered], "more changes in changes.csv")
    elif summary["rerun"]:
        lines.append("No attribution changed since the last run.")
    least = f" (at least {summary['hands_at_least']:,} by the tests alone)" if summary["hands"] else ""
    if summary["scheme"] == "paper":
        least = " by the paper's scheme, which is surer than the letters allow"
    closing = f"Results are in {results}. Start with report.html."
    if summary["photographs"] and not summary["letters_used"]:
        return [*lines, _ranked(summary), closing]
    found = f" ({summary['letters_found']:,} of them found)" if summary["photographs"] else ""
    return [
        *lines,
        f"Found {counted(summary['hands'], 'hand')} in {counted(summary['documents'], 'document')}"
        f"{least}; {summary['undecided']:,} undecided.",
        f"Letters: {summary['letters_used']:,} used{found}, {summary['letters_skipped']:,} skipped. "
        f"Cells: {summary['cells_computed']:,} computed, "
        f"{summary['cells_total'] - summary['cells_computed']:,} reused.",
        closing,
    ]


def _ranked(summary: Mapping[str, Any]) -> str:
    ranked, documents = summary["documents_ranked"], summary["documents"]
    if not ranked:
        return "Nothing was ranked: that needs two documents with writing on their photographs."
    part = f"{ranked:,} of " if ranked < documents else ""
    return (
        f"Ranked {part}{documents:,} documents by their strokes, in neighbours.csv. "
        "Verdicts need letters: mark a few documents, and use --pages."
    )


def _change(document: str, change: str, before: str, after: str) -> str:
    return {
        "added": f"{document} was added: {after}",
        "removed": f"{document} was removed (it was {before})",
        "renamed": f"{before} is now called {after}",
        "reattributed": f"{document} changed from {before} to {after}",
    }[change]


def _some(lines: Sequence[str], rest: str) -> list[str]:
    return [*lines[:_SHOWN], f"  ... and {len(lines) - _SHOWN:,} {rest}"] if len(lines) > _SHOWN else [*lines]
