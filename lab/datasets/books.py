"""Books of real pages: as they are, spliced from several hands, and with a damaged leaf at either end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import cv2
import numpy as np
import pandas as pd

from lab.datasets.photographs import Photograph, Photographs, read_set
from lab.datasets.treatments import LEAVES
from samehand.hands.stints.books import Book
from samehand.hands.stints.lines import PageLines, Spot
from samehand.hands.stints.second_hand import other_lines
from samehand.strokes.codebook import Codebook
from samehand.strokes.line_vectors import LineVectors
from samehand.strokes.vectors import StrokeVector, page_vector, pooled

#: Model-labelled, from a look at the pages least like themselves: these show a second writer, or print.
SECOND_HANDS = {
    "wills": ("wills030", "wills062", "wills074"),  # A court's endorsement.
    "latin": ("latin030",),  # A gloss at the foot.
    "leiden": ("001", "063"),  # A printed label; an addition after the explicit.
}

Hand = Sequence[Photograph]


@dataclass(frozen=True, eq=False)
class Leaf:
    """A page of a book, made of ``parts``: each a photograph, and a range of its lines."""

    parts: Sequence[tuple[Photograph, range]]

    @classmethod
    def of(cls, page: Photograph, start: float = 0, stop: float = 1) -> "Leaf":
        """The lines between two shares of a page's writing."""
        if not page.stored.vector:
            return cls([])
        middles = (page.lines.lengths.cumsum() - page.lines.lengths / 2) / page.lines.lengths.sum()
        first, last = middles.searchsorted([start, stop])
        return cls([(page, range(first, last if stop < 1 else len(middles)))])

    @property
    def lines(self) -> LineVectors | None:
        rows = [[values[own] for values in vars(page.lines).values()] for page, own in self.parts]
        return LineVectors(*map(np.concatenate, zip(*rows, strict=True))) if rows else None

    def vector(self, codebook: Codebook | None, lines: Sequence[int] | None = None) -> StrokeVector | None:
        """That of these of its lines, or of those in its main hand, as a run would store it."""
        if not self.parts:
            return None
        lines = sorted({*range(len(self.lines))} - {*other_lines(self.lines)}) if lines is None else lines
        sources = [(page, line) for page, own in self.parts for line in own]
        chosen = [
            (page, tuple(sources[at][1] for at in lines if sources[at][0] is page)) for page, _ in self.parts
        ]
        return pooled([_vector(page, own, codebook) for page, own in chosen if own])


@cache
def _vector(page: Photograph, lines: tuple[int, ...], codebook: Codebook | None) -> StrokeVector:
    return (
        page.vector(codebook)
        if list(lines) == page.main_lines
        else page_vector(page.strokes, lines, codebook)
    )


@dataclass(frozen=True, eq=False)
class Codex:
    """Its ``leaves``, and the ``changes`` of hand that it truly has."""

    leaves: Sequence[Leaf]
    changes: Sequence[Spot]

    def book(self, codebook: Codebook | None) -> Book:
        """As a run would hand it over. Its documents are called by their numbers."""
        return Book(
            "book",
            [str(number) for number in range(len(self.leaves))],
            [leaf.lines for leaf in self.leaves],
            lambda page, ranges: [self.leaves[page].vector(codebook, own) for own in ranges],
        )


def as_bound(pages: Sequence[Photograph]) -> Codex:
    """The pages in the order given."""
    changes = []
    for number, page in enumerate(pages):
        if number and page.hand.split("+")[0] != pages[number - 1].hand.split("+")[-1]:
            changes.append((number, 0))
        if page.change_y:
            _, top, _, height = page.reading.boxes().T
            baselines = top + height / 2 + page.reading.letter_size / 2
            changes.append((number, int(np.abs(baselines - page.change_y).argmin())))
    return Codex([Leaf.of(page) for page in pages], changes)


def hands_of(sets: Photographs, name: str) -> list[Hand]:
    """Each hand's pages in order, without those that are unusable or hold two hands."""
    hands: dict[str, list[Photograph]] = {}
    for page in sets[name]:
        is_plain = page.is_plain and page.name not in SECOND_HANDS.get(name, ())
        if is_plain and PageLines(page.lines).measurable(0, len(page.lines)):
            hands.setdefault(page.hand, []).append(page)
    return list(hands.values())


def spliced(hands: Sequence[Hand], random: np.random.Generator, stints: int = 8) -> Codex:
    """A book of up to so many stints, each by another hand, so that no page is in it twice.

    A stint's length is drawn evenly on a log scale from half a page to twenty, and cut to what its hand has.
    A change falls in the middle of a page if a stint ends there.
    """
    leaves, changes, is_open = [], [], False
    for number in random.permutation(len(hands))[:stints]:
        hand = hands[number]
        halves = min(round(np.exp(random.uniform(np.log(0.7), np.log(40)))), 2 * len(hand) - is_open)
        count, ends_open = (halves + is_open + 1) // 2, (halves + is_open) % 2 == 1
        own = [
            Leaf.of(page, 0.5 * (is_open and at == 0), 1 - 0.5 * (ends_open and at == count - 1))
            for at, page in enumerate(hand[random.integers(len(hand) - count + 1) :][:count])
        ]
        if is_open:
            changes.append((len(leaves) - 1, len(leaves[-1].lines)))
            leaves[-1] = Leaf([*leaves[-1].parts, *own.pop(0).parts])
        elif leaves:
            changes.append((len(leaves), 0))
        leaves, is_open = leaves + own, ends_open
    return Codex(leaves, changes)


def two_hand_pages(hands: Sequence[Hand], random: np.random.Generator, count: int) -> list[LineVectors]:
    """Pages whose last 15 to 50% is by another of the ``hands``."""
    pages = []
    for _ in range(count if len(hands) > 1 else 0):
        main, other = (hands[n][random.integers(len(hands[n]))] for n in random.permutation(len(hands))[:2])
        share = random.uniform(0.5, 0.85)
        pages.append(Leaf([*Leaf.of(main, 0, share).parts, *Leaf.of(other, share, 1).parts]).lines)
    return pages


def with_damaged_ends(sets: Photographs, books: Sequence[Hand]) -> dict[str, list[Codex]]:
    """By the damage: each of the ``books`` with it on the first and on the last page."""
    ends, damaged = [page for book in books for page in (book[0], book[-1])], {}
    for treatment in LEAVES:
        if not (folder := sets.cache / treatment.__name__).exists():
            (folder / "pages").mkdir(parents=True)
            for number, page in enumerate(ends):
                pixels = treatment(page.pixels(), page.reading.letter_size)
                cv2.imwrite(
                    str(folder / "pages" / f"leaf{number:02}.png"),
                    pixels[..., ::-1] if pixels.ndim > 2 else pixels,
                )
            truth = {"document": [f"leaf{number:02}" for number in range(len(ends))], "hand": "any"}
            pd.DataFrame(truth).to_csv(folder / "truth.csv", index=False)
        leaves = iter(read_set(folder, sets.cache / "runs" / treatment.__name__))
        damaged[treatment.__name__] = [
            Codex([Leaf.of(page) for page in (next(leaves), *book[1:-1], next(leaves))], []) for book in books
        ]
    return damaged
