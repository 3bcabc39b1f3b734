"""The letters that an edition says are on the object, from EpiDoc or from plain text in Leiden brackets."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from samehand.capitals.alphabets import alphabet_of
from samehand.errors import SamehandError
from samehand.files.markup import read_xml
from samehand.files.text import read_text

#: Stands in a text for any number of letters that are lost, or are no capitals of ours.
LACUNA = "-"
#: A shorter text could fit any photograph by chance.
FEWEST_LETTERS = 6

_FOLDED = {"J": "I", "U": "V", "W": "VV", "Ϲ": "Σ", "Æ": "ae", "Œ": "oe"}
# Combining marks. A dot below is doubt. An arc above, and in Latin a circumflex, ties a letter to the next.
_DOTTED, _TIES, _CIRCUMFLEX, _NOW_LOST = "\u0323", "\u0361\u035c", "\u0302", "\u0332"


@dataclass(frozen=True)
class Edition:
    """``text`` has a capital for each letter that is plain on the object, and a small letter for one that is
    there but is dotted, erased or in ligature. It has `LACUNA` and line ends, and nothing else.

    ``years`` are the first and last of its date, negative for BC, unless that rests on the lettering.
    """

    text: str
    years: tuple[int, int] | None = None

    @property
    def plain_letters(self) -> int:
        return sum(map(str.isupper, self.text))


def read_edition(path: Path, encoding: str | None = None) -> Edition:
    """An XML file as EpiDoc, and any other as Leiden text. One with next to no letters is refused."""
    if path.suffix.lower() == ".xml":
        edition = _from_epidoc(read_xml(path, encoding))
    else:
        edition = Edition(from_leiden(read_text(path, encoding)))
    if edition.plain_letters < FEWEST_LETTERS:
        raise SamehandError(f"{path}: it has fewer than {FEWEST_LETTERS} plain Latin or Greek letters")
    return edition


def _from_epidoc(root: Element) -> Edition:
    editions = [div for div in root.iter("div") if div.get("type") == "edition"] or list(root.iter("body"))
    # Further editions repeat the text: as lemmas, in transliteration, or diplomatically.
    primary = [div for div in editions if div.get("subtype") == "primary"] or editions
    return Edition(_tidied("".join(_visible(primary[0]))) if primary else "", _years(root))


def _capitals(text: str) -> str:
    """Running text as `Edition.text` spells it, less the line ends."""
    letters, tied = [], False
    for base, marks in re.findall(r"(\w)([\u0300-\u036f]*)", unicodedata.normalize("NFD", text)):
        if unicodedata.category(base) not in ("Lu", "Ll"):
            continue
        capital = "".join(_FOLDED.get(own, own) for own in base.upper())
        ties = any(mark in marks for mark in _TIES + _CIRCUMFLEX * base.isascii())
        if _NOW_LOST in marks or not alphabet_of(capital[0].upper()):
            capital = LACUNA
        letters.append(capital.lower() if tied or ties or _DOTTED in marks else capital)
        tied = ties
    return "".join(letters)


def _tidied(text: str) -> str:
    return "\n".join(line for line in re.sub(f"{LACUNA}+", LACUNA, text).split("\n") if line.strip(LACUNA))


_THE_EDITORS = {"ex", "reg", "corr", "rdg", "note", "desc", "certainty", "figure", "head", "listApp", "g"}
_IN_DOUBT = {"unclear", "del", "add", "damage"}
_ORDINARY_RENDERINGS = {
    "tall",
    "small",
    "supraline",
    "underline",
    "apex",
    "diaeresis",
    "acute",
    "asper",
    "rubric",
}


def _visible(element: Element) -> Iterator[str]:
    """The pieces of `Edition.text` within an element of EpiDoc."""
    tag = element.tag
    if tag in _THE_EDITORS or (tag == "supplied" and element.get("reason") in ("omitted", "subaudible")):
        return
    children = list(element)
    if tag == "choice":  # Of its readings, the first that is not the editor's own.
        children = [child for child in children if child.tag not in _THE_EDITORS]
        children = [child for child in children if child.tag == "abbr"][:1] or children[:1]
    inner = _capitals(element.text or "")
    inner += "".join("".join(_visible(child)) + _capitals(child.tail or "") for child in children)
    if tag in ("supplied", "gap"):
        yield LACUNA + f"\n{LACUNA}" * inner.count("\n")
    elif tag in _IN_DOUBT or (
        tag == "hi" and not set(element.get("rend", "").split()) <= _ORDINARY_RENDERINGS
    ):
        yield inner.lower()
    else:
        yield "\n" * (tag in ("lb", "cb", "pb", "div", "ab")) + inner


def _years(root: Element) -> tuple[int, int] | None:
    """The span of all the dates of origin. None if one is open, or if the hand is among its grounds."""
    years = []
    for origin in root.iter("origin"):
        for date in origin.iter("origDate"):
            grounds = " ".join([date.get("evidence", ""), origin.get("evidence", ""), *origin.itertext()])
            if re.search("letter|pal(a?e|ä|é)ogra|script\\b|schrift\\b", grounds, re.IGNORECASE):
                return None
            if not re.fullmatch("#?(julian|gregorian)", date.get("datingMethod", "julian"), re.IGNORECASE):
                return None
            given = {name.removesuffix("-custom"): value for name, value in date.attrib.items()}
            for names in ("when", "notBefore", "from"), ("when", "notAfter", "to"):
                value = next((given[name] for name in names if name in given), "")
                if not (year := re.match(r"-?\d{1,4}(?=-|$)", value.strip())) or not int(year[0]):
                    return None
                years.append(int(year[0]))
    return (min(years), max(years)) if years else None


_EDITORS_WORDS = re.compile(
    r"""\b(vacat|vac|uac|vestigia|traces|hedera|folium|corona|crux|rasura|sic)\b | \b(?-i:v{1,3}\.)(?!\S)
    | \bca?\.\s?\d+
    | ^\W*(col|column|frg|fr|frag|fragment|face|side|recto|verso)\b\.?\s*\w{0,4}\W*$""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)
