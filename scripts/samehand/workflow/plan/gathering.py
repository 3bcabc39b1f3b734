"""Once the photographs are searched: the album of what was made of each, and the letters that they add."""

from collections.abc import Mapping
from dataclasses import replace

from samehand.corpus.found import Find, admit, rejected_places
from samehand.corpus.letters.sharing import quarter_turns, turned
from samehand.corpus.samples import Corpus
from samehand.grid.shortlist import most_in_full
from samehand.hands.stints.second_hand import second_hand_note
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex, AlbumPage, FoundLetter, Group
from samehand.store.pages import finds_name, read_finds, read_records, reading_name, strokes_name, vector_name
from samehand.store.readings import read_readings
from samehand.store.runs import RunFolder
from samehand.workflow.plan.comparing import plan_comparing
from samehand.workflow.plan.start import Reviewed


def gather(run: RunFolder, store: Store, reviewed: Reviewed) -> Corpus:
    """Store the run's `AlbumIndex` and list the jobs of ``compare``. Returns the corpus with its finds."""
    start, material, settings = reviewed.start, reviewed.start.material, run.settings()
    groups = start.page_files.groups(store, start.dry) if material.photos else {}
    rejected = rejected_places(settings.exclude_samples)
    turns = {page.path: quarter_turns(page.turned) for page in reviewed.pages if not page.withheld}
    samples = [turned(sample, turns.get(str(sample.image), 0)) for sample in material.corpus.samples]
    skipped, pages = list(material.corpus.skipped), _with_strokes(store, reviewed, groups)
    used = [start.finder, *(groups.get(reading_name(photo.digest)) for photo in material.photos)]
    for number, (photo, page) in enumerate(zip(material.photos, pages, strict=True)):
        used += [groups.get(name(photo.digest, page.turned)) for name in (strokes_name, vector_name)]
        group = groups.get(finds_name(start.training, photo.digest, page.turned))
        if group and not page.withheld and photo.image_digest not in material.settled:
            searched, marked = read_finds(store, group), material.marked.get(photo.image_digest, ())
            main = _in_the_main_hand(store, page, searched.finds)
            admitted, refused = admit(photo, main, marked, rejected, quarter_turns(page.turned))
            samples += [sample for sample, _ in admitted]
            skipped += refused
            finds = [FoundLetter(sample.id, *find) for sample, find in admitted]
            pages[number] = _noting(replace(page, finds=finds), searched.reason if page.letter_size else "")
            used.append(group)
    is_cut_short = len(material.corpus.documents) > most_in_full(settings.shortlist)
    blocks = plan_comparing(run, pages, groups, settings.shortlist * is_cut_short, start.sizing)
    files = {group[0] for group in (*used, *(block.ratios for block in blocks)) if group}
    run.save(AlbumIndex(pages, sorted(files), blocks))
    return replace(material.corpus, samples=tuple(samples), skipped=tuple(skipped))


def _with_strokes(store: Store, reviewed: Reviewed, groups: Mapping[str, Group]) -> list[AlbumPage]:
    """The pages with their strokes and vectors, or with the reason that they have none."""
    pages, photos = list(reviewed.pages), reviewed.start.material.photos
    vectors = {
        number: groups[name]
        for number, (photo, page) in enumerate(zip(photos, pages, strict=True))
        if not page.withheld and (name := vector_name(photo.digest, page.turned)) in groups
    }
    for number, record in zip(vectors, read_records(store, vectors.values(), lambda _: False), strict=True):
        page = pages[number]
        strokes = groups.get(strokes_name(photos[number].digest, page.turned))
        other = record.notes.get("other_lines", ())
        described = replace(page, strokes=strokes, vector=vectors[number], other_lines=other)
        if other and not page.book:  # In a book it may be the start of a stint.
            described = _noting(described, second_hand_note(other))
        pages[number] = _noting(page, record.reason) if record.reason else described
    return pages


def _in_the_main_hand(store: Store, page: AlbumPage, finds: list[Find]) -> list[Find]:
    """Those ``finds`` whose middle is not on a line of a second hand."""
    if not page.other_lines:
        return finds
    ((_, reading, frame),) = read_readings(store, [page])
    boxes = frame.boxes_to_photograph(reading.boxes())[list(page.other_lines)].tolist()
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
