"""Which of the boundaries between a book's passages are changes of hand.

This is bottom-up segmentation: every boundary starts as a change, and the weakest is removed until all that
are left reach the threshold. A boundary is weighed on a window of passages that ends at the next change, so
the work grows with the passages, and a stint may be one page long.
"""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

import numpy as np

from samehand.evidence.pairs import Array
from samehand.hands.calibration.fusion import fuse
from samehand.hands.stints.model import WINDOW, Model, measures_between
from samehand.hands.stints.passages import Passage

#: The letters' log10 ratios for one hand, by the numbers of two pages, the earlier first.
LetterRatios = Mapping[tuple[int, int], float]

#: A stint has at least this length of strokes in letter sizes, some three lines of a codex, and this share of
#: a page. Less is a title, a caption or a note.
LEAST_STINT, LEAST_SHARE = 80.0, 0.3
#: Letters are known by their page, so they speak for a passage only if that is this much of it.
NEARLY_ALL = 0.8
_PASSES = 3
_ABOUT = 2  # Boundaries on either side.
_PLAIN_CHANGE = 0.75  # A gap that one hand's pages hardly ever reach.


@dataclass(frozen=True, eq=False)
class Boundaries:
    """Boundary ``i`` lies before ``passages[i]``. ``written`` has each page's stroke length."""

    passages: Sequence[Passage]
    written: Array
    model: Model
    letters: LetterRatios

    def reaching(self, threshold: float, kept: Sequence[int] = ()) -> list[int]:
        """The boundaries that stand at a ``threshold``, in order, and those that are ``kept`` anyway."""
        standing = self._pruned(range(1, len(self.passages)), threshold, kept)
        for _ in range(_PASSES):  # One that fell early, on two pages alone, may stand on wider windows.
            risen = _peaks(self.evidence(standing), threshold, standing)
            again = self._pruned(sorted([*standing, *risen]), threshold, kept)
            if again == standing:
                break
            standing = again
        return standing

    def evidence(self, changes: Sequence[int]) -> Array:
        """The log10 ratio for a change at each boundary, given the others. It is NaN for boundary 0."""
        ratios = np.full(len(self.passages), np.nan)
        edges = [0, *changes, len(self.passages)]
        for start, stop in pairwise(edges):
            ratios[start + 1 : stop] = [self._at(start, inside, stop) for inside in range(start + 1, stop)]
        ratios[list(changes)] = [self._at(*edges[number : number + 3]) for number in range(len(changes))]
        return ratios

    def weigh(self, one: Sequence[Passage], other: Sequence[Passage], about: float = 0.0) -> float:
        """The log10 ratio for a change from ``one`` window to the ``other``, by strokes and letters."""
        strokes = measures_between(one, other, about) @ self.model.between
        before, after = ([p.page for p in side if self.share(p) >= NEARLY_ALL] for side in (one, other))
        pairs = [(min(a, b), max(a, b)) for a in before for b in after] if self.letters else []
        if letters := [self.letters[pair] for pair in pairs if pair in self.letters]:
            return float(fuse(-np.mean(letters, keepdims=True), np.array([strokes]))[0])
        return float(strokes)

    def share(self, passage: Passage) -> float:
        """How much it is of its page's writing."""
        return float(passage.length / self.written[passage.page])

    @cached_property
    def _about(self) -> list[float]:
        """For each boundary, the median gap at the others near it that are not plainly changes."""
        gaps = [0.0, *(1 - float(one.vector @ other.vector) for one, other in pairwise(self.passages))]
        near = ([*gaps[max(at - _ABOUT, 1) : at], *gaps[at + 1 : at + 1 + _ABOUT]] for at in range(len(gaps)))
        return [median([gap for gap in own if gap < _PLAIN_CHANGE] or [0.0]) for own in near]

    def _at(self, start: int, boundary: int, stop: int) -> float:
        return self.weigh(*self._windows(start, boundary, stop), self._about[boundary])

    def _windows(self, start: int, boundary: int, stop: int) -> tuple[Sequence[Passage], Sequence[Passage]]:
        first, last = max(start, boundary - WINDOW), min(stop, boundary + WINDOW)
        return self.passages[first:boundary], self.passages[boundary:last]

    def _strength(self, start: int, boundary: int, stop: int) -> tuple[bool, float]:
        """Whether there is a stint's worth of writing on both sides, and the evidence."""
        before, after = self._windows(start, boundary, stop)
        return self._enough(before) and self._enough(after), self.weigh(before, after, self._about[boundary])

    def _enough(self, window: Sequence[Passage]) -> bool:
        length, share = sum(passage.length for passage in window), sum(map(self.share, window))
        return len(window) == WINDOW or (length >= LEAST_STINT and share >= LEAST_SHARE)

    def _pruned(self, candidates: Iterable[int], threshold: float, kept: Sequence[int]) -> list[int]:
        edges = [0, *candidates, len(self.passages)]
        following, preceding = dict(pairwise(edges)), {later: earlier for earlier, later in pairwise(edges)}
        strengths = {
            edge: self._strength(preceding[edge], edge, following[edge]) for edge in {*edges[1:-1]} - {*kept}
        }
        queue = sorted((strength, edge) for edge, strength in strengths.items())
        while queue and queue[0][0] < (True, threshold):
            strength, edge = heapq.heappop(queue)
            if strengths.get(edge) != strength:
                continue
            del strengths[edge]
            earlier, later = preceding[edge], following[edge]
            following[earlier], preceding[later] = later, earlier
            for neighbour in strengths.keys() & {earlier, later}:
                strengths[neighbour] = self._strength(preceding[neighbour], neighbour, following[neighbour])
                heapq.heappush(queue, (strengths[neighbour], neighbour))
        return sorted([*strengths, *kept])


def _peaks(ratios: Array, least: float, changes: Sequence[int]) -> list[int]:
    """The boundaries besides the ``changes`` whose ratio reaches ``least`` and tops their neighbours'."""
    inside = np.nan_to_num(ratios, nan=-np.inf)
    inside[list(changes)] = -np.inf
    padded = np.pad(inside, 1, constant_values=-np.inf)
    return np.flatnonzero((inside >= least) & (inside > padded[:-2]) & (inside >= padded[2:])).tolist()
