"""From photographs of inscriptions to cutters. Every figure is read from the results of `samehand run`.

python -m lab.measuring.inscriptions DATA --cache CACHE [--only reading halves ...]
"""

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
from lab.datasets.photographs import Photographs
from lab.measuring.finding import judged
from lab.measuring.parts import run_parts
from samehand.capitals.editions import read_edition
from samehand.capitals.transcript import read_capitals, read_photograph
from samehand.corpus.samples import Clip
from samehand.files.images import load_image
from samehand.hands.evaluation import evaluate
from samehand.outline.documents import trace_document
from samehand.settings import load_settings

_SCRATCH = tempfile.TemporaryDirectory(prefix="samehand-")
FOLDER = Path(_SCRATCH.name)


def _run(sets: Photographs, corpus: Path, name: str, *settings: str) -> dict[str, pd.DataFrame]:
    results, more = sets.cache / f"{name}-results", ("--config", *settings) if settings else ()
    command = [sys.executable, "-m", "samehand", "run", corpus, "--out", results, *more]
    subprocess.run(command, check=True, capture_output=True)
    return samehand.load_results(results)


@cache
def _halves(sets: Photographs, name: str) -> tuple[dict[str, pd.DataFrame], inscriptions.Truth]:
    editions, treated = name != "no editions", name == "one half treated"
    truth = inscriptions.write_halves(sets.data, FOLDER / name, editions=editions, treated=treated)
    return _run(sets, FOLDER / name, name), truth


def reading(sets: Photographs) -> Iterator[str]:
    """A letter that is read with no edition is right if the edition puts the same letter in its place."""
    pages = sets.data / "inscriptions" / "pages"
    plain = sum(read_edition(path).plain_letters for path in pages.glob("*.xml"))
    edited, alone = (_halves(sets, name)[0]["found"] for name in ("editions", "no editions"))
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
    different, consistent = (pairs["verdict"] == verdict for verdict in ("different", "consistent"))
    return (
        f"{nearest.sum()} of {len(truth)} | {auc:.3f} | {consistent[same].sum()} | "
        f"{joined[same].sum()} of {same.sum()} | "
        f"{different[same].sum()} | {(joined | consistent)[~same].sum()} of {(~same).sum()} | "
        f"{different[~same].mean():.0%} |"
    )


_HEADER = (
    "| Set | Nearest is right | Pair AUC | One cutter: `consistent` | Joined | `different` "
    "| Two cutters: `consistent` or joined | `different` |"
)


def halves(sets: Photographs) -> Iterator[str]:
    yield _HEADER
    for name in "editions", "no editions", "one half treated":
        yield f"| Halves, {name} | {_row(*_halves(sets, name), inscriptions.is_sure)}"


def whole(sets: Photographs) -> Iterator[str]:
    pairs = _run(sets, sets.data / "inscriptions" / "pages", "whole")["pairs"].sort_values(
        "log10_lr", ascending=False
    )
    yield f"Pairs of whole stones: {pairs['verdict'].value_counts().to_dict()}. The likeliest:"
    yield pairs[["document_a", "document_b", "log10_lr"]].head(5).to_string(index=False)


def synthetic(sets: Photographs) -> Iterator[str]:
    yield _HEADER
    for name, write in ("cutters", inscriptions.write_cutters), ("relit", inscriptions.write_relit):
        truth = write(FOLDER / name)
        results = _run(sets, FOLDER / name, name)
        yield f"| Synthetic {name} | {_row(results, truth, lambda *_: True)} {_index(results, truth)}"


def _index(results: dict[str, pd.DataFrame], truth: inscriptions.Truth) -> str:
    scores = evaluate(results["hands"], results["pairs"], truth).scores
    return f"index {scores['adjusted_rand_index']:.2f}"


def papyri(sets: Photographs) -> Iterator[str]:
    """Capitals in ink: by strokes alone, with read letters, and with a finder that they teach."""
    pages, marks = sets.data / "iliad" / "pages", pd.read_csv(sets.data / "iliad" / "letters.csv")
    truth = clips.column(sets.data / "iliad" / "truth.csv", "hand")
    yield f"Strokes alone: {_index(_run(sets, pages, 'iliad'), truth)}."
    taught = FOLDER / "read.csv"
    for way, more in (
        ("Read", ()),
        ("Read, and found by a finder that learnt those", (f"learn_from={taught}",)),
    ):
        results = _run(sets, pages, "iliad", "alphabet=greek", *more)
        found = results["found"]
        found.assign(image=[str(pages / name) for name in found["image"]]).to_csv(taught, index=False)
        right = (judged(found, marks)["outcome"] == "right").sum()
        shares = f"precision {right / len(found):.2f}, recall {right / len(marks):.2f}"
        yield f"{way}: {shares}, {_index(results, truth)}."


def speed(sets: Photographs) -> Iterator[str]:
    """The work of the rules read, transcribe and trace on each real stone, in one process."""
    seconds, counts = [], []
    for path in sorted((sets.data / "inscriptions" / "pages").glob("*.jpg")):
        started, pixels = time.process_time(), load_image(path)
        page = read_photograph(pixels)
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
    run_parts(__doc__, speed, reading, halves, whole, synthetic, papyri, cached=True)
