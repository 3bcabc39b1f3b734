"""``samehand example``: write the synthetic example corpus."""

import argparse
import shlex
from pathlib import Path

from samehand.errors import SamehandError
from samehand.example.write import write_example


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="a new or empty folder")


def main(arguments: argparse.Namespace) -> int:
    folder: Path = arguments.folder
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise SamehandError(
                f"{folder} exists and is not an empty folder. Name a new one for the example."
            )
        corpus = write_example(folder, whole=True)
    except OSError as error:
        raise SamehandError(f"cannot write the example to {folder}: {error.strerror}") from error
    print(f"Wrote the synthetic example to {folder}. To find its hands, and score the answer:")
    run = shlex.join(["samehand", "run", str(corpus), "--pages", str(folder / "pages"), "--out", "results"])
    print(f"  {run}")
    print(f"  samehand evaluate results {shlex.quote(str(folder / 'truth.csv'))}")
    print("To find where the hand changes in its book:")
    print(f"  {shlex.join(['samehand', 'run', str(folder / 'book'), '--book', '--out', 'book-results'])}")
    print("To read its inscriptions, and find their cutters:")
    print(f"  {shlex.join(['samehand', 'run', str(folder / 'stones'), '--out', 'stone-results'])}")
    return 0
