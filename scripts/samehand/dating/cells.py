"""The date of one row of the table of what is known: from its date, or from its two ends."""

import re
from typing import NamedTuple

from samehand.dating.columns import KnownTable, names_other_era
from samehand.dating.eras import LATEST_HIJRI, era_named, from_hijra, has_two_eras, without_hijra
from samehand.dating.grammar.tokens import LAST_CENTURY
from samehand.dating.span import OPEN, Span, UnclearDate
from samehand.dating.years import Years, interpret
from samehand.files.tables import Row

_NO_DATE = {"", "?", "??", "-", "–", "—", "unknown", "undated", "n/a", "n.d.", "na", "nan", "null", "none"}
_NO_DATE |= {"#n/a", "[unknown]", "no date", "s.d.", "s. d.", "s.a."}
_NO_DATE |= {"unbekannt", "undatiert", "inconnue", "sans date", "senza data", "incertum", "incerta"}
_PHI_ERA = re.compile(r"(?<![a-z])bc\b|[\divx?] ?[ap]\.(?! ?c)", re.IGNORECASE)
_OTHER_ERA = "give the year with BC or AD, or for years of the Hijra set `era` to ah"
_AS_CENTURY = "its number may be a year or a century; write a century as in s. xiii 2/2 or s. xiv in."


class RowDate(NamedTuple):
    """``typed`` is in the user's words, and ``doubt`` is worth a warning."""

    years: Years
    typed: str
    doubt: str = ""


class DateCells:
    """Reads the dates of ``table``. ``era`` is AD, BC or AH for those that get none from a cell or title."""

    def __init__(self, table: KnownTable, era: str = "") -> None:
        self.table, self.era = table, era
        self.eras = {role: table.era(role) for role in ("date", "from", "to", "when")}
        self.is_phi = any(_PHI_ERA.search(table.cell(row, "date")) for row in table.rows)

    def date(self, row: Row) -> RowDate | None:
        """The date of ``row``, if it has one. Raises `UnclearDate` with a whole sentence."""
        if "to" in self.table.roles and "from" not in self.table.roles and self._text(row, "to"):
            return self._between(row, "date", "to")
        if not self._text(row, "date"):
            return self._from_ends(row)
        try:
            ends = self._from_ends(row)
        except UnclearDate as error:
            doubt = f"{error}, so {self.table.title('date')!r} is used"
            return self._single(row, "date")._replace(doubt=doubt)
        try:
            date = self._single(row, "date")
        except UnclearDate:
            if ends is None:
                raise
            doubt = f"{self._text(row, 'date')[:60]!r} is unclear, so {ends.years.span} is used"
            return ends._replace(doubt=doubt)
        if ends and date.years.is_bare and not ends.years.is_bare:  # The ends tell the era.
            years = self._read(row, "date", "BC" if ends.years.span.last < 1 else "AD")
            date = date._replace(years=years._replace(is_bare=False))
        if ends and not date.years.span.meets(ends.years.span):
            raise UnclearDate(f"the date {date.typed!r} is unclear: its other columns say {ends.years.span}")
        return date

    def _from_ends(self, row: Row) -> RowDate | None:
        if self._text(row, "when"):
            return self._single(row, "when")
        return self._between(row, "from", "to") if self._text(row, "from") or self._text(row, "to") else None

    def _single(self, row: Row, role: str) -> RowDate:
        return RowDate(self._read(row, role), self._text(row, role))

    def _between(self, row: Row, lower: str, upper: str) -> RowDate:
        """From the start of one cell to the end of another. An empty one is an open end, as in EpiDoc."""
        start_text, end_text = self._text(row, lower), self._text(row, upper)
        if not end_text:
            start = self._read(row, lower)
            return _ranging(start, start.span.first, OPEN, f"not before {start_text}")
        end = self._read(row, upper)
        if not start_text:
            return _ranging(end, -OPEN, end.span.last, f"not after {end_text}")
        typed, start = f"{start_text} to {end_text}", self._read(row, lower)
        if start.assumed and end.span.last <= 0 and not re.match(r"\W", end_text):  # "250" to "200 BC".
            start = self._read(row, lower, "BC")
        if end.assumed and start.span.first <= 0 and not re.match(r"\W", start_text):
            raise UnclearDate(f"the date {typed!r} is unclear: add BC or AD to its end as well")
        if start.span.first > end.span.last:
            raise UnclearDate(f"the date {typed!r} is unclear: it ends before it begins")
        return _ranging(end if start.is_bare else start, start.span.first, end.span.last, typed)

    def _text(self, row: Row, role: str) -> str:
        text = self.table.cell(row, role)
        return "" if text.lower() in _NO_DATE else text

    def _read(self, row: Row, role: str, era: str = "") -> Years:
        text = self._text(row, role)
        if role != "date" and re.fullmatch(r"1\d{3}-(?:0[1-9]|1[0-2])", text):  # One end is no range.
            text = text[:4]
        try:
            title, calendars = self.table.title(role), self.table.calendars(row)
            other = next(filter(names_other_era, calendars), "")
            default = "" if self.era == "AH" and calendars and not other else self.era  # As "Julian".
            unmarked = era or self._era(row) or self.eras[role] or default
            if other:
                if self.era != "AH" or not _is_hijri(other):
                    raise UnclearDate(f"its row says {other!r}; {_OTHER_ERA}")
            elif names_other_era(title) and not (self.era == "AH" and _is_hijri(title)):
                years = interpret(text, unmarked, is_phi=self.is_phi)
                if years.is_bare and min(years.span.ends) <= LATEST_HIJRI:
                    raise UnclearDate(f"its column has years of another era; {_OTHER_ERA}")
            return _from_hijra(text) if unmarked == "AH" else interpret(text, unmarked, is_phi=self.is_phi)
        except UnclearDate as error:
            column = "" if role == "date" else f" in {self.table.title(role)!r}"
            small = re.match(r"(\d\d?)(?: ?\(?[1-4]/[234]| (?:in|med|ex)\b)", text)
            cause = _AS_CENTURY if small and int(small[1]) <= LAST_CENTURY else error
            raise UnclearDate(f"the date {text[:60]!r}{column} is unclear: {cause}") from None

    def _era(self, row: Row) -> str:
        """What the column "era" says."""
        if not (era := self._text(row, "era")) or names_other_era(era):
            return ""
        return "BC" if interpret(f"1 {era}").span.last < 1 else "AD"


def _ranging(like: Years, first: float, last: float, typed: str) -> RowDate:
    if not (span := Span(first, last)).ends:
        raise UnclearDate(f"the date {typed!r} is unclear: it is open at both ends")
    return RowDate(like._replace(span=span), typed)


def _is_hijri(words: str) -> bool:
    """Is the era that a title or a cell names that of the lunar Hijra?"""
    is_other = re.search(r"(?i)solar|hebrew|jewish|armenian|spanish", words)
    return not is_other and not era_named(without_hijra(words))


def _from_hijra(text: str) -> Years:
    """The years AD of a date that counts from the Hijra unless it says otherwise."""
    years = interpret(text if has_two_eras(text) else without_hijra(text), "AD")
    if years.is_bare and years.form == "day":
        raise UnclearDate("the Hijra has other months; give its year alone, or add AD")
    return years._replace(span=from_hijra(years.span)) if years.is_bare else years
