"""Lines that are vectors: a hand is a direction, to which each page and each line add their own."""

import numpy as np

from samehand.evidence.strokes.record import stroke_evidence
from samehand.hands.attribution import attribute
from samehand.hands.stints.books import Book
from samehand.settings import load_settings
from samehand.strokes.line_vectors import DIMENSIONS, LineVectors
from samehand.strokes.vectors import StrokeVector
from tests.hands.points import PointGrid
from tests.strokes.pages import WITHIN


class Scriptorium:
    def __init__(self, seed=0):
        self.random = np.random.default_rng(seed)

    def direction(self):
        return self.random.normal(size=DIMENSIONS) / np.sqrt(DIMENSIONS)

    def hand(self, like=None, gap=1.0):
        """A new hand, with this gap to the one that it is ``like``."""
        return (
            self.direction()
            if like is None
            else (1 - gap) * like + np.sqrt(1 - (1 - gap) ** 2) * self.direction()
        )

    def page(self, *runs, length=30.0):
        """Each run is a hand and a number of lines."""
        sheet = 0.3 * self.direction()
        rows = [hand + sheet + 2.5 * self.direction() for hand, lines in runs for _ in range(lines)]
        return LineVectors.of(np.array(rows), [length] * len(rows), [1] * len(rows))

    def pages(self, hand, count):
        return [self.page((hand, 24)) for _ in range(count)]


def vector_of(page, lines):
    rows = page.units()[list(lines)]
    halves = rows[::2].mean(axis=0), rows[len(rows) > 1 :: 2].mean(axis=0)
    noise = float(np.square(halves[0] - halves[1]).sum() / 4)
    values = (halves[0] + halves[1]) / 2
    scale = WITHIN / max(halves[0] @ halves[1], 1e-3)
    return StrokeVector.of(values * scale**0.5, noise * scale, page.lengths[list(lines)].sum(), -3.0, 0.05)


def bound(*books, loose=(), letters=None, openings=()):
    """The findings. Documents are called by their numbers, through the books and then the loose pages."""
    pages = [*(page for book in books for page in book), *loose]
    names, records = [str(number) for number in range(len(pages))], []
    for number, own in enumerate(books):
        start = sum(map(len, books[:number]))

        def vectors_of(page, ranges, own=own):
            return [vector_of(own[page], lines) for lines in ranges]

        records.append(Book(f"book {number}", names[start : start + len(own)], own, vectors_of, openings))
    strokes = stroke_evidence([page and vector_of(page, range(len(page))) for page in pages])
    grid = PointGrid({name: (letters or {}).get(name, {}) for name in names})
    return attribute(grid, load_settings({"resamples": 0}), strokes=strokes, books=records)


def divide(pages, **options):
    return bound(pages, **options).books[0]


def places(breaks):
    return [(found.page, found.line) for found in breaks]
