"""What only the corpus can tell of a page: which way is up, and whether it is a copy of another."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from samehand.page.records import Reading, Summary


@dataclass(frozen=True)
class Decision:
    """``turned`` is final, unless ``unclear``: then the page must get no verdict.

    ``copy_of`` names the page that is kept in place of this one, which shows the same sheet. A page with a
    ``refusal`` is no evidence. ``notes`` are warnings for the user. Neither holds the page's own name.
    """

    turned: int = 0
    unclear: bool = False
    copy_of: str = ""
    refusal: str = ""
    notes: tuple[str, ...] = ()


def review(summaries: Mapping[str, Summary]) -> dict[str, Decision]:
    """A decision for each page, by its name."""
    return {name: Decision(summary.turned) for name, summary in summaries.items()}


def with_turn(reading: Reading, turned: int) -> Reading:
    """The reading of the same page, when ``turned`` is what sets it upright."""
    if turned == reading.turned:
        return reading
    lines = tuple(replace(line, centre=line.centre[::-1]) for line in reversed(reading.lines))
    return replace(reading, lines=lines, turned=turned)
