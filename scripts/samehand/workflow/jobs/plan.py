"""The checkpoint ``plan``."""

from pathlib import Path

from samehand.store.runs import RunFolder, load_record
from samehand.workflow.messages import say
from samehand.workflow.plan.cells import Plan, plan_cells


def main(run: RunFolder, source: Path, target: Path) -> None:
    """List the registration jobs, now that every letter is traced."""
    say(plan_cells(run, run.store, load_record(source, Plan)))
