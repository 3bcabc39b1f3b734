"""The rule ``search``: describe the strokes of a batch of photographs, and find their letters."""

from collections.abc import Iterator
from pathlib import Path

from samehand.corpus.found import Find
from samehand.corpus.photographs.working_copy import Loaded, load_photo
from samehand.errors import SamehandError
from samehand.finding.finder import Finder
from samehand.finding.network import repeatable
from samehand.finding.search import find_letters
from samehand.hands.stints.second_hand import other_lines
from samehand.page.reading import Reading
from samehand.page.turning import with_turn
from samehand.store.folder import Store
from samehand.store.pages import Record, Searched, finds_record, read_record, write_pages
from samehand.store.runs import RunFolder, load_record
from samehand.store.vectors import vector_record
from samehand.strokes.describe import describe
from samehand.strokes.line_vectors import line_vectors
from samehand.strokes.stored import PageStrokes
from samehand.strokes.vectors import page_vector
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import PageTask, SearchBatch


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Do one batch. A photograph with too little writing is stored with the reason."""
    batch, finder = load_record(source, SearchBatch), None
    if batch.finder and any(page.finds for page in batch.pages):
        finder = Finder.from_arrays(read_record(run.store, batch.finder).arrays)
    pages = noting_progress(batch.pages, len(batch.pages))
    with repeatable():
        write_pages(target, (record for page in pages for record in _records(run.store, page, finder)))


def _records(store: Store, page: PageTask, finder: Finder | None) -> Iterator[Record]:
    strokes = read_record(store, page.described) if page.described else None
    if page.strokes or page.finds:
        reading = with_turn(Reading.from_arrays(read_record(store, page.reading).arrays), page.turned)
        try:
            loaded = load_photo(page.photo)
        finally:
            page.stamp.require(Path(page.photo.path))
        if page.strokes:
            yield (strokes := _describe(page.strokes, loaded, reading))
        if page.finds and finder:
            yield finds_record(page.finds, _find(finder, loaded, reading))
    if page.vector and strokes:
        yield Record(page.vector, reason=strokes.reason) if strokes.reason else _pool(page.vector, strokes)


def _pool(name: str, described: Record) -> Record:
    strokes = PageStrokes.from_arrays(described.arrays)
    lines = line_vectors(strokes)
    other = other_lines(lines)
    main = [line for line in range(len(lines)) if line not in other] if other else None
    return vector_record(name, page_vector(strokes, main), lines, other)


def _describe(name: str, loaded: Loaded, reading: Reading) -> Record:
    try:
        return Record(name, describe(loaded.pixels, reading).to_arrays())
    except SamehandError as error:
        return Record(name, reason=str(error))


def _find(finder: Finder, loaded: Loaded, reading: Reading) -> Searched:
    found = find_letters(finder, loaded.pixels, reading=reading)
    boxes = loaded.frame.boxes_to_photograph(found.boxes).tolist()
    rows = zip(found.letters, boxes, found.confidence.round(3).tolist(), strict=True)
    finds = [Find._make([letter, *box, sure]) for letter, box, sure in rows if min(box[2:]) > 0]
    return Searched(finds, loaded.frame.size, found.reason and f"no letter was found: {found.reason}")
