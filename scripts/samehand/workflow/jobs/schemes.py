"""The rules ``attribute`` and ``paper``: from all the evidence to the verdicts and hands of each scheme.

Each leaves its answer as a record, and its tables in a folder of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from samehand.dating.known import read_known
from samehand.evidence.pairs import Labels
from samehand.evidence.strokes import StrokeEvidence
from samehand.evidence.strokes.compare import Ratios
from samehand.evidence.strokes.ranking import ranking
from samehand.evidence.strokes.stored import read_evidence
from samehand.grid.layout import Layout
from samehand.hands import attribution
from samehand.hands.calibration.strokes import usable, weigh
from samehand.hands.conclusions import Findings
from samehand.hands.stints.attribution import attribute_books
from samehand.hands.stints.books import Book, Divided
from samehand.hands.stints.grouping import DocumentFindings
from samehand.paper.scheme import attribute_by_paper
from samehand.paper.summaries import HISTOGRAM_COLUMNS, NORMALITY_COLUMNS
from samehand.results.handover import BookAnswer, CalibratedAnswer, PaperAnswer
from samehand.results.tables import answer_tables, columns_of, sample_table, write_tables
from samehand.settings import Settings
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex, AlbumPage
from samehand.store.pages import read_strokes
from samehand.store.runs import RunFolder, load_record, save_record
from samehand.store.vectors import read_line_vectors, read_vectors, vector_groups
from samehand.strokes.vectors import StrokeVector, page_vector
from samehand.workflow.records import GridPlan


def attribute(run: RunFolder, source: Path, target: Path) -> None:
    """Write the calibrated scheme's tables, and its hands as ``target``."""
    settings, planned, album = run.settings(), load_record(source, GridPlan), run.load(AlbumIndex)
    layout = Layout.from_json(planned.layout)
    evidence = read_evidence(run.store, album, layout, settings)
    unrelated = [
        (page.document, other) for page in album.pages for other in page.shares if other != page.document
    ]
    withheld = _withheld(album.pages, {labels[0][1] for labels in planned.kept})
    findings = attribution.attribute(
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
        findings, books = _with_books(findings, run.store, album.pages, corpus, evidence, settings)
    answer, tables = findings.answer, dict(findings.tables)
    tables["samples"] = sample_table(planned.kept, tables.pop("typicality"))
    write_tables(run.tables("attribute"), tables | answer_tables(answer, settings.scheme == answer.scheme))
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


def _with_books(
    findings: Findings,
    store: Store,
    pages: Sequence[AlbumPage],
    corpus: DocumentFindings,
    evidence: StrokeEvidence | None,
    settings: Settings,
) -> tuple[Findings, list[BookAnswer]]:
    """``evidence`` is that of the strokes of the documents of ``corpus``, which gets their vectors here."""
    is_usable = usable(evidence) if evidence else np.zeros(len(corpus.documents), bool)
    places = vector_groups(pages)
    vectors = dict(zip(places, read_vectors(store, list(places.values())), strict=True))
    corpus = replace(corpus, vectors=[vectors.get(document) for document in corpus.documents])
    if evidence:
        corpus = replace(
            corpus, ratios=Ratios(evidence.first, evidence.second, evidence.ratio.astype(np.float32))
        )
    number_of = {document: number for number, document in enumerate(corpus.documents)}
    page_of = {page.document: page for page in pages if page.book}
    groups = {
        name: page.vector for name, page in page_of.items() if page.vector and is_usable[number_of[name]]
    }
    lines = dict(zip(groups, read_line_vectors(store, groups.values()), strict=True))
    books = []
    for name, own in groupby(page_of.values(), lambda page: page.book):
        documents = [page.document for page in own]
        books.append(Book(name, documents, [lines.get(document) for document in documents]))

    def vector_of(document: str, chosen: Labels) -> StrokeVector:
        page, stored = page_of[document], vectors[document]
        if np.array_equal(chosen, np.setdiff1d(range(len(lines[document])), page.other_lines)):
            return stored
        assert page.strokes
        return page_vector(read_strokes(store, page.strokes), chosen.tolist())

    findings, divided = attribute_books(findings, books, corpus, vector_of, settings)
    return findings, [_record(own) for own in divided]


def _record(divided: Divided) -> BookAnswer:
    division = divided.division
    return BookAnswer(
        name=divided.book.name,
        documents=divided.book.documents,
        hands=[stint.hand for stint in divided.stints],
        reasons=[stint.reason for stint in divided.stints],
        changes=division.changes,
        lesser=division.lesser,
        evidence=division.evidence,
        stint_of_line=[stints.tolist() for stints in division.stint_of_line()],
        other=[np.flatnonzero(other).tolist() for other in division.other],
    )


def paper(run: RunFolder, source: Path, target: Path) -> None:
    """Write its tables, and its hands as ``target``. It tests every pair, so it has no answer after a
    shortlist, nor where there are only strokes.
    """
    settings, planned = run.settings(), load_record(source, GridPlan)
    if "chosen" in planned.layout or not (planned.kept or settings.scheme == "paper"):
        empty = {"normality": NORMALITY_COLUMNS, "histogram": HISTOGRAM_COLUMNS}
        write_tables(
            run.tables("paper"), {name: pd.DataFrame(columns=columns) for name, columns in empty.items()}
        )
        save_record(target, PaperAnswer("", {}, (), 0))
        return
    findings = attribute_by_paper(planned.open(run), settings)
    answer = findings.answer
    write_tables(
        run.tables("paper"), findings.tables | answer_tables(answer, settings.scheme == answer.scheme)
    )
    save_record(
        target, PaperAnswer(answer.scheme, columns_of(answer.hands), answer.all_different, len(answer.pairs))
    )
