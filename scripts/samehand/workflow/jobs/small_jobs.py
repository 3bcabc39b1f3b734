"""The jobs that are one call to another part of samehand. Each imports only what it needs."""

import shutil

from samehand.store.runs import RunFolder
from samehand.workflow.messages import say


def compile_kernel(run: RunFolder) -> None:
    """Put the compiled kernel in its cache, so that the registration jobs need not each compile it."""
    from samehand.registration.compare import warm_up

    warm_up()


def gather(run: RunFolder) -> None:
    """List the tracing jobs, now that every photograph is searched."""
    from samehand.workflow.plan.letters import Start

    say(Start.load(run).plan_letters(run, run.store, dry=False))


def plan(run: RunFolder) -> None:
    """List the registration jobs, now that every letter is traced."""
    from samehand.workflow.plan.cells import Plan, plan_cells

    say(plan_cells(run, run.store, Plan.load(run)))


def report(run: RunFolder, cores: int) -> None:
    """Write the page and its figures into the run's folder ``report``, from which they are published."""
    from samehand.report.write import write_report

    shutil.rmtree(run.path / "report", ignore_errors=True)
    (run.path / "report").mkdir()
    run.write("reported", {"warnings": write_report(run.path / "tables", run.path / "report")})
