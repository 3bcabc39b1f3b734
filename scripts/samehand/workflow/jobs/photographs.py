"""The rules ``learn``, ``read``, ``describe``, ``search`` and ``transcribe``, which work on photographs."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

from samehand.capitals import CARVED_CAPITALS
from samehand.capitals.editions import read_edition
from samehand.capitals.transcript import read_capitals, read_photograph
from samehand.corpus.formats.recognition import cause
from samehand.corpus.found import Find
from samehand.corpus.photographs.album import Photo
from samehand.corpus.photographs.working_copy import Frame, Loaded, load_photo
from samehand.errors import SamehandError, UnusableLetter
from samehand.finding import learning
from samehand.finding.finder import Finder
from samehand.finding.network import repeatable
from samehand.finding.search import find_letters
from samehand.hands.stints.second_hand import other_lines
from samehand.page.reading import Reading
from samehand.page.straighten import to_grey
from samehand.settings import Settings
from samehand.store.files import file_digest
from samehand.store.folder import Store
from samehand.store.pages import Record, Searched, finds_record, read_record, reading_name, write_pages
from samehand.store.readings import read_reading, reading_record
from samehand.store.runs import RunFolder, load_record
from samehand.store.vectors import vector_record
from samehand.strokes.describe import describe as describe_strokes
from samehand.strokes.line_vectors import line_vectors
from samehand.strokes.stored import PageStrokes
from samehand.strokes.vectors import page_vector
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import (
    FileStamp,
    PageBatch,
    PageTask,
    ReadBatch,
    TrainingSet,
    asks_for_capitals,
)


def learn(run: RunFolder, source: Path, target: Path) -> None:
    """Learn the letters, and store the finder."""
    marks = load_record(source, TrainingSet)
    finder = learning.learn(marks.samples, run.settings())
    for path, stamp in marks.stamps.items():
        stamp.require(Path(path))
    write_pages(target, [Record(marks.name, finder.to_arrays())])


def read(run: RunFolder, source: Path, target: Path) -> None:
    """Read one batch. A photograph that cannot be used is stored with the reason."""
    photos = load_record(source, ReadBatch).photos
    with repeatable():
        write_pages(target, (_read(*task) for task in noting_progress(photos, len(photos))))


def _read(photo: Photo, stamp: FileStamp) -> Record:
    name = reading_name(photo.digest)
    try:
        loaded = load_photo(photo)
    except UnusableLetter as error:
        return Record(name, reason=str(error))
    finally:
        stamp.require(Path(photo.path))
    reading = read_photograph(loaded.pixels, loaded.usable, loaded.lines, photo.turn, photo.direction)
    return reading_record(name, reading, loaded)


def _opened(store: Store, page: PageTask) -> tuple[Loaded, Reading]:
    """The pixels of a photograph, and its reading as it is finally turned."""
    reading, _ = read_reading(store, page.reading, page.turned)
    try:
        return load_photo(page.photo), reading
    finally:
        page.stamp.require(Path(page.photo.path))


def describe(run: RunFolder, source: Path, target: Path) -> None:
    """Describe the strokes of one batch. A photograph with too little writing is stored with the reason."""
    pages = load_record(source, PageBatch).pages
    with repeatable():
        records = (_strokes(run.store, page) for page in noting_progress(pages, len(pages)))
        write_pages(target, chain.from_iterable(records))


def _strokes(store: Store, page: PageTask) -> Iterator[Record]:
    """Where the strokes are stored already, a new vector needs no pixels."""
    if "strokes" in page.due:
        yield (strokes := _describe(page.due["strokes"], *_opened(store, page)))
    else:
        strokes = read_record(store, page.stored["strokes"])
    if name := page.due.get("vector"):
        yield (
            Record(name, reason=strokes.reason)
            if strokes.reason
            else _pool(name, strokes, *read_reading(store, page.reading, page.turned))
        )


def _pool(name: str, described: Record, reading: Reading, frame: Frame) -> Record:
    strokes = PageStrokes.from_arrays(described.arrays)
    lines = line_vectors(strokes)
    other = other_lines(lines)
    main = [line for line in range(len(lines)) if line not in other] if other else None
    boxes = frame.boxes_to_photograph(reading.boxes()).tolist()
    return vector_record(name, page_vector(strokes, main), lines, other, boxes)


def _describe(name: str, loaded: Loaded, reading: Reading) -> Record:
    try:
        return Record(name, describe_strokes(loaded.pixels, reading).to_arrays())
    except SamehandError as error:
        return Record(name, reason=str(error))


def search(run: RunFolder, source: Path, target: Path) -> None:
    """Find the letters that were learnt on the photographs of one batch."""
    batch = load_record(source, PageBatch)
    assert batch.finder
    finder = Finder.from_arrays(read_record(run.store, batch.finder).arrays)
    pages = noting_progress(batch.pages, len(batch.pages))
    with repeatable():
        found = (finds_record(page.due["finds"], _find(finder, *_opened(run.store, page))) for page in pages)
        write_pages(target, found)


def _find(finder: Finder, loaded: Loaded, reading: Reading) -> Searched:
    found = find_letters(finder, loaded.pixels, reading=reading)
    boxes = loaded.frame.boxes_to_photograph(found.boxes).tolist()
    rows = zip(found.letters, boxes, found.confidence.round(3).tolist(), strict=True)
    finds = [Find(letter, x, y, w, h, sure) for letter, (x, y, w, h), sure in rows if min(w, h) > 0]
    return Searched(finds, loaded.frame.size, found.reason and f"no letter was found: {found.reason}")


def transcribe(run: RunFolder, source: Path, target: Path) -> None:
    """Read the capitals on the photographs of one batch, each with its edition if it has one."""
    batch, settings = load_record(source, PageBatch), run.settings()

    def record_of(page: PageTask) -> Record:
        read = _capitals(page.photo, *_opened(run.store, page), settings)
        path = Path(page.photo.edition)
        if page.photo.edition and not (path.is_file() and file_digest(path) == batch.editions[str(path)]):
            raise SamehandError(f"{path} changed or became unreadable during the run. Run again.")
        return finds_record(page.due["capitals"], read)

    with repeatable():
        write_pages(target, map(record_of, noting_progress(batch.pages, len(batch.pages))))


def _capitals(photo: Photo, loaded: Loaded, reading: Reading, settings: Settings) -> Searched:
    """An edition that cannot be used is named. Where it alone called for reading, nothing is then read."""
    path, edition, notes = Path(photo.edition), None, []
    if photo.edition:
        try:
            edition = read_edition(path, settings.encoding)
        except SamehandError as error:
            notes.append(f"{path.name} is not used: {cause(str(error), path)}")
    is_asked = asks_for_capitals(settings, reading.source == CARVED_CAPITALS)
    if not is_asked and not edition:
        return Searched([], loaded.frame.size, "; ".join(notes))
    grey = to_grey(loaded.pixels, reading.light_ink)
    read = read_capitals(grey, loaded.usable, reading.turned, settings.alphabet, edition)
    labels = read.labels
    if edition and not labels.fits:
        notes.append(f"{path.name} is not used: its text does not fit the capitals that can be read here")
    if not (is_asked or labels.fits):
        return Searched([], loaded.frame.size, "; ".join(notes))
    boxes = loaded.frame.boxes_to_photograph(read.boxes).tolist()
    rows = zip(labels.letters, boxes, labels.confidence.round(3).tolist(), labels.sources, strict=True)
    finds = [Find(letter, x, y, w, h, *rest) for letter, (x, y, w, h), *rest in rows if min(w, h) > 0]
    notes += [] if finds else [read.reason or "no capital could be read"]
    return Searched(
        finds, loaded.frame.size, "; ".join(notes), edition.years if edition and labels.fits else None
    )
