"""From the lines of a book's pages to its changes of hand, each at its line."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels
from samehand.hands.stints.model import SHIPPED, WINDOW, Model
from samehand.hands.stints.passages import PageLines, Passage
from samehand.hands.stints.second_hand import LineRange, oddest_run
from samehand.hands.stints.segmentation import LEAST_SHARE, NEARLY_ALL, Boundaries, LetterRatios
from samehand.strokes.line_vectors import LineVectors

#: A page, and a line of it, both counted from 0.
Spot = tuple[int, int]

# What one line can say at most, and the prior for a new page over any one line, as natural log odds. So a
# page number or a heading cannot draw a change into a page.
_MOST_BY_A_LINE, _NEW_PAGE = 2.5, 5.0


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
    deviation = max(1.48 * float(np.median(np.abs(agreeing - mean))), 1e-6)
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


#: Evidence for a change from this log10 ratio on is shown as a lesser break.
LESSER = 0.0

_REPEATS = 3
# A title has less than this length of strokes, in letter sizes, and this share of that on a page beside it.
_TITLE_LENGTH, _TITLE_SHARE = 200.0, 0.4
# So much more evidence makes a stint of an addition.
_FOR_AN_ADDITION = 2.3


class Break(NamedTuple):
    """The place before a ``line`` of a ``page``, both from 0, and the log10 ratio for a change there."""

    page: int
    line: int
    log10_lr: float


@dataclass(frozen=True, eq=False)
class Division:
    """A book's ``changes`` and ``lesser`` breaks, and the ``evidence`` at every place that was weighed.

    ``counted`` says of each page's lines whether they are of its stint. The rest are on a page with too
    little writing to be measured, or are ``other``: in a second hand, but too little to be a stint.
    ``passages`` has those of each stint.
    """

    changes: list[Break]
    lesser: list[Break]
    evidence: list[Break]
    counted: list[Flags]
    other: list[Flags]
    passages: list[list[Passage]]

    def stint_of_line(self) -> list[Labels]:
        """For each page, the stint of each line, from 0; or -1 if the line is not ``counted``."""
        begun = np.searchsorted([change.page for change in self.changes], np.arange(len(self.counted) + 1))
        stints = []
        for page, counted in enumerate(self.counted):
            within = [change.line for change in self.changes[begun[page] : begun[page + 1]]]
            own = begun[page] + np.searchsorted(within, np.arange(len(counted)), "right")
            stints.append(np.where(counted, own, -1))
        return stints

    def without(self, changes: Collection[Break]) -> "Division":
        """With these changes counted as lesser breaks."""
        kept, passages = [], self.passages[:1]
        for change, following in zip(self.changes, self.passages[1:], strict=True):
            if change in changes:
                passages[-1] = passages[-1] + following
            else:
                kept.append(change)
                passages.append(following)
        return replace(self, changes=kept, lesser=sorted([*self.lesser, *changes]), passages=passages)


def divide(
    pages: Sequence[LineVectors | None], model: Model = SHIPPED, letters: LetterRatios | None = None
) -> Division:
    """Search the ``pages`` of one book, in order. One that is blank or unusable is None.

    The first search cuts each page where it is least like itself. Each further one cuts pages only at the
    breaks that the last found, and goes without the lines that were set aside, until they agree.
    """
    book = _Book(pages, model, letters or {})
    runs = {number: run for number in book.numbers if (run := oddest_run(book.lines(number)))}
    odd = {number: run for number, run in runs.items() if run.log10_lr(model) > 0}
    found = book.search((page, line) for page, run in odd.items() for line in run[:2])
    book.set_aside(found.boundaries, found.changes, {page for page, line in found.places if line}, odd)
    cuts = None
    for _repeat in range(_REPEATS):
        if not book.set_ends_aside(found.boundaries, found.changes, found.places) and cuts == found.cuts:
            break
        found = book.search(cuts := found.cuts)

    boundaries, changes, places, breaks, _ = found
    ratios = boundaries.evidence(breaks)
    ratios[changes] = boundaries.evidence(changes)[changes]
    spots = [(passage.page, passage.start) for passage in boundaries.passages]
    for change, spot in zip(changes, places, strict=True):
        spots[change] = spot
    evidence = [Break(*spot, ratio) for spot, ratio in zip(spots, ratios.tolist(), strict=True)]
    edges = [0, *changes, len(evidence)]
    measured = {passage.page for passage in boundaries.passages}
    return Division(
        [evidence[change] for change in changes],
        [evidence[lesser] for lesser in sorted({*breaks} - {*changes}) if spots[lesser] not in places],
        evidence[1:],
        [~left_out & (number in measured) for number, left_out in enumerate(book.left_out)],
        book.left_out,
        [list(boundaries.passages[start:stop]) for start, stop in pairwise(edges) if stop > start],
    )


class _Found(NamedTuple):
    """The ``changes`` with their ``places``; the ``breaks``, lesser ones too; and those within pages."""

    boundaries: Boundaries
    changes: list[int]
    places: list[Spot]
    breaks: list[int]
    cuts: set[Spot]


class _Book:
    def __init__(self, pages: Sequence[LineVectors | None], model: Model, letters: LetterRatios) -> None:
        self._pages = {number: page for number, page in enumerate(pages) if page}
        self._model, self._letters = model, letters
        self._written: Array = np.array([page.lengths.sum() if page else 0.0 for page in pages])
        self.numbers = list(self._pages)
        self.left_out = [np.zeros(len(page) if page else 0, bool) for page in pages]

    def lines(self, page: int) -> PageLines:
        return PageLines(self._pages[page], self.left_out[page])

    def search(self, cuts: Iterable[Spot]) -> _Found:
        """Weigh the boundaries between pages, and those at the ``cuts``."""
        boundaries = self._boundaries(cuts)
        changes = boundaries.reaching(self._model.threshold)
        breaks = boundaries.reaching(LESSER, changes)
        places = self._places(boundaries, changes)
        within = {(page, line) for page, line in (*places, *self._places(boundaries, breaks)) if line}
        return _Found(boundaries, changes, places, breaks, within)

    def _boundaries(self, spots: Iterable[Spot]) -> Boundaries:
        cuts: dict[int, list[int]] = {}
        for page, line in spots:
            cuts.setdefault(page, []).append(line)
        passages = []
        for page in self.numbers:
            lines = self.lines(page)
            slices = pairwise(sorted({0, *cuts.get(page, ()), len(lines.lengths)}))
            fit = [ends for ends in slices if lines.measurable(*ends)]
            whole = [ends for ends in [(0, len(lines.lengths))] if lines.measurable(*ends)]
            passages += [lines.passage(page, *ends) for ends in fit or whole]
        return Boundaries(passages, self._written, self._model, self._letters)

    def _places(self, boundaries: Boundaries, changes: Sequence[int]) -> list[Spot]:
        """The page and line of each change. One that would pass its neighbour stays where it was."""
        passages, edges = boundaries.passages, [0, *changes, len(boundaries.passages)]
        places: list[Spot] = []
        for start, change, stop in zip(edges, edges[1:], edges[2:], strict=False):
            before, after = passages[max(start, change - WINDOW) : change], passages[change:stop][:WINDOW]
            spot = place(before, after, self.lines)
            is_in_order = not places or spot > places[-1]
            places.append(spot if is_in_order else (after[0].page, after[0].start))
        return places

    def set_aside(
        self, boundaries: Boundaries, changes: Sequence[int], divided: set[int], runs: Mapping[int, LineRange]
    ) -> None:
        """Leave out the passages that are unlike their stint, but not on pages that are ``divided``.

        A passage is so if it differs from the pages about it. Where a page differs within itself, the part
        that is less like those pages goes, if the evidence leans against their hand too.
        """
        for start, stop in pairwise([0, *changes, len(boundaries.passages)]):
            stint, on_page = boundaries.passages[start:stop], dict[int, list[int]]()
            for number, passage in enumerate(stint):
                on_page.setdefault(passage.page, []).append(number)
            for page, numbers in on_page.items():
                if page not in divided:
                    first, last = numbers[0], numbers[-1] + 1
                    about = [*stint[last : last + WINDOW // 2], *stint[max(first - WINDOW // 2, 0) : first]]
                    for passage in self._odd(boundaries, stint[first:last], about, runs.get(page)):
                        self.left_out[page][passage.start : passage.stop] = True

    def set_ends_aside(self, boundaries: Boundaries, changes: Sequence[int], places: Sequence[Spot]) -> bool:
        """Leave out a first or last stint that is a title or an addition, and say whether there was one.

        Those gather on a book's first and last page. A title has little writing, and an addition does not
        fill its page. Neither is looked for if the stint beside it is short too.
        """
        if not changes:
            return False
        found, passages, ratios = False, boundaries.passages, boundaries.evidence(changes)
        edges = [0, *changes, len(passages)]
        for page, end, (begin, stop) in (
            (passages[0].page, 0, edges[1:3]),
            (passages[-1].page, -1, edges[-3:-1]),
        ):
            lengths, widths = self.lines(page).lengths, self._pages[page].widths
            is_later = np.array([(page, line) >= places[end] for line in range(len(lengths))])
            own = is_later if end else ~is_later
            beside = sorted({passage.page for passage in passages[begin:stop]} - {page})
            reaches = places[end][0] < page if end else places[end] > (min(beside, default=page), 0)
            if len(beside) > 1 and not reaches:
                is_title = lengths @ own < min(_TITLE_LENGTH, _TITLE_SHARE * np.median(self._written[beside]))
                is_weak = ratios[changes[end]] < self._model.threshold + _FOR_AN_ADDITION
                if is_title or (is_weak and widths @ own < NEARLY_ALL * widths.sum()):
                    self.left_out[page] |= own
                    found = True
        return found

    def _odd(
        self, boundaries: Boundaries, own: Sequence[Passage], about: Sequence[Passage], run: LineRange | None
    ) -> list[Passage]:
        if run and run.log10_lr(self._model) >= self._model.warning and len(own) > 1:
            parts = [[p for p in own if (p.start == run.start) == is_run] for is_run in (True, False)]

            def belonging(part: Sequence[Passage]) -> float:
                length = sum(passage.length for passage in part)
                if not about or not part:
                    return sum(float(self._pages[p.page].widths[p.start : p.stop].sum()) for p in part)
                return (
                    sum(p.length * float(p.vector @ other.vector) for p in part for other in about) / length
                )

            odd = min(parts, key=belonging)
            return odd if not about or (odd and boundaries.weigh(odd, about) > 0) else []
        if sum(passage.length for passage in about) <= sum(passage.length for passage in own):
            return []
        large = [passage for passage in own if boundaries.share(passage) >= LEAST_SHARE]
        return [passage for passage in large if boundaries.weigh([passage], about) >= self._model.threshold]
