"""Passages, which are some lines of one page, and the line at which one hand gives way to another.

The *gap* is one less the likeness across two passages over the geometric mean of the likeness within each. It
is about 0 for one sitting and 1 for unrelated scripts, however short the passages are. Likeness within is
taken between lines that are not neighbours, since those share some ink.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from samehand.evidence.pairs import Array, Flags, Labels
from samehand.strokes.line_vectors import LineVectors

#: Fewer lines, or less stroke in letter sizes, cannot be measured against themselves.
LEAST_LINES, LEAST_LENGTH = 3, 30.0
# Lines that share less than this of their squared length are taken to share this much.
_LEAST_SHARED = 0.05
# What one line can say at most, and the prior for a new page over any one line, as natural log odds. So a
# page number or a heading cannot draw a change into a page.
_MOST_BY_A_LINE, _NEW_PAGE = 2.5, 5.0

#: A page, and a line of it, both counted from 0.
Spot = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Passage:
    """The lines from ``start`` up to ``stop`` of a ``page``, with strokes of this ``length``.

    The product of two passages' ``vector`` is one less their gap. ``noise`` is the part of its squared length
    that is chance, beside 1 that is not.
    """

    page: int
    start: int
    stop: int
    length: float
    vector: NDArray[np.float32]
    noise: float

    @property
    def reliability(self) -> float:
        """From 0 to 1: the share of the vector that is not chance."""
        return 1 / (1 + self.noise)


class PageLines:
    """A page's lines, each weighed by the root of its length. Lines that are ``left_out`` have none."""

    def __init__(self, lines: LineVectors, left_out: Flags | None = None) -> None:
        self.lengths = lines.lengths if left_out is None else lines.lengths * ~left_out
        self.units = lines.units()
        self.rows = self.units * np.sqrt(self.lengths)[:, None]

    def measurable(self, start: int, stop: int) -> bool:
        """Whether these lines can be a passage."""
        lengths = self.lengths[start:stop]
        return bool(np.count_nonzero(lengths) >= LEAST_LINES and lengths.sum() >= LEAST_LENGTH)

    def passage(self, page: int, start: int, stop: int) -> Passage:
        """Those lines, which must be `measurable`, as a passage of the page with this number."""
        rows, lengths = self.rows[start:stop], self.lengths[start:stop]
        total = rows.sum(axis=0)
        near = np.square(rows).sum() + 2 * (rows[1:] * rows[:-1]).sum()
        near_weight = lengths @ lengths + 2 * lengths[1:] @ lengths[:-1]
        within = _within(total @ total, near, lengths.sum() ** 2, near_weight)
        vector = np.asarray(total / np.sqrt(within), np.float32)
        noise = max(float(total @ total / within) - 1, 0.0)
        return Passage(page, start, stop, float(lengths.sum()), vector, noise)

    def runs(self) -> tuple[Labels, Labels]:
        """The starts and stops of the runs of lines that are `measurable`, and leave a rest that is."""
        starts, stops = np.triu_indices(len(self.lengths) + 1, 1)
        fit = (stops < len(self.lengths)) | (
            starts == 0
        )  # A run to the end is the rest of one from the start.
        for amounts, least in (self.lengths > 0, LEAST_LINES), (self.lengths, LEAST_LENGTH):
            so_far = np.append(0, np.cumsum(amounts))
            own = so_far[stops] - so_far[starts]
            fit &= (own >= least) & (so_far[-1] - own >= least)
        return starts[fit], stops[fit]

    def against_the_rest(self, starts: Labels, stops: Labels) -> tuple[Array, Array]:
        """For each run of lines: its gap to the other lines, and the length that this rests on, which is
        half the harmonic mean of the two."""
        products = (self.rows @ self.rows.T).astype(float)
        weights = np.outer(self.lengths, self.lengths).astype(float)
        is_near = np.abs(np.subtract.outer(*[np.arange(len(products))] * 2)) <= 1

        def blocks(matrix: Array) -> Array:
            """(2, runs): the sums of a symmetric matrix within each run, and within its rest."""
            sums = np.pad(matrix.cumsum(axis=0).cumsum(axis=1), (1, 0))
            inside = sums[stops, stops] - 2 * sums[starts, stops] + sums[starts, starts]
            return np.array([inside, sums[-1, -1] - 2 * (sums[stops, -1] - sums[starts, -1]) + inside])

        squared = blocks(products)
        within = _within(squared, blocks(products * is_near), blocks(weights), blocks(weights * is_near))
        across = (products.sum() - squared.sum(axis=0)) / 2
        return 1 - across / np.sqrt(within.prod(axis=0)), 1 / (blocks(weights) ** -0.5).sum(axis=0)


