"""The points of a date, which stand between its dashes, slashes and "or"s, and the ways to read each."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from samehand.dating.grammar.tokens import JOINTS, LAST_CENTURY, LAST_DAY, Token
from samehand.dating.grammar.words import THIRDS, Kind
from samehand.dating.span import HINT, Span, UnclearDate

ANY_ORDER = frozenset({"DMY", "MDY", "YMD"})


@dataclass(frozen=True)
class Point:
    """One reading of a point. What it leaves unsaid is empty or 0.

    It has a ``year`` (in digits, which may be cut short), a ``century`` or a ``period``, or else takes one
    from a neighbour. ``orders`` are the orders of day, month and year that it fits.
    ``joint`` stands before it.
    """

    joint: Token | None = None
    tokens: tuple[Token, ...] = ()
    bound: str = ""
    era: str = ""
    year: str = ""
    century: int = 0
    period: Span | None = None
    part: tuple[int, int] | None = None
    month: int = 0
    day: int = 0
    orders: frozenset[str] = ANY_ORDER

    @property
    def is_whole(self) -> bool:
        """Does it name its own year, century or period?"""
        return bool(self.year or self.century or self.period)

    @property
    def era_leads(self) -> bool:
        """Does its era stand before its numbers, as in "BC 250"? It then holds for what follows."""
        return self.tokens[0].kind == Kind.ERA

    def has(self, *kinds: Kind) -> bool:
        """Is one of its tokens of these ``kinds``?"""
        return any(token.kind in kinds for token in self.tokens)

    def follows(self, kind: Kind) -> bool:
        """Is the joint before it of this ``kind``?"""
        return self.joint is not None and self.joint.kind == kind

    @property
    def span(self) -> Span:
        """The years of a whole point. Without an era they are AD."""
        is_round = self.year.endswith("00") and not self.month  # "Fine 1400" is the 15th century's end.
        if self.part and (self.period or self.has(Kind.DECADE) or is_round):
            raise UnclearDate("only a century has parts; give the first and the last year")
        if self.period:
            return self.period
        if self.century:
            start = 1 - 100 * self.century if self.era == "BC" else 100 * self.century - 99
            first, last = self.part or (0, 99)
            return Span(start + first, start + last)
        if not (number := int(self.year)):
            raise UnclearDate(_NO_ZERO)
        more = 0
        for token in (token for token in self.tokens if token.kind == Kind.DECADE):
            more = (
                10 ** (token.text.count("x") or (2 if number % 100 == 0 else 1)) - 1
            )  # "1400s" may be either.
        return Span(1 - number - more, 1 - number) if self.era == "BC" else Span(number, number + more)


_NO_ZERO = "there is no year or century zero: 1 BC is followed by AD 1"

# A point is spelled in the letters of its tokens' kinds, and each pattern that fits is a reading of it.
_YEAR = r"(?:[E+]?(?P<year>[nd])E?)"
_DAY, _MONTH = r"(?P<day>[ndor])", r"(?P<month>M)"
_FORMS = [
    (re.compile(pattern), frozenset(orders.split()) or ANY_ORDER)
    for pattern, orders in (
        (r"P?[E+]?P?(?P<year>[nix])E?P?|P?E(?P<year2>d)", ""),
        (r"E?P?E?(?:C(?P<century>[ndor])C?|(?P<century2>[ndor])C|(?P<century3>[dor]))P?E?P?", ""),
        (r"P?(?P<period>T)P?", ""),
        (rf"E?P?{_MONTH}{_YEAR}", "DMY MDY"),
        (rf"E?{_DAY}{_MONTH}{_YEAR}", "DMY"),
        (rf"E?{_MONTH}{_DAY}{_YEAR}", "MDY"),
        (rf"{_DAY}{_YEAR}", "MDY"),
        (rf"[E+]?(?P<year>n)E?P?{_MONTH}(?:{_DAY}|P)?E?", "YMD"),
        (rf"[E+]?(?P<year>n)E?{_DAY}{_MONTH}", "YMD"),
        (rf"P|P?{_MONTH}|(?P<day>[ndo])", ""),
        (rf"{_DAY}{_MONTH}", "DMY"),
        (rf"{_MONTH}{_DAY}", "MDY YMD"),
    )
]


def split_points(tokens: Sequence[Token]) -> list[list[Point]]:
    """For each point, all its readings."""
    starts = [index for index, token in enumerate(tokens) if token.kind in JOINTS]
    joints = [None, *(tokens[index] for index in starts)]
    edges = zip([-1, *starts], [*starts, len(tokens)], strict=True)
    points = [
        _point(joint, tokens[start + 1 : end]) for joint, (start, end) in zip(joints, edges, strict=True)
    ]
    readings = [list(_readings(point)) for point in points]
    if not all(readings):
        raise UnclearDate(HINT)
    return readings


def _point(joint: Token | None, tokens: Sequence[Token]) -> Point:
    """What all readings share: the era, the bound and the part."""
    bounds = [token.value for token in tokens if token.kind == Kind.BOUND]
    eras = [token.value for token in tokens if token.kind == Kind.ERA]
    signs = ["BC" if token.text == "-" else "AD" for token in tokens if token.kind == Kind.SIGN]
    parts = [token.value for token in tokens if token.kind == Kind.PART]
    if signs and eras:
        raise UnclearDate("give either a sign or an era, not both")
    if max(len(bounds), len(eras), len(parts)) > 1:
        raise UnclearDate(HINT)
    rest = tuple(token for token in tokens if token.kind not in (Kind.BOUND, Kind.HEDGE))
    return Point(joint, rest, "".join(bounds), "".join(eras + signs), part=parts[0] if parts else None)


def _readings(point: Point) -> Iterator[Point]:
    spelling = "".join(token.kind for token in point.tokens)
    for pattern, orders in _FORMS:
        if not (found := pattern.fullmatch(spelling)):
            continue
        places = {name.rstrip("23"): found.start(name) for name, text in found.groupdict().items() if text}
        values = {name: point.tokens[place].value for name, place in places.items()}
        day, century = int(values.get("day", 1)), int(values.get("century", 1))
        if century == 0:
            raise UnclearDate(_NO_ZERO)
        if (
            not 1 <= day <= LAST_DAY
            or century < 1
            or (century > LAST_CENTURY and not point.has(Kind.ROMAN, Kind.ORDINAL))
        ):
            continue
        if "day" in places and point.tokens[places["day"]].kind == Kind.ROMAN and day != 1:  # "Ier mai".
            continue
        # The era marks which of two small numbers is the year, as in "AD 10 Jan 23" and "10 Jan 23 BC".
        is_small = "year" in places and int(values["year"]) <= LAST_DAY
        is_apart = "E" in spelling and abs(spelling.index("E") - places.get("year", 0)) > 1
        if is_small and is_apart and spelling.count("n") == 2 and not spelling.startswith("EM"):
            continue
        if (
            is_small
            and point.part in THIRDS
            and "month" not in places
            and int(values["year"]) <= LAST_CENTURY
        ):
            raise UnclearDate("it may be a year or a century; write the year alone, or as in late 3rd c. AD")
        yield replace(
            point,
            year=values.get("year", ""),
            century=century if "century" in places else 0,
            period=_period(*values["period"]) if "period" in places else None,
            month=values.get("month", 0),
            day=day if "day" in places else 0,
            orders=orders,
        )


def _period(first: int, last: int) -> Span:
    return Span(first + (first < 0), last + (last < 0))
