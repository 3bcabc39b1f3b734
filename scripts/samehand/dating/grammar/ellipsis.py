"""Fill in what a point leaves unsaid: the year of "Juli - Aug. 141", an era, or the 3 of "330/29"."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from samehand.dating.grammar.points import ANY_ORDER, Point
from samehand.dating.grammar.tokens import LAST_CENTURY, LAST_DAY
from samehand.dating.grammar.words import Kind
from samehand.dating.span import HINT, UnclearDate

BACKWARDS = "it ends before it begins"

# Ranges of centuries end in these years BC: with the era, with the Republic, or with the Ptolemies.
_EPOCHS = 1, 27, 30, 31
_LONGEST_FROM_DAY = 50


class Misfit(UnclearDate):
    """These readings of the points make no date together, though others may."""


def filled(points: Sequence[Point], unmarked: str) -> list[Point]:
    """``points``, each whole and in full. ``unmarked`` is the era of a date that names none, or ""."""
    order = _order(points)
    _refuse_century_as_year(points)
    whole = _with_eras([point for point in points if point.is_whole], unmarked)
    for index in range(1, len(whole)):
        whole[index] = _with_digits(whole[index - 1], whole[index])
    _refuse_day_as_year(points, whole)
    remaining = iter(whole)
    result = [next(remaining) if point.is_whole else point for point in points]
    if order == "YMD":
        for index in range(1, len(result)):
            result[index] = _borrowing(result[index], result[index - 1], order)
    else:
        for index in range(1, len(result)):
            if result[index].day and result[index].year and not result[index].month:  # "May 3-19, 150".
                result[index] = replace(result[index], month=result[index - 1].month)
        for index in range(1, len(result)):  # "s. xii in.-med."
            is_trailing = not any(point.is_whole for point in result[index:])
            if is_trailing and result[index - 1].century and result[index - 1].part and result[index].part:
                result[index] = _borrowing(result[index], result[index - 1], order)
        for index in reversed(range(len(result) - 1)):
            result[index] = _borrowing(result[index], result[index + 1], order)
    if any(not point.is_whole or (point.day and not point.month) for point in result):
        raise Misfit(HINT)
    return result


def steps_back(start: Point, end: Point) -> bool:
    """Are the two a split year that counts down, as 336/5?"""
    if not (start.year and end.year and end.follows(Kind.SLASH)):
        return False
    return bool((int(start.year) - int(end.year)) % 10 ** len(end.year) == 1)


def _order(points: Sequence[Point]) -> str:
    """The one order of day, month and year that all points keep."""
    orders = ANY_ORDER.intersection(*(point.orders for point in points))
    if orders == {"YMD"}:  # "10 Jan 23" is the year 23, unless something shows that years come first.
        dated = [point for point in points if point.year and (point.month or point.era_leads)]
        if not any(point.era or int(point.year) > LAST_DAY for point in dated):
            raise Misfit(HINT)
        return "YMD"
    if not orders:
        raise Misfit(HINT)
    return "MDY" if "DMY" not in orders else "DMY"


def _borrowing(point: Point, lender: Point, order: str) -> Point:
    """``point`` with the year or century of its neighbour, which must say at least as much as it does."""
    if point.is_whole:
        return point
    if point.day and (not point.month or order == "MDY"):
        fits = bool(lender.day) and (order != "MDY" or bool(point.month))
    else:
        fits = bool(lender.month or lender.part) and not (point.month and lender.century)
    if not fits or not lender.is_whole:
        raise Misfit(HINT)
    month = point.month or (lender.month if point.day else 0)
    return replace(
        point, era=lender.era, year=lender.year, century=lender.century, period=lender.period, month=month
    )


def _refuse_day_as_year(points: Sequence[Point], whole: Sequence[Point]) -> None:
    """The 3 of "3 - 19 Jan. 160" is a day or a slip, and never the year 3."""
    if not any(point.day for point in points):
        return
    typed = [point for point in points if point.is_whole]
    for (one, start), (other, end) in pairwise(zip(typed, whole, strict=True)):
        is_far = abs(start.span.first - end.span.first) > _LONGEST_FROM_DAY
        for point in one, other:
            if is_far and point.year and int(point.year) <= LAST_DAY and not (point.era or point.day):
                raise Misfit(f"{point.year} may be a day or a year; give each end in full, with BC or AD")


def _with_eras(points: Sequence[Point], unmarked: str) -> list[Point]:
    """An era that leads holds for what follows it, and one that trails for what stands before it."""
    if any(point.has(Kind.SIGN) for point in points):
        if not all(point.era or _is_padded(point) for point in points):
            raise UnclearDate("give each end its sign, as in -250 to -200 or -30 to +14")
        return [replace(point, era=point.era or "AD") for point in points]  # EpiDoc's years have no plus.
    result: list[Point] = []
    for index, point in enumerate(points):
        left = [other for other in points[:index] if other.era]
        right = [other for other in points[index + 1 :] if other.era]
        if point.era or point.period:
            era = point.era
        elif left and left[-1].era_leads:
            era = left[-1].era
        elif right:
            era = right[0].era
        elif left and points[index - 1].era:
            era = _era_after(left[-1], point)
        else:
            era = result[-1].era if left else unmarked
        result.append(replace(point, era=era))
    return result


def _refuse_century_as_year(points: Sequence[Point]) -> None:
    """The 2 of "2-3rd c. AD" is no year."""
    for start, end in pairwise(points):
        for year, century in (start, end), (end, start):
            is_small = year.year and int(year.year) <= LAST_CENTURY and not year.month
            if century.century and is_small and not (start.era and end.era):
                raise UnclearDate("give two years or two centuries, as in 250–200 BC or 3rd–2nd c. BC")


def _era_after(start: Point, end: Point) -> str:
    """The era of an ``end`` that has none, after a ``start`` with a trailing one. HGV marks only years BC."""
    is_same_year = start.year == end.year and 0 < start.month <= end.month
    if start.era == "AD" or steps_back(start, end) or is_same_year:
        return start.era
    as_bc = replace(end, era="BC").span
    may_be_bc = as_bc.first > start.span.first or bool(end.year and end.follows(Kind.OR))
    is_near_era = bool(end.year) and int(end.year) <= 100 and len(start.year) <= len(end.year) + 1
    if _is_german(start):
        if not may_be_bc or is_near_era or (end.has(Kind.ROMAN) and not end.has(Kind.CENTURY)):
            return "AD"
    elif may_be_bc and not (is_near_era and start.span.first > -100):
        return "BC"
    raise UnclearDate("add BC or AD to its end as well")


def _is_padded(point: Point) -> bool:
    return point.has(Kind.CALENDAR) or (len(point.year) == 4 and point.year.startswith("0"))


def _is_german(point: Point) -> bool:
    return any(token.kind == Kind.ERA and token.text.startswith("v") for token in point.tokens)


def _with_digits(start: Point, end: Point) -> Point:
    """``end`` in full, if it is cut short as in 330/29 BC and AD 150–75."""
    is_split, is_range = end.follows(Kind.SLASH), end.follows(Kind.DASH)
    both_marked = start.era != end.era or all(point.has(Kind.ERA, Kind.SIGN) for point in (start, end))
    if not (start.year and end.year) or len(end.year) >= len(start.year) or both_marked:
        return end
    if not (is_split or is_range) or end.day or (is_range and (start.day or end.month)):
        return end
    year, short, cycle = int(start.year), int(end.year), 10 ** len(end.year)
    onwards = -1 if end.era == "BC" else 1
    years_on = (short - year) * onwards % cycle
    full = year + onwards * years_on
    if is_split and years_on == 1:
        return replace(end, year=str(full))
    if not years_on or full // cycle != year // cycle:
        return end
    if end.era == "BC" and not end.year.startswith("0") and not (is_split and years_on < 10):
        if is_range and end.joint and end.joint.is_spaced and (start.era_leads or _is_german(end)):
            return end  # Trismegistos and HGV cut no year short.
        if year < (120 if years_on == 1 else 300) or short in _EPOCHS:
            raise UnclearDate(f"write {year}–{full} BC or {year} BC – {short} BC, whichever is meant")
    return replace(end, year=str(full))
