"""The rule ``search``: describe the strokes of a batch of photographs, and find their letters."""

import math
from collections.abc import Iterator
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.corpus.found import Find
from samehand.errors import SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.images import Page
from samehand.finding.finder import Finder
from samehand.finding.search import find_letters
from samehand.store.pages import Record, Searched, finds_record, read_record, write_pages
from samehand.store.runs import RunFolder, load_record
from samehand.strokes.describe import describe
from samehand.workflow.messages import noting_progress
from samehand.workflow.records import PageTask, SearchBatch

_WORKING_PIXELS = 25_000_000
_STRIP_ROWS = 256


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Do one batch. A photograph that cannot be used is stored with the reason."""
    cv2.setNumThreads(1)  # The scheduler gave this job one core.
    batch, finder = load_record(source, SearchBatch), None
    if batch.finder and any(page.finds for page in batch.pages):
        finder = Finder.from_arrays(read_record(run.store, batch.finder).arrays)
    pages = noting_progress(batch.pages, len(batch.pages))
    write_pages(target, (record for page in pages for record in _records(page, finder)))


def _records(page: PageTask, finder: Finder | None) -> Iterator[Record]:
    path = Path(page.path)
    try:
        pixels, size, warnings = _working_copy(path)
        fault = ""
    except UnusableLetter as error:
        pixels, size, warnings, fault = np.empty((0, 0), np.uint8), (0, 0), [], str(error)
    page.stamp.require(path)
    if page.strokes:
        try:
            arrays, reason = {} if fault else describe(pixels).to_arrays(), fault
        except SamehandError as error:
            arrays, reason = {}, str(error)
        yield Record(page.strokes, arrays, reason, {"warnings": warnings})
    if page.finds and finder:
        yield finds_record(page.finds, Searched([], size, fault) if fault else _find(finder, pixels, size))


def _find(finder: Finder, pixels: NDArray[np.uint8], size: tuple[int, int]) -> Searched:
    found = find_letters(finder, pixels)
    boxes = (found.boxes * _reduction(size)).tolist()
    rows = zip(found.letters, boxes, found.confidence.round(3).tolist(), strict=True)
    finds = [Find._make([letter, *box, sure]) for letter, box, sure in rows if min(box[2:]) > 0]
    return Searched(finds, size, found.reason and f"no letter was found: {found.reason}")


def _reduction(size: tuple[int, int]) -> int:
    return math.ceil(math.sqrt(math.prod(size) / _WORKING_PIXELS))


def require_searchable(size: tuple[int, int]) -> None:
    """Raise UnusableLetter if a photograph of this width and height is too large or too small."""
    width, height = size
    if width * height > limits.SEARCHED_PIXELS:
        raise UnusableLetter(
            f"it has {width}×{height} pixels, and at most {limits.SEARCHED_PIXELS:,} are searched; "
            "save a smaller copy"
        )
    if min(size) < limits.LEAST_PAGE_SIDE * _reduction(size):
        raise UnusableLetter(f"it has only {width}×{height} pixels, too few for a page")


def _working_copy(path: Path) -> tuple[NDArray[np.uint8], tuple[int, int], list[str]]:
    """The upright pixels, reduced strip by strip if they are many; the full size; and the decoder's notes."""
    with Page(path) as page:
        width, height = size = page.size()
        require_searchable(size)
        step = _reduction(size)
        warnings = page.decode()
        width, height, strips = width // step * step, height // step * step, []
        for top in range(0, height, _STRIP_ROWS * step):
            strip = page.crop((0, top, width, min(top + _STRIP_ROWS * step, height)))
            strips.append(
                cv2.resize(strip, (width // step, len(strip) // step), interpolation=cv2.INTER_AREA)
            )
    # A strip that happens to have no colour may come as grey.
    if len({strip.ndim for strip in strips}) > 1:
        strips = [strip if strip.ndim == 3 else cv2.cvtColor(strip, cv2.COLOR_GRAY2RGB) for strip in strips]
    return np.concatenate(strips).astype(np.uint8, copy=False), size, warnings
