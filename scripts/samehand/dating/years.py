"""From the text of a date to its years. A text with two readings that differ is refused."""

import contextlib
import math
import re
from collections.abc import Sequence
from itertools import pairwise, permutations, product
from typing import NamedTuple

from samehand.dating.eras import without_other_eras
from samehand.dating.grammar import words
from samehand.dating.grammar.ellipsis import BACKWARDS, Misfit, filled, steps_back
from samehand.dating.grammar.points import Point, split_points
from samehand.dating.grammar.tokens import Token, tokenise
from samehand.dating.grammar.words import Kind
from samehand.dating.span import CIRCA_YEARS, HINT, OPEN, Span, UnclearDate, hull, signed

_LATEST, _EARLIEST = 2100, 5000
#: From this century on, "s. ix" is not the IG's way of writing a century BC.
FIRST_MEDIEVAL = 9
_LONGEST_SPLIT = 250  # Years. Further apart, the two sides of a slash are rather one year in two eras.
_LONGEST_TEXT, _MOST_READINGS = 200, 500


class Years(NamedTuple):
    """A date's years. If it ``is_bare`` it names no era, and ``assumed`` is any that was guessed for it.

    Its ``form`` is ``century`` if it names one, else ``day`` if it names a month, and else ``year``.
    """

    span: Span
    assumed: str = ""
    is_bare: bool = False
    form: str = "year"


def read_date(text: str) -> Span:
    """The years that ``text`` allows, taken by itself. Raises `UnclearDate`."""
    return interpret(text).span


def is_date(text: str) -> bool:
    """Can ``text`` be read?"""
    try:
        read_date(text)
    except UnclearDate:
        return False
    return True


def names_era(text: str) -> bool:
    """Does a date say by a word or a sign which side of the era it is on?"""
    return any(token.kind in (Kind.ERA, Kind.SIGN) for token in tokenise(text))


def interpret(text: str, unmarked: str = "", *, is_phi: bool = False) -> Years:
    """The years that ``text`` allows in its table. Raises `UnclearDate`.

    ``unmarked`` is the era of a date that names none, if that is known. ``is_phi`` says that the table
    writes eras as PHI does: "ac" is then not Italian, and a split year that counts down is no slip.
    """
    if len(text) > _LONGEST_TEXT:
        raise UnclearDate(HINT)
    text, is_paired = without_other_eras(" ".join(text.split()), may_be_ad=unmarked != "BC")
    unmarked = "AD" if is_paired else unmarked
    if unmarked != "BC" and not re.search(rf"(?i)\b(?:{words.BC}|a)\b", text):
        text = _without_months(text)
    try:
        years = _interpret(text, unmarked, is_phi)
    except UnclearDate:
        if not (closer := _closer_date(text, unmarked, is_phi)):
            raise
        years = closer
    return years._replace(is_bare=years.is_bare and not is_paired)


def _closer_date(text: str, unmarked: str, is_phi: bool) -> Years | None:
    """The years of "s. xv (after 1456)": a century, and a closer date that lies within it."""
    found = re.fullmatch(r"(.+?) ?[(\[:,]([^()]*\d{3}[^()]*?)[)\]]?", text)
    with contextlib.suppress(UnclearDate):
        if found and (wide := _interpret(found[1], unmarked, is_phi)).form == "century":
            close = _interpret(found[2], "BC" if wide.span.last < 1 else "AD", is_phi)
            room, span = wide.span.widened(CIRCA_YEARS + 1), close.span
            is_within = len(room.ends) == 2 and wide.span.meets(span)
            if is_within and all(room.first <= year <= room.last for year in span.ends):
                if len(span.ends) == 1:
                    span = Span(max(wide.span.first, span.first), min(wide.span.last, span.last))
                return (wide if close.is_bare else close)._replace(span=span)
    return None


