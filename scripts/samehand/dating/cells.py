"""The date of one row of the table of what is known: from its date, or from its two ends."""

import contextlib
import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from samehand.dating.columns import KnownTable, names_other_era
from samehand.dating.eras import LATEST_HIJRI
from samehand.dating.span import OPEN, Span, UnclearDate
from samehand.dating.years import FIRST_MEDIEVAL, Years, has_two_eras, interpret
from samehand.files.tables import Row

_NO_DATE = {"", "?", "??", "-", "–", "—", "unknown", "undated", "n/a", "n.d.", "na", "nan", "null", "none"}
_NO_DATE |= {"#n/a", "[unknown]", "no date", "s.d.", "s. d.", "s.a."}
_NO_DATE |= {"unbekannt", "undatiert", "inconnue", "sans date", "senza data", "incertum", "incerta"}
_PHI_ERA = re.compile(r"(?<![a-z])bc\b|[\divx?] ?[ap]\.(?! ?c)", re.IGNORECASE)


class RowDate(NamedTuple):
    """``typed`` is in the user's words, ``assumed`` as in `Years`, and ``doubt`` worth a warning."""

    span: Span
    typed: str
    assumed: str = ""
    doubt: str = ""


def _first_century_ad(texts: Iterable[str], is_phi: bool) -> float:
    """Beside dates BC every century needs its era, and beside medieval ones none does."""
    years = []
    for text in texts:
        with contextlib.suppress(UnclearDate):
            years += interpret(text, is_phi=is_phi).span.ends
    if min(years, default=1) < 1:
        return math.inf
    return 1 if max(years, default=1) > 100 * FIRST_MEDIEVAL else FIRST_MEDIEVAL


class DateCells:
    """Reads the dates of ``table``, with what its titles and its other rows tell of their eras."""

    def __init__(self, table: KnownTable) -> None:
        self.table = table
        self.eras = {role: table.era(role) for role in ("date", "from", "to", "when")}
        self.is_phi = any(_PHI_ERA.search(table.cell(row, "date")) for row in table.rows)
        texts = {self._text(row, role) for row in table.rows for role in self.eras}
        self.has_other_eras = any(map(has_two_eras, texts)) or any(
            map(names_other_era, map(table.title, self.eras))
        )
        self.ad_from = _first_century_ad(texts, self.is_phi)

    def date(self, row: Row) -> RowDate | None:
        """The date of ``row``, if it has one. Raises `UnclearDate` with a whole sentence."""
        if "to" in self.table.roles and "from" not in self.table.roles and self._text(row, "to"):
            return self._between(row, "date", "to")
        if not self._text(row, "date"):
            return self._from_ends(row)
        try:
            ends = self._from_ends(row)
        except UnclearDate as error:
            return self._single(row, "date")._replace(
                doubt=f"{error}, so {self.table.title('date')!r} is used"
            )
        try:
            date = self._single(row, "date")
        except UnclearDate:
            if ends is None:
                raise
            return ends._replace(doubt=f"{self._text(row, 'date')[:60]!r} is unclear, so {ends.span} is used")
        if ends and date.assumed and not ends.assumed:  # The ends tell the era.
            return date._replace(assumed="") if date.span.meets(ends.span) else ends
        if ends and not date.span.meets(ends.span):
            return date._replace(doubt=f"{date.typed!r} is used, though its other columns say {ends.span}")
        return date

    def _from_ends(self, row: Row) -> RowDate | None:
        if self._text(row, "when"):
            return self._single(row, "when")
        return self._between(row, "from", "to") if self._text(row, "from") or self._text(row, "to") else None

    def _single(self, row: Row, role: str) -> RowDate:
        span, assumed = self._read(row, role)
        return RowDate(span, self._text(row, role), assumed)

    def _between(self, row: Row, lower: str, upper: str) -> RowDate:
        """From the start of one cell to the end of another. An empty one is an open end, as in EpiDoc."""
        start_text, end_text = self._text(row, lower), self._text(row, upper)
        if not end_text:
            start = self._read(row, lower)
            return self._open(Span(start.span.first, OPEN), f"not before {start_text}", start.assumed)
        end = self._read(row, upper)
        if not start_text:
            return self._open(Span(-OPEN, end.span.last), f"not after {end_text}", end.assumed)
        typed, start = f"{start_text} to {end_text}", self._read(row, lower)
        if start.assumed and end.span.last <= 0 and not re.match(r"\W", end_text):  # "250" to "200 BC".
            start = self._read(row, lower, "BC")
        if end.assumed and start.span.first <= 0 and not re.match(r"\W", start_text):
            raise UnclearDate(f"the date {typed!r} is unclear: add BC or AD to its end as well")
        if start.span.first > end.span.last:
            advice = "; write years BC as -250 or 250 BC" if start.assumed else ""
            raise UnclearDate(f"the date {typed!r} is unclear: it ends before it begins{advice}")
        return self._open(Span(start.span.first, end.span.last), typed, start.assumed and end.assumed)

    def _open(self, span: Span, typed: str, assumed: str) -> RowDate:
        if not span.ends:
            raise UnclearDate(f"the date {typed!r} is unclear: it is open at both ends")
        return RowDate(span, typed, assumed)

    def _text(self, row: Row, role: str) -> str:
        text = self.table.cell(row, role)
        return "" if text.lower() in _NO_DATE else text

    def _read(self, row: Row, role: str, era: str = "") -> Years:
        text = self._text(row, role)
        if role != "date" and re.fullmatch(r"1\d{3}-(?:0[1-9]|1[0-2])", text):  # One end is no range.
            text = text[:4]
        try:
            if other := self.table.other_era(row):
                raise UnclearDate(f"its row says {other!r}; give the year BC or AD")
            unmarked = era or self._era(row) or self.eras[role]
            reading = interpret(text, unmarked, is_phi=self.is_phi, ad_from=self.ad_from)
            if self.has_other_eras and reading.assumed and min(reading.span.ends) <= LATEST_HIJRI:
                raise UnclearDate("its table has years of another era; give the year AD, and add AD to it")
            return reading
        except UnclearDate as error:
            column = "" if role == "date" else f" in {self.table.title(role)!r}"
            raise UnclearDate(f"the date {text[:60]!r}{column} is unclear: {error}") from None

    def _era(self, row: Row) -> str:
        """What the column "era" says."""
        if not (era := self._text(row, "era")):
            return ""
        return "BC" if interpret(f"1 {era}").span.last < 1 else "AD"
