"""From photographs of inscriptions to cutters. Every figure is read from the results of `samehand run`.

python -m lab.measuring.inscriptions DATA [--only reading halves ...]

If SAMEHAND_CACHE names a folder, the runs keep their work there.
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

import samehand
from lab.datasets import clips, inscriptions
from lab.measuring.finding import judged
from lab.measuring.parts import run_parts
from samehand.capitals.editions import read_edition
from samehand.capitals.transcript import read_capitals, with_carved_lines
from samehand.corpus.samples import Clip
from samehand.files.images import load_image
from samehand.hands.evaluation import evaluate
from samehand.outline.documents import trace_document
from samehand.page.analysis import read_page
from samehand.settings import load_settings

_SCRATCH = tempfile.TemporaryDirectory(prefix="samehand-")
FOLDER = Path(_SCRATCH.name)
KEPT = Path(os.environ.get("SAMEHAND_CACHE", FOLDER))


def _run(corpus: Path, name: str, *settings: str) -> dict[str, pd.DataFrame]:
    results, more = KEPT / f"{name}-results", ("--config", *settings) if settings else ()
    command = [sys.executable, "-m", "samehand", "run", corpus, "--out", results, *more]
    subprocess.run(command, check=True, capture_output=True)
    return samehand.load_results(results)


@cache
def _halves(data: Path, name: str) -> tuple[dict[str, pd.DataFrame], inscriptions.Truth]:
    editions, treated = name != "no editions", name == "one half treated"
    truth = inscriptions.write_halves(data, FOLDER / name, editions=editions, treated=treated)
    return _run(FOLDER / name, name), truth


def reading(data: Path) -> Iterator[str]:
    """A letter that is read with no edition is right if the edition puts the same letter in its place."""
    pages = data / "inscriptions" / "pages"
    plain = sum(read_edition(path).plain_letters for path in pages.glob("*.xml"))
    edited, alone = (_halves(data, name)[0]["found"] for name in ("editions", "no editions"))
    edited = edited[edited["source"] == "edition"]
    right = (judged(alone, edited)["outcome"] == "right").mean()
    yield f"Of {plain:,} plain letters, {len(edited) / plain:.0%} are placed with the editions."
    yield f"Without them, {len(alone) / plain:.0%} are read, and the editions confirm {right:.0%} of those."


def _row(
    results: dict[str, pd.DataFrame], truth: inscriptions.Truth, is_sure: Callable[[str, str], bool]
) -> str:
    pairs = results["pairs"]
    pairs = pairs[list(map(is_sure, pairs["document_a"], pairs["document_b"]))]
    ends = pairs["document_a"], pairs["document_b"]
    hands = dict(results["hands"][["document", "hand"]].fillna("").to_numpy())
    same, ratio = ends[0].map(truth) == ends[1].map(truth), pairs["log10_lr"].fillna(0)
    joined = (ends[0].map(hands) == ends[1].map(hands)) & (ends[0].map(hands) != "")
    sides = pd.concat([pd.DataFrame({"document": end, "same": same, "ratio": ratio}) for end in ends])
    nearest = (
        sides.sort_values(["ratio", "same"], ascending=[False, True]).groupby("document")["same"].first()
    )
    auc = mannwhitneyu(ratio[same], ratio[~same]).statistic / same.sum() / (~same).sum()
    different = pairs["verdict"] == "different"
    return (
        f"{nearest.sum()} of {len(truth)} | {auc:.3f} | {joined[same].sum()} of {same.sum()} | "
        f"{different[same].sum()} | {joined[~same].sum()} of {(~same).sum()} | "
        f"{different[~same].mean():.0%} |"
    )


_HEADER = (
    "| Set | Nearest is right | Pair AUC | Joined | Parted wrongly | Joined wrongly | Others `different` |"
)


def halves(data: Path) -> Iterator[str]:
    yield _HEADER
    for name in "editions", "no editions", "one half treated":
        yield f"| Halves, {name} | {_row(*_halves(data, name), inscriptions.is_sure)}"


def synthetic(_: Path) -> Iterator[str]:
    yield _HEADER
    for name, write in ("cutters", inscriptions.write_cutters), ("relit", inscriptions.write_relit):
        truth = write(FOLDER / name)
        results = _run(FOLDER / name, name)
        yield f"| Synthetic {name} | {_row(results, truth, lambda *_: True)} {_index(results, truth)}"


def _index(results: dict[str, pd.DataFrame], truth: inscriptions.Truth) -> str:
    scores = evaluate(results["hands"], results["pairs"], truth).scores
    return f"index {scores['adjusted_rand_index']:.2f}"


def papyri(data: Path) -> Iterator[str]:
    """Capitals in ink: by strokes alone, with read letters, and with a finder that they teach."""
    pages, marks = data / "iliad" / "pages", pd.read_csv(data / "iliad" / "letters.csv")
    truth = clips.column(data / "iliad" / "truth.csv", "hand")
    yield f"Strokes alone: {_index(_run(pages, 'iliad'), truth)}."
    taught = FOLDER / "read.csv"
    for way, more in (
        ("Read", ()),
        ("Read, and found by a finder that learnt those", (f"learn_from={taught}",)),
    ):
        results = _run(pages, "iliad", "alphabet=greek", *more)
        found = results["found"]
        found.assign(image=[str(pages / name) for name in found["image"]]).to_csv(taught, index=False)
        right = (judged(found, marks)["outcome"] == "right").sum()
        shares = f"precision {right / len(found):.2f}, recall {right / len(marks):.2f}"
        yield f"{way}: {shares}, {_index(results, truth)}."


def speed(data: Path) -> Iterator[str]:
    """The work of the rules read, transcribe and trace on each real stone, in one process."""
    seconds, counts = [], []
    for path in sorted((data / "inscriptions" / "pages").glob("*.jpg")):
        started, pixels = time.process_time(), load_image(path)
        page = with_carved_lines(pixels, None, read_page(pixels))
        boxes = read_capitals(pixels, None, page.turned, edition=read_edition(path.with_suffix(".xml"))).boxes
        trace_document(
            [Clip(pixels[y : y + h, x : x + w]) for x, y, w, h in boxes.astype(int)], load_settings()
        )
        seconds.append(time.process_time() - started)
        counts.append(len(boxes))
    yield f"A stone of {np.median(counts):.0f} letters takes {np.median(seconds):.1f} s of a core (medians)."
    yield f"The fullest has {max(counts)} letters, and takes {seconds[np.argmax(counts)]:.1f} s."
    yield f"The process took at most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB."


if __name__ == "__main__":
    run_parts(__doc__, speed, reading, halves, synthetic, papyri)