def _within(squared: Any, near: Any, weight: Any, near_weight: Any) -> Any:
    """The ``squared`` length that a sum of lines would have if a line were no more like itself and its
    neighbours, which make up ``near`` of it, than like the others."""
    far = (squared - near) * weight / np.maximum(weight - near_weight, 1e-3 * weight)
    return np.clip(far, _LEAST_SHARED * squared + 1e-9, squared + 1e-9)


def place(before: Sequence[Passage], after: Sequence[Passage], lines_of: Callable[[int], PageLines]) -> Spot:
    """The page and line that begin the hand of the window ``after``, on one of the two pages that meet.

    Each line is projected on the difference between the two hands. The place is the likeliest, if those
    projections are normal about one mean before it and its opposite after it.
    """
    pages = sorted({before[-1].page, after[0].page})
    places, leanings, sides = [], [], []
    for page in pages:
        own = [passage for passage in (*before, *after) if passage.page == page]
        lines = lines_of(page)
        first = own[0].start if own[0] is before[0] else 0
        last = own[-1].stop if own[-1] is after[-1] else len(lines.lengths)
        inked = first + np.flatnonzero(lines.lengths[first:last])
        places += [(page, line) for line in inked.tolist()]
        leanings.append((_likeness(lines, page, after) - _likeness(lines, page, before))[inked])
        sides += [(page, line) >= (after[0].page, after[0].start) for line in inked.tolist()]
    leaning = np.concatenate(leanings)
    agreeing = np.where(sides, leaning, -leaning)
    mean = max(float(np.median(agreeing)), 1e-6)
    deviation = max(1.4826 * float(np.median(np.abs(agreeing - mean))), 1e-6)
    odds = np.clip(2 * mean * leaning / deviation**2, -_MOST_BY_A_LINE, _MOST_BY_A_LINE)
    scores = np.cumsum(odds[::-1])[::-1]  # For the new hand from each line on.
    turns = np.flatnonzero(np.diff([page for page, _ in places])) + 1
    scores[turns] += _NEW_PAGE
    choices = [(score, spot) for score, spot in zip(scores.tolist(), places, strict=True)][1:]
    if before[0].page < pages[0]:
        choices.append((scores[0] + _NEW_PAGE, places[0]))
    if after[-1].page > pages[-1]:
        choices.append((_NEW_PAGE, (next(p.page for p in after if p.page > pages[-1]), 0)))
    page, line = max(choices)[1]
    return page, line if lines_of(page).lengths[:line].any() else 0


def _likeness(lines: PageLines, page: int, window: Sequence[Passage]) -> Array:
    """Each line's likeness to the hand of a window. Lines of one page share its parchment and its light, so
    the window's other pages speak for it if it has any. Else a line is left out, with its neighbours."""
    if others := [passage for passage in window if passage.page != page]:
        trust = np.array([passage.reliability for passage in others])
        trust /= trust.sum()
        mean = trust @ np.array([passage.vector for passage in others])
        signal = max(mean @ mean - trust**2 @ [passage.noise for passage in others], 0.1)
        return np.asarray(lines.units @ mean / np.sqrt(signal))
    start, stop = window[0].start, window[-1].stop
    total, whole = lines.rows[start:stop].sum(axis=0), lines.passage(page, start, stop)
    is_far = np.abs(np.subtract.outer(np.arange(len(lines.lengths)), np.arange(start, stop))) > 1
    kept = np.maximum(is_far @ lines.lengths[start:stop] / whole.length, 0.1)
    products = (lines.units @ lines.rows[start:stop].T * is_far).sum(axis=1)
    return np.asarray(products / kept * np.linalg.norm(whole.vector) / np.linalg.norm(total))
