"""The checkpoints ``review`` and ``gather``, before and after the work on each photograph.

``review`` judges each page with all the others in view, and lists those to describe, search and transcribe.
``gather`` collects what was made of them, and lists the strokes to compare and the letters to trace.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from samehand.capitals import CARVED_CAPITALS
from samehand.corpus.found import Find, admit, finds_chooser, is_at, rejected_places
from samehand.corpus.letters.sharing import quarter_turns, turned
from samehand.corpus.photographs.album import Photo
from samehand.grid.shortlist import most_in_full
from samehand.page import NO_WRITING
from samehand.plurals import counted
from samehand.settings import Settings
from samehand.store.files import digest_of
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex, AlbumPage, Block, FoundLetter, Group
from samehand.store.pages import (
    Searched,
    capitals_name,
    finds_name,
    read_finds,
    read_records,
    reading_name,
    strokes_name,
    vector_name,
)
from samehand.store.runs import RunFolder, load_record, save_record
from samehand.store.vectors import vector_groups
from samehand.workflow.messages import say
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.plan.letters import plan_letters
from samehand.workflow.plan.references import join_packs
from samehand.workflow.plan.start import Start
from samehand.workflow.records import (
    BlockTask,
    CompareBatch,
    FileStamp,
    PageBatch,
    PageTask,
    asks_for_capitals,
)

if TYPE_CHECKING:  # These are slow to import, and a run without photographs never needs them.
    from samehand.page.review import PageDecision
    from samehand.store.readings import Glance

#: A block of pairs has about this many documents a side, at most.
BLOCK_SIDE = 2500


@dataclass(frozen=True)
class Reviewed:
    """One of the ``pages`` for each photograph, so far with its reading alone."""

    FILE: ClassVar[str] = "reviewed.json"
    pages: Sequence[AlbumPage]


def _strokes_names(photo: Photo, page: AlbumPage, start: Start, settings: Settings) -> dict[str, str]:
    if page.reading and not page.letter_size:
        return {}
    return {
        "strokes": strokes_name(photo.digest, page.turned),
        "vector": vector_name(photo.digest, page.turned),
    }


def _finds_names(photo: Photo, page: AlbumPage, start: Start, settings: Settings) -> dict[str, str]:
    if not start.training or photo.image_digest in start.material.settled:
        return {}
    return {"finds": finds_name(start.training, photo.digest, page.turned)}


def _capitals_names(photo: Photo, page: AlbumPage, start: Start, settings: Settings) -> dict[str, str]:
    is_asked = asks_for_capitals(settings, page.carved)
    if settings.alphabet == "none" or not (is_asked or photo.edition):
        return {}
    edition = photo.edition and [Path(photo.edition).name, start.editions[photo.edition], settings.encoding]
    recipe = digest_of([settings.alphabet, is_asked, edition])[:32]
    return {"capitals": capitals_name(photo.digest, page.turned, recipe)}


#: The rules that work on each photograph that is read: the groups that they make of one, and its seconds.
_PAGE_RULES = {
    "describe": (_strokes_names, batches.SECONDS_TO_DESCRIBE),
    "search": (_finds_names, batches.SECONDS_TO_SEARCH),
    "transcribe": (_capitals_names, batches.SECONDS_TO_TRANSCRIBE),
}


def review(run: RunFolder, source: Path, target: Path) -> None:
    """The checkpoint, once every photograph is read."""
    save_record(target, Reviewed(plan_pages(run, run.store, load_record(source, Start))[0]))


def plan_pages(run: RunFolder, store: Store, start: Start) -> tuple[list[AlbumPage], int]:
    """List the jobs of each of `_PAGE_RULES`. Returns the pages as judged, and how many those jobs have."""
    groups = start.groups(store, run.made_by("read"))
    settings = run.settings()
    pages, due = list(_judged(store, start, groups)), set[str]()
    for rule, (names_of, seconds) in _PAGE_RULES.items():
        tasks = {
            photo.digest: task
            for photo, page in zip(start.material.photos, pages, strict=True)
            if not page.withheld
            and (task := _task(photo, page, names_of(photo, page, start, settings), groups))
        }

        def batch_of(own: list[PageTask], verb: str = rule.capitalize()) -> tuple[PageBatch, str]:
            editions = {path: start.editions[path] for task in own if (path := task.photo.edition)}
            return PageBatch(own, start.finder, editions), f"{verb} {counted(len(own), 'photograph')}"

        batches.list_batches(run, rule, list(tasks.values()), [seconds] * len(tasks), start.sizing, batch_of)
        due |= tasks.keys()
    return pages, len(due)


def _judged(store: Store, start: Start, groups: Mapping[str, Group]) -> Iterator[AlbumPage]:
    """Each photograph with its reading, its turn, and what keeps it from being evidence."""
    from samehand.page.review import review as review_pages
    from samehand.store.readings import read_glances

    photos = {photo.title: photo for photo in start.material.photos if not photo.fault}
    read = {title: groups[name] for title, p in photos.items() if (name := reading_name(p.digest)) in groups}
    glances = dict(zip(read, read_glances(store, read.values()), strict=True))
    decisions = review_pages({title: glance.summary for title, glance in glances.items() if glance.summary})
    for photo in start.material.photos:
        page = AlbumPage(photo.name, photo.document, photo.path, digest=photo.image_digest)
        page = replace(page, book=photo.book, folio=photo.folio, part_of=photo.part_of)
        title = photo.title
        if fault := photo.fault or (title in glances and title not in decisions and glances[title].refusal):
            yield replace(page, notes=[fault], withheld=fault)
        elif title in glances:
            page = replace(page, reading=read[title])
            yield _with_reading(page, glances[title], decisions[title], photos)
        else:  # A dry run has not read it.
            yield page


def _with_reading(
    page: AlbumPage, glance: "Glance", decision: "PageDecision", photos: Mapping[str, Photo]
) -> AlbumPage:
    withheld = ""
    if decision.copy_of:
        withheld = f"it is a second copy of {decision.copy_of}"
    elif decision.unclear:
        withheld = "it seems to be turned, and its way up is unclear"
    return replace(
        page,
        notes=[note for note in dict.fromkeys([*glance.notes, *decision.notes, glance.refusal]) if note],
        size=glance.size,
        carved=glance.source == CARVED_CAPITALS and not glance.refusal,
        turned=decision.turned,
        letter_size=0.0 if glance.refusal else glance.letter_size,
        withheld=withheld,
        unclear=decision.unclear,
        partial=decision.partial,
        guessed_order=decision.guessed_order,
        shares=[photos[title].document for title in (decision.copy_of, *decision.shares) if title],
    )


def _task(
    photo: Photo, page: AlbumPage, names: Mapping[str, str], groups: Mapping[str, Group]
) -> PageTask | None:
    """The task of making those groups of ``names`` that are not stored, if there are any."""
    if not (due := {kind: name for kind, name in names.items() if name not in groups}):
        return None
    stored = {kind: groups[name] for kind, name in names.items() if name in groups}
    return PageTask(photo, FileStamp.of(Path(photo.path)), page.reading or ("", ""), page.turned, due, stored)


def gather(run: RunFolder, source: Path, target: Path) -> None:
    """The checkpoint, once every photograph is described and searched."""
    start = load_record(source, Start)
    say(plan_pairs(run, run.store, start, run.load(Reviewed).pages if start.material.photos else ()))


def plan_pairs(run: RunFolder, store: Store, start: Start, reviewed: Sequence[AlbumPage]) -> str:
    """Store the run's `AlbumIndex`, and list the jobs of ``compare`` and ``trace``. Returns a line."""
    material, settings = start.material, run.settings()
    groups = start.groups(store, run.made_by("read", *_PAGE_RULES))
    rejected, choose = rejected_places(settings.exclude_samples), finds_chooser(settings)
    turns = {page.path: quarter_turns(page.turned) for page in reviewed if not page.withheld}
    samples = [turned(sample, turns.get(str(sample.image), 0)) for sample in material.corpus.samples]
    skipped, pages = (
        list(material.corpus.skipped),
        _with_strokes(store, material.photos, reviewed, groups, settings),
    )
    used = [start.finder, *(groups.get(reading_name(photo.digest)) for photo in material.photos)]
    for number, (photo, page) in enumerate(zip(material.photos, pages, strict=True)):
        used += [groups.get(name(photo.digest, page.turned)) for name in (strokes_name, vector_name)]
        if page.withheld:
            continue
        names = _finds_names(photo, page, start, settings) | _capitals_names(photo, page, start, settings)
        searched = {kind: read_finds(store, groups[name]) for kind, name in names.items() if name in groups}
        used += [groups[names[kind]] for kind in searched]
        page, finds = _with_finds(page, searched)
        if photo.image_digest not in material.settled:
            marked = material.marked.get(photo.image_digest, ())
            main = _in_the_main_hand(page, choose(finds))
            admitted, refused = admit(photo, main, marked, rejected, quarter_turns(page.turned))
            samples += [sample for sample, _ in admitted]
            skipped += refused
            page = replace(page, finds=[FoundLetter(sample.id, *find) for sample, find in admitted])
        pages[number] = page
    corpus = replace(material.corpus, samples=tuple(samples), skipped=tuple(skipped))
    joined = join_packs(run, store, corpus, pages, groups)
    corpus = replace(
        corpus, documents=tuple(sorted([*corpus.documents, *(p.document for p in joined.pages)]))
    )
    pages += joined.pages
    used += [page.vector for page in joined.pages]
    is_cut_short = len(corpus.documents) > most_in_full(settings.shortlist)
    blocks = plan_comparing(run, pages, groups, settings.shortlist * is_cut_short, start.sizing)
    files = {group[0] for group in (*used, *(block.ratios for block in blocks)) if group}
    run.save(AlbumIndex(pages, sorted(files), blocks, joined.uses))
    return plan_letters(run, store, start, corpus, joined)


