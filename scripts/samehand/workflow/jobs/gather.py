"""The checkpoint ``gather``."""

from pathlib import Path

from samehand.store.runs import RunFolder, load_record
from samehand.workflow.messages import say
from samehand.workflow.plan.letters import Start


def main(run: RunFolder, source: Path, target: Path) -> None:
    """List the tracing jobs, now that every photograph is searched."""
    say(load_record(source, Start).plan_letters(run, run.store, dry=False))
