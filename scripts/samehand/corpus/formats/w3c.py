"""W3C web annotations, alone or in the pages, lists and manifests of IIIF Presentation 2 and 3."""

import html
import re
from typing import Any

from samehand.corpus import regions
from samehand.corpus.formats import iiif
from samehand.corpus.formats.iiif import Node, bodies, id_of, nodes, selectors, targets, type_of, words
from samehand.corpus.formats.marks import Mark, MarkFile, declared_size, text_fields
from samehand.corpus.names import is_letter_like
from samehand.errors import UnusableLetter
from samehand.files.markup import as_object, as_text, embedded_json, listed

_CONTAINERS = ("Manifest", "Canvas", "AnnotationPage", "AnnotationList", "AnnotationCollection")
_TRANSCRIPTIONS = ("transcribing", "supplementing")
_LABEL_PURPOSES = (*_TRANSCRIPTIONS, "classifying", "tagging", "identifying")
_TEXT_SELECTORS = {
    "XPathSelector",
    "TextQuoteSelector",
    "TextPositionSelector",
    "RangeSelector",
    "CssSelector",
}


def recognises(data: Any) -> bool:
    """Is there an annotation or an IIIF container in this JSON value?"""
    return any(_is_annotation(node) or type_of(node) in _CONTAINERS for node in nodes(data))


def read(reading: MarkFile, data: Any) -> None:
    """Mark each target of each annotation, and note the image that is painted on each canvas."""
    position = 0
    for node in nodes(data):
        if type_of(node) == "Canvas":
            iiif.read_canvas(reading, node)
        elif _is_annotation(node) and not iiif.painting(node):
            position += 1
            # A target in a text says where the letter stands in the edition.
            for target in [target for target in targets(node) if not _is_in_text(target)] or [None]:
                with reading.mark(f"annotation {position}") as mark:
                    mark.letter, mark.fields = _texts(node)
                    _read_target(mark, target)
    if reading.marks or not reading.canvases:
        reading.format = "W3C annotations"


def _is_annotation(node: Node) -> bool:
    return type_of(node) == "Annotation" or ("target" in node and bool(node.keys() & {"body", "bodyValue"}))


def _is_in_text(target: Any) -> bool:
    kinds = set(map(type_of, selectors(target)))
    return bool(kinds) and kinds <= _TEXT_SELECTORS


def _texts(annotation: Node) -> tuple[str, dict[str, str]]:
    """The label, and all texts by their purpose or, within a structured body, by their key."""
    ranked = []
    fields: dict[str, str] = {}
    for body in bodies(annotation):
        described = as_object(body)
        purposes = ["tagging"] if type_of(described) == "Tag" else words(described.get("purpose"))
        structure = _structure(described)
        fields |= text_fields(structure) | text_fields(described.get("properties"))
        if text := _text(described | {"value": structure} if structure else body):
            rank = min((_LABEL_PURPOSES.index(p) for p in purposes if p in _LABEL_PURPOSES), default=99)
            # After a transcription, a letter in any body comes before a tag such as "damaged".
            ranked.append((rank >= len(_TRANSCRIPTIONS), not is_letter_like(text), rank, text, purposes))
    ranked.sort(key=lambda body: body[:3])
    for *_, text, purposes in reversed(ranked):
        fields |= dict.fromkeys(purposes, text)
    return ranked[0][3] if ranked else as_text(annotation.get("bodyValue")), fields


def _structure(body: Node) -> Node:
    value = body.get("value")
    return as_object(embedded_json(as_text(value)) if as_text(value).startswith("{") else value)


def _text(body: Any) -> str:
    if not isinstance(body, dict):
        return "" if "://" in as_text(body) else as_text(body)
    for key in ("value", "chars", "@value", "label", "source"):
        given = body.get(key)
        if key == "label" and isinstance(given, dict) and "@value" not in given:
            given = next(iter(given.values()), None)  # Texts by language.
        for item in listed(given):
            if text := _text(item):
                is_html = body.get("format") == "text/html" or text.startswith("<p>")
                return html.unescape(re.sub(r"<[^<>]*>", "", text)).strip() if is_html else text
    return ""


def _read_target(mark: Mark, target: Any) -> None:
    described = as_object(target)
    source = described.get("source", described.get("full", target))
    mark.image, _, fragment = id_of(source).partition("#xywh=")
    mark.alias = as_text(described.get("label"))  # Recogito keeps the name of an uploaded file here.
    if isinstance(source, dict):
        mark.size = declared_size(source.get("width"), source.get("height"))
    drawn = [
        as_text(s.get("value", s.get("chars"))) for s in selectors(target) if type_of(s) == "SvgSelector"
    ]
    boxes = [as_text(s.get("value")).partition("xywh=")[2] for s in selectors(target)]
    part, rotation = iiif.image_request(target)
    mark.tilt = regions.number(rotation or 0)
    if drawn:
        from samehand.corpus.formats import svg  # fontTools is slow to import.

        mark.region, size = svg.read(drawn[0])
        mark.size = size or mark.size
    elif box := next(filter(None, [*boxes, part, fragment]), ""):
        mark.region, mark.relative = iiif.fragment_box(box)
        mark.size = iiif.PERCENT if mark.relative else mark.size
    else:
        raise UnusableLetter("the annotation selects no region of an image")
