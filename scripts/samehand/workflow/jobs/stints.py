"""The part of the rule ``attribute`` that reads the lines of books, and hands on their stints."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from samehand.evidence.pairs import Labels
from samehand.evidence.strokes import StrokeEvidence
from samehand.evidence.strokes.compare import Ratios
from samehand.hands.calibration.strokes import usable
from samehand.hands.conclusions import Findings
from samehand.hands.stints.attribution import attribute_books
from samehand.hands.stints.books import Book, Divided
from samehand.hands.stints.grouping import DocumentFindings
from samehand.results.handover import BookAnswer
from samehand.settings import Settings
from samehand.store.folder import Store
from samehand.store.index import AlbumPage
from samehand.store.pages import read_strokes
from samehand.store.vectors import read_line_vectors, read_vectors, vector_groups
from samehand.strokes.vectors import StrokeVector, page_vector


def with_books(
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
