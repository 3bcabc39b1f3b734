"""The rule ``paper``: section 6 of the paper, on the same shards as the attribution and beside it."""

from pathlib import Path

import pandas as pd

from samehand.paper.scheme import attribute_by_paper
from samehand.paper.summaries import HISTOGRAM_COLUMNS, NORMALITY_COLUMNS
from samehand.results.handover import PaperAnswer
from samehand.results.tables import answer_tables, columns_of, write_tables
from samehand.store.runs import RunFolder, load_record, save_record
from samehand.workflow.records import GridPlan


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Write its tables, and its hands as ``target``. It tests every pair, so it has no answer after a
    shortlist, nor where there are only strokes.
    """
    settings, planned = run.settings(), load_record(source, GridPlan)
    if "chosen" in planned.layout or not (planned.kept or settings.scheme == "paper"):
        empty = {"normality": NORMALITY_COLUMNS, "histogram": HISTOGRAM_COLUMNS}
        write_tables(run.tables, {name: pd.DataFrame(columns=columns) for name, columns in empty.items()})
        save_record(target, PaperAnswer("", {}, (), 0))
        return
    findings = attribute_by_paper(planned.open(run), settings)
    answer = findings.answer
    write_tables(run.tables, findings.tables | answer_tables(answer, settings.scheme == answer.scheme))
    save_record(
        target, PaperAnswer(answer.scheme, columns_of(answer.hands), answer.all_different, len(answer.pairs))
    )