def _with_finds(page: AlbumPage, searched: Mapping[str, Searched]) -> tuple[AlbumPage, list[Find]]:
    """The page with its notes and date, and its letters. One that was read outranks one that was found."""
    finds = []
    if read := searched.get("capitals"):
        page, finds = replace(_noting(page, read.reason), years=read.years), read.finds
    if finds and not page.letter_size:  # No line was found, and yet it is not blank.
        page = replace(page, notes=[note for note in page.notes if not note.startswith(NO_WRITING)])
    if found := searched.get("finds"):
        page = _noting(page, found.reason if page.letter_size and not finds else "")
        taken = [find.box for find in finds]
        finds = [*finds, *(find for find in found.finds if not is_at(find.box, taken))]
    return page, finds


def _with_strokes(
    store: Store,
    photos: Sequence[Photo],
    reviewed: Sequence[AlbumPage],
    groups: Mapping[str, Group],
    settings: Settings,
) -> list[AlbumPage]:
    """The pages with their strokes and vectors, or with the reason that they have none."""
    pages = list(reviewed)
    vectors = {
        number: groups[name]
        for number, (photo, page) in enumerate(zip(photos, pages, strict=True))
        if not page.withheld and (name := vector_name(photo.digest, page.turned)) in groups
    }
    for number, record in zip(vectors, read_records(store, vectors.values(), lambda _: False), strict=True):
        page = pages[number]
        strokes = groups.get(strokes_name(photos[number].digest, page.turned))
        if page.carved and settings.writing != "ink":  # Its strokes show the stone and the light.
            if not record.reason:
                pages[number] = replace(page, strokes=strokes, boxes=record.notes.get("boxes", ()))
            continue
        other = record.notes.get("other_lines", ())
        described = replace(
            page,
            strokes=strokes,
            vector=vectors[number],
            other_lines=other,
            boxes=record.notes.get("boxes", ()),
        )
        if other and not page.book:  # In a book it may be the start of a stint.
            from samehand.hands.stints.second_hand import second_hand_note

            described = _noting(described, second_hand_note(other))
        pages[number] = _noting(page, record.reason) if record.reason else described
    return pages