def _without_months(text: str) -> str:
    """The end of "1062-06" is a month, as no range ends before it begins. But "1098-02" may end in 1102."""

    if re.fullmatch(r"(?:0?[1-9]|1[0-2])-1\d{3}", text):
        raise UnclearDate("it may be a month or a range; give the year alone, or both ends with AD")

    def year(found: re.Match[str]) -> str:
        return found[1] if int(found[2]) <= int(found[1]) % 100 < 90 else found[0]

    return re.sub(r"(?<![\d-])(1\d{3})-(0[1-9]|1[0-2])(?![\d-])", year, text)


def _interpret(text: str, unmarked: str, is_phi: bool) -> Years:
    tokens, gloss = _without_gloss(tokenise(text), text)
    candidates = split_points(tokens)
    if math.prod(map(len, candidates)) > _MOST_READINGS:
        raise UnclearDate(HINT)
    readings, misfits = set(), []
    for points in product(*candidates):
        try:
            readings.add(_reading(points, unmarked, text, is_phi))
        except Misfit as misfit:
            misfits.append(misfit)
    if not readings:
        raise next((misfit for misfit in misfits if str(misfit) != HINT), misfits[0])
    if len(readings) > 1:
        spans = " or ".join(str(reading.span) for reading in sorted(readings))
        raise UnclearDate(f"it may mean {spans}; give each end in full, with BC or AD")
    years = readings.pop()
    span = years.span
    if any(token.text.rstrip(".") == "ac" for token in tokens) and not is_phi:
        _require_sign_of_ad(tokens, candidates)
    if not span.ends:
        raise UnclearDate("it is open at both ends")
    if not all(-_EARLIEST <= signed(year) <= _LATEST for year in span.ends):
        raise UnclearDate(f"years run from {_EARLIEST} BC to AD {_LATEST}")
    if gloss and not span.meets(gloss):
        raise UnclearDate(f"it is read as {span}, which is not in the reign or period that it names")
    is_hedged = any(token.kind == Kind.HEDGE for token in tokens)
    return years._replace(span=span.widened(CIRCA_YEARS if is_hedged else 0))


def _without_gloss(tokens: list[Token], text: str) -> tuple[list[Token], Span | None]:
    """In "AD 130 (reign of Hadrian)" the reign adds nothing, but it must agree."""
    is_glossed = len(tokens) > 1 and tokens[-1].kind == Kind.PERIOD
    if is_glossed and tokens[-2].kind in (Kind.NUMBER, Kind.ERA):
        is_set_apart = re.search(r"[(\[,]", text) and not re.search(r"(?i)\b(?:year|jahr|ann?o?|era)\b", text)
        if not is_set_apart and not any(token.kind in (Kind.ERA, Kind.SIGN) for token in tokens):
            raise UnclearDate(
                "it may count from the reign or era that it names; give the year, with BC or AD"
            )
        return tokens[:-1], split_points(tokens[-1:])[0][0].span
    return tokens, None


def _require_sign_of_ad(tokens: Sequence[Token], candidates: Sequence[Sequence[Point]]) -> None:
    """An English ordinal shows that "ac" is PHI's, and so does a range that was read as counting up."""
    is_english = any(token.text.endswith(("st", "nd", "rd", "th", "bc")) for token in tokens)
    counts_up = len(candidates) > 1 and all(
        end.follows(Kind.DASH) or end.follows(Kind.SLASH) for end, *_ in candidates[1:]
    )
    is_cut_short = any(len(end[0].year) < len(start[0].year) for start, end in pairwise(candidates))
    if not is_english and (not counts_up or is_cut_short):
        raise UnclearDate("'ac' is AD in PHI and BC in Italian; write BC or AD")


def _reading(points: Sequence[Point], unmarked: str, text: str, is_phi: bool) -> Years:
    for point, following in zip(points, [*points[1:], None], strict=True):
        # "3." alone is a century only before an era or another century.
        is_alone = point.century and point.has(Kind.DOTTED) and not point.has(Kind.CENTURY)
        if is_alone and (point.era_leads or not (point.era or (following and following.century))):
            raise Misfit(HINT)
    needs_era = any(point.is_whole and not point.period for point in points)
    is_bare = needs_era and not any(point.era for point in points)
    if is_bare and unmarked != "BC" and any(re.match(r"0\d{3}", point.year) for point in points):
        is_bare, unmarked = False, "AD"  # EpiDoc pads its years, and gives those BC a sign.
    assumed = _assumed_era(points, text, is_phi) if is_bare and not unmarked else ""
    whole = filled(points, unmarked or assumed)
    starts = [index for index, point in enumerate(whole) if index == 0 or point.follows(Kind.OR)]
    spans = [_alternative(whole[start:end]) for start, end in pairwise([*starts, len(whole)])]
    _refuse_nested(spans)
    has_century, has_month = (
        any(point.century for point in points),
        any(point.has(Kind.MONTH, Kind.CALENDAR) for point in points),
    )
    return Years(hull(spans), assumed, is_bare, "century" if has_century else "day" if has_month else "year")


