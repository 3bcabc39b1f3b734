"""The rule ``report``: from the answers of the two schemes to the results as they will be published."""

import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import pandas as pd

from samehand.corpus.samples import is_found
from samehand.grid.layout import Layout
from samehand.hands.naming import CHANGE_COLUMNS, Namer
from samehand.report import write
from samehand.report.methods import NO_BEARING
from samehand.results import books, photographs
from samehand.results.folder import SUMMARY
from samehand.results.handover import About, CalibratedAnswer, PaperAnswer, Reported
from samehand.results.summary import Summary, versions, without_folders
from samehand.results.tables import skipped_table, write_tables
from samehand.settings import INPUT_PATHS, Settings
from samehand.store.files import digest_of, file_digest, write_json
from samehand.store.index import AlbumIndex, AlbumPage
from samehand.store.runs import RunFolder, load_record, save_record
from samehand.workflow.records import GridPlan


def report(run: RunFolder, source: Path, target: Path) -> None:
    """Name the hands and complete the schemes' tables; then write the page and its figures from those."""
    shutil.rmtree(run.results, ignore_errors=True)
    run.results.mkdir()
    for table in *run.tables("attribute").glob("*.csv"), *run.tables("paper").glob("*.csv"):
        shutil.copy(table, run.results)
    names = _complete_tables(run, load_record(source, CalibratedAnswer), run.load(PaperAnswer))
    save_record(target, Reported(write.write_report(run.results, run.results), names))


def _complete_tables(run: RunFolder, calibrated: CalibratedAnswer, paper: PaperAnswer) -> dict[str, Any]:
    """Write what needs both schemes, and ``run.json``. Returns the memory of names for the next run."""
    settings, about, planned, album = (
        run.settings(),
        run.load(About),
        run.load(GridPlan),
        run.load(AlbumIndex),
    )
    pages = books.with_second_hands(album.own_pages, calibrated.books)
    chosen, other = (paper, calibrated) if settings.scheme == paper.scheme else (calibrated, paper)
    layout = Layout.from_json(planned.layout)
    contents = {
        document: [digest for digest in layout.sets_of(row) if digest != "-"]
        for row, document in enumerate(layout.documents)
    }
    for page in album.pages:  # So a document without letters is known by its content too.
        if page.vector and page.document in contents:
            contents[page.document].append(page.digest)
    pageless = books.pageless_hands(calibrated.books, calibrated.hands["hand"])
    contents |= {place: [] for place in pageless}
    namer, legibility = Namer(about.names, contents), calibrated.hands["legibility"]
    names = _names(chosen.hands, namer, pageless)
    hands = _named(chosen.hands, names).assign(legibility=legibility)
    hand_of = dict(zip(hands["document"], hands["hand"], strict=True))
    hand_of |= {place: names[hand] for place, hand in pageless.items()}
    changes, memory = namer.changes(hand_of), namer.memory(hand_of)
    found = Counter(document for labels in planned.kept for name, document, *_ in labels if is_found(name))
    plain = cache(partial(without_folders, settings=settings))
    pages = [replace(page, notes=list(map(plain, page.notes))) for page in pages]
    tables = {
        **(photographs.page_tables(pages, hand_of) if pages else {}),
        "hands": hands.assign(found=[found[document] for document in layout.documents]),
        "skipped": skipped_table(replace(s, reason=plain(s.reason)) for s in planned.skipped),
        "changes": pd.DataFrame(changes, columns=list(CHANGE_COLUMNS)),
    }
    if pages:
        tables["lines"] = books.with_stints(tables["lines"], pages, calibrated.books, names)
    if pages and settings.book:
        tables |= books.book_tables(tables["lines"], pages, calibrated.books)
    if other.scheme:  # Its hands get the names that they would have if it were chosen next.
        other_names = _names(other.hands, Namer(memory, contents), {})
        tables["other_hands"] = _named(other.hands, other_names).assign(legibility=legibility)
    else:
        pairs = pd.read_csv(run.results / "pairs.csv", nrows=0, encoding="utf-8-sig")
        tables |= {"other_hands": hands[:0], "other_pairs": pairs}
    write_tables(run.results, tables)
    if settings.labelme:
        photographs.write_labelme(run.results / "labelme", pages)
    summary = Summary(
        run=run.name,
        scheme=chosen.scheme,
        other_scheme=other.scheme,
        documents=len(hands),
        hands=len(set(hand_of.values()) - {""}),
        hands_at_least=len(chosen.all_different),
        all_different=list(chosen.all_different),
        undecided=int((hands["status"] == "undecided").sum()),
        letters_used=sum(map(len, planned.kept)),
        letters_skipped=len(planned.skipped),
        letters_found=found.total(),
        photographs=len(pages),
        photographs_described=sum(bool(page.strokes and page.vector) for page in pages),
        documents_ranked=calibrated.documents_ranked,
        near_copies=planned.near_copies,
        pairs_compared=chosen.pairs_compared,
        cells_total=planned.cells_total,
        cells_computed=planned.cells_computed,
        recomputed_because=list(about.recomputed_because) if planned.cells_computed else [],
        rerun=namer.is_rerun,
        changes=[dict(zip(CHANGE_COLUMNS, row, strict=True)) for row in changes],
        warnings=[
            *chosen.warnings,
            *map(plain, about.warnings),
            *photographs.page_warnings(pages),
            *map(plain, planned.warnings),
            *photographs.pack_warnings(album.packs),
        ],
        cautions=list(chosen.warnings),
        notes=list(chosen.notes),
        corpus_digest=about.corpus_digest,
        digest=_digest(about, settings, pages),
        synthetic=about.truth is not None,
        truth=about.truth,
        settings=asdict(settings),
        versions=versions(),
    )
    write_json(run.results / SUMMARY, {**summary, **chosen.weighing}, readable=True)
    return memory


def _digest(about: About, settings: Settings, pages: Sequence[AlbumPage]) -> str:
    """Of the corpus, the order of its books' pages, and the settings that bear on the answer; of no path."""
    bearing = {
        key: value for key, value in asdict(settings).items() if key not in (*NO_BEARING, *INPUT_PATHS)
    }
    known = file_digest(Path(settings.known)) if settings.known else None
    order = [(page.digest, page.turned, page.book) for page in pages]
    return digest_of([about.corpus_digest, order if settings.book else sorted(order), bearing, known])


def _names(columns: Mapping[str, list[Any]], namer: Namer, more: Mapping[str, str]) -> dict[str, str]:
    """The lasting name of each hand in a scheme's table, and of ``more`` that wrote only part of a page."""
    return {"": "", **namer.names({**dict(zip(columns["document"], columns["hand"], strict=True)), **more})}


def _named(columns: Mapping[str, list[Any]], names: Mapping[str, str]) -> pd.DataFrame:
    """A scheme's table of hands, under their lasting names."""
    hands = pd.DataFrame(columns)
    return hands.assign(**{column: hands[column].map(names) for column in ("hand", "nearest", "runner_up")})
