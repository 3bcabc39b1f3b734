"""Lines that are vectors: a hand is a direction, to which each page and each line add their own."""

import numpy as np

from samehand.strokes.line_vectors import DIMENSIONS, LineVectors
from samehand.strokes.vectors import StrokeVector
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
    rows = page.units()[lines]
    halves = rows[::2].mean(axis=0), rows[1::2].mean(axis=0)
    noise = float(np.square(halves[0] - halves[1]).sum() / 4)
    values = (halves[0] + halves[1]) / 2
    scale = WITHIN / max(halves[0] @ halves[1], 1e-3)
    return StrokeVector.of(values * scale**0.5, noise * scale, page.lengths[lines].sum(), -3.0, 0.05)


def places(breaks):
    return [(found.page, found.line) for found in breaks]
