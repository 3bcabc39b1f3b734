"""The table of the setting ``known``: dates and hands from other evidence, for documents and their pages."""

import difflib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, TypeVar

from samehand.dating.cells import RowDate
from samehand.dating.columns import KnownTable, read_tables
from samehand.dating.context import OpenEra, dates_in_context
from samehand.dating.names import alike_hands, hand_named
from samehand.dating.span import Span, UnclearDate, between
from samehand.errors import SamehandError
from samehand.files.tables import Row
from samehand.plurals import counted, some_of
from samehand.settings import Settings
from samehand.store.index import AlbumIndex

_MOST_DOUBTS = 5


class RowFault(NamedTuple):
    """What is wrong at a ``place`` in the table. If the era is open, the setting ``era`` mends it."""

    place: str
    document: str
    cause: str
    is_era_open: bool = False


@dataclass(frozen=True)
class Known:
    """What the table says, by document. ``typed`` holds the dates in the user's own words.

    ``remarks`` are the doubts that arose in reading it. A row with one of the ``faults`` gives no date.
    """

    name: str = ""
    dates: dict[str, Span] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)
    hands: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    faults: list[RowFault] = field(default_factory=list)

    def problems(self, path: Path | str) -> list[str]:
        """A line for each fault, with all the rows that have it. The era is asked for once."""
        places = defaultdict(list)
        for fault in self.faults:
            if not fault.is_era_open:
                places[fault.cause].append(fault.place)
        lines = [
            f"{path}, {first}: {cause}" + (f" (so too {', '.join(rest)})" if rest else "")
            for cause, (first, *rest) in places.items()
        ]
        if asking := [fault for fault in self.faults if fault.is_era_open]:
            more = f" (so too {counted(len(asking) - 1, 'more row')})" if asking[1:] else ""
            lines.append(
                f"{path}, {asking[0].place}: {asking[0].cause}{more}. Add BC or AD, or say it once for all "
                "with the setting `era`: --config era=ad, era=bc, or era=ah for the Hijra"
            )
        return lines

    def warnings(self, documents: Collection[str]) -> list[str]:
        """What may have been meant otherwise, given the ``documents`` of the corpus."""
        warnings = []
        if self.name and not self.dates and not self.hands:
            warnings.append(f"{self.name} gives no date and no hand")
        if absent := sorted({*self.dates, *self.hands}.difference(documents)):
            names = some_of([*(_with_hint(name, documents) for name in absent[:5]), *absent[5:]], 5)
            warnings.append(f"{self.name} names documents that are not in this run: {names}")
        remarks = [*dict.fromkeys(self.remarks), *alike_hands(self.hands.values())]
        return warnings + [f"{self.name or 'known hands'}: {remark}" for remark in remarks]


def read_known(settings: Settings) -> Known:
    """Read and check the table; it is empty without the setting. Raises SamehandError naming every bad row.

    This needs neither the corpus nor a slow import, so a run can call it before it starts any work.
    """
    known = survey_known(settings)
    if known.faults:
        raise SamehandError("\n".join(known.problems(str(settings.known))))
    return known


def known_of_run(settings: Settings, album: AlbumIndex) -> Known:
    """All that is known of a run's documents: from the table, by their books, from packs and editions."""
    pages = album.pages
    wholes = {page.document: (page.part_of, page.book) for page in pages if page.book}
    return with_album(known_of_pages(read_known(settings), wholes, {page.document for page in pages}), album)


def with_album(known: Known, album: AlbumIndex) -> Known:
    """``known``, with what a run's packs and editions tell of the documents on which it is silent."""
    told = {document: own for pack in album.packs[::-1] for document, own in pack.told.items()}
    hands = {document: own.hand for document, own in told.items() if own.hand} | known.hands
    dates = [(document, own.first, own.last, own.date) for document, own in told.items()]
    dates += [(page.document, *page.years, "") for page in album.pages if page.years]
    return with_dates(replace(known, hands=hands), dates)


def survey_known(settings: Settings) -> Known:
    """As `read_known`, but a bad row is only listed among the ``faults``."""
    if settings.outer_years < settings.career_years:
        raise SamehandError(
            f"outer_years ({settings.outer_years}) must be at least career_years ({settings.career_years})"
        )
    if settings.known is None:
        return Known()
    path = Path(settings.known)
    tables, remarks = read_tables(path, settings.encoding)
    known = Known(path.name, remarks=remarks)
    for table in tables:
        dates = dates_in_context(table, settings.era)
        for row, date in zip(table.rows, dates, strict=True):
            fault = _add(known, row, table, None if isinstance(date, UnclearDate) else date)
            if isinstance(date, UnclearDate):
                fault = str(date)
                known.typed.setdefault(row.cells["document"], table.cell(row, "date"))
            if fault:
                known.faults.append(
                    RowFault(row.place, row.cells["document"], fault, isinstance(date, OpenEra))
                )
        read = zip(table.rows, dates, strict=True)
        remarks += _remarks(table, {row.place: date for row, date in read if isinstance(date, RowDate)})
    return known


def with_dates(known: Known, facts: Iterable[tuple[str, int | None, int | None, str]]) -> Known:
    """``known`` with dates from elsewhere, for the documents that it does not date.

    A fact is a document, its first and its last year, and the date in words. A year BC is negative, there is
    no year zero, and None is an open end. A fact with no end, or that ends before it begins, is passed over.
    """
    dates, typed = dict(known.dates), dict(known.typed)
    for document, first, last, text in facts:
        if document not in dates and (span := between(first, last)):
            dates[document], typed[document] = span, text or str(span)
    return replace(known, dates=dates, typed=typed)


def _add(known: Known, row: Row, table: KnownTable, date: RowDate | None) -> str:
    """Enter one row, or say what is wrong with it."""
    document, hand = row.cells["document"], hand_named(table.cell(row, "hand"))
    if not document:
        return "the row names no document" if date or hand else ""
    if hand and known.hands.setdefault(document, hand) != hand:
        return f"{document!r} has two hands, {known.hands[document]!r} and {hand!r}"
    if date:
        if known.dates.setdefault(document, date.years.span) != date.years.span:
            both = f"{known.typed[document]!r} and {date.typed!r}"
            return f"{document!r} has two dates, {both}; give one range, or join them with 'or'"
        known.typed.setdefault(document, date.typed)
    return ""


def _remarks(table: KnownTable, dates: Mapping[str, RowDate]) -> Iterator[str]:
    for era in "AD", "BC":
        if bare := [date.typed for date in dates.values() if date.years.assumed == era]:
            yield f"dates without an era, such as {bare[0]!r}, are read as {era}; add it, or set `era`"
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
