"""The real pages as the search for changes sees them, and books that are spliced from their hands."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lab.datasets.photographs import FOLDERS, Photographs
from samehand.hands.stints.passages import PageLines
from samehand.strokes.line_vectors import LineVectors, line_vectors
from samehand.strokes.stored import PageStrokes

BOOKS = ("leiden", "bestiary", "register", "voynich")
COLLECTIONS = ("wills", "latin", "montfaucon", "autographs", "greek")
#: Model-labelled, from a look at the pages least like themselves: these show a second writer, or print.
SECOND_HANDS = {
    "wills": ("wills030", "wills062", "wills074"),  # A court's endorsement.
    "latin": ("latin030",),  # A gloss at the foot.
    "leiden": ("001", "063"),  # A printed label; an addition after the explicit.
}

Place = tuple[int, int]  # A page and a line, from 0.


@dataclass(frozen=True, eq=False)
class Page:
    """A page and its true ``hands``. If there are two, the second begins at the line ``change``."""

    name: str
    lines: LineVectors | None
    hands: tuple[str, ...]
    change: int = 0
    strokes: PageStrokes | None = None


@dataclass(frozen=True, eq=False)
class Book:
    """Pages, and the places where the hand truly changes. A spliced book's stints have so many
    ``halves`` of a page."""

    pages: Sequence[LineVectors | None]
    changes: Sequence[Place]
    halves: Sequence[int] = ()


Sets = Mapping[str, Sequence[Page]]
Hand = Sequence[LineVectors]


def read_sets(photographs: Photographs) -> dict[str, list[Page]]:
    """Every page of each set, in the order of their names."""
    return {name: list(_pages(photographs, name)) for name in (*BOOKS, *COLLECTIONS)}


def _pages(photographs: Photographs, name: str) -> Iterator[Page]:
    described = {page.name: page for page in photographs[name]}
    truth = pd.read_csv(photographs.data / FOLDERS[name] / "truth.csv", dtype=str).fillna("")
    for row in truth.sort_values("document").to_dict("records"):
        page, hands, change = described.get(row["document"]), tuple(row["hand"].split("+")), 0
        if page and row.get("change_y"):
            _, top, _, height = page.reading.boxes().T
            baselines = top + height / 2 + page.reading.letter_size / 2
            change = int(np.abs(baselines - float(row["change_y"])).argmin())
        yield Page(row["document"], page and line_vectors(page.strokes), hands, change, page and page.strokes)


def as_book(pages: Sequence[Page]) -> Book:
    """The pages in the order given."""
    changes = []
    for number, page in enumerate(pages):
        changes += [(number, 0)] * (number > 0 and page.hands[0] != pages[number - 1].hands[-1])
        changes += [(number, page.change)] * (len(page.hands) > 1)
    return Book([page.lines for page in pages], changes)


def pages_by_hand(name: str, pages: Sequence[Page]) -> list[list[Page]]:
    """Each hand's pages in order, without those that are unusable or hold two hands."""
    hands: dict[str, list[Page]] = {}
    for page in pages:
        is_plain = len(page.hands) == 1 and page.name not in SECOND_HANDS.get(name, ())
        if is_plain and page.lines and PageLines(page.lines).measurable(0, len(page.lines)):
            hands.setdefault(page.hands[0], []).append(page)
    return list(hands.values())


def hands_of(name: str, pages: Sequence[Page]) -> list[Hand]:
    """The lines of those pages."""
    return [[page.lines for page in hand] for hand in pages_by_hand(name, pages)]


def part(page: LineVectors, start: float, stop: float) -> LineVectors:
    """The lines between two shares of a page's writing."""
    middles = (page.lengths.cumsum() - page.lengths / 2) / page.lengths.sum()
    chosen = (middles >= start) & (middles < stop)
    return LineVectors(page.codes[chosen], page.lengths[chosen], page.widths[chosen])


def joined(*parts: LineVectors) -> LineVectors:
    """A page with the lines of each part in turn."""
    return LineVectors(*map(np.concatenate, zip(*(vars(own).values() for own in parts), strict=True)))


def spliced(hands: Sequence[Hand], random: np.random.Generator, stints: int = 8) -> Book:
    """A book of up to so many stints, each by another hand, so that no page is in it twice.

    A stint's length is drawn evenly on a log scale from half a page to twenty, and cut to what its hand has.
    A change falls in the middle of a page if a stint ends there.
    """
    pages: list[LineVectors] = []
    changes, lengths, is_open = [], [], False
    for number in random.permutation(len(hands))[:stints]:
        hand = hands[number]
        halves = min(round(np.exp(random.uniform(np.log(0.7), np.log(40)))), 2 * len(hand) - is_open)
        lengths.append(halves)
        count = (halves + is_open + 1) // 2
        own = list(hand[random.integers(len(hand) - count + 1) :][:count])
        if (halves + is_open) % 2:
            own[-1] = part(own[-1], 0, 0.5)
        if is_open:
            changes.append((len(pages) - 1, len(pages[-1])))
            pages[-1] = joined(pages[-1], part(own.pop(0), 0.5, 1))
        elif pages:
            changes.append((len(pages), 0))
        pages, is_open = pages + own, bool((halves + is_open) % 2)
    return Book(pages, changes, lengths)


def two_hand_pages(
    hands: Sequence[Hand], random: np.random.Generator, count: int
) -> Iterator[tuple[LineVectors, int]]:
    """Pages whose last 15 to 50% is by another of the ``hands``, and the line at which that begins."""
    for _ in range(count if len(hands) > 1 else 0):
        main, other = (hands[n][random.integers(len(hands[n]))] for n in random.permutation(len(hands))[:2])
        share = random.uniform(0.5, 0.85)
        above = part(main, 0, share)
        yield joined(above, part(other, share, 1)), len(above)
