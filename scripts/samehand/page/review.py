"""What only the corpus can tell of a page: which way is up, and whether it is a copy of another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from samehand.page.checks.copies import matches
from samehand.page.checks.way_up import ways_up
from samehand.page.reading import PageSummary

_AS_FULL = 0.85  # A copy with this share of the most writing is as good, and the sharpest such is kept.


@dataclass(frozen=True)
class PageDecision:
    """``turned`` sets the page upright. If that is ``unclear``, the page must get no verdict.

    ``copy_of`` names the page that is kept in place of this one, which shows the same sheet. ``shares`` names
    the pages that show some of the same marks: such a pair is no evidence. ``notes`` say all this in words.
    """

    turned: int = 0
    unclear: bool = False
    copy_of: str = ""
    shares: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def review(summaries: Mapping[str, PageSummary]) -> dict[str, PageDecision]:
    """A decision for each page, by its name. The order of the pages does not matter."""
    decisions = {name: PageDecision(summary.turned) for name, summary in summaries.items()}
    names = sorted(name for name, summary in summaries.items() if summary.letters)
    pages = [summaries[name] for name in names]
    kept, shared = _copies(pages)
    for number, (name, page, (turned, unclear)) in enumerate(zip(names, pages, ways_up(pages), strict=True)):
        decision = PageDecision(
            turned,
            unclear,
            copy_of=names[kept[number]] if kept[number] != number else "",
            shares=tuple(names[other] for other in sorted(shared[number])),
        )
        decisions[name] = replace(decision, notes=_notes(decision, page))
    return decisions


def _copies(pages: Sequence[PageSummary]) -> tuple[list[int], list[set[int]]]:
    """For each page, the one that is kept of its sheet, and the other kept pages that share marks with it."""
    found = list(matches(pages))
    links = np.array([(match.first, match.second) for match in found if match.copy], int).reshape(-1, 2)
    graph = sparse.coo_array((np.ones(len(links)), links.T), shape=(len(pages),) * 2)
    sheets: dict[int, list[int]] = {}
    for number, sheet in enumerate(sparse.csgraph.connected_components(graph, directed=False)[1].tolist()):
        sheets.setdefault(sheet, []).append(number)
    kept = list(range(len(pages)))
    for copies in sheets.values():
        most = max(pages[number].letters for number in copies)
        full = [number for number in copies if pages[number].letters >= _AS_FULL * most]
        sharpest = max(pages[number].letter_size for number in full)
        best = next(number for number in full if pages[number].letter_size > 0.92 * sharpest)
        for number in copies:
            kept[number] = best
    shared: list[set[int]] = [set() for _ in pages]
    for match in found:
        if (one := kept[match.first]) != (other := kept[match.second]):
            shared[one].add(other)
            shared[other].add(one)
    return kept, shared


def _notes(decision: PageDecision, page: PageSummary) -> tuple[str, ...]:
    if decision.copy_of:
        return (f"is a copy of {decision.copy_of}, or another photograph of the same sheet",)
    notes = []
    if decision.unclear:
        notes.append(
            "seems to be turned, and its way up is unclear, so it gets no verdict; give its turn in pages.csv"
        )
    elif decision.turned and np.isfinite(page.log_odds):
        how = "upside down" if decision.turned == 180 else "on its side"
        notes.append(f"was {how}, and is read after a turn of {decision.turned}° clockwise")
    if decision.shares:
        others = ", ".join(decision.shares[:3]) + ", ..." * (len(decision.shares) > 3)
        notes.append(f"shows some of the same marks as {others}: they overlap, or share a form or an overlay")
    return tuple(notes)
