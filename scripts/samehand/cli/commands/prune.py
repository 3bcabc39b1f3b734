"""``samehand prune``: free the disk of stored work that the last results did not use."""

import argparse
from contextlib import nullcontext
from pathlib import Path

from samehand.errors import SamehandError
from samehand.plurals import counted
from samehand.results.folder import ResultsFolder
from samehand.store.files import PARTIAL
from samehand.store.folder import MARKER


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("results", nargs="?", default="results", metavar="RESULTS", help="a results folder")
    parser.add_argument("--dry-run", "-n", action="store_true", help="only say what would be deleted")


def main(arguments: argparse.Namespace) -> int:
    """Delete unused, damaged and half-written files. Those of a later, unfinished run are kept."""
    results = ResultsFolder(Path(arguments.results).expanduser().absolute())
    store = results.store
    if not (store.root / MARKER).exists():
        raise SamehandError(f"{results.root} is not a results folder of samehand, so nothing is deleted.")
    try:
        with nullcontext() if arguments.dry_run else results.locked():
            unused = store.all_names() & {*results.ledger().get("unused", ())}
            paths = [store.root / name for name in unused]
            paths += [*store.root.glob("damaged/*.h5"), *store.root.glob(f"*/*{PARTIAL}")]
            size = sum(path.stat().st_size for path in paths)
            for path in () if arguments.dry_run else paths:
                path.unlink()
    except OSError as error:
        raise SamehandError(f"Cannot prune {results.root}: {error}") from error
    verb = "Would delete" if arguments.dry_run else "Deleted"
    print(f"{verb} {counted(len(paths), 'unused file')}, {size / 1e6:,.1f} MB, in {store.root}.")
    return 0
