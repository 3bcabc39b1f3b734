"""Spell out the shorthand of medieval catalogues, such as "s. xii 1/4", "XV2", "13??" and "1450 × 1470"."""

import re

from samehand.dating.span import UnclearDate

_ROMAN = r"(?<![^\W\d])[ivx]+"
_CENTURY = (
    rf"(?P<century>{_ROMAN}e?(?: (?:s|sec|siecle|c)\b\.?)?|\b(?:s|saec|sec)\. ?\d\d?\b"
    r"|\b\d\d?(?:th|e|\.)? ?(?:century|cent|c|jh|siecle|s)\b\.?)"
)
_PIECES = {"2": "half", "3": "third", "4": "quarter"}
_SHARE = r"(?P<first>[1-4])(?:(?:/(?P<also>[234]))?(?: ?- ?| or )(?P<last>[2-4]))?"
_SHARE += r"/(?P<pieces>[234])(?!\d|\.? ?c\b)"
_ENDS_A_POINT = r"(?=\)?(?:\.?$| ?[-/?,;(]| (?:or|to|[abcdnpv]\.?[ a-z.]{0,6}$)))"
_ITALIAN = ("duecento", "trecento", "quattrocento", "cinquecento", "seicento", "settecento", "ottocento")
_GERMAN = {"a": "anfang", "m": "mitte", "e": "ende"}
_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
_MONTH = "|".join(_MONTHS)
_ROMAN_YEAR = r"\bM(?=[CDLXVI]{2})(?:CM|CD|D?C{0,4})(?:XC|XL|L?X{0,4})(?:IX|IV|V?I{0,4})\b"
_VALUES = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1}


def with_years_in_digits(text: str) -> str:
    """1450 for MCCCCL. Only capitals count, since "mix" and "mid" are words."""

    def in_digits(found: re.Match[str]) -> str:
        values = [_VALUES[sign] for sign in found[0]]
        following = [*values[1:], 0]
        return str(
            sum(-value if value < then else value for value, then in zip(values, following, strict=True))
        )

    return re.sub(_ROMAN_YEAR, in_digits, text)


def spelled_out(text: str) -> str:
    """``text``, which is in lower case and without accents, in words that the grammar has."""
    text = _with_unknown_digits(text)
    text = re.sub(r"(?<=\d{3}) ?(?:×|x(?= ?\d{2})(?! (?:[0-2]?\d|3[01])$)|\.\.) ?(?=\d)", "-", text)
    # Only the year is kept of a day whose month is in Roman numerals, so any month will do.
    text = re.sub(rf"\b([0-3]?\d)[. ]+(?:{_MONTH})[. ]+(?=\d{{3,4}}\b)", r"\1 jan ", text)
    text = re.sub(rf"(?<=\d{{3}})[. ]+(?:{_MONTH})[. ]+(?=[0-3]?\d$)", " jan ", text)
    for number, name in enumerate(_ITALIAN, start=2):
        text = re.sub(rf"\b{name}\b|(?<!\d)'{number}00\b", f"{number + 11}th century", text)
    text = re.sub(rf"({_ROMAN})j\b", r"\1i", text)
    text = re.sub(rf"({_ROMAN}?)\^?(in|med|ex)\b", r"\1 \2", text)
    text = re.sub(r"\b([ame])\.(?= ?\d\d?\. ?j)", lambda found: f"{_GERMAN[found[1]]} ", text)
    text = re.sub(r"\b([1-4]\.) ?v\.(?= ?(?:d\. ?|des )?\d\d?\. ?j)", r"\1 viertel ", text)
    text = re.sub(r"\b((?:s|ss|saec|secc?)\. ?\d\d?)([-/]\d\d?)(?=$|[ ?])", r"\1th\2th", text)
    return " ".join(_with_parts(text).split())


def _with_unknown_digits(text: str) -> str:
    """As "13xx". One question mark is a doubt, and one dash is a digit only in a cataloguer's brackets."""
    text = re.sub(r"(?<=\[)((?:ca?\. ?)?\d{3})-(?=\??\])", r"\1x", text)

    def with_crosses(found: re.Match[str]) -> str:
        digits, unknown = found[1], found[2].strip()
        if len(digits) + len(unknown) > 4:
            return found[0]
        return digits + "x" * len(unknown)

    return re.sub(
        r"(?<![\w.])(\d{1,3})(\?{2,3}|-{2,3}|\.{2,3}|_{1,3}|\*{1,3}|u{1,3})(?![\w.])", with_crosses, text
    )


def _with_parts(text: str) -> str:
    """A fraction beside a century counts its quarters, thirds or halves, and a 1 or 2 after it its halves."""
    text = re.sub(rf"{_CENTURY}[ ,.^]*(?P<open>\(?){_SHARE}", _shares, text)
    text = re.sub(
        rf"(?<![\w/])(?P<open>){_SHARE} (?:(?:s|saec|sec)\. ?)?(?=x|ix|vi|\d){_CENTURY}", _shares, text
    )
    return re.sub(rf"{_CENTURY}[ ,.^/]*(\(?)([12]){_ENDS_A_POINT}", r"\1 \2\3th half", text)


def _shares(found: re.Match[str]) -> str:
    pieces, counts = found["pieces"], [count for count in (found["first"], found["last"]) if count]
    if max(counts) > pieces or found["also"] not in (None, pieces):
        raise UnclearDate("write the part of the century in words, as in first quarter of the 12th c. AD")
    return found["open"] + " - ".join(f"{found['century']} {count}th {_PIECES[pieces]}" for count in counts)
