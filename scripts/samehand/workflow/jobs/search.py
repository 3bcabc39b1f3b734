"""The rule ``search``: describe the strokes of a batch of photographs, and find their letters."""

from collections.abc import Iterator
from pathlib import Path

import cv2

from samehand.corpus.found import Find
from samehand.corpus.loading import Loaded, load_photo
from samehand.errors import SamehandError, UnusableLetter
from samehand.finding.finder import Finder
from samehand.finding.search import find_letters
from samehand.store.pages import Record, Searched, finds_record, read_record, write_pages
from samehand.store.runs import RunFolder, load_record
from samehand.strokes.describe import describe
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import PageTask, SearchBatch


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Do one batch. A photograph that cannot be used is stored with the reason."""
    cv2.setNumThreads(1)  # The scheduler gave this job one core.
    batch, finder = load_record(source, SearchBatch), None
    if batch.finder and any(page.finds for page in batch.pages):
        finder = Finder.from_arrays(read_record(run.store, batch.finder).arrays)
    pages = noting_progress(batch.pages, len(batch.pages))
    write_pages(target, (record for page in pages for record in _records(page, finder)))


def _records(page: PageTask, finder: Finder | None) -> Iterator[Record]:
    try:
        loaded, fault = load_photo(page.photo), ""
    except UnusableLetter as error:
        loaded, fault = None, str(error)
    page.stamp.require(Path(page.photo.path))
    if page.strokes:
        try:
            arrays, reason = describe(loaded.pixels).to_arrays() if loaded else {}, fault
        except SamehandError as error:
            arrays, reason = {}, str(error)
        yield Record(page.strokes, arrays, reason, {"warnings": loaded.warnings if loaded else []})
    if page.finds and finder:
        yield finds_record(page.finds, _find(finder, loaded) if loaded else Searched([], (0, 0), fault))


def _find(finder: Finder, loaded: Loaded) -> Searched:
    found = find_letters(finder, loaded.pixels)
    boxes = loaded.frame.boxes_to_photograph(found.boxes).tolist()
    rows = zip(found.letters, boxes, found.confidence.round(3).tolist(), strict=True)
    finds = [Find._make([letter, *box, sure]) for letter, box, sure in rows if min(box[2:]) > 0]
    return Searched(finds, loaded.frame.size, found.reason and f"no letter was found: {found.reason}")
