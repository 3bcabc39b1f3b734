"""A run's jobs done in this process, without Snakemake, and `compare`, which is such a run."""

import io
import tempfile
from collections.abc import Iterable
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from samehand.errors import SamehandError
from samehand.report.tables import TableFolder
from samehand.results.handover import CalibratedAnswer
from samehand.results.photographs import page_warnings
from samehand.settings import load_settings
from samehand.store.index import AlbumIndex
from samehand.store.runs import STORED, RunFolder
from samehand.workflow.__main__ import work
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.plan.start import Run
from samehand.workflow.records import GridPlan
from samehand.workflow.request import with_absolute_paths
from samehand.workflow.stages import STAGES

#: The record that each rule reads and the one that it writes, unless it adds to the store.
_RECORDS = {
    "review": ("start", "reviewed"),
    "gather": ("start", "corpus"),
    "compile": ("settings", "compiled"),
    "plan": ("corpus", "grid"),
    "attribute": ("grid", "calibrated"),
    "paper": ("grid", "by-paper"),
    "report": ("calibrated", "reported"),
    "publish": ("reported", "unused"),
}


def files_of(run: RunFolder, rule: str, number: int = 0) -> list[Path]:
    """The input and the output that a rule gives to its job."""
    if rule in STORED:
        return [run.batch(rule, number), run.store.root / run.stored(rule, number)]
    return [run.path / f"{name}.json" for name in _RECORDS[rule]]


def do_jobs(run: RunFolder, stages: Iterable[str] = STAGES) -> None:
    """The jobs of each stage in turn."""
    for name in stages:
        for number in range(len(run.jobs(name)) if run.has_list(name) else 1):
            work(name, *files_of(run, name, number))


@dataclass(frozen=True)
class PairVerdict:
    """The ``verdict`` is ``consistent``, ``different``, or ``undecided`` for a ``reason``.

    ``log10_lr`` is for one hand against two, and NaN without evidence. ``cautions`` are the run's warnings.
    """

    log10_lr: float
    verdict: str
    reason: str
    cautions: tuple[str, ...]


def compare(a: Path | str, b: Path | str) -> PairVerdict:
    """Did one hand write the photographs ``a`` and ``b``? The answer is that of ``samehand run a b``.

    Nothing is kept. Raises SamehandError if a file cannot be read, or the two are not two documents.
    """
    with (
        tempfile.TemporaryDirectory(prefix="samehand-") as folder,
        redirect_stdout(io.StringIO()),
        redirect_stderr(io.StringIO()),
    ):
        settings = with_absolute_paths(load_settings({"corpus": [a, b], "results": folder}))
        run, stages = Run(settings), list(STAGES)
        run.results.create()
        run.start(Sizing(1, settings.job_seconds, settings.cells_per_job))
        do_jobs(run.folder, stages[: stages.index("attribute") + 1])
        answer, pages = run.folder.load(CalibratedAnswer), run.folder.load(AlbumIndex).pages
        if unread := [f"{page.name}: {page.withheld}" for page in pages if not page.reading]:
            raise SamehandError("\n".join(unread))
        if (count := len(answer.hands["document"])) != 2:
            raise SamehandError(f"{a} and {b} are not two documents, but {count}. `samehand run` takes any.")
        pair = next(TableFolder(run.folder.tables("attribute"), {}).rows("pairs"), {})
        cautions = *answer.warnings, *page_warnings(pages), *run.folder.load(GridPlan).warnings
    reason = pair.get("reason", "neither letters nor strokes can be compared")
    return PairVerdict(
        float(pair.get("log10_lr") or "nan"), pair.get("verdict", "undecided"), reason, cautions
    )
