"""What the report shows of books and of second hands, and the files that go with it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from typing import Any

import numpy as np

from samehand.dating.span import Span, hull
from samehand.dating.windows import Dating
from samehand.hands.stints.search import THRESHOLD
from samehand.hands.stints.second_hand import numbered
from samehand.hands.weights import in_words
from samehand.plurals import counted
from samehand.report.books.band import draw_band, hand_colours
from samehand.report.books.outline import CHANGE, BookOutline, Place, read_books
from samehand.report.books.tei import book_as_tei
from samehand.report.figures.drawing import Drawing
from samehand.report.photographs import jpeg_text
from samehand.report.results import Results
from samehand.strokes.stored import PageStrokes

#: So many pictures keep the page small enough to mail. Changes go before lesser breaks.
MOST_BREAKS, MOST_SECOND_HANDS = 80, 24


#: The strokes of a photograph, by its name and document.
StrokesOf = Callable[[str, str], PageStrokes]

SHOWN = 4
_WIDEST = 760  # Pixels. A longer line is cut short.


@dataclass(frozen=True)
class Excerpt:
    """A base64 ``jpeg`` of some lines, and where they are."""

    jpeg: str
    caption: str


@dataclass(frozen=True)
class Section:
    """The ``context`` of ``books.html``, its ``figures``, and the TEI ``files`` by their paths."""

    context: dict[str, Any]
    figures: dict[str, Drawing] = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)


NOTHING = Section({"books": [], "book_headline": "", "second_hands": []})


def book_section(
    results: Results, dating: Dating, titles: Mapping[str, str], strokes_of: StrokesOf
) -> Section:
    """For a run with photographs."""
    books, dates, second_hands = read_books(results), _dates(dating), _second_hands(results)
    breaks = [(book, found) for book in books for found in book.breaks if found.kind]
    excerpts = {
        book.anchor(found.place): _about_break(book, found.place, strokes_of)
        for book, found in sorted(breaks, key=lambda pair: pair[1].kind != CHANGE)[:MOST_BREAKS]
    }
    colours = hand_colours(books)

    def band(book: BookOutline, linked: Mapping[str, Any]) -> Drawing:
        return draw_band(book, colours, titles, THRESHOLD, linked)

    context = {
        "books": books,
        "book_headline": _headline(books, len(results.documents)),
        "bands": {book.number: band(book, excerpts) for book in books},
        "excerpts": excerpts,
        "colours": colours,
        "hand_dates": dates,
        "change_threshold": THRESHOLD,
        "in_words": in_words,
        "second_hands": [
            (image, *(_excerpt(image, document, lines, strokes_of) for lines in sides))
            for (image, document), sides in islice(second_hands.items(), MOST_SECOND_HANDS)
        ],
        "second_hands_left": len(second_hands) > MOST_SECOND_HANDS,
    }
    return Section(
        context,
        {f"book-{book.number}": band(book, {}) for book in books},
        {f"tei/book-{book.number}.xml": book_as_tei(book, dating.naming.names, dates) for book in books},
    )


def _headline(books: Sequence[BookOutline], documents: int) -> str:
    """The answer in one line, if the corpus is one book with some writing."""
    if len(books) != 1 or len(books[0].pages) != documents or not books[0].stints:
        return ""
    stints, pages = books[0].stints, counted(documents, "page")
    if len(stints) == 1:
        if stints[0].hand:
            return f"The {pages} are consistent with one hand."
        return f"No change of hand is found in the {pages}, but it is undecided whether one hand wrote them."
    undecided = sum(not stint.hand for stint in stints)
    found = f"In the {pages} there are {len(stints):,} stints"
    if undecided:
        return (
            f"{found}: {counted(len(books[0].hands), 'hand')}, and {counted(undecided, 'stint')} undecided."
        )
    return f"{found}, by {counted(len(books[0].hands), 'hand')}."


def _dates(dating: Dating) -> dict[str, Span]:
    """For each hand, the span of its documents' known dates."""
    spans = defaultdict(list)
    for dated in dating.documents:
        if dated.hand and dated.known:
            spans[dated.hand].append(dated.known)
    return {hand: hull(own) for hand, own in spans.items()}


def _second_hands(results: Results) -> dict[tuple[str, str], tuple[list[int], list[int]]]:
    """By photograph and document: the lines of the main hand that are nearest to the others, and those."""
    sides: dict[tuple[str, str], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    lines = results.table("lines", ("image", "document", "second_hand"), ("line",))
    lines = lines[lines["document"].isin(lines["document"][lines["second_hand"] == "True"])]
    for image, document, is_other, line in lines.itertuples(index=False):
        sides[image, document][is_other == "True"].append(int(line))
    return {
        key: (sorted(sorted(main, key=lambda line: abs(line - other[0]))[:SHOWN]), other)
        for key, (main, other) in sides.items()
        if other
    }


def _excerpt(image: str, document: str, lines: Sequence[int], strokes_of: StrokesOf) -> Excerpt | None:
    if not lines:
        return None
    strokes, shown = strokes_of(image, document), lines[: 2 * SHOWN]
    return Excerpt(_stacked([(strokes, line) for line in shown]), numbered([line - 1 for line in shown]))


def _about_break(book: BookOutline, place: Place, strokes_of: StrokesOf) -> tuple[Excerpt, Excerpt]:
    """The last lines before ``place`` and the first from it on, of those that belong to a stint."""
    before = sorted(islice(_lines(book, place, -1), SHOWN))
    after = list(islice(_lines(book, place, 1), SHOWN))
    return _at_places(book, before, strokes_of), _at_places(book, after, strokes_of)


def _stacked(lines: Sequence[tuple[PageStrokes, int]]) -> str:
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
    return jpeg_text(pixels, 60)


def _lines(book: BookOutline, place: Place, step: int) -> Iterator[Place]:
    for page in range(place.page, len(book.pages) if step > 0 else -1, step):
        for line, stint in list(enumerate(book.pages[page].stints, start=1))[::step]:
            if stint and (Place(page, line) >= place) == (step > 0):
                yield Place(page, line)


def _at_places(book: BookOutline, places: Sequence[Place], strokes_of: StrokesOf) -> Excerpt:
    strokes = {page: strokes_of(book.pages[page].image, book.pages[page].document) for page, _ in places}
    caption = "; ".join(
        f"{book.pages[page].label}, {numbered([line - 1 for _, line in own])}"
        for page, own in groupby(places, lambda place: place.page)
    )
    return Excerpt(_stacked([(strokes[page], line) for page, line in places]), caption)
