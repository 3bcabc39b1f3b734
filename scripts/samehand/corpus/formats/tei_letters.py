"""TEI: the ways to tie a transcribed letter to a zone, and the text that stands on the page."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from samehand.corpus.names import is_letter_like

ID = "{http://www.w3.org/XML/1998/namespace}id"
POINTERS = ("facs", "corresp", "start", "sameAs", "synch")

_LETTERS = {"c", "g", "char", "character", "glyph", "graph", "grapheme", "letter", "sign"}
_LARGER = {"w", "word", "l", "lb", "line", "textline", "p", "pb", "cb", "ab", "div", "textregion", "column"}
_REMARKS = {"note", "desc", "gloss", "label", "figDesc", "certainty", "precision", "respons", "interp"}
_NOT_WRITTEN = {*_REMARKS, "supplied", "ex", "corr"}
_AREAS = {"zone", "surface", "graphic"}
# Of the alternatives in a choice or an apparatus, these are what the scribe wrote.
_AS_WRITTEN = {"choice": ("sic", "orig", "abbr", "am"), "app": ("lem",)}


class ZoneLetter(NamedTuple):
    """The ``text`` of a zone, which may be empty, where it was found, and all else that may hold it."""

    text: str
    source: str
    fields: dict[str, str]


class Transcription:
    """The elements of one file, by their ids and by the zones that they are tied to."""

    def __init__(self, root: Element) -> None:
        self.by_id = {element.get(ID, ""): element for element in root.iter() if element.get(ID)}
        self.parents = {child: parent for parent in root.iter() for child in parent}
        self._tied: dict[Element, list[Element]] = defaultdict(list)
        for element in root.iter():
            if element.tag == "link":
                ends = list(self.pointed(element, "target", "targets"))
                zones = [end for end in ends if end.tag == "zone"]
                texts = [end for end in ends if end.tag != "zone"]
                for zone in zones:
                    self._tied[zone] += texts
            elif element.tag == "zone":
                self._tied[element] += self.pointed(element, *POINTERS)
                for child in (*element.iterfind("ptr"), *element.iterfind("ref")):
                    self._tied[element] += self.pointed(child, "target")
            else:
                for target in self.pointed(element, *POINTERS):
                    self._tied[target].append(element)

    def pointed(self, element: Element, *attributes: str) -> Iterator[Element]:
        """The elements that these attributes point to."""
        names = (word.rpartition("#")[2] for name in attributes for word in element.get(name, "").split())
        return (self.by_id[name] for name in names if name in self.by_id)

    def ancestors(self, element: Element) -> Iterator[Element]:
        """From the parent to the root."""
        while element in self.parents:
            yield (element := self.parents[element])

    def letter(self, zone: Element) -> ZoneLetter | None:
        """The letter in a zone, or None if it holds more, or nothing says that it holds one."""
        if zone.find(".//zone") is not None:
            return None
        tied = [each for each in dict.fromkeys(self._tied[zone]) if each.tag not in _AREAS]
        remarks = [each for each in (*zone, *tied) if each.tag in _REMARKS]
        written = [each for each in tied if self._is_written(each)]
        if len(written) < len([each for each in tied if each not in remarks]) and not written:
            return None  # The editor has supplied the letter.
        # A word or a line may point to the zones of all its letters.
        written = [each for each in written if kinds_of(each) & _LETTERS] or written
        texts = [text for each in written if (text := self._text(each))]
        own = self._text(zone)
        if len(set(texts)) > 1:
            return None
        inner = [each for each in zone.iter() if each is not zone and own and self._text(each) == own]
        kinds = set().union(*map(kinds_of, (zone, *written, *inner)))
        is_letter = bool(kinds & _LETTERS)
        fields = {name: text.lstrip("#") for each in (*written, *inner, zone) for name, text in each.items()}
        fields |= {each.tag: " ".join("".join(each.itertext()).split()) for each in remarks}
        number = zone.get("n", "").strip()
        found = [(text, "the elements that are tied to the zones") for text in texts]
        found += [(own, "the zones' own text")] if own else []
        if is_letter_like(number) or (is_letter and number.isalpha()):
            found.append((number, "the zones' attribute n"))
        found += [(fields[e.tag], f"the zones' {e.tag}") for e in remarks if is_letter_like(fields[e.tag])]
        text, source = found[0] if found else ("", "")
        if is_letter or (is_letter_like(text) and not kinds & _LARGER):
            return ZoneLetter(text, source, fields)
        return None

    def _is_written(self, element: Element) -> bool:
        """Does it stand for something on the page, and not for an editor's addition or alternative?"""
        path = [element, *self.ancestors(element)]
        return element.tag not in _REMARKS and not any(
            child.tag in _NOT_WRITTEN - _REMARKS
            or (parent.tag in _AS_WRITTEN and child is not _chosen(parent))
            for child, parent in pairwise(path)
        )

    def _text(self, element: Element) -> str:
        """What is on the page. An empty ``g`` refers to a declared character and its standard form."""
        if element.tag in _NOT_WRITTEN:
            return ""
        if element.tag in _AS_WRITTEN and (chosen := _chosen(element)) is not None:
            return self._text(chosen)
        if element.tag in ("char", "glyph"):
            mappings = sorted(
                element.iterfind("mapping"), key=lambda each: each.get("type", "").upper() == "PUA"
            )
            return next(filter(None, map(self._text, mappings)), element.get(ID, ""))
        parts = [element.text, *(part for child in element for part in (self._text(child), child.tail))]
        text = "".join("".join(filter(None, parts)).split())
        if text or not (reference := element.get("ref", "").rpartition("#")[2]):
            return text
        declared = self.by_id.get(reference)
        is_declared = (
            declared is not None and declared.tag in ("char", "glyph") and declared.find(".//*[@ref]") is None
        )
        return self._text(declared) if declared is not None and is_declared else reference


def kinds_of(element: Element) -> set[str]:
    """Its tag, and what its attributes call it."""
    return {
        element.tag,
        *(element.get(name, "").lstrip("#").lower() for name in ("type", "subtype", "rendition")),
    }


def is_called_letter(zone: Element) -> bool:
    """Does the zone itself say that it is a letter?"""
    return bool(kinds_of(zone) & _LETTERS)


def _chosen(alternatives: Element) -> Element | None:
    written = (child for child in alternatives if child.tag in _AS_WRITTEN[alternatives.tag])
    return next(written, next(iter(alternatives), None))
