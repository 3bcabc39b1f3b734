"""Date documents by the dated documents of their hand.

Two documents of one writer lie no more than a working life apart. So a document lies within that many years
of *each* dated document of its hand, and its window is the overlap of what they allow. A date with an
open end bounds the others on one side only.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from samehand.dating.known import Known
from samehand.dating.names import Naming, name_hands
from samehand.dating.span import OPEN, Span, signed
from samehand.settings import Settings


@dataclass(frozen=True)
class Dated:
    """What can be said of one document's date.

    ``hand`` is the one that was found, and ``scribe`` the known one that wrote it, or "". ``likely`` and
    ``outer`` come from the *other* dated documents of those, ``rests_on``, and are cut to its own ``known``
    date.
    """

    document: str
    hand: str
    scribe: str
    known: Span | None
    likely: Span | None = None
    outer: Span | None = None
    rests_on: tuple[str, ...] = ()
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
                "hand_name": dated.scribe,
                "known_hand": self.known.hands.get(dated.document, ""),
                "known_date": self.known.typed.get(dated.document, ""),
                **_ends("known", dated.known),
                **_ends("likely", dated.likely),
                **_ends("outer", dated.outer),
                "rests_on": "; ".join(dated.rests_on),
                "note": dated.note,
            }
            for dated in self.documents
        ]
        return pd.DataFrame(rows)


def date_documents(
    hands: Mapping[str, str], known: Known, settings: Settings, attributed: Mapping[str, str] | None = None
) -> Dating:
    """Date each document of ``hands``, where "" is undecided.

    A document's scribe is its known hand. Failing that it is the one that it is ``attributed`` to, or whose
    name its hand has, unless those disagree. With neither scribe nor hand it neither takes nor gives a date.
    """
    naming, documents = name_hands(hands, known.hands), []
    of_hand: dict[str, dict[str, Span]] = defaultdict(dict)
    of_scribe: dict[str, dict[str, Span]] = defaultdict(dict)
    for document, hand in hands.items():
        said = {naming.names.get(hand), (attributed or {}).get(document)} - {None}
        scribe = known.hands.get(document) or (said.pop() if len(said) == 1 else "") or ""
        documents.append(Dated(document, hand, scribe, known.dates.get(document)))
        for group, key in (of_hand, hand), (of_scribe, scribe):
            if key and document in known.dates:
                group[key][document] = known.dates[document]
    careers, disputed = {}, naming.disputed
    for number, dated in enumerate(documents):
        hand = "" if dated.document in known.hands else dated.hand
        dates = of_scribe[dated.scribe] | of_hand[hand]
        if others := {name: span for name, span in dates.items() if name != dated.document}:
            if career := _long_career(dated.scribe or hand, dates, settings):
                careers[career.earliest, career.latest] = career
            documents[number] = _from_hand(dated, others, career, hand in disputed, settings)
        else:
            has_hand = dated.hand or dated.scribe
            note = "no other document of its hand is dated" if has_hand else "its hand is undecided"
            documents[number] = replace(dated, note=note)
    return Dating(known, naming, documents, list(careers.values()))


def window_beside(
    dates: Mapping[str, Span], document: str, own: Span | None, settings: Settings
) -> tuple[Span | None, str]:
    """The likely window of a ``document`` if it is by the writer of those ``dates``; or why there is none."""
    if not dates:
        return None, "no document of this scribe is dated"
    if career := _long_career("", {**dates, document: own} if own else dates, settings):
        is_own = document in (career.earliest, career.latest)
        whose = "its own date and this scribe's" if is_own else "this scribe's dates"
        return None, f"{whose} lie at least {career.years} years apart"
    return _window(list(dates.values()), settings.career_years, own), ""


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
    is_disputed: bool,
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
    if is_disputed:
        notes.append("its hand joins documents that are known to be by different hands")
    if settings.scheme == "paper":
        notes.append("attributed by the paper's scheme, which overstates its confidence")
    return replace(dated, note="; ".join(notes))


def _window(spans: Sequence[Span], years: int, own: Span | None) -> Span:
    allowed = [span.widened(years) for span in spans] + ([own] if own else [])
    return Span(max(span.first for span in allowed), min(span.last for span in allowed))


def ends_of(span: Span | None) -> tuple[int | str, int | str]:
    """The two cells of a span. That of an open end is empty."""
    first, last = (span.first, span.last) if span else (-OPEN, OPEN)
    return signed(first) if first > -OPEN else "", signed(last) if last < OPEN else ""


def _ends(name: str, span: Span | None) -> dict[str, int | str]:
    return dict(zip((f"{name}_from", f"{name}_to"), ends_of(span), strict=True))
