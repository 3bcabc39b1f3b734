"""The checkpoint ``review``."""

from pathlib import Path

from samehand.store.runs import RunFolder, load_record
from samehand.workflow.plan.searching import plan_search
from samehand.workflow.plan.start import Start


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Judge each page with all the others in view, and list the jobs that search them."""
    run.save(plan_search(run, run.store, load_record(source, Start))[0])