# What stands within each bracket: lost, added or corrected by the editor; his expansion; erased or inserted.
_OPENING = {"[": "lost", "<": "lost", "⟨": "lost", "〈": "lost", "‹": "lost", "⌜": "lost", "⸢": "lost"}
_OPENING |= {"(": "expanded", "⟦": "doubtful", "〚": "doubtful", "`": "doubtful", "\\": "doubtful"}
_CLOSING = "]>⟩〉›⌝⸣)⟧〛´"
_BRACKET = re.compile("([" + re.escape("".join(_OPENING) + _CLOSING + "/|\n") + "])")


def from_leiden(text: str) -> str:
    """`Edition.text` of a text as PHI, papyri.info or the Latin databases give it.

    A restoration may run on to the next line, and one may begin or end beyond the edge of its line.
    """
    text = unicodedata.normalize("NFKC", text.replace("´", "⟧")).replace("[[", "⟦").replace("]]", "⟧")
    text = _EDITORS_WORDS.sub("", re.sub(r"\\([^\\/\n]*)/", r"⟦\1⟧", text))
    lines = text.split("\n")
    spelt, within = [], list[str]()
    for number, line in enumerate(lines):
        if not within and re.match(r"[^\[]*\]", line):
            within.append("lost")
        for piece in _BRACKET.split(line):
            if piece in _OPENING:
                within.append(_OPENING[piece])
            elif piece and piece in _CLOSING:
                del within[-1:]
            elif piece in ("/", "|"):
                spelt.append("\n")
            elif "lost" in within:
                spelt.append(LACUNA)
            elif "expanded" not in within:
                parts = re.split(r"\++|(?:[.․̣]\s*){2,}|(?:[-–—]\s*){2,}", piece)
                spelt.append(LACUNA.join(map(_capitals, parts)))
                spelt[-1] = spelt[-1].lower() if within else spelt[-1]
        spelt.append("\n")
        # A bracket stays open only if the next one in the text closes it.
        following = next(
            (own for later in lines[number + 1 :] for own in re.findall(r"[\[\]⟦⟧()]", later)), "["
        )
        if following not in _CLOSING:
            within.clear()
    return _tidied("".join(spelt))
