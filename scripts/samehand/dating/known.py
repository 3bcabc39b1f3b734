"""The table of the setting ``known``: dates and hands from other evidence, for documents and their pages."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

from samehand.dating.cells import DateCells, RowDate
from samehand.dating.columns import KnownTable, read_tables
from samehand.dating.names import alike_hands, hand_named
from samehand.dating.span import Span, UnclearDate
from samehand.errors import SamehandError
from samehand.files.tables import Row
from samehand.settings import Settings

_MOST_DOUBTS = 5


@dataclass(frozen=True)
class Known:
    """What the table says, by document. ``typed`` holds the dates in the user's own words.

    ``remarks`` are the doubts that arose in reading it.
    """

    name: str = ""
    dates: dict[str, Span] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    hands: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    def warnings(self, documents: Collection[str]) -> list[str]:
        """What may have been meant otherwise, given the ``documents`` of the corpus."""
        warnings = []
        if self.name and not self.dates and not self.hands:
            warnings.append(f"{self.name} gives no date and no hand")
        if absent := sorted({*self.dates, *self.hands}.difference(documents)):
            listed = [_with_hint(name, documents) for name in absent[:5]]
            more = f" and {len(absent) - 5:,} more" if len(absent) > 5 else ""
            warnings.append(
                f"{self.name} names documents that are not in this run: {', '.join(listed)}{more}"
            )
        remarks = [*dict.fromkeys(self.remarks), *alike_hands(self.hands.values())]
        return warnings + [f"{self.name}: {remark}" for remark in remarks]


def read_known(settings: Settings) -> Known:
    """Read and check the table; it is empty without the setting. Raises SamehandError naming every bad row.

    This needs neither the corpus nor a slow import, so a run can call it before it starts any work.
    """
    if settings.outer_years < settings.career_years:
        raise SamehandError(
            f"outer_years ({settings.outer_years}) must be at least career_years ({settings.career_years})"
        )
    if settings.known is None:
        return Known()
    path = Path(settings.known)
    tables, remarks = read_tables(path, settings.encoding)
    known = Known(path.name, remarks=remarks)
    problems = [_line(path, *fault) for table in tables for fault in _enter(known, table).items()]
    if problems:
        raise SamehandError("\n".join(dict.fromkeys(problems)))
    return known


def _enter(known: Known, table: KnownTable) -> dict[str, list[str]]:
    """Enter the rows of ``table``. Returns each fault with the rows that have it."""
    cells = DateCells(table)
    dates: dict[str, RowDate] = {}
    faults: dict[str, list[str]] = defaultdict(list)
    for row in table.rows:
        try:
            date = cells.date(row)
            fault = _add(known, row, table, date)
        except UnclearDate as error:
            date, fault = None, str(error)
        if fault:
            faults[fault].append(row.place)
        elif date:
            dates[row.place] = date
    for place, fault in _of_doubtful_era(dates):
        faults[fault].append(place)
    known.remarks.extend(_remarks(table, dates))
    return faults


def _add(known: Known, row: Row, table: KnownTable, date: RowDate | None) -> str:
    """Enter one row, or say what is wrong with it."""
    document, hand = row.cells["document"], hand_named(table.cell(row, "hand"))
    if not document:
        return "the row names no document" if date or hand else ""
    if hand and known.hands.setdefault(document, hand) != hand:
        return f"{document!r} has two hands, {known.hands[document]!r} and {hand!r}"
    if date:
        if known.dates.setdefault(document, date.span) != date.span:
            both = f"{known.typed[document]!r} and {date.typed!r}"
            return f"{document!r} has two dates, {both}; give one range, or join them with 'or'"
        known.typed.setdefault(document, date.typed)
    return ""


def _of_doubtful_era(dates: Mapping[str, RowDate]) -> Iterator[tuple[str, str]]:
    """Once one row has left BC unmarked, as IG does, no other unmarked date can be taken for AD."""
    if witness := next((date for date in dates.values() if date.assumed == "BC"), None):
        for place, date in dates.items():
            if date.assumed == "AD":
                cause = (
                    f"{witness.typed!r} is BC and does not say so; add BC or AD, or call the column 'date BC'"
                )
                yield place, f"the date {date.typed!r} is unclear: {cause}"


def _line(path: Path, fault: str, places: Sequence[str]) -> str:
    also = f" (so too {', '.join(places[1:])})" if len(places) > 1 else ""
    return f"{path}, {places[0]}: {fault}{also}"


def _remarks(table: KnownTable, dates: Mapping[str, RowDate]) -> Iterator[str]:
    is_signed = any(re.search(r"(?:^|[a-z] )[-−]\d", date.typed) for date in dates.values())
    for era in "AD", "BC":
        bare = [date.typed for date in dates.values() if date.assumed == era]
        # Beside negative years a number needs no era, and EpiDoc's padded years never have one.
        bare = [
            text for text in bare if not (is_signed and era == "AD") and not re.search(r"\b0\d{3}\b", text)
        ]
        if bare:
            yield f"dates without an era, such as {bare[0]!r}, are read as {era}; add BC or AD"
    ends = [table.title(role) for role in ("from", "to", "when") if role in table.roles]
    if "date" in table.roles and ends and ends != [table.title("to")]:
        names = " and ".join(map(repr, ends))
        yield f"{table.title('date')!r} gives the dates; {names} count only where it is empty or unclear"
    doubts = [f"{place}: {date.doubt}" for place, date in dates.items() if date.doubt]
    yield from doubts[:_MOST_DOUBTS]
    if more := [place for place, date in dates.items() if date.doubt][_MOST_DOUBTS:]:
        yield f"there are such doubts in {', '.join(more)} too"


def _with_hint(name: str, documents: Collection[str]) -> str:
    near = difflib.get_close_matches(name, list(documents), n=1, cutoff=0.8)
    return f"{name!r} (is it {near[0]!r}?)" if near else repr(name)


_Fact = TypeVar("_Fact")


def known_of_pages(known: Known, wholes: Mapping[str, Sequence[str]], documents: Collection[str]) -> Known:
    """``wholes`` has, for the document of each page, the names of what it is part of, the smallest first.

    A page's own row goes before theirs. A name that is also one of the ``documents`` means that document.
    """
    names = {name for own in wholes.values() for name in own}.difference(documents)

    def spread(facts: Mapping[str, _Fact]) -> dict[str, _Fact]:
        inherited = {
            page: facts[name]
            for page, own in wholes.items()
            for name in own[::-1]
            if name in names and name in facts
        }
        return inherited | {name: fact for name, fact in facts.items() if name not in names}

    return replace(known, dates=spread(known.dates), typed=spread(known.typed), hands=spread(known.hands))
