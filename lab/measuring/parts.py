"""The command line of a benchmark that is made of parts."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path


def run_parts(description: str, *parts: Callable[[Path], Iterator[str]]) -> None:
    """Print the lines of each part, or of those that ``--only`` names. A part takes the data folder."""
    named = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--only", nargs="+", choices=named, default=list(named))
    arguments = parser.parse_args()
    for name in arguments.only:
        print(f"\n## {name}")
        for line in named[name](arguments.data):
            print(line, flush=True)
