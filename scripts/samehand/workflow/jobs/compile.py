"""The rule ``compile``."""

from pathlib import Path

from samehand.registration.compare import warm_up
from samehand.store.runs import RunFolder


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Put the compiled kernel in its cache, so that the registration jobs need not each compile it."""
    warm_up()
    target.touch()
