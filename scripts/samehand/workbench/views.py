"""What the page is told, as plain values for JSON."""

import re
from collections import Counter, defaultdict
from dataclasses import asdict
from pathlib import Path
from statistics import median
from typing import Any

from samehand.corpus.names import twins_of
from samehand.dating.known import with_album
from samehand.dating.span import between
from samehand.dating.windows import Dated, Dating, date_documents
from samehand.errors import SamehandError
from samehand.files.listing import natural_key
from samehand.files.paged import split_page
from samehand.finding.learning import LEAST_MARKS
from samehand.plurals import counted
from samehand.report.figures.atlas import atlas_data
from samehand.report.structure import atlas_entry
from samehand.report.tables import ResultRow, ratio_text
from samehand.workbench import citation
from samehand.workbench.edits.marking import LEARNT
from samehand.workbench.fields import Fields
from samehand.workbench.forms import ZoomedPhotograph, like_places
from samehand.workbench.letters import ENOUGH, by_document, wanted_letters
from samehand.workbench.outlines import trace_boxes
from samehand.workbench.pictures import TILE, size_of
from samehand.workbench.project.marks import training_set
from samehand.workbench.project.state import Project
from samehand.workbench.results import LastRun, box_of, number
from samehand.workbench.session import Workbench, shown_turn

Json = dict[str, Any]
_SHEET = 240


def _revision(session: Workbench, project: Project, results: LastRun) -> str:
    return f"{project.revision} {results.stamp} {session.contents.revision}"


def pulse(session: Workbench, _: Fields) -> Json:
    """How the run stands, and a word that changes whenever the state does."""
    run = session.runner.progress()  # First, so that a finished run never comes with older results.
    return {"run": run, "revision": _revision(session, session.project(), session.results())}


def state(session: Workbench, _: Fields) -> Json:
    """The photographs, documents and books, with the last results."""
    project, results = session.project(), session.results()
    counts, summary = session.letters.counts(project, results), results.summary
    samples = by_document(counts)
    wanted = wanted_letters(samples)
    of_letter: dict[str, Counter[bool]] = defaultdict(Counter)
    for (_document, letter, is_marked), count in counts.items():
        of_letter[letter][is_marked] += count
    for letter in results.finds.letters:
        of_letter[letter].update(())
    hands = {row.get("hand", "") for row in (*results.hands.values(), *results.stints)} - {""}
    dating = _dating(project, results)
    return {
        "revision": _revision(session, project, results),
        "results": str(results.stamp),
        "folder": str(project.root),
        "name": project.root.name,
        "problems": project.problems,
        "photographs": [_photograph(project, results, name) for name in project.photos],
        "documents": [
            _document_row(project, results, own, samples[own.document], wanted)
            for own in dating.documents
            if own.document in project.documents
        ],
        "packs": _packs(project, results),
        "hands": sorted(hands, key=natural_key),
        "names": dating.naming.names,
        "contradictions": [*map(str, dating.naming.contradictions), *map(str, dating.long_careers)],
        "era": project.settings.era or "",
        "isEraOpen": any(fault.is_era_open for fault in project.known.faults),
        "strays": _strays(session, project),
        "unbound": [
            name for name in project.unlisted if project.settings.book and not project.photos[name].book
        ],
        "letters": [
            {"letter": own, "marks": n[True], "finds": n[False]} for own, n in sorted(of_letter.items())
        ],
        "twins": twins_of(of_letter),
        "books": [book for book in dict.fromkeys(photo.book for photo in project.photos.values()) if book],
        "stints": _stints(project, results),
        "summary": {key: summary.get(key, 0) for key in ("hands", "documents", "undecided")}
        | {"warnings": summary.get("warnings", [])}
        if summary
        else None,
        "isStale": session.is_stale(project, results),
        "learning": _learning(project),
        "writing": project.settings.writing,
        "enough": ENOUGH,
    }


def _dating(project: Project, results: LastRun) -> Dating:
    """By the table as it is now, and the hands, packs and editions of the last run."""
    names = *project.documents, *results.album.packed
    found = {name: results.hands.get(name, {}).get("hand", "") for name in names}
    known = with_album(project.known_by_document, results.album)
    scribes, rows = set(known.hands.values()), results.candidates.items()
    sure = {name: row["known_hand"] for name, row in rows if row["verdict"] == "consistent"}
    return date_documents(found, known, project.settings, {n: s for n, s in sure.items() if s in scribes})


def _packs(project: Project, results: LastRun) -> list[Json]:
    uses = {pack.name: pack for pack in results.album.packs}
    return [
        {"name": name, "isUsed": is_used}
        | (
            {"documents": len(use.documents), "credit": use.credit}
            if (use := uses.get(Path(name).name))
            else {}
        )
        for name, is_used in project.packs.items()
    ]


