"""The line at which a change falls."""

from collections.abc import Callable, Sequence

import numpy as np

from samehand.evidence.pairs import Array
from samehand.hands.stints.passages import PageLines, Passage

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
