"""Put the pages of a book in order by their names, as libraries number leaves.

Names are compared piece by piece. How a piece is read depends on the names beside it: ``iv`` is a verso if
there is an ``ir``, and ``f`` is no word for folio among the gatherings ``d1`` and ``e1``.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from samehand.files.listing import natural_key, stem_of

_WORD = re.compile(r"\d{1,30}|[^\W\d_]+|[*'′/#]")
_ROMAN = r"(?=[ivxlc])c{0,3}(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})"
_FOLIO_WORD = r"(?:(?:folio|fol|fo|ff|f|blatt|bl|leaf) ?)?"
_REPEATS = ("bis", "ter", "quater")
_FIRST_SIDES, _SECOND_SIDES = "recto|front|obverse|obv|vs|ro|r", "verso|back|reverse|rev|rs|vo|v"
_SIDE = rf"(?:(?P<first>{_FIRST_SIDES})|(?P<second>{_SECOND_SIDES})|(?P<left>left|l)|(?P<right>right))"
# As in 12, 12r, 12bis v, 12*r, 12a r, 12ra and 12r bis.
_AFTER_NUMBER = (
    rf"(?: ?(?P<added>{'|'.join(_REPEATS)}|[*'′](?: [*'′])*|[a-eg-km-qs-uw-z]|f(?= ?[rv]?$)))?"
    rf"(?: ?{_SIDE}(?: ?(?P<late>{'|'.join(_REPEATS)})|(?P<column>[a-d]))?)?(?: |$)"
)
_NUMBERED = re.compile(rf"(?P<number>\d+){_AFTER_NUMBER}")
_IN_ROMAN = re.compile(rf"(?P<number>{_ROMAN}){_AFTER_NUMBER}")
_IN_ROMAN_WITH_SIDE = re.compile(rf"(?P<number>{_ROMAN})(?=[ *'′]*(?:r|v|recto|verso)\b){_AFTER_NUMBER}")
_SIDE_ALONE = re.compile(rf"{_SIDE}(?: /)?(?: |$)")

_FRONT, _BACK = r"(?=.*\b(front|upper|vorder))", r"(?=.*\b(back|rear|lower|end\b|end ?fly|hinter|rück))"
_INSIDE, _COVER = r"(?=.*(inside|inner|innen|paste ?down|spiegel))", r"(?=.*(cover|board|binding|deckel))"
_ROMAN_LEAVES, _LEAVES, _WORDS, _END_LEAVES = 0, 1, 2, 3
# The parts of a binding, and where each lies. The short names are the British Library's.
_BINDING = (
    (re.compile(_FRONT + _INSIDE), -3),
    (re.compile(f"{_FRONT}{_COVER}|(cover|fblef[rv])$"), -4),
    (re.compile(_BACK + _INSIDE), 4),
    (re.compile(f"{_BACK}{_COVER}|fbrig[rv]$"), 5),
    (re.compile(f"{_BACK}|fse$"), _END_LEAVES),
    (re.compile(f"{_FRONT}|fs$|.*(fly ?lea|title)"), -1),
    (re.compile("spine|fbspi|.*edge$"), 6),
)

#: The part of the book, a word, the number of the leaf, which leaf of that number, and the side.
_Place = tuple[int, str, int, tuple[int, str], int]


def in_book_order(names: Iterable[str], direction: str) -> list[str]:
    """Binding and flyleaves go round the leaves. With ``rtl``, the right half of an opening is the first."""
    words = {name: " ".join(_WORD.findall(stem_of(name).casefold())) for name in names}
    return list(_ordered(words, direction == "rtl"))


def _ordered(rests: Mapping[str, str], is_rtl: bool) -> Iterator[str]:
    """``rests`` has what is still to be compared of each name."""
    yield from sorted((name for name, rest in rests.items() if not rest), key=natural_key)
    rests = {name: rest for name, rest in rests.items() if rest}
    sides = {name: _SIDE_ALONE.match(rest) for name, rest in rests.items()}
    are_sides = all(sides.values())
    if are_sides and all(re.search(r"\d", rest) for rest in rests.values()):
        # The side comes first, as in recto/12.jpg.
        rests = {name: f"{rests[name][s.end() :]} {s[0].strip(' /')}" for name, s in sides.items() if s}
        are_sides = False
    firsts = {rest.partition(" ")[0] for rest in rests.values()}
    are_lettered = sum(len(word) == 1 and word.isalpha() and word not in "fivxlc" for word in firsts) > 1
    leaves = {n: r if are_lettered else re.sub(f"^{_FOLIO_WORD}", "", r) for n, r in rests.items()}
    has_sides = any(re.match(rf"{_ROMAN}r\b", leaf) for leaf in leaves.values())
    roman = None if are_lettered else _IN_ROMAN_WITH_SIDE if has_sides else _IN_ROMAN
    groups: dict[_Place, dict[str, str]] = defaultdict(dict)
    for name, rest in rests.items():
        if are_sides and (side := sides[name]) and side.end() == len(rest):
            groups[_LEAVES, "", 0, (0, ""), _side(side, is_rtl)][name] = ""
        elif leaf := _NUMBERED.match(leaves[name]) or (roman and roman.match(leaves[name])):
            groups[_place(leaf, is_rtl)][name] = (
                f"{leaf['column'] or ''} {leaves[name][leaf.end() :]}".strip()
            )
        else:
            word, _, tail = rest.partition(" ")
            phrase = re.split(r" ?[\d/#]", rest)[0]
            part = next((part for pattern, part in _BINDING if pattern.match(phrase)), _WORDS)
            groups[part, word, 0, (0, ""), 0][name] = tail
    for _, group in sorted(groups.items()):
        yield from _ordered(group, is_rtl) if len(group) > 1 else group


def _place(leaf: re.Match[str], is_rtl: bool) -> _Place:
    number, added = leaf["number"], leaf["added"] or leaf["late"] or ""
    which = (1 + _REPEATS.index(added), "") if added in _REPEATS else (0, added)
    if number.isdecimal():
        return _LEAVES, "", int(number), which, _side(leaf, is_rtl)
    values = [{"i": 1, "v": 5, "x": 10, "l": 50, "c": 100}[sign] for sign in number]
    value = sum(-own if own < after else own for own, after in zip(values, [*values[1:], 0], strict=True))
    # A star or a prime marks the flyleaves at the end.
    return (
        _END_LEAVES if added and not added.isalpha() else _ROMAN_LEAVES,
        "",
        value,
        which,
        _side(leaf, is_rtl),
    )


def _side(found: re.Match[str], is_rtl: bool) -> int:
    """``r`` may be the recto or the right half, so the left half goes before or after it."""
    if found["left"]:
        return 4 if is_rtl else 1
    return 3 if found["second"] else 2 if found["first"] or found["right"] else 0
