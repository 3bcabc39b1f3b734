"""The rule ``publish``."""

from pathlib import Path

from samehand.results import publish
from samehand.store.runs import RunFolder


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Move the run's results into the folder that the user sees."""
    publish.publish(run)
