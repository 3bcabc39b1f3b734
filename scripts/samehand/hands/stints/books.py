"""Divide one book into stints. Nothing here has a model of its own: passages are weighed as documents are."""

from bisect import bisect
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from samehand.evidence.pairs import Flags, Labels
from samehand.hands.stints.lines import PageLines, Passage, Spot, place
from samehand.hands.stints.search import THRESHOLD, WINDOW, Boundaries
from samehand.hands.stints.second_hand import oddest_run
from samehand.plurals import counted
from samehand.strokes.line_vectors import LineVectors
from samehand.strokes.vectors import StrokeVector

MAY_BE_SEVERAL = "no change of hand is shown within the stint, but neither is one hand: see its lesser breaks"


@dataclass(frozen=True, eq=False)
class Book:
    """For each page in order, its document and its ``lines``; None if it is blank or unusable.

    ``vectors_of`` gives the vector of each range of a page's lines. The ``openings`` are the documents that
    hold two pages, whose order was guessed.
    """

    name: str
    documents: Sequence[str]
    lines: Sequence[LineVectors | None]
    vectors_of: Callable[[int, Sequence[range]], Sequence[StrokeVector]]
    openings: Collection[str] = ()


class Break(NamedTuple):
    """The place before a ``line`` of a ``page``, both from 0, and the log10 ratio for a change there."""

    page: int
    line: int
    log10_lr: float


@dataclass(frozen=True, eq=False)
class Divided:
    """A book's ``changes`` and ``lesser`` breaks, and the ``evidence`` at every place that was weighed.

    For each page, ``stint_of_line`` has each line's stint from 0, or -1. That is for a page with too little
    writing, and for ``other`` lines: those in a second hand, but too few for a stint. Each stint has one of
    the ``hands``, or one of the ``reasons`` that it has none.
    """

    book: Book
    changes: Sequence[Break]
    lesser: Sequence[Break]
    evidence: Sequence[Break]
    stint_of_line: Sequence[Labels]
    other: Sequence[Flags]
    hands: Sequence[str] = ()
    reasons: Sequence[str] = ()

    def with_hands(self, hands: Sequence[str], reasons: Sequence[str]) -> "Divided":
        """With those of its stints. A change between two stints of one hand becomes a lesser break."""
        begins = np.array(
            [not (at and hand and hand == hands[at - 1]) for at, hand in enumerate(hands)], bool
        )
        number = np.append(begins.cumsum() - 1, -1)
        changes = list(compress(self.changes, begins[1:]))
        return replace(
            self,
            changes=changes,
            lesser=sorted({*self.lesser, *self.changes} - {*changes}),
            stint_of_line=[number[own] for own in self.stint_of_line],
            hands=list(compress(hands, begins)),
            reasons=list(compress(reasons, begins)),
        )

    def in_a_sentence(self) -> str:
        """What was found."""
        if not self.hands:
            return f"{self.book.name}: no page has enough writing in ink to search for a change of hand."
        found = (
            f"{counted(len(self.changes), 'change')} of hand"
            if self.changes
            else "no change of hand was found"
        )
        said = f"{self.book.name}: {found} in {counted(len(self.book.documents), 'page')} (stints.csv)."
        if several := self.reasons.count(MAY_BE_SEVERAL):
            stints = counted(several, "stint") if self.changes else "the book"
            said += f" It is undecided whether {stints} had one writer or more."
        if self.lesser:
            said += f" A like hand may take over at {counted(len(self.lesser), 'lesser break')} (breaks.csv)."
        return said

    def warnings(self) -> list[str]:
        """Of a change that rests on the guessed order of an opening."""
        pages = {page - earlier for page, line, _ in self.changes for earlier in (0, not line)}
        names = [self.book.documents[page] for page in sorted(pages)]
        return [
            f"a change of hand falls at the opening {name}, whose pages were put in order by a guess; "
            "set direction to ltr or rtl"
            for name in names
            if name in self.book.openings
        ][:1]


