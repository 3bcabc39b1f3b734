"""The dates of a table, each in the light of the others: their era, and numbers that may be no years."""

import contextlib
import re
from collections.abc import Sequence
from statistics import median

from samehand.dating.cells import DateCells, RowDate
from samehand.dating.columns import KnownTable
from samehand.dating.eras import LATEST_HIJRI, has_two_eras
from samehand.dating.grammar import words
from samehand.dating.grammar.tokens import LAST_CENTURY
from samehand.dating.span import UnclearDate
from samehand.dating.years import FIRST_MEDIEVAL
from samehand.files.tables import Row

_MEDIEVAL = 100 * (FIRST_MEDIEVAL - 1)
#: A year of the Hijra lies at least 570 from its year AD. So one this near to a date AD is AD too.
_NEAR = 400
_SIGNED = re.compile(r"(?:^|[a-z.] )[-−–]\d")
_SAECULUM = re.compile(rf"(?i)\b(?:{words.LATIN_CENTURY}|sec)\b|cento\b")


class OpenEra(UnclearDate):
    """The date names no era, and its table does not tell it."""


def dates_in_context(table: KnownTable, era: str | None) -> list[RowDate | UnclearDate | None]:
    """For each row its date, or why that is unclear, or None if it has none. ``era`` is the setting."""
    plain, as_bc = DateCells(table), DateCells(table, "BC")
    stated = DateCells(table, era.upper()) if era else None
    first = [_attempt(plain, row) for row in table.rows]
    context = _Context([date for date in first if isinstance(date, RowDate)])

    def settled(row: Row, date: RowDate | UnclearDate | None) -> RowDate | UnclearDate | None:
        if stated and (isinstance(date, UnclearDate) or (date and date.years.assumed)):
            date = _attempt(stated, row)
        elif isinstance(date, UnclearDate):  # "250-200" can only be BC, unless it is a slip.
            other = _attempt(as_bc, row)
            return _open(other) if isinstance(other, RowDate) and not other.doubt else date
        return context.checked(date) if isinstance(date, RowDate) and date.years.is_bare else date

    return list(map(settled, table.rows, first))


def _attempt(cells: DateCells, row: Row) -> RowDate | UnclearDate | None:
    try:
        return cells.date(row)
    except UnclearDate as error:
        return error


def _open(date: RowDate) -> OpenEra:
    return OpenEra(f"the date {date.typed!r} names no era, and the table does not tell it")


def _highest_number(date: RowDate) -> int:
    """Of those that are typed. A year in Roman numerals is over 1000."""
    return max(map(int, re.findall(r"\d+", date.typed)), default=1000)


class _Context:
    """What the ``dates`` of a table, read without the setting, tell of one that names no era."""

    def __init__(self, dates: Sequence[RowDate]) -> None:
        self.is_signed = any(_SIGNED.search(date.typed) and date.years.span.first < 1 for date in dates)
        clear = [date for date in dates if not _may_be_century(date)]
        years = [date.years.span.ends[0] for date in clear]
        self.is_medieval = bool(years) and median(years) > _MEDIEVAL
        # A table that reaches the first century, and counts no centuries, may well have the year 14.
        self.has_small_years = (self.is_signed or any(abs(year) <= 100 for year in years)) and not any(
            date.years.form == "century" for date in clear
        )
        is_mixed = min(years, default=1) < 1
        with contextlib.suppress(UnclearDate):
            is_mixed |= any(has_two_eras(date.typed) for date in dates)
        self.years_ad = set() if is_mixed else {date.years.span.ends[0] for date in clear if _is_ad(date)}

    def checked(self, date: RowDate) -> RowDate | UnclearDate:
        """The date, or why its table makes it doubtful."""
        years, unclear = date.years, f"the date {date.typed!r} is unclear"
        if _may_be_century(date) and (self.is_medieval or not self.has_small_years):
            return UnclearDate(f"{unclear}: it may be a year or a century; write as in AD 11 or 11th c. AD")
        if self.is_medieval and years.form != "century" and _highest_number(date) < 200:
            return UnclearDate(f"{unclear}: the other dates are far later; give it in full, with BC or AD")
        if self.is_signed and years.form != "century":
            if years.span.last < 1:
                return UnclearDate(f"{unclear}: other years BC have a minus sign; give it one, or add AD")
            return date._replace(years=years._replace(assumed=""))
        is_near = (abs(years.span.ends[0] - year) <= _NEAR for year in self.years_ad)
        is_told = years.assumed != "AD" or any(is_near)
        return date if is_told else _open(date)


def _may_be_century(date: RowDate) -> bool:
    return date.years.is_bare and date.years.form == "year" and _highest_number(date) <= LAST_CENTURY


def _is_ad(date: RowDate) -> bool:
    """Is it of the Middle Ages or later: by its era, or by its form, as "s. xii" and "3 May 1785" are?"""
    years, year = date.years, date.years.span.ends[0]
    is_saeculum = years.form == "century" and bool(_SAECULUM.search(date.typed))
    is_late_day = years.form == "day" and year > LATEST_HIJRI
    return year > _MEDIEVAL and (not years.assumed or is_saeculum or is_late_day)
