"""A book's hands as TEI P5, for a catalogue: a ``handNote`` for each, and a ``handShift`` at each stint."""

from collections.abc import Mapping
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from samehand import __version__
from samehand.dating.span import Span
from samehand.hands.rule import CAP
from samehand.hands.stints.second_hand import numbered
from samehand.hands.weights import is_capped
from samehand.report.books.outline import BookOutline, StintRow
from samehand.report.figures.drawing import xml_text

_ID = "{http://www.w3.org/XML/1998/namespace}id"
#: The log10 ratios from which a change's ``cert`` is ``high`` and ``medium``.
_CERTAINTY = (-CAP[0], "high"), (2.0, "medium")


def book_as_tei(book: BookOutline, names: Mapping[str, str], dates: Mapping[str, Span]) -> str:
    """A whole TEI document. ``names`` and ``dates`` are what follows from ``known``, by hand.

    A stint whose hand is undecided has a ``handNote`` of its own, and the hands are then not counted.
    """
    root = Element("TEI", xmlns="http://www.tei-c.org/ns/1.0")
    description = _path(root, "teiHeader", "fileDesc")
    title = _add(description, "titleStmt")
    _add(title, "title", f"The hands of {book.name}")
    maker = _add(title, "respStmt", **{_ID: "samehand"})
    _add(maker, "resp", "Stints and hands computed, and not checked by a palaeographer, by")
    _add(maker, "name", f"samehand {__version__}")
    _add(_add(description, "publicationStmt"), "p", "Unpublished.")
    manuscript = _path(description, "sourceDesc", "msDesc")
    _add(_add(manuscript, "msIdentifier"), "msName", book.name)
    if book.stints:
        hands = _add(_add(manuscript, "physDesc"), "handDesc")
        if all(stint.hand for stint in book.stints):
            hands.set("hands", str(len(book.hands)))
        for identifier in dict.fromkeys(map(_identifier, book.stints)):
            _add_hand(hands, book, identifier, names, dates)
    _add_pages(_path(root, "text", "body", "ab"), book)
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _add_hand(
    parent: Element, book: BookOutline, identifier: str, names: Mapping[str, str], dates: Mapping[str, Span]
) -> None:
    stints = [stint for stint in book.stints if _identifier(stint) == identifier]
    share = sum(stint.lines for stint in stints) / sum(stint.lines for stint in book.stints)
    scope = "major" if share > 0.5 else "minor"
    hand = stints[0].hand
    is_sole = hand and share == 1 and not any(page.other for page in book.pages)
    note = _add(parent, "handNote", scope="sole" if is_sole else scope, resp="#samehand", **{_ID: identifier})
    if hand in names:
        _add(_add(note, "p"), "persName", names[hand])
    if hand in dates:
        _add(_add(note, "p", "Dated writing in this hand: "), "date", str(dates[hand]))
    if not hand:
        _add(note, "p", f"Undecided: {stints[0].reason}.")
    places = _add(note, "p")
    for stint in stints:
        first, last = book.start(stint.first), book.end(stint.last)
        ends = {
            name: "_".join(book.pages[place.page].label.split())
            for name, place in (("from", stint.first), ("to", stint.last))
        }
        _add(places, "locus", first if first == last else f"{first} to {last}", **ends)


def _add_pages(parent: Element, book: BookOutline) -> None:
    beginning: dict[int, list[StintRow]] = {}
    for stint in book.stints:
        beginning.setdefault(stint.first.page, []).append(stint)
    for number, page in enumerate(book.pages):
        _add(parent, "pb", n=page.label, facs=quote(page.image, errors="replace"))
        for stint in beginning.get(number, ()):
            _add(parent, "lb", n=str(stint.first.line))
            shift = _add(parent, "handShift", new=f"#{_identifier(stint)}", resp="#samehand")
            if stint.number > 1:
                shift.set(
                    "cert", next((word for least, word in _CERTAINTY if stint.log10_lr >= least), "low")
                )
                bound = {"subtype": "at_least"} if is_capped(-stint.log10_lr) else {}
                _add(parent, "note", f"{stint.log10_lr:.2f}", type="log10_lr", **bound, resp="#samehand")
        if page.other:
            words = f"A second hand in {numbered([line - 1 for line in page.other])}."
            _add(parent, "note", words, type="second_hand", resp="#samehand")


def _identifier(stint: StintRow) -> str:
    return stint.hand or f"stint{stint.number}"


def _add(parent: Element, tag: str, text: str = "", /, **attributes: str) -> Element:
    element = SubElement(parent, tag, {key: xml_text(value) for key, value in attributes.items()})
    element.text = xml_text(text) or None
    return element


def _path(parent: Element, *tags: str) -> Element:
    for tag in tags:
        parent = _add(parent, tag)
    return parent
