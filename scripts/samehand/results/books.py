"""The results on books and second hands: ``stints.csv``, ``breaks.csv``, and each line's hand."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from samehand.hands.rule import capped
from samehand.hands.stints.second_hand import second_hand_note
from samehand.report.books.outline import CHANGE, LESSER
from samehand.results.handover import BookAnswer
from samehand.store.index import AlbumPage

_STINTS = [
    *("book", "stint", "hand", "first_image", "first_y", "last_image", "last_y", "log10_lr"),
    *("first_line", "last_line", "first_folio", "last_folio", "pages", "lines", "reason"),
]
_BREAKS = ["book", "image", "document", "folio", "line", "y", "log10_lr", "kind"]


def pageless_hands(books: Sequence[BookAnswer], hands: Sequence[str]) -> dict[str, str]:
    """The hands of stints that are among no document's ``hands``, each under a name for where it first is."""
    found: dict[str, str] = {}
    for book in books:
        for hand, (page, line, _) in zip(book.hands, [(0, 0, 0), *book.changes], strict=False):
            found.setdefault(hand, f"{book.documents[page]}, from line {line + 1}")
    return {found[hand]: hand for hand in found if hand not in {"", *hands}}


def with_second_hands(pages: Sequence[AlbumPage], books: Sequence[BookAnswer]) -> list[AlbumPage]:
    """The pages, those of ``books`` with the lines that are in a second hand but in no stint."""
    other = {name: lines for book in books for name, lines in zip(book.documents, book.other, strict=True)}
    return [
        replace(page, other_lines=lines, notes=[*page.notes, *[second_hand_note(lines)] * bool(lines)])
        if (lines := other.get(page.document)) is not None
        else page
        for page in pages
    ]


def with_stints(
    lines: pd.DataFrame, pages: Sequence[AlbumPage], books: Sequence[BookAnswer], names: Mapping[str, str]
) -> pd.DataFrame:
    """``lines.csv`` with each line's own hand, its ``stint``, and whether it is in a ``second_hand``.

    ``names`` has the lasting name of each hand.
    """
    other = {(page.name, page.document): page.other_lines for page in pages}
    in_books = {
        document: (book, stints)
        for book in books
        for document, stints in zip(book.documents, book.stint_of_line, strict=True)
        if stints
    }
    rows = []
    for image, document, line, hand in lines[["image", "document", "line", "hand"]].to_numpy().tolist():
        is_other, number = line - 1 in other[image, document], None
        if document in in_books and (stint := in_books[document][1][line - 1]) >= 0:
            hand, number = names[in_books[document][0].hands[stint]], stint + 1
        rows.append(("" if is_other else hand, number, is_other))
    added = pd.DataFrame(rows, columns=["hand", "stint", "second_hand"]).astype({"stint": "Int64"})
    return lines.assign(**{column: added[column] for column in added.columns})


def book_tables(
    lines: pd.DataFrame, pages: Sequence[AlbumPage], books: Sequence[BookAnswer]
) -> dict[str, pd.DataFrame]:
    """``stints.csv`` and ``breaks.csv``, from the table of `with_stints`. A line's ``y`` is its middle."""
    page_of = {page.document: page for page in pages if page.book}
    middles = lines.assign(y=lines["y"] + lines["height"] // 2)
    by_document = {str(name): own for name, own in middles.groupby("document")}
    stints = [row for book in books for row in _stints(book, page_of, by_document)]
    breaks = [row for book in books for row in _breaks(book, page_of, by_document)]
    return {
        "stints": pd.DataFrame(stints, columns=_STINTS),
        "breaks": pd.DataFrame(breaks, columns=_BREAKS).astype({"y": "Int64"}),
    }


def _stints(
    book: BookAnswer, page_of: Mapping[str, AlbumPage], lines: Mapping[str, pd.DataFrame]
) -> Iterator[tuple[Any, ...]]:
    if not book.hands:
        return
    ratios = [None, *(_reported(ratio) for *_, ratio in book.changes)]
    by_stint = pd.concat([lines[name] for name in book.documents if name in lines]).groupby("stint")
    for number, (reason, ratio) in enumerate(zip(book.reasons, ratios, strict=True), start=1):
        own = by_stint.get_group(number)
        first, last = own.iloc[0], own.iloc[-1]
        yield (
            *(book.name, number, first["hand"], first["image"], first["y"], last["image"], last["y"], ratio),
            *(first["line"], last["line"], page_of[first["document"]].folio, page_of[last["document"]].folio),
            *(own["document"].nunique(), len(own), reason),
        )


def _breaks(
    book: BookAnswer, page_of: Mapping[str, AlbumPage], lines: Mapping[str, pd.DataFrame]
) -> Iterator[tuple[Any, ...]]:
    """A row for the top of every page, weighed or not, and one for each break within a page."""
    rows: dict[tuple[int, int], tuple[float | None, str]] = {}
    for kind, places in ("", book.evidence), (LESSER, book.lesser), (CHANGE, book.changes):
        rows |= {(page, line): (_reported(ratio), kind) for page, line, ratio in places}
    rows = {(number, 0): (None, "") for number in range(len(book.documents))} | rows
    for (number, line), weighed in sorted(rows.items()):
        page = page_of[book.documents[number]]
        y = lines[page.document]["y"].iloc[line] if page.document in lines else None
        yield book.name, page.name, page.document, page.folio, line + 1, y, *weighed


def _reported(log10_lr: float) -> float:
    return round(-float(capped(np.array(-log10_lr))), 2) + 0.0
