"""The rule ``attribute``: the one sequential step, from all the evidence to verdicts and hands."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from pathlib import Path

from samehand.dating.known import read_known
from samehand.evidence.strokes.ranking import ranking
from samehand.evidence.strokes.stored import read_evidence
from samehand.grid.layout import Layout
from samehand.hands.attribution import attribute
from samehand.hands.calibration.strokes import weigh
from samehand.hands.stints.grouping import DocumentFindings
from samehand.results.handover import BookAnswer, CalibratedAnswer
from samehand.results.tables import answer_tables, columns_of, sample_table, write_tables
from samehand.store.index import AlbumIndex, AlbumPage
from samehand.store.runs import RunFolder, load_record, save_record
from samehand.workflow.jobs.stints import with_books
from samehand.workflow.records import GridPlan


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Write the calibrated scheme's tables, and its hands as ``target``."""
    settings, planned, album = run.settings(), load_record(source, GridPlan), run.load(AlbumIndex)
    layout = Layout.from_json(planned.layout)
    evidence = read_evidence(run.store, album, layout, settings)
    unrelated = [
        (page.document, other) for page in album.pages for other in page.shares if other != page.document
    ]
    withheld = _withheld(album.pages, {labels[0][1] for labels in planned.kept})
    findings = attribute(
        planned.open(run),
        settings,
        read_known(settings).hands,
        ranking(evidence) if evidence else None,
        strokes=weigh(evidence, layout.documents) if evidence else None,
        unrelated=unrelated,
        withheld=withheld,
    )
    books: list[BookAnswer] = []
    if any(page.book for page in album.pages):
        corpus = DocumentFindings(layout.documents, unrelated=unrelated, withheld=withheld)
        findings, books = with_books(findings, run.store, album.pages, corpus, evidence, settings)
    answer, tables = findings.answer, dict(findings.tables)
    tables["samples"] = sample_table(planned.kept, tables.pop("typicality"))
    write_tables(run.tables, tables | answer_tables(answer, settings.scheme == answer.scheme))
    record = CalibratedAnswer(
        scheme=answer.scheme,
        hands=columns_of(answer.hands),
        all_different=answer.all_different,
        pairs_compared=len(answer.pairs),
        documents_ranked=int(tables["neighbours"]["document"].nunique()),
        warnings=findings.warnings,
        notes=findings.notes,
        weighing=findings.summary,
        books=books,
    )
    save_record(target, record)


def _withheld(pages: Sequence[AlbumPage], lettered: Collection[str]) -> dict[str, str]:
    """The documents of which no photograph is evidence, each with the reason.

    One that is ``lettered`` keeps its verdicts, unless nobody knows which way up its letters are.
    """
    by_document = defaultdict(list)
    for page in pages:
        by_document[page.document].append(page)
    return {
        document: own[0].withheld or own[0].notes[-1]
        for document, own in by_document.items()
        if all(page.unclear if document in lettered else not page.vector and page.notes for page in own)
    }
