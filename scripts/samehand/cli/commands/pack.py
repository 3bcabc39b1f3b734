"""``samehand pack``: a finished run as a reference collection."""

import argparse
from pathlib import Path

from samehand.errors import SamehandError
from samehand.plurals import counted
from samehand.results.folder import ResultsFolder
from samehand.results.packing import pack_results
from samehand.store.packs import SUFFIX


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("results", metavar="RESULTS", type=Path, help="the folder of a finished run")
    parser.add_argument("--out", required=True, metavar=f"NAME{SUFFIX}", type=Path, help="the file to write")
    parser.add_argument("--credit", default="", metavar="TEXT", help="whom to thank, and on what terms")


def main(arguments: argparse.Namespace) -> int:
    """Write the pack. Only an earlier pack is overwritten."""
    target: Path = arguments.out.expanduser()
    if target.is_dir() or (target.exists() and target.suffix != SUFFIX):
        raise SamehandError(f"{target} exists. Name a new file, such as NAME{SUFFIX}.")
    results = ResultsFolder(arguments.results.expanduser().absolute())
    documents, empty = pack_results(results, target, arguments.credit)
    scribes, dated = {own.hand for own in documents} - {""}, sum(bool(own.date) for own in documents)
    print(
        f"Wrote {target}, {target.stat().st_size / 1e6:,.2f} MB: {counted(len(documents), 'document')}, "
        f"{dated:,} of them dated, and {counted(len(scribes), 'known scribe')}."
    )
    if empty:
        print(f"Left out, with nothing to compare: {', '.join(empty)}.")
    if not scribes:
        print("To have it name scribes, repeat the run with --known, and pack again.")
    if not arguments.credit:
        print("It has no credit line. Give one with --credit.")
    return 0
