"""Time, memory and disk for thousands of synthetic documents with a shortlist, and the hands that it finds.

    python -m lab.measuring.scale [--documents 2000] [--shortlist 20] [--cores 2] [--keep FOLDER]

Each document has ten samples of ten letters. The run takes about 4 GB of disk, and some minutes.
"""

import argparse
import tempfile
from pathlib import Path

from lab.measuring.runs import make_corpus, timed_run
from samehand.files.spreadsheet import read_csv
from samehand.grid.layout import Layout
from samehand.hands.evaluation import evaluate
from samehand.store.folder import Store
from samehand.store.runs import RunFolder
from samehand.workflow.records import GridPlan


def measure(corpus: Path, results: Path, cores: int, shortlist: int) -> None:
    """Print the figures for one corpus."""
    first = timed_run(corpus, results, cores, "--config", f"shortlist={shortlist}")
    idle = timed_run(corpus, results, cores, "--config", f"shortlist={shortlist}")
    run = RunFolder(Store.find(results).run(first.summary["run"]))
    layout = Layout.from_json(run.load(GridPlan).layout)
    pairs = int(layout.pairs(layout.cells().code).sum())
    disk = {name: _megabytes(results / name) for name in ("work/traces", "work/shards", ".")}
    print(
        f"{first.summary['documents']:,} documents, {first.summary['letters_used']:,} letters, "
        f"{first.summary['cells_total']:,} cells, {pairs:,} pairs, on {cores} cores\n"
        f"  first run: {first.seconds:.1f} s; largest process {first.megabytes:,.0f} MB\n"
        f"{first.describe()}\n"
        f"  rerun with nothing to do: {idle.seconds:.1f} s, {idle.megabytes:,.0f} MB, "
        f"{idle.summary['cells_computed']} cells, {sum(map(len, idle.jobs.values()))} jobs\n"
        f"  disk: {disk['work/traces']:,.0f} MB of traces, {disk['work/shards']:,.0f} MB of shards, "
        f"{disk['.']:,.0f} MB in all",
        flush=True,
    )
    hands, truth = read_csv(results / "hands.csv"), dict(read_csv(corpus / "truth.csv").to_numpy())
    result = evaluate(hands, read_csv(results / "pairs.csv", ["score"]), truth, resamples=0)
    print(
        f"  report: {(results / 'report.html').stat().st_size / 1e6:.1f} MB\n"
        f"  index {result.scores['adjusted_rand_index']:.3f}; {result.counts}"
    )


def _megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def main() -> None:
    """Make the corpus, and measure a run."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--documents", type=int, default=2000)
    parser.add_argument("--shortlist", type=int, default=20, help="0 compares all pairs")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the corpus here for next time")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="keep the results in this new folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        corpus = make_corpus(arguments.keep or Path(scratch), arguments.documents, samples=10)
        measure(corpus, arguments.out or Path(scratch, "results"), arguments.cores, arguments.shortlist)


if __name__ == "__main__":
    main()
