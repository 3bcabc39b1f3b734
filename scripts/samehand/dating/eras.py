"""Years of other eras, above all the Hijra. Beside the same year AD they are checked."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from samehand.dating.grammar import words
from samehand.dating.grammar.tokens import ROMANS
from samehand.dating.span import Span, UnclearDate

#: No Hijri year has been higher, so a later one is a year AD whatever its table holds.
LATEST_HIJRI = 1450


class Era(NamedTuple):
    """``marks`` stand beside its years. Each of ``to_ad`` gives the year AD for one way of counting them."""

    name: str
    marks: str
    to_ad: tuple[Callable[[float], float], ...]


def _from(*offsets: int) -> tuple[Callable[[float], float], ...]:
    return tuple(float(offset).__add__ for offset in offsets)


def _lunar(year: float) -> float:
    return 621.6 + 0.970229 * year


_HIJRA = Era(
    "the Hijra",
    r"a\.? ?h|h[ieé](?:[cgj]|dj|dsch)i?r\w*|d\. ?h|\u0647\u0640?"
    r"|(?<=\d\d)h|(?<=\d\d )h|h(?=\.? ?\d{3})",  # "2. H." is a half.
    (_lunar,),
)
_ERAS = (
    _HIJRA,
    Era("the solar Hijra", r"s\.?h|h\.?s|shamsi", _from(621)),
    Era(
        "the world or the martyrs", r"a\.? ?m|anno mundi|anno martyrum", _from(-5508, -5492, -3760, 1240, 284)
    ),
    Era("the Seleucid era", r"a\.? ?g|s\.?e|seleucid(?: era)?|anno graecorum", _from(-311)),
    Era("the Spanish era", r"(?:spanish |hispanic )era|(?<![a-z] )a?era(?= \d)", _from(-38)),
    Era("an Indian era", r"v\.?s|sa[mṃ]vat|vikrama?|[sś]aka", _from(-57, 78)),
)
_SIDES = "left", "right"
_MARK = "|".join(era.marks for era in _ERAS)
_AD = rf"{words.AD}|m|milad\w*|\u0645"
_NUMBER = r"(?:\d{1,4}(?:st|nd|rd|th|e|\.(?!\d))?|[ivx]+e?)(?!\w)"
_NUMBER_MARKED = rf"(?:{_NUMBER}|\d{{1,4}}(?=a?h\b|ce\b|ad\b))"


def _side(name: str) -> str:
    era = rf"(?:{_MARK}|{_AD})(?![^\W\d])\.?"
    return (
        rf"(?P<{name}>(?P<{name}_lead>{era} ?)?(?P<{name}_date>(?P<{name}_number>{_NUMBER_MARKED})"
        rf"(?:[-–]{_NUMBER}{'(?!/)' if name == 'right' else ''})?"
        rf"(?P<{name}_century> ?(?:{words.CENTURY}|[cs])\b\.?)?)(?P<{name}_trail> ?{era})?)"
    )


_PAIR = re.compile(
    rf"(?<!\w){_side('left')} ?(?:[/;=,]|(?P<open>[(\[])=?) ?{_side('right')}(?(open) ?[)\]])", re.IGNORECASE
)


def without_other_eras(text: str, may_be_ad: bool) -> tuple[str, bool]:
    """``text`` with "855/1451" and its like cut to their years AD, and whether there were any.

    Unless the date ``may_be_ad``, only a mark shows another era. Raises `UnclearDate` if one stands alone.
    """
    may_be_ad = may_be_ad and not re.search(rf"(?i)(?<![^\W\d])(?:{words.BC})\b", text)
    shorter = _PAIR.sub(lambda pair: _year_ad(pair, may_be_ad), text)
    if era := era_named(shorter):
        raise UnclearDate(f"it counts from {era}; give the year AD, alone or as in 855 AH/1451 AD")
    return shorter, shorter != text


def has_two_eras(text: str) -> bool:
    """Does a date give its years in another era too, as "855/1451" does?"""
    return _PAIR.sub(lambda pair: _year_ad(pair, may_be_ad=True), text) != text


def without_hijra(text: str) -> str:
    """``text`` without the marks of the Hijra."""
    return re.sub(rf"(?i)(?<![^\W\d])(?:{_HIJRA.marks})(?![^\W\d])\.?", " ", text)


def from_hijra(years: Span) -> Span:
    """The years AD that share a day with these years of the Hijra, by the tabular calendar."""
    if not all(0 < year <= LATEST_HIJRI for year in years.ends):
        raise UnclearDate("that is no year of the Hijra; add AD to it")

    def year_ad(year: float, days_on: int) -> float:
        if math.isinf(year):
            return year
        days = 196 + 354 * (year - 1) + (3 + 11 * year) // 30 + days_on  # From New Year 622, Julian.
        return math.floor(622 + (days + 12 * (year > 990)) / 365.25)  # Gregorian from 1582 on.

    # A month begins when the moon is sighted, which may be two days off the table.
    return Span(year_ad(years.first, -2), year_ad(years.last + 1, 2))


def era_named(text: str) -> str:
    """The name of an era other than BC and AD that ``text`` has a mark of, or ""."""
    era = _era_of(text)
    return era.name if era else ""


def _era_of(text: str) -> Era | None:
    return next(
        (era for era in _ERAS if re.search(rf"(?i)(?<![^\W\d])(?:{era.marks})(?![^\W\d])", text)), None
    )


def _year_ad(pair: re.Match[str], may_be_ad: bool) -> str:
    is_century = any(
        pair[f"{side}_century"] or not pair[f"{side}_number"].rstrip(".").isdigit() for side in _SIDES
    )
    if pair["left_century"] and pair["right_century"] and _middle(pair["right_number"], True) < 800:
        may_be_ad = False  # "2nd c./8th c." is a range.
    for other, own in _SIDES, _SIDES[::-1]:
        era = _era_of(pair[other])
        is_plain = not (pair[f"{other}_lead"] or pair[f"{other}_trail"])
        if _era_of(pair[own]) or not (era or (is_plain and may_be_ad)):
            continue
        theirs, ours = (_middle(pair[f"{side}_number"], is_century) for side in (other, own))
        if any(abs(to_ad(theirs) - ours) <= (60 if is_century else 1.5) for to_ad in (era or _HIJRA).to_ad):
            shared = pair[f"{other}_century"] if not pair[f"{own}_century"] else ""
            return pair[f"{own}_date"] + (shared or "")
        if era:
            raise UnclearDate(f"{pair[other]} is not {pair[own]}; give the year AD alone")
    return pair[0]


def _middle(number: str, is_century: bool) -> float:
    digits = re.sub(r"\D", "", number)
    value = int(digits) if digits else ROMANS.get(number.lower().removesuffix("e"), 0)
    return 100.0 * value - 50 if is_century else float(value)
