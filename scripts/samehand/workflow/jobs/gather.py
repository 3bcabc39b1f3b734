"""The checkpoint ``gather``."""

from pathlib import Path

from samehand.store.runs import RunFolder, load_record
from samehand.workflow.messages import say
from samehand.workflow.plan.letters import plan_letters
from samehand.workflow.plan.start import Reviewed


def main(run: RunFolder, source: Path, target: Path) -> None:
    """List the jobs that trace letters and compare strokes, now that every photograph is searched."""
    say(plan_letters(run, run.store, load_record(source, Reviewed), in_checkpoint=True))
