"""The rules ``attribute`` and ``paper``: from all the evidence to the verdicts and hands of each scheme.

Each leaves its answer as a record, and its tables in a folder of its own.
"""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from samehand.dating.known import known_of_run
from samehand.evidence.strokes.stored import read_evidence
from samehand.grid.layout import Layout
from samehand.hands import attribution
from samehand.hands.stints.books import Book, Divided
from samehand.paper.scheme import attribute_by_paper
from samehand.paper.summaries import HISTOGRAM_COLUMNS, NORMALITY_COLUMNS
from samehand.results.handover import BookAnswer, CalibratedAnswer, PaperAnswer
from samehand.results.tables import answer_tables, columns_of, sample_table, write_tables
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex, AlbumPage
from samehand.store.pages import read_strokes
from samehand.store.runs import RunFolder, load_record, save_record
from samehand.store.vectors import read_line_vectors
from samehand.strokes.vectors import StrokeVector, vectors_of
from samehand.workflow.records import GridPlan


def attribute(run: RunFolder, source: Path, target: Path) -> None:
    """Write the calibrated scheme's tables, and its hands as ``target``."""
    settings, planned, album = run.settings(), load_record(source, GridPlan), run.load(AlbumIndex)
    layout = Layout.from_json(planned.layout)
    # Of a large pack only the nearest documents join the run, but they were picked from all.
    present = len(layout.documents) / (
        len(layout.documents) + sum(sum(own.beyond.values()) for own in album.packs)
    )
    findings = attribution.attribute(
        planned.open(run),
        settings,
        known_of_run(settings, album).hands,
        strokes=read_evidence(run.store, album, layout, settings),
        share_present=present,
        books=_books(run.store, album.pages),
        **reservations(album.pages, {labels[0][1] for labels in planned.kept}),
    )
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
        books=[_record(own) for own in findings.books],
    )
    save_record(target, record)


def reservations(pages: Sequence[AlbumPage], lettered: Collection[str]) -> dict[str, Any]:
    """What `attribution.attribute` must know of the photographs, by the names of its arguments.

    A document is withheld if none of its photographs is evidence. One that is ``lettered`` keeps its
    verdicts, unless nobody knows which way up its letters are.
    """
    by_document = defaultdict(list)
    for page in pages:
        by_document[page.document].append(page)
    return {
        "unrelated": [
            (page.document, other) for page in pages for other in page.shares if other != page.document
        ],
        "withheld": {
            document: own[0].withheld or own[0].notes[-1]
            for document, own in by_document.items()
            if all(page.unclear if document in lettered else not page.vector and page.notes for page in own)
        },
        "partial": {page.document for page in pages if page.partial},
    }


def _books(store: Store, pages: Sequence[AlbumPage]) -> list[Book]:
    books = []
    for name, group in groupby((page for page in pages if page.book), lambda page: page.book):
        own = list(group)
        stored = iter(list(read_line_vectors(store, [page.vector for page in own if page.vector])))
        lines = [next(stored) if page.vector else None for page in own]
        openings = {page.document for page in own if page.guessed_order}
        books.append(
            Book(name, [page.document for page in own], lines, partial(_parts, store, own), openings)
        )
    return books


def _parts(
    store: Store, pages: Sequence[AlbumPage], number: int, ranges: Sequence[range]
) -> list[StrokeVector]:
    strokes = pages[number].strokes
    assert strokes
    return vectors_of(read_strokes(store, strokes), ranges)


def _record(divided: Divided) -> BookAnswer:
    return BookAnswer(
        name=divided.book.name,
        documents=divided.book.documents,
        hands=divided.hands,
        reasons=divided.reasons,
        changes=divided.changes,
        lesser=divided.lesser,
        evidence=divided.evidence,
        stint_of_line=[stints.tolist() for stints in divided.stint_of_line],
        other=[np.flatnonzero(other).tolist() for other in divided.other],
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
