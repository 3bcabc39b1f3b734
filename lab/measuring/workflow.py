"""Whole runs against release 0.2.0, on one core against two, and with one document added.

    python -m lab.measuring.workflow [--repeats 3] [--keep FOLDER] [--also CORPUS]

The corpus is synthetic and of the paper's size. The runs take turns, and each figure is the median of the
repeats. The release is taken from the git history, so this needs a clone.
"""

import argparse
import statistics
import subprocess
import tempfile
from pathlib import Path

from lab.measuring.runs import PAPER_DOCUMENTS, Timing, make_corpus, timed_run

RELEASE = "f716f1e"


def check_out_release(folder: Path) -> Path:
    """Unpack release 0.2.0 into ``folder``, and return the folder of its package."""
    archive = subprocess.run(
        ["git", "archive", RELEASE], cwd=Path(__file__).parents[2], capture_output=True, check=True
    )
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder / "scripts"


def measure(corpus: Path, release: Path, also: Path | None) -> dict[str, Timing]:
    """One round of timings. The corpus has one document more than the first runs use."""
    fewer = "--config", f"exclude_documents={min(path.name for path in corpus.iterdir() if path.is_dir())}"
    with tempfile.TemporaryDirectory() as scratch:
        runs = {
            "released": timed_run(corpus, Path(scratch, "released"), 2, *fewer, source=release),
            "two cores": timed_run(corpus, Path(scratch, "two"), 2, *fewer),
            "one core": timed_run(corpus, Path(scratch, "one"), 1, *fewer),
        }
        for table in "hands.csv", "pairs.csv", "letter_tests.csv", "neighbours.csv":
            if Path(scratch, "one", table).read_bytes() != Path(scratch, "two", table).read_bytes():
                raise SystemExit(f"{table} depends on the number of cores.")
        runs["one added"] = timed_run(corpus, Path(scratch, "two"), 2)
        if also:
            runs["also, released"] = timed_run(also, Path(scratch, "also-released"), 2, source=release)
            runs["also"] = timed_run(also, Path(scratch, "also"), 2)
    for name, run in runs.items():
        print(
            f"{name}: {run.seconds:.1f} s, {run.summary['cells_computed']:,} cells\n{run.describe()}",
            flush=True,
        )
    return runs


def main() -> None:
    """Print the ratios and the times behind them."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the corpus here for next time")
    parser.add_argument("--also", type=Path, metavar="CORPUS", help="time first runs of this corpus too")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        corpus, release = (
            make_corpus(arguments.keep or Path(scratch), PAPER_DOCUMENTS + 1),
            check_out_release(Path(scratch)),
        )
        rounds = [measure(corpus, release, arguments.also) for _ in range(arguments.repeats)]
    took = {name: statistics.median(runs[name].seconds for runs in rounds) for name in rounds[0]}
    print("\n" + "; ".join(f"{name} {seconds:.1f} s" for name, seconds in took.items()))
    print(f"Against release 0.2.0: {took['released'] / took['two cores']:.2f} times as fast")
    print(f"Two cores against one: {took['one core'] / took['two cores']:.2f} times as fast")
    print(f"One document added: {took['one added'] / took['two cores']:.0%} of the first run")
    if arguments.also:
        print(f"{arguments.also}: {took['also, released'] / took['also']:.2f} times as fast as released")


if __name__ == "__main__":
    main()
