"""What very many photographs cost once they are described: comparing them, and grouping them into hands.

    python -m lab.measuring.scale [--documents 20000] [--shortlist 20]

It makes synthetic vectors, five documents to a hand, and runs the jobs from ``compare`` to ``attribute``.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import comb

from samehand.example.pages import draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.page.analysis import read_page
from samehand.results.folder import ResultsFolder
from samehand.results.handover import CalibratedAnswer
from samehand.settings import load_settings
from samehand.store.index import AlbumIndex, AlbumPage
from samehand.store.pages import Record, write_pages
from samehand.store.runs import RunFolder
from samehand.strokes.describe import describe
from samehand.strokes.vectors import StrokeVector, page_vector
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.plan.letters import Letters, plan_cells
from samehand.workflow.plan.photographs import plan_comparing
from samehand.workflow.records import GridPlan

_A_HAND, _A_FILE = 5, 500
#: The shares of a vector's square, less its noise, that are the script's, the hand's and the document's own.
_SHARES = 0.25, 0.65, 0.1
#: That of a familiar script. With the synthetic script's own nothing is joined, and grouping would cost less.
_WITHIN = 0.33


def synthetic_vectors(documents: int) -> Iterator[StrokeVector]:
    """Each has the length and the noise of a synthetic page's vector."""
    (scribe,) = corpus_scribes(hands=1, letters=10, seed=1).values()
    pixels = draw_page(scribe, 0, lines=14, line_length=28).pixels
    like = page_vector(describe(pixels, read_page(pixels)))
    random, size = np.random.default_rng(0), len(like.codes)
    lengths = np.sqrt([*np.multiply(_SHARES, _WITHIN), like.noise]) / np.sqrt(size)
    parts = random.standard_normal((4, size), np.float32)
    for number in range(documents):
        new = 1 if number % _A_HAND == 0 else 2
        parts[new:] = random.standard_normal((4 - new, size), np.float32)
        yield StrokeVector.of(lengths @ parts, like.noise, like.length, like.carved, like.grain)


def _job(rule: str, source: Path, target: Path) -> float:
    """Run a job as its rule would. Returns its peak memory in megabytes."""
    words = [sys.executable, "-m", "samehand.workflow", rule, str(source), str(target)]
    said = subprocess.run(words, stdout=subprocess.PIPE, text=True, check=True).stdout
    return float(re.findall(r"at most (\S+) MB", said)[-1])


def stored(folder: Path, documents: int, shortlist: int) -> None:
    """Print the time and memory from stored vectors to hands, and how right those are."""
    results = ResultsFolder(folder / "results")
    results.create()
    run, sizing = RunFolder(results.store.run("benchmark")), Sizing(1, 60, 0)
    run.write_settings(load_settings({"results": results.root, "shortlist": shortlist}))
    names, vectors, pages = [f"{number:05}" for number in range(documents)], synthetic_vectors(documents), []
    for start in range(0, documents, _A_FILE):
        own, file = names[start : start + _A_FILE], run.stored("describe", start)
        write_pages(run.store.root / file, (Record(f"vector-{n}", next(vectors).to_arrays()) for n in own))
        pages += [replace(AlbumPage(name, name, name), vector=(file, f"vector-{name}")) for name in own]

    started = time.perf_counter()
    run.save(AlbumIndex(pages, (), plan_comparing(run, pages, {}, shortlist, sizing)))
    plan_cells(run, run.store, Letters(names, (), (), (), (), sizing), {})
    peaks = [
        _job("compare", run.batch("compare", number), run.store.root / run.stored("compare", number))
        for number in range(len(run.jobs("compare")))
    ]
    compared = time.perf_counter()
    peak = _job("attribute", run.path / GridPlan.FILE, run.path / CalibratedAnswer.FILE)
    answer = run.load(CalibratedAnswer)
    hands = pd.DataFrame({"found": answer.hands["hand"], "true": np.arange(documents) // _A_HAND})
    joined, right = (
        comb(hands[hands["found"] != ""].groupby(by).size(), 2).sum() for by in (["found"], [*hands])
    )
    print(
        f"{documents:,} documents, {answer.pairs_compared:,} pairs kept, on one core\n"
        f"  compare: {len(peaks)} jobs, {compared - started:.0f} s, at most {max(peaks):,.0f} MB\n"
        f"  attribute: {time.perf_counter() - compared:.0f} s, {peak:,.0f} MB\n"
        f"  joined {right:,.0f} of {comb(hands.groupby('true').size(), 2).sum():,.0f} pairs by one hand, "
        f"and {joined - right:,.0f} wrongly"
    )


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--documents", type=int, default=20_000)
    parser.add_argument("--shortlist", type=int, default=20, help="0 compares all pairs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        stored(Path(scratch), arguments.documents, arguments.shortlist)


if __name__ == "__main__":
    main()
