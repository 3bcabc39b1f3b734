"""``run.json``, and the closing lines that tell what it says. ``docs/storage.md`` explains its keys."""

import platform
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any, TypedDict, cast

from samehand import __version__
from samehand.capitals import CAPITALS_VERSION
from samehand.finding import FINDER_VERSION
from samehand.outline import OUTLINE_VERSION
from samehand.page import PAGE_VERSION
from samehand.plurals import counted
from samehand.registration import KERNEL_VERSION
from samehand.report.tables import TableFolder, ratio_text
from samehand.results.folder import SUMMARY
from samehand.settings import Settings
from samehand.store.files import read_json
from samehand.strokes import STROKES_VERSION

# Those that have a part in stored work: they decode the images, or compute on them.
_LIBRARIES = (
    *("numpy", "scipy", "numba", "contourpy", "opencv-python-headless", "onnxruntime", "rapidocr"),
    *("pillow", "pillow-heif", "imagecodecs", "tifffile", "pypdfium2"),
)
_SHOWN = 8


class Summary(TypedDict):
    """``run.json``, before publishing adds the digests of the files."""

    run: str
    scheme: str
    other_scheme: str
    documents: int
    hands: int
    hands_at_least: int
    all_different: list[str]
    undecided: int
    letters_used: int
    letters_skipped: int
    letters_found: int
    photographs: int
    photographs_described: int
    documents_ranked: int
    near_copies: int
    pairs_compared: int
    cells_total: int
    cells_computed: int
    recomputed_because: list[str]
    rerun: bool
    changes: list[dict[str, str]]
    warnings: list[str]
    cautions: list[str]
    notes: list[str]
    corpus_digest: str
    digest: str
    synthetic: bool
    truth: str | None
    settings: dict[str, Any]
    versions: dict[str, Any]


def read_summary(results: Path) -> Summary:
    """That of a results folder which this release wrote."""
    return cast(Summary, read_json(results / SUMMARY))


def versions() -> dict[str, Any]:
    """Those of samehand, its steps and its libraries."""
    found = {"samehand": __version__, "outline": OUTLINE_VERSION, "kernel": KERNEL_VERSION}
    found |= {"finder": FINDER_VERSION, "strokes": STROKES_VERSION, "page": PAGE_VERSION}
    found["capitals"] = CAPITALS_VERSION
    found["python"] = platform.python_version()
    return found | libraries() | libraries(("snakemake", "h5py", "pandas"))


def libraries(names: Iterable[str] = _LIBRARIES) -> dict[str, str]:
    """The version of each that is installed."""
    found = {}
    for name in names:
        with suppress(metadata.PackageNotFoundError):
            found[name] = metadata.version(name)
    return found


def without_folders(text: str, settings: Settings) -> str:
    """A message in which each input and the results are named without the folders above them."""
    folders = {str(Path(path).parent) for paths in _paths(settings).values() for path in paths} - {"/"}
    for folder in sorted(folders, key=len, reverse=True):
        text = re.sub(rf"(?<![\w/.]){re.escape(folder)}/", "", text)
    return text


def public_settings(settings: Settings) -> dict[str, Any]:
    """The settings for those who get the results: files and folders have only their own names."""
    names = {key: [Path(path).name for path in paths] for key, paths in _paths(settings).items()}
    return asdict(settings) | {key: own if own[1:] else own[0] for key, own in names.items()}


def _paths(settings: Settings) -> dict[str, Sequence[str]]:
    return {key: own for key, own in (settings.input_paths | {"results": (settings.results,)}).items() if own}


def closing_lines(results: Path) -> list[str]:
    """What a finished run found, from its ``run.json``."""
    summary = read_summary(results)
    lines = _some([f"Warning: {warning}" for warning in summary["warnings"]], "more warnings in run.json")
    lines += summary["notes"]
    if summary["synthetic"]:
        lines.append(
            f"This is the synthetic example. Its true hands are in {results / str(summary['truth'])}"
        )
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
    documents, undecided = summary["documents"], summary["undecided"]
    if undecided and undecided >= documents - 1:  # The fullest document is a hand without any test.
        lines.append(f"The evidence does not settle how many hands wrote these {documents:,} documents.")
    else:
        hands = counted(summary["hands"], "hand")
        lines.append(f"Found {hands} in {counted(documents, 'document')}{least}; {undecided:,} undecided.")
    lines += _some(_attributions(results), "more in candidates.csv")
    photographs = summary["photographs"]
    if summary["photographs_described"] or (photographs and not summary["letters_used"]):
        lines.append(
            f"Strokes: those of {summary['photographs_described']:,} of {counted(photographs, 'photograph')}."
        )
    if summary["letters_used"] or not photographs:
        found = f" ({summary['letters_found']:,} of them found)" if photographs else ""
        lines.append(
            f"Letters: {summary['letters_used']:,} used{found}, {summary['letters_skipped']:,} skipped. "
            f"Cells: {summary['cells_computed']:,} computed, "
            f"{summary['cells_total'] - summary['cells_computed']:,} reused."
        )
    return [*lines, f"Results are in {results}. Start with report.html."]


def _attributions(results: Path) -> list[str]:
    """A line on each document without a known hand, those that are attributed first."""
    lines: dict[str, tuple[bool, str]] = {}
    for row in TableFolder(results).rows("candidates"):
        name, scribe, is_sure = row["document"], row["known_hand"], row["verdict"] == "consistent"
        if is_sure:
            lines[name] = False, f"consistent with {scribe or 'none of the known scribes'}"
        elif scribe:
            weight = ratio_text(float(row["log10_lr"]))
            lines.setdefault(name, (True, f"undecided; the likeliest known scribe is {scribe} ({weight})"))
    return [f"  {name}: {text}." for name, (_, text) in sorted(lines.items(), key=lambda item: item[1][0])]


def _change(document: str, change: str, before: str, after: str) -> str:
    return {
        "added": f"{document} was added: {after}",
        "removed": f"{document} was removed (it was {before})",
        "renamed": f"{before} is now called {after}",
        "reattributed": f"{document} changed from {before} to {after}",
    }[change]


def _some(lines: Sequence[str], rest: str) -> list[str]:
    return [*lines[:_SHOWN], f"  ... and {len(lines) - _SHOWN:,} {rest}"] if len(lines) > _SHOWN else [*lines]
