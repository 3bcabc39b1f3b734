"""What only the corpus can tell of a page: which way is up, and whether it is a copy of another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from samehand.page.checks.copies import matches
from samehand.page.checks.way_up import ways_up
from samehand.page.reading import PageSummary

# What makes the best of several copies, in this order. One with this share of the most is as good.
_MERITS = ("letters", 0.8), ("sharpness", 0.85), ("letter_size", 0.92), ("sharpness", 1.0)


@dataclass(frozen=True)
class PageDecision:
    """``turned`` sets the page upright. If that is ``unclear``, the page must get no verdict.

    ``copy_of`` names the page that is kept in place of this one, which shows the same sheet. ``shares`` names
    the pages that show some of the same marks: such a pair is no evidence. ``notes`` say all this in words.
    ``partial`` and ``guessed_order`` are as in its summary.
    """

    turned: int = 0
    unclear: bool = False
    copy_of: str = ""
    shares: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    partial: bool = False
    guessed_order: bool = False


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
            partial=page.partial,
            guessed_order=page.guessed_order,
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
        best = copies
        for merit, share in _MERITS:
            most = max(getattr(pages[number], merit) for number in best)
            best = [number for number in best if getattr(pages[number], merit) >= share * most]
        for number in copies:
            kept[number] = best[0]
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
    if decision.unclear and page.stated:
        notes.append(
            "is set upside down by its turn in pages.csv, to judge by its writing and the other pages, so it "
            "gets no verdict; take the turn away, or turn the file itself and give a turn of 0"
        )
    elif decision.unclear:
        notes.append(
            "seems to be turned, and its way up is unclear, so it gets no verdict; give its turn in pages.csv"
        )
    elif decision.turned and not page.stated:
        how = "upside down" if decision.turned == 180 else "on its side"
        notes.append(f"was {how}, and is read after a turn of {decision.turned}° clockwise")
    if decision.shares:
        others = ", ".join(decision.shares[:3]) + ", ..." * (len(decision.shares) > 3)
        notes.append(f"shows some of the same marks as {others}: they overlap, or share a form or an overlay")
    return tuple(notes)
