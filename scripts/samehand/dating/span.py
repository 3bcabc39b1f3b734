"""Spans of years, and how they are written.

Years are counted as astronomers do, so that they can be added and subtracted: 1 is AD 1, 0 is 1 BC and -1 is
2 BC. Users never see that count. In what they type and read, -1 is 1 BC and there is no year zero.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

#: "c. 200 BC" and "200 BC?" reach this many years to either side.
CIRCA_YEARS = 10

#: The end of a span that has none: ``Span(212, OPEN)`` and ``Span(-OPEN, 212)``.
OPEN = math.inf

HINT = "write it like 330 BC, -330, 330/29 BC, c. 200 BC, AD 150, 250–200 BC, after AD 212 or 2nd c. BC"


class UnclearDate(ValueError):
    """The text is no date, or could be either of two. The message says how to mend it."""


@dataclass(frozen=True, order=True)
class Span:
    """The years from ``first`` to ``last``, both included. Each is a whole number, or else `OPEN`."""

    first: float
    last: float

    @property
    def ends(self) -> list[int]:
        """The ends that are not open."""
        return [int(year) for year in (self.first, self.last) if math.isfinite(year)]

    def meets(self, other: "Span") -> bool:
        """Do the two share a year?"""
        return self.first <= other.last and other.first <= self.last

    def widened(self, years: int) -> "Span":
        """With ``years`` more at either end."""
        return Span(self.first - years, self.last + years)

    def __str__(self) -> str:
        if self.last == OPEN:
            return f"{year_text(self.first)} or later"
        if self.first == -OPEN:
            return f"{year_text(self.last)} or earlier"
        first, last = signed(self.first), signed(self.last)
        if first == last:
            return year_text(self.first)
        if last < 0 and len(str(first)) == len(str(last)):  # "332–30 BC" could be read as ending in 330.
            return f"{-first}–{-last} BC"
        return f"AD {first}–{last}" if first > 0 else f"{year_text(self.first)} – {year_text(self.last)}"


def between(first: float | None, last: float | None) -> Span | None:
    """The span of two years as users count them, in which None is an open end. None if there is none."""
    span = Span(-OPEN if first is None else first + (first < 0), OPEN if last is None else last + (last < 0))
    return span if span.ends and span.first <= span.last else None


def hull(spans: Sequence[Span]) -> Span:
    """The shortest span that holds all of ``spans``."""
    return Span(min(span.first for span in spans), max(span.last for span in spans))


def signed(year: float) -> int:
    """A year as users count it: -1 is 1 BC, and 1 is AD 1."""
    return int(year if year > 0 else year - 1)


def year_text(year: float) -> str:
    """``330 BC`` or ``AD 150``."""
    return f"AD {signed(year)}" if year > 0 else f"{-signed(year)} BC"
