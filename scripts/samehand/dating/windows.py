"""Date documents by the dated documents of their hand.

Two documents of one writer lie no more than a working life apart. So a document lies within that many years
of *each* dated document of its hand, and its window is the overlap of what they allow. A date with an
open end bounds the others on one side only.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from samehand.dating.known import Known
from samehand.dating.names import Naming, name_hands
from samehand.dating.span import OPEN, Span, signed
from samehand.settings import Settings


@dataclass(frozen=True)
class Dated:
    """What can be said of one document's date.

    ``likely`` and ``outer`` come from the *other* dated documents of its hand, ``rests_on``, and are cut to
    its own ``known`` date. ``firmness`` is that of the least firm attribution among it and them, or NaN.
    """

    document: str
    hand: str
    known: Span | None
    likely: Span | None = None
    outer: Span | None = None
    rests_on: tuple[str, ...] = ()
    firmness: float = math.nan
    note: str = ""


@dataclass(frozen=True)
class LongCareer:
    """A hand whose documents ``earliest`` and ``latest`` lie at least ``years`` apart, more than a career."""

    hand: str
    earliest: str
    latest: str
    years: int
    is_impossible: bool

    def __str__(self) -> str:
        beyond = "the longest working life" if self.is_impossible else "a usual career"
        return (
            f"the dates of {self.hand} span at least {self.years} years, from {self.earliest} to "
            f"{self.latest}, which is more than {beyond}"
        )


@dataclass(frozen=True)
class Dating:
    """All that follows from the table of what is known."""

    known: Known
    naming: Naming
    documents: list[Dated]
    long_careers: list[LongCareer]

    @property
    def warnings(self) -> list[str]:
        """Doubts about the table, and where it is at odds with the hands."""
        doubts = self.known.warnings({dated.document for dated in self.documents})
        return [*doubts, *map(str, self.naming.contradictions), *map(str, self.long_careers)]

    def table(self) -> pd.DataFrame:
        """``dates.csv``: one row a document. Years BC are negative, and there is no year zero."""
        rows = [
            {
                "document": dated.document,
                "hand": dated.hand,
                "hand_name": self.naming.names.get(dated.hand, ""),
                "known_hand": self.known.hands.get(dated.document, ""),
                "known_date": self.known.typed.get(dated.document, ""),
                **_ends("known", dated.known),
                **_ends("likely", dated.likely),
                **_ends("outer", dated.outer),
                "rests_on": "; ".join(dated.rests_on),
                "firmness": dated.firmness,
                "note": dated.note,
            }
            for dated in self.documents
        ]
        return pd.DataFrame(rows)


def date_documents(
    hands: Mapping[str, str], firmness: Mapping[str, float], known: Known, settings: Settings
) -> Dating:
    """Date each document of ``hands``, where "" is undecided. Those neither take nor give a date."""
    naming = name_hands(hands, known.hands)
    anchors: dict[str, dict[str, Span]] = defaultdict(dict)
    for document, hand in hands.items():
        if hand and document in known.dates:
            anchors[hand][document] = known.dates[document]
    careers = {hand: _long_career(hand, dates, settings) for hand, dates in anchors.items()}
    documents, disputed = [], naming.disputed
    for document, hand in hands.items():
        dated = Dated(document, hand, known.dates.get(document))
        others = {name: span for name, span in anchors[hand].items() if name != document}
        if not hand:
            dated = replace(dated, note="its hand is undecided")
        elif not others:
            dated = replace(dated, note="no other document of its hand is dated")
        else:
            shares = [firmness[name] for name in (document, *others)]
            least = math.nan if any(map(math.isnan, shares)) else min(shares)
            dated = _from_hand(replace(dated, firmness=least), others, careers[hand], disputed, settings)
        documents.append(dated)
    return Dating(known, naming, documents, [career for career in careers.values() if career])


def _long_career(hand: str, dates: Mapping[str, Span], settings: Settings) -> LongCareer | None:
    earliest = min(dates, key=lambda name: dates[name].last)
    latest = max(dates, key=lambda name: dates[name].first)
    years = dates[latest].first - dates[earliest].last
    if years <= settings.career_years:
        return None
    return LongCareer(hand, earliest, latest, int(years), years > settings.outer_years)


def _from_hand(
    dated: Dated,
    others: Mapping[str, Span],
    career: LongCareer | None,
    disputed: Collection[str],
    settings: Settings,
) -> Dated:
    spans, notes = list(others.values()), []
    dated = replace(dated, rests_on=tuple(others))
    if not career:
        dated = replace(dated, likely=_window(spans, settings.career_years, dated.known))
    if not career or not career.is_impossible:
        dated = replace(dated, outer=_window(spans, settings.outer_years, dated.known))
    if career:
        lost = "no window" if career.is_impossible else "no likely window"
        notes.append(f"{lost}: the dates of its hand span at least {career.years} years")
    if dated.hand in disputed:
        notes.append("its hand joins documents that are known to be by different hands")
    if settings.scheme == "paper":
        notes.append("attributed by the paper's scheme, which overstates its confidence")
    return replace(dated, note="; ".join(notes))


def _window(spans: Sequence[Span], years: int, own: Span | None) -> Span:
    allowed = [span.widened(years) for span in spans] + ([own] if own else [])
    return Span(max(span.first for span in allowed), min(span.last for span in allowed))


def _ends(name: str, span: Span | None) -> dict[str, int | str]:
    """The two cells of a span. That of an open end is empty."""
    first, last = (span.first, span.last) if span else (-OPEN, OPEN)
    return {
        f"{name}_from": signed(first) if first > -OPEN else "",
        f"{name}_to": signed(last) if last < OPEN else "",
    }