class Stint(NamedTuple):
    """The numbers of its ``passages``, and whether they are shown to be by ``one_hand``."""

    passages: Labels
    one_hand: bool


def passages_of(page: int, lines: LineVectors) -> list[Passage]:
    """The parts of a page that can be measured. It is cut where it is least like itself, if it may have two
    hands."""
    own = PageLines(lines)
    run = oddest_run(own)
    cuts = {0, len(lines), *(run[:2] if run and run.log10_lr() > 0 else ())}
    parts = [ends for ends in pairwise(sorted(cuts)) if own.measurable(*ends)]
    return [own.passage(page, *ends) for ends in parts]


def divide(book: Book, passages: Sequence[Passage], boundaries: Boundaries) -> tuple[Divided, list[Stint]]:
    """Search a book. Within a stint, each boundary at which one hand is not shown begins a new run."""
    breaks = boundaries.reaching(0, range(1, len(passages)))
    changes = boundaries.reaching(THRESHOLD, breaks)
    places = _places(book, passages, changes)
    ratios, given_changes = boundaries.evidence(breaks), boundaries.evidence(changes)
    ratios[changes] = given_changes[changes]
    spots = [(own.page, own.start) for own in passages]
    for change, spot in zip(changes, places, strict=True):
        spots[change] = spot

    other, stints = [np.zeros(len(lines) if lines else 0, bool) for lines in book.lines], []
    for start, stop in pairwise([0, *changes, len(passages)] if passages else []):
        own = np.arange(start, stop)
        aside = [
            at
            for at in range(start, stop)
            if boundaries.is_aside(at, start, stop) and not _is_at(passages[at], places)
        ]
        for at in aside if len(aside) < len(own) else ():
            other[passages[at].page][passages[at].start : passages[at].stop] = True
        kept = np.setdiff1d(own, aside) if len(aside) < len(own) else own
        runs = np.cumsum(given_changes[own] > -THRESHOLD)[kept - start]
        stints.append(Stint(kept, boundaries.is_one_hand(np.split(kept, np.flatnonzero(np.diff(runs)) + 1))))
        if not stints[-1].one_hand and not np.isin(own[1:], breaks).any():
            breaks.append(int(own[1:][ratios[own[1:]].argmax()]))

    measured = {passage.page for passage in passages}
    stint_of_line = [
        np.array(
            [
                -1 if is_other or page not in measured else bisect(places, (page, line))
                for line, is_other in enumerate(own)
            ],
            np.intp,
        )
        for page, own in enumerate(other)
    ]
    evidence = [Break(*spot, ratio) for spot, ratio in zip(spots, ratios.tolist(), strict=True)]
    lesser = [evidence[at] for at in sorted({*breaks} - {*changes}) if spots[at] not in places]
    return Divided(book, [evidence[at] for at in changes], lesser, evidence[1:], stint_of_line, other), stints


def _is_at(passage: Passage, places: Sequence[Spot]) -> bool:
    """Whether the hand changes within its page, which then needs no second hand to explain it."""
    return any(page == passage.page and line for page, line in places)


def _places(book: Book, passages: Sequence[Passage], changes: Sequence[int]) -> list[Spot]:
    """The page and line of each change. One that would pass its neighbour stays where it was."""

    def lines_of(page: int) -> PageLines:
        lines = book.lines[page]
        assert lines
        return PageLines(lines)

    edges, places = [0, *changes, len(passages)], list[Spot]()
    for start, change, stop in zip(edges, edges[1:], edges[2:], strict=False):
        before, after = passages[start:change][-WINDOW:], passages[change:stop][:WINDOW]
        spot, last = place(before, after, lines_of), passages[stop - 1]
        is_in_order = max([*places, (before[0].page, before[0].start)]) < spot < (last.page, last.stop - 1)
        places.append(spot if is_in_order else (after[0].page, after[0].start))
    return places