def atlas(session: Workbench, _: Fields) -> Json:
    """The map and the tree of the last run."""
    project, results = session.project(), session.results()
    dating = _dating(project, results)
    dated = {own.document: own for own in dating.documents}
    books = {own.document: own.book for own in project.photos.values()} | results.album.packed
    documents = []
    for row in results.rows("map"):
        own = dated.get(name := row["document"]) or Dated(name, "", "", None)
        place = float(row["x"]), float(row["y"])
        documents.append(atlas_entry(own, dating.naming.title(own.hand), books.get(name, ""), place))
    forks = [(int(row["first"]), int(row["second"]), float(row["log10_lr"])) for row in results.rows("tree")]
    return atlas_data(documents, forks)


def _weight(row: ResultRow, for_change: bool = False) -> str:
    return "" if (ratio := number(row, "log10_lr")) is None else ratio_text(ratio, for_change)


def _candidate(row: ResultRow) -> Json:
    ends = (number(row, end) for end in ("likely_from", "likely_to"))
    told = {column: row[column] for column in ("known_hand", "verdict", "closest", "note")}
    return told | {"weight": _weight(row), "window": str(between(*ends) or "")}


def _photograph(project: Project, results: LastRun, name: str) -> Json:
    photo = project.photos[name]
    regions = [
        own.document for own in project.regions.get(name, ()) if own.document not in ("", photo.document)
    ]
    notes = {row.get("document", ""): row.get("note", "") for row in results.photographs.get(name, ())}
    ran_as_region = {
        own for own in notes if own in regions or (own != photo.document and photo.document in notes)
    }
    whole = [photo.fault, *(note for own, note in notes.items() if own not in ran_as_region)]
    return {
        "name": name,
        "document": photo.document,
        "stamp": "-".join(f"{part:x}" for part in project.stamp(name)),
        "turn": shown_turn(project, results, name),
        "book": photo.book,
        "folio": photo.folio,
        "marks": len(project.marks.get(name, ())),
        "placed": results.placed[name],
        "note": "; ".join(filter(None, dict.fromkeys(whole))),
        "regionNotes": {own: notes.get(own, "") for own in regions},
    }


def _document_row(
    project: Project, results: LastRun, dated: Dated, samples: Counter[str], wanted: list[str]
) -> Json:
    name, known, settings = dated.document, project.known_by_document, project.settings
    found = results.hands.get(name, {})
    return {
        "name": name,
        "images": project.documents[name],
        **{column: found.get(column, "") for column in ("hand", "status", "reason")},
        "nearest": results.nearest.get(name, ""),
        "known": known.hands.get(name, ""),
        "date": known.typed.get(name, ""),
        "years": str(dated.known or ""),
        "scribe": dated.scribe,
        "candidate": _candidate(row) if (row := results.candidates.get(name)) else None,
        "window": str(dated.likely or dated.outer or "") if dated.likely != dated.known else "",
        "restsOn": dated.rests_on[:3],
        "excluded": name in settings.exclude_documents,
        "samples": samples.total(),
        "lacks": [letter for letter in wanted if samples[letter] < ENOUGH],
    }


def _strays(session: Workbench, project: Project) -> list[Json]:
    """What the tables say of photographs and documents that are not there."""
    drawn_on = {split_page(image)[0] for image in (*project.marks, *project.regions)}
    session.contents.read(project, drawn_on & project.inputs.keys())  # To know them under a new name.
    known, strays = project.known, []
    for name, counts in project.stray_images.items():
        what = [f"{counted(count, 'row')} in {table}.csv" for table, count in counts.items()]
        heir = session.contents.heir_of(project, name)
        strays.append({"kind": "image", "name": name, "what": ", ".join(what), "heir": heir})
    for name in project.stray_documents:
        what = [known.hands.get(name, ""), known.typed.get(name, "")]
        what += ["left out"] * (name in project.settings.exclude_documents)
        strays.append({"kind": "document", "name": name, "what": ", ".join(filter(None, what)), "heir": ""})
    return strays


def _learning(project: Project) -> Json:
    source = project.settings.learn_from
    marked = training_set(project.marks)
    if source == str(project.root / LEARNT):
        source, learnt = None, training_set(project.learnt)
    else:
        learnt = marked if project.settings.pages and not source else set()
    changed = {(image, box) for image, _, box in marked ^ learnt}
    return {
        "marks": len(marked),
        "learnt": len(learnt),
        "changed": len(changed),
        "least": LEAST_MARKS,
        "source": source,
    }


