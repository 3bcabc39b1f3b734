"""Cut a date into tokens. A character that belongs to none makes the date unclear."""

import functools
import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from samehand.dating.grammar import catalogues, words
from samehand.dating.grammar.words import ANNOUNCING, PERIODS, REIGNS, Kind
from samehand.dating.span import HINT, UnclearDate

LAST_CENTURY, LAST_DAY = 21, 31
JOINTS = Kind.DASH, Kind.SLASH, Kind.OR

_NUMERALS = Kind.NUMBER, Kind.DOTTED, Kind.ORDINAL, Kind.ROMAN, Kind.DECADE
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_TENS = ("", "x", "xx", "xxx", "xl")
ROMANS = {_TENS[number // 10] + _UNITS[number % 10]: number for number in range(1, 50)}
ROMANS |= {"iiii": 4, "viiii": 9, "xiiii": 14}
_WORD_END = r"(?![^\W\d])\.?"
_ORDINAL_END = r"(?:st|nd|rd|th|i?eme|ere?|re|n?de|ste|e|°|o)"
_MONTH, _DAY = r"(?:0[1-9]|1[0-2])", r"(?:0[1-9]|[12][0-9]|3[01])"
# A spreadsheet makes days from 1900 on out of what is no day, and "1101-08" may be a range of years.
_CALENDAR = (
    rf"(?:(0[0-9]{{3}}|(?<=^-)[0-9]{{4}})-{_MONTH}(?:-{_DAY})?|([0-9]{{3}}|1[0-8][0-9]{{2}})-{_MONTH}-{_DAY}"
    r"|(?:[0-2]?[0-9]|3[01])\. ?(?:0?[1-9]|1[0-2])\. ?([0-9]{3}|1[0-8][0-9]{2})"
    r"|(?<![\w/-])(?:(?:[0-2]?[0-9]|3[01])[/-](?:0?[1-9]|1[0-2])|(?:0?[1-9]|1[0-2])/(?:[12][0-9]|3[01]))"
    r"[/-](1[0-8][0-9]{2}))(?!\w)"
)


class Token(NamedTuple):
    """``text`` is as typed, but in lower case. ``is_spaced`` tells that a space stands before it."""

    kind: Kind
    value: Any
    text: str
    is_spaced: bool = False


def tokenise(text: str) -> list[Token]:
    """The tokens of ``text``, each in the sense that its place gives it."""
    text = _tidied(text)
    is_day = re.fullmatch(r"-?\d+([-/.])\d+\1\d+(?: [\d:]+)?", text)
    if is_day and not re.compile(_CALENDAR).fullmatch(text, text.startswith("-")):
        raise UnclearDate("give the year alone, as text, so that a spreadsheet does not make a day of it")
    tokens: list[Token] = []
    raw = list(_scan(text))
    announcing = [token.text for token in raw if re.fullmatch(rf"(?:{ANNOUNCING})\.?", token.text)]
    if announcing and not any(token.kind == Kind.PERIOD for token in raw):
        raise _not_understood(announcing[0])
    if raw and re.fullmatch(words.LEADING, raw[-1].text):  # The "l" of "MCCCC L" is no article.
        raise _not_understood(raw[-1].text)
    for index, token in enumerate(raw):
        tokens.append(_in_place(token, tokens, raw[index + 1 :]))
    return _across_era(_with_fractions([token for token in tokens if token.kind != Kind.FILLER]))


def _across_era(tokens: list[Token]) -> list[Token]:
    """Repeat the century in "1st c. BC/AD"."""
    values = [token.value for token in tokens if token.kind not in (Kind.CENTURY, Kind.HEDGE)]
    if values in ([1, "BC", None, "AD"], ["1", "BC", None, "AD"]) and tokens[0].kind != Kind.NUMBER:
        joint = next((index for index, token in enumerate(tokens) if token.kind in JOINTS), None)
        if joint is not None:
            return [*tokens[: joint + 1], Token(Kind.ROMAN, 1, "i"), *tokens[joint + 1 :]]
    return tokens


def _tidied(text: str) -> str:
    """Lower case without accents, with plain dashes, and with what only case or accent tells spelled out."""
    if re.search("[0-9][¹²³⁴¼-¾⅓⅔]", text):
        raise UnclearDate("a raised figure or a fraction follows a number; write as in s. xv² or s. xv 1/4")
    text = " ".join(unicodedata.normalize("NFKC", text).replace("æ", "ae").split())
    text = re.sub("[\u2010-\u2015\u2212]", "-", text).replace("\u2044", "/").replace("’", "'")
    text = _with_centuries(catalogues.with_years_in_digits(text))
    text = re.sub(r"(?<![^\W\d])aC\b", "a.C.", text).casefold()
    text = re.sub(r"(?<!')\bà\b", "to", text)
    text = "".join(sign for sign in unicodedata.normalize("NFD", text) if not unicodedata.combining(sign))
    text = re.sub(r"\b(early|mid|mi|late|pre|post)-(?= ?(?!early|mid|late)\w)|-(?=cent)", r"\1 ", text)
    glued = r"(\b[ivx]+|[0-9](?:st|nd|rd|th))([apc]|cent|century|jh)\b"  # "IIIa", "2ndc."
    return catalogues.spelled_out(re.sub(glued, r"\1 \2", " ".join(text.split())))


def _with_centuries(text: str) -> str:
    """Spell out "C3", "C3/4" and "3-4 c.", whose numbers would pass for years."""
    small = r"(1?[0-9]|2[01])(?:st|nd|rd|th)?(?![0-9]|[.,][0-9])"
    alone = r"(?<!\w)(?<!\b[ABDPabdp]\.)(?<!\b[ABDPabdp]\. )(?<!J\.-)"  # Not the C of "B.C." or "a. C."
    text = re.sub(rf"{alone}C{small}([-/]){small}", r"C\1\2C\3", text)
    text = re.sub(rf"{alone}C{small}", r"\1th cent. ", text)
    if doubtful := re.search(rf"{alone}(?<![\dIVXivx] )(?<!\d\w\w )(?:c|C ){small}", text):
        raise UnclearDate(f"write c. {doubtful[1]} for a year or C{doubtful[1]} for a century")
    return re.sub(r"^([0-9]{1,2})(?=[-/][0-9]{1,2}(?:st|nd|rd|th)? ?(?:c\b|cent|Jh))", r"\1th", text)


@functools.cache
def _lexicon() -> list[tuple[re.Pattern[str], Kind, Any]]:
    """Every word with its kind and value. The first that fits is taken."""
    entries: list[tuple[str, Kind, Any]] = [(words.BC, Kind.ERA, "BC"), (words.AD, Kind.ERA, "AD")]
    entries += [(name, Kind.PERIOD, years) for name, years in (REIGNS | PERIODS).items()]
    entries += [(word, Kind.BOUND, bound) for bound, word in words.BOUNDS.items()]
    entries += [(word, Kind.MONTH, number) for number, word in enumerate(words.MONTHS, 1)]
    entries += [(word, Kind.ORDINAL, number) for number, word in enumerate(words.ORDINALS, 1)]
    entries += [(words.LAST, Kind.ORDINAL, -1), (ANNOUNCING, Kind.FILLER, None)]
    entries += [(word, Kind.FRACTION, pieces) for pieces, word in words.FRACTIONS.items()]
    entries += [(word, Kind.PART, years) for years, word in words.PARTS.items()]
    entries += [(f"{words.CENTURY}|{words.LATIN_CENTURY}", Kind.CENTURY, None)]
    entries += [(f"{roman}{_ORDINAL_END}?", Kind.ROMAN, number) for roman, number in ROMANS.items()]
    entries += [(word, kind, None) for kind, word in words.PLAIN]
    return [(re.compile(f"(?:{word}){_WORD_END}"), kind, value) for word, kind, value in entries]


_DIGITS = [
    (re.compile(_CALENDAR), Kind.CALENDAR),
    (re.compile(rf"([0-9]{{0,2}}[1-9]0|[12]?[0-9]00)(?:'?s|er(?: jahre)?){_WORD_END}"), Kind.DECADE),
    (re.compile(r"([1-9][0-9]{0,2}x{1,3})(?<![0-9x]{5})(?!\w)"), Kind.DECADE),
    (re.compile(rf"([0-9]{{1,2}})(?:{_ORDINAL_END}|a(?= m[ei]ta)){_WORD_END}"), Kind.ORDINAL),
    (re.compile(r"([12]?[0-9]|3[01])\.(?![0-9])"), Kind.DOTTED),
    (re.compile(r"([0-9]{1,4})(?:[.,]0{1,2})?(?![.,]?[0-9])\.?|([0-9]{1,2})(?=,[0-9]{3})"), Kind.NUMBER),
]


def _scan(text: str) -> Iterator[Token]:
    place = 0
    while place < len(text):
        is_spaced = text[place] == " "
        token = _token_at(text, place + is_spaced)
        yield token._replace(is_spaced=is_spaced)
        place += is_spaced + len(token.text)


def _token_at(text: str, place: int) -> Token:
    sign = text[place]
    if sign in words.SYMBOLS:
        return Token(words.SYMBOLS[sign], None, sign)
    if sign in "<>≤≥":
        return Token(Kind.BOUND, "before" if sign in "<≤" else "after", sign)
    if sign == "." and text[place - 1 : place] in (")", "]"):
        return Token(Kind.FILLER, None, sign)
    if sign.isdigit():
        for pattern, kind in _DIGITS:
            if found := pattern.match(text, place):
                digits = next(filter(None, found.groups())).replace("x", "0")
                return Token(kind, int(digits) if kind == Kind.ORDINAL else digits, found[0])
    else:
        for pattern, kind, value in _lexicon():
            if found := pattern.match(text, place):
                return Token(kind, value, found[0])
    raise _not_understood(re.split(r"[ )\]]", text[place:])[0])


def _not_understood(word: str) -> UnclearDate:
    return UnclearDate(f"{word!r} is not understood; {HINT}")


def _in_place(token: Token, before: list[Token], after: list[Token]) -> Token:
    """The sense of ``token`` between those ``before`` it, which are settled, and those ``after``."""
    earlier = [other for other in before if other.kind not in (Kind.FILLER, Kind.HEDGE)]
    last = earlier[-1].kind if earlier else None
    start = max((index + 1 for index, other in enumerate(earlier) if other.kind in JOINTS), default=0)
    has_numeral = any(other.kind in _NUMERALS for other in earlier[start:])
    is_bounded = any(other.value == "after" for other in earlier)
    following = after[0] if after else Token(Kind.FILLER, None, "")

    def as_(kind: Kind, value: Any = None) -> Token:
        return token._replace(kind=kind, value=value)

    if token.kind == Kind.DASH and last in (None, *JOINTS, Kind.BOUND, Kind.ERA) and not has_numeral:
        return as_(Kind.SIGN) if token.text == "-" else as_(Kind.BOUND, "before")
    if token.text == "-" and token.is_spaced and following.kind == Kind.NUMBER and not following.is_spaced:
        day_and_month = [other.kind == Kind.MONTH or _is_day(other) for other in earlier[start:]]
        if all(day_and_month) and (last == Kind.MONTH or before[-1].text == ","):  # "3 March -44".
            return as_(Kind.SIGN)
    if token.kind in (Kind.AND, Kind.COMMA) and is_bounded and following.value == "before":
        return as_(Kind.DASH)  # "after 212 and before 217" is one range.
    if token.kind == Kind.AND:
        return as_(Kind.OR)
    if token.kind == Kind.COMMA:
        ends_day = len(earlier) > 1 and earlier[-2].kind == Kind.MONTH and _is_day(earlier[-1])
        is_list = any(other.kind in (Kind.OR, Kind.AND) for other in after[1:]) and not ends_day
        is_list &= following.kind not in (Kind.OR, Kind.AND, Kind.MONTH)
        # What follows a century narrows it, as in "14th century, late or 15th century, early".
        is_list &= last not in (Kind.CENTURY, Kind.ROMAN, Kind.ERA) or following.kind == last == Kind.ROMAN
        return as_(Kind.OR if is_list else Kind.FILLER)
    if token.text == "v." and has_numeral and last != Kind.FRACTION and following.kind != Kind.ERA:
        is_century = last in (Kind.CENTURY, Kind.ORDINAL) and earlier[-1].text.startswith(("s", "m"))
        return token if is_century else as_(Kind.ERA, "BC")  # "3. Jh. v.", but not "2. Hälfte V."
    return as_(*_short_sense(token, earlier, has_numeral, following)) if token.kind == Kind.SHORT else token


def _is_day(token: Token) -> bool:
    return token.kind in (Kind.NUMBER, Kind.DOTTED, Kind.ORDINAL) and int(token.value) <= LAST_DAY


def _short_sense(token: Token, earlier: list[Token], has_numeral: bool, following: Token) -> tuple[Kind, Any]:
    """The kind and value of a word such as "c." or "a.". ``has_numeral``: its point has one before it."""
    word, last = token.text.rstrip("."), earlier[-1].kind if earlier else None
    if word == "meta":  # Half of a century after an ordinal, and else its middle.
        return (
            (Kind.FRACTION, 2)
            if last in _NUMERALS and _count(earlier[-1]) in (1, 2, -1)
            else (Kind.PART, words.THIRDS[1])
        )
    if word == "c":
        return Kind.CENTURY if last in _NUMERALS and following.kind != Kind.NUMBER else Kind.HEDGE, None
    if token.text == "a" and has_numeral and following.kind == Kind.NUMBER:
        return Kind.DASH, None
    if has_numeral:
        return Kind.ERA, "BC" if word in ("a", "av") else "AD"
    if token.text == "a.":  # Anno.
        return Kind.FILLER, None
    raise _not_understood(token.text)


def _with_fractions(tokens: list[Token]) -> list[Token]:
    """Each "first half" as one part of a century. In "1./2. Viertel" the first number shares the noun."""
    merged: list[Token] = []
    for token in tokens:
        count = _count(merged[-1]) if merged else 0
        is_third = token.text.rstrip(".") in ("third", "terzo") and count and merged[-1].kind != Kind.ROMAN
        if token.kind != Kind.FRACTION and not is_third:
            merged.append(token)
            continue
        pieces = 3 if is_third else token.value
        if not count or count > pieces:
            raise UnclearDate(f"say which {token.text!r} is meant, as in first half of the 2nd c. BC")
        merged[-1] = _piece(merged[-1], count, pieces)
        shares = len(merged) > 2 and merged[-2].kind in JOINTS and 0 < _count(merged[-3]) < count
        if shares and merged[-3].kind != Kind.ROMAN and (len(merged) == 3 or merged[-4].kind != Kind.PART):
            merged[-3] = _piece(merged[-3], _count(merged[-3]), pieces)
    return merged


def _count(token: Token) -> int:
    """Which of several pieces ``token`` names: from 1, -1 for the last, or 0 if it names none."""
    return int(token.value) if token.kind in (Kind.ORDINAL, Kind.DOTTED, Kind.ROMAN) else 0


def _piece(token: Token, count: int, pieces: int) -> Token:
    index = count - 1 if count > 0 else pieces - 1
    years = words.THIRDS[index] if pieces == 3 else (100 // pieces * index, 100 // pieces * (index + 1) - 1)
    return token._replace(kind=Kind.PART, value=years)