def _in_the_main_hand(page: AlbumPage, finds: list[Find]) -> list[Find]:
    """Those ``finds`` whose middle is not on a line of a second hand."""
    boxes = [page.boxes[line] for line in page.other_lines]
    return [
        find
        for find in finds
        if not any(
            0 <= find.x + find.width / 2 - x < width and 0 <= find.y + find.height / 2 - y < height
            for x, y, width, height in boxes
        )
    ]


def _noting(page: AlbumPage, note: str) -> AlbumPage:
    return replace(page, notes=[*page.notes, note]) if note and note not in page.notes else page


def plan_comparing(
    run: RunFolder, pages: Sequence[AlbumPage], groups: Mapping[str, Group], keep: int, sizing: Sizing
) -> list[Block]:
    """List the jobs of ``compare``, and return every block. ``keep`` is as in `BlockTask`.

    A document's block follows from a digest of its vectors. So a new document changes one row of blocks, and
    the ratios of the others are used again.
    """
    vectors = vector_groups(pages)
    keys = {document: digest_of([name for _, name in own]) for document, own in vectors.items()}
    count = 2 ** math.ceil(math.log2(max(1, len(keys) / BLOCK_SIDE)))
    sides = defaultdict(list)
    for document in sorted(keys, key=keys.__getitem__):
        sides[int(keys[document][:8], 16) % count].append(document)

    named, tasks = {}, []
    for rows, columns in combinations_with_replacement([sides[n] for n in sorted(sides)], 2):
        name = "ratios-" + digest_of(
            [keep, *([keys[document] for document in side] for side in (rows, columns))]
        )
        if rows is not columns or len(rows) > 1:
            named[name] = rows, columns
            if name not in groups:
                others = None if rows is columns else [vectors[document] for document in columns]
                tasks.append(BlockTask(name, [vectors[document] for document in rows], others, keep))

    def batch_of(own: list[BlockTask]) -> tuple[CompareBatch, str]:
        return CompareBatch(own), f"Compare the strokes in {counted(len(own), 'block')} of pairs"

    dealt = batches.list_batches(run, "compare", tasks, list(map(_seconds, tasks)), sizing, batch_of)
    made = {
        tasks[i].name: (run.stored("compare", n), tasks[i].name) for n, own in enumerate(dealt) for i in own
    }
    return [Block(*side, made.get(name) or groups[name]) for name, side in named.items()]


def _seconds(task: BlockTask) -> float:
    rows, columns = len(task.rows), len(task.columns or task.rows)
    return (rows + columns) * batches.SECONDS_A_VECTOR + rows * columns * batches.SECONDS_A_RATIO
