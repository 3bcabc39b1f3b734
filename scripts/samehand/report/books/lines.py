"""Pictures of a few lines: those on either side of a break, and those of a second hand."""

import base64
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

import cv2
import numpy as np

from samehand.hands.stints.second_hand import numbered
from samehand.report.books.outline import BookOutline, Place
from samehand.strokes.stored import PageStrokes

#: The strokes of a photograph, by its name and document.
StrokesOf = Callable[[str, str], PageStrokes]

SHOWN = 4
_WIDEST = 760  # Pixels. A longer line is cut short.


@dataclass(frozen=True)
class Excerpt:
    """A base64 ``jpeg`` of some lines, and where they are."""

    jpeg: str
    caption: str


def about_break(book: BookOutline, place: Place, strokes_of: StrokesOf) -> tuple[Excerpt, Excerpt]:
    """The last lines before ``place`` and the first from it on, of those that belong to a stint."""
    before = sorted(islice(_lines(book, place, -1), SHOWN))
    after = list(islice(_lines(book, place, 1), SHOWN))
    return _excerpt(book, before, strokes_of), _excerpt(book, after, strokes_of)


def stacked(lines: Sequence[tuple[PageStrokes, int]]) -> str:
    """A base64 JPEG of lines, counted from 1, one under the other."""
    pictures = {id(strokes): strokes.picture() for strokes, _ in lines}
    rows = []
    for strokes, line in lines:
        x, y, width, height = strokes.line_boxes[line - 1].tolist()
        rows.append(pictures[id(strokes)][y : y + height, x : x + min(width, _WIDEST)])
    widest = max(row.shape[1] for row in rows)
    pixels = np.vstack(
        [np.pad(row, ((0, 2), (0, widest - row.shape[1])), constant_values=255) for row in rows]
    )
    return base64.b64encode(cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, 60])[1].data).decode()


def _lines(book: BookOutline, place: Place, step: int) -> Iterator[Place]:
    for page in range(place.page, len(book.pages) if step > 0 else -1, step):
        for line, stint in list(enumerate(book.pages[page].stints, start=1))[::step]:
            if stint and (Place(page, line) >= place) == (step > 0):
                yield Place(page, line)


def _excerpt(book: BookOutline, places: Sequence[Place], strokes_of: StrokesOf) -> Excerpt:
    strokes = {page: strokes_of(book.pages[page].image, book.pages[page].document) for page, _ in places}
    caption = "; ".join(
        f"{book.pages[page].label}, {numbered([line - 1 for _, line in own])}"
        for page, own in groupby(places, lambda place: place.page)
    )
    return Excerpt(stacked([(strokes[page], line) for page, line in places]), caption)
