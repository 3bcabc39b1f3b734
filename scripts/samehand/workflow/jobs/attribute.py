"""The rule ``attribute``: the one sequential step, from all the evidence to verdicts and hands."""

from pathlib import Path

from samehand.dating.known import read_known
from samehand.grid.layout import Layout
from samehand.hands.attribution import attribute
from samehand.results.records import CalibratedAnswer
from samehand.results.tables import answer_tables, columns_of, sample_table, write_tables
from samehand.store.records import Album
from samehand.store.runs import RunFolder, load_record, save_record
from samehand.workflow.jobs.stroke_ranking import rank_by_strokes
from samehand.workflow.records import GridPlan


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Write the calibrated scheme's tables, and its hands as ``target``."""
    settings, planned = run.settings(), load_record(source, GridPlan)
    strokes = rank_by_strokes(run.store, Layout.from_json(planned.layout), run.load(Album).pages)
    findings = attribute(planned.open(run), settings, read_known(settings).hands, strokes)
    answer, tables = findings.answer, dict(findings.tables)
    tables["samples"] = sample_table(planned.kept, tables.pop("typicality"))
    write_tables(run.tables, tables | answer_tables(answer, settings.scheme == answer.scheme))
    ranked = int(tables["neighbours"]["document"].nunique())
    save_record(
        target,
        CalibratedAnswer(
            answer.scheme, columns_of(answer.hands), answer.all_different, len(answer.pairs), ranked
        ),
    )