def _stints(project: Project, results: LastRun) -> Json:
    def called(image: str) -> str:
        folio = project.photos[image].folio if image in project.photos else ""
        if re.fullmatch(r"\d+", folio):
            return f"p. {folio}"
        return f"fol. {folio}" if re.fullmatch(r"(?:\d+\w*|[IVXLC]+)[rv][ab]?", folio) else folio or image

    books = defaultdict(list)
    for row in results.stints:
        books[row.get("book", "")].append(row)
    return {
        book: {
            "rows": [
                {**row, "weight": _weight(row, for_change=True), "is_within": row["first_image"] == before}
                for row, before in zip(rows, [None, *(row["last_image"] for row in rows)], strict=False)
            ],
            "sentence": citation.book_sentence(book, rows, called, results.summary),
        }
        for book, rows in books.items()
    }


def photograph(session: Workbench, fields: Fields) -> Json:
    """One photograph, with all that lies on it."""
    project, results, name = session.project(), session.results(), fields.text("image")
    size, letters = size_of(project.source(name)), session.letters.on(project, results, name).letters()
    samples = by_document(session.letters.counts(project, results))
    wanted = wanted_letters(samples)
    documents = [document for document, images in project.documents.items() if name in images]

    def letter_size(document: str) -> float | None:
        heights = [max(own.box[2:]) for own in letters if own.document == document]
        by_marks = median(heights) if heights else None
        return results.measure(name, "letter_size", document) or by_marks

    about = _photograph(project, results, name)
    lines = (row for row in results.rows("lines", name) if row.get("image") == name)
    return about | {
        "size": size,
        "tile": TILE,
        "sizes": {document: letter_size(document) for document in documents},
        "lines": list(map(_line, lines)),
        "regions": [{"box": own.box, "document": own.document} for own in project.regions.get(name, ())],
        "letters": list(map(asdict, letters)),
        "needs": {
            document: [
                (letter, samples[document][letter]) for letter in sorted({*wanted, *samples[document]})
            ]
            for document in documents
        },
        "tracing": f"{about['stamp']} {about['turn']} {project.settings.writing} {project.settings.ink}",
    }


def _line(row: ResultRow) -> Json:
    hand = "second hand?" if row.get("second_hand") == "True" else row.get("hand")
    return {"box": box_of(row), "hand": hand, "document": row.get("document")}


def outlines(session: Workbench, fields: Fields) -> Json:
    """The outlines in some boxes of a photograph."""
    project, name = session.project(), fields.text("image")
    boxes = [Fields({"box": part}).box() for part in fields.raw("boxes", str).split(";")]
    voters = [own.box for own in project.marks.get(name, ())]
    drawn = trace_boxes(
        session.pyramids, project.source(name), session.turn(name), boxes, voters, project.settings
    )
    return {"outlines": list(map(asdict, drawn))}


def sheet(session: Workbench, fields: Fields) -> Json:
    """One sheet of the samples of a letter, in all documents or in one."""
    letters = session.letters.of(session.project(), session.results(), fields.text("letter"))
    chosen = [own for own in letters if fields.text("document") in ("", own.document)]
    start = max(0, min(int(fields.number("start", 0)), len(chosen) - 1)) // _SHEET * _SHEET
    return {
        "items": list(map(asdict, chosen[start : start + _SHEET])),
        "documents": list(
            dict.fromkeys(filter(None, [*(own.document for own in letters), fields.text("document")]))
        ),
        "start": start,
        "size": _SHEET,
        "total": len(chosen),
    }


def pair(session: Workbench, fields: Fields) -> Json:
    """The verdict on two documents, and how many samples of each letter they have."""
    project, results, first, second = session.project(), session.results(), fields.text("a"), fields.text("b")
    samples = by_document(session.letters.counts(project, results))
    letters = [
        (own, samples[first][own], samples[second][own]) for own in sorted(samples[first] | samples[second])
    ]
    if (row := results.pair(first, second)) is None:
        return {"pair": None, "letters": letters}
    told = {column: row.get(column, "") for column in ("verdict", "reason", "evidence")}
    sentence = citation.pair_sentence(first, second, row, results.summary)
    return {"pair": told | {"weight": _weight(row)}, "letters": letters, "sentence": sentence}


def forms(session: Workbench, fields: Fields) -> Json:
    """The places in a document, on the photograph ``target``, that are most like a box on ``image``."""
    project, target, document = session.project(), fields.text("target"), fields.text("document")

    def opened(image: str, zoom: float) -> ZoomedPhotograph:
        if zoom <= 0:
            raise SamehandError("The request has no valid zoom.")
        levels = session.pyramids.levels(project.source(image))
        return ZoomedPhotograph(levels, session.turn(image), zoom, project.settings.ink == "light")

    sheets = opened(fields.text("image"), fields.number("zoom")), opened(target, fields.number("target_zoom"))
    place = project.placer(target)
    places = like_places(fields.box(), *sheets, lambda box: place(box) == document)
    return {"places": [{"image": target, "box": box, "likeness": likeness} for box, likeness in places]}