def _refuse_nested(spans: Sequence[Span]) -> None:
    """In "s. xv; 1456" the two are no alternatives, and their hull would lose the closer one."""
    for outer, inner in permutations(spans, 2):
        if outer != inner and hull([outer, inner]) == outer and 1 < outer.last - outer.first < OPEN:
            raise Misfit(f"{inner} lies within {outer}; give only the one that you mean")


def _assumed_era(points: Sequence[Point], text: str, is_phi: bool) -> str:
    """AD, unless a split year counts down in the style of IG or PHI, which often leave BC unmarked."""
    is_latin = re.search(rf"\b(?:{words.LATIN})\b", text.casefold())
    counts_down = any(steps_back(start, end) for start, end in pairwise(points))
    return "BC" if (is_latin or is_phi) and counts_down else "AD"


def _alternative(points: Sequence[Point]) -> Span:
    """The span of one point, or of a range of them."""
    for start, end in pairwise(points):
        is_one_year = start.year and start.span == end.span and start.month and end.month
        days_fall = (start.month, start.day) > (end.month, end.day or start.day)
        is_split = any(point.follows(Kind.SLASH) and point.span != start.span for point in points)
        if start.span.first > end.span.last or (is_one_year and days_fall and not is_split):
            raise Misfit(BACKWARDS)
        is_far = start.span.first > 0 and end.span.first - start.span.last > _LONGEST_SPLIT
        is_plain = (start.has(Kind.ERA) and end.has(Kind.ERA)) or 0 < end.century < FIRST_MEDIEVAL
        if is_far and end.follows(Kind.SLASH) and not is_plain:
            raise UnclearDate(
                "it may be one date in two eras; give the year AD alone, or a range with a dash"
            )
    dashes = [index for index, point in enumerate(points) if index and point.follows(Kind.DASH)]
    if not dashes:
        _refuse_nested([point.span for point in points])
        span, bounds = hull([point.span for point in points]), {point.bound for point in points}
        opens_early, opens_late = bounds & {"before", "earlier"}, bounds & {"after", "later", "from"}
        return Span(-OPEN if opens_early else span.first, OPEN if opens_late else span.last)
    head = {point.bound for point in points[: dashes[0]]}
    tail = {point.bound for point in points[dashes[-1] :]}
    if len(dashes) > 1 and len({point.span for point in points}) > 2:  # The middle one would be lost.
        raise Misfit("it has more than two ends; give the first and the last, or join ranges with 'or'")
    if "from" in tail or any(point.bound for point in points[dashes[0] : dashes[-1]]):
        raise UnclearDate(HINT)
    # HGV's "nach 138 - 161" ends in 161, but PHI's "after 138-161" follows the whole range.
    dash = points[dashes[0]].joint
    follows_range = "after" in head and "before" not in tail and dash is not None and not dash.is_spaced
    early = head & {"before", "earlier"} or "earlier" in tail
    late = tail & {"after", "later"} or "later" in head or follows_range
    ends = [hull([point.span for point in side]) for side in (points[: dashes[0]], points[dashes[-1] :])]
    is_cut = (points[0].century or points[0].period) and ends[1].last < ends[0].last
    if is_cut or ((points[-1].century or points[-1].period) and ends[1].first < ends[0].first):
        raise Misfit(f"{ends[0]} and {ends[1]} overlap; give the first and the last year")
    return Span(-OPEN if early else ends[0].first, OPEN if late else ends[1].last)
