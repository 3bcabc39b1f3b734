"""W3C web annotations, alone or in the pages, lists and manifests of IIIF Presentation 2 and 3."""

import html
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from samehand.corpus import regions
from samehand.corpus.formats.marks import Mark, Reading, declared_size
from samehand.corpus.names import is_letter_like
from samehand.errors import UnusableLetter
from samehand.files.markup import as_text, listed, objects

Node = dict[str, Any]

_CONTAINERS = ("Manifest", "Canvas", "AnnotationPage", "AnnotationList", "AnnotationCollection")
_CHILDREN = (
    *("items", "annotations", "first", "next", "contains", "@graph"),
    *("sequences", "canvases", "images", "otherContent", "resources"),  # IIIF 2
)
_LABEL_PURPOSES = ("transcribing", "supplementing", "classifying", "tagging", "identifying")


def recognises(data: Any) -> bool:
    """Is there an annotation or an IIIF container in this JSON value?"""
    return any(_is_annotation(node) or _type(node) in _CONTAINERS for node in _nodes(data))


def read(reading: Reading, data: Any) -> None:
    """Mark each target of each annotation, and note the image that is painted on each canvas."""
    position = 0
    for node in _nodes(data):
        if _type(node) == "Canvas":
            _read_canvas(reading, node)
        elif _is_annotation(node) and not _painted_image(node):
            position += 1
            for target in listed(node.get("target", node.get("on"))) or [None]:
                with reading.mark(f"annotation {position}") as mark:
                    mark.letter = _label(node)
                    _read_target(mark, target)


def _nodes(value: Any) -> Iterator[Node]:
    for node in objects(value):
        yield node
        for key in _CHILDREN:
            if key in node:
                yield from _nodes(node[key])


def _type(node: Node) -> str:
    """The type without its prefix, so that ``sc:Canvas`` and ``Canvas`` are one."""
    return next((_word(name) for name in listed(node.get("type", node.get("@type")))), "")


def _word(value: Any) -> str:
    return as_text(value).rpartition(":")[2]


def _id(value: Any) -> str:
    return as_text(value.get("id", value.get("@id")) if isinstance(value, dict) else value)


def _is_annotation(node: Node) -> bool:
    return _type(node) == "Annotation" or ("target" in node and bool(node.keys() & {"body", "bodyValue"}))


def _options(value: Any) -> Iterator[Any]:
    """The members of a value, with each choice opened, the preferred first."""
    for item in listed(value):
        if isinstance(item, dict) and _type(item) in ("Choice", "List", "Composite"):
            for key in ("default", "items", "item"):
                yield from _options(item.get(key))
        else:
            yield item


def _painted_image(annotation: Node) -> str:
    """The image that this annotation paints on its canvas. IIIF 2 paints transcriptions too."""
    if "painting" not in map(_word, listed(annotation.get("motivation", "painting"))):
        return ""
    bodies = objects(list(_options(annotation.get("body", annotation.get("resource")))))
    painting = "motivation" in annotation
    images = (b for b in bodies if _type(b) == "Image" or (painting and not _type(b) and not _text(b)))
    return next(map(_id, images), "")


def _read_canvas(reading: Reading, canvas: Node) -> None:
    for node in _nodes([*listed(canvas.get("items")), *listed(canvas.get("images"))]):
        if image := _painted_image(node):
            size = declared_size(canvas.get("width"), canvas.get("height"))
            if size is None:
                reading.warnings.append(
                    f"{reading.name}: the canvas {_id(canvas)} has no size, so its units are taken as pixels"
                )
            fragment = _id(node.get("target", node.get("on"))).partition("#")[2]
            if "xywh=" in fragment and size and fragment != f"xywh=0,0,{size[0]:g},{size[1]:g}":
                reading.warnings.append(
                    f"{reading.name}: an image covers only part of the canvas {_id(canvas)}, and is not used"
                )
                image = ""
            reading.canvases.setdefault(_id(canvas), (image, size))


def _label(annotation: Node) -> str:
    """The text of the best body: a transcription or a tag before a comment."""
    ranked = []
    for body in _options(annotation.get("body", annotation.get("resource"))):
        fields = next(objects(body), {})
        purposes = ["tagging"] if _type(fields) == "Tag" else map(_word, listed(fields.get("purpose")))
        rank = min((_LABEL_PURPOSES.index(p) for p in purposes if p in _LABEL_PURPOSES), default=99)
        if text := _text(body):
            ranked.append((rank, text))
    # Among equals, a letter comes before a remark such as "damaged".
    best = min(ranked, key=lambda body: (body[0], not is_letter_like(body[1])), default=None)
    return best[1] if best else as_text(annotation.get("bodyValue"))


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
    fields = next(objects(target), {})
    source = fields.get("source", fields.get("full", target))
    mark.image, _, fragment = _id(source).partition("#xywh=")
    if isinstance(source, dict):
        mark.size = declared_size(source.get("width"), source.get("height"))
    selectors = list(objects(list(_options(fields.get("selector")))))
    drawn = [as_text(s.get("value", s.get("chars"))) for s in selectors if _type(s) == "SvgSelector"]
    boxes = [as_text(s.get("value")).partition("xywh=")[2] for s in selectors]
    boxes += [as_text(s.get("region")) for s in selectors if _type(s) == "ImageApiSelector"]
    if drawn:
        from samehand.corpus.formats import svg

        mark.region = svg.region(drawn[0])
    elif box := next(filter(None, [*boxes, fragment]), ""):
        unit, _, numbers = unquote(box).partition("&")[0].rpartition(":")
        if unit.strip() not in ("", "pixel", "percent", "pct") or numbers.count(",") != 3:
            raise UnusableLetter(f"the fragment is not x,y,w,h in pixels or percent: {box[:60]}")
        mark.region = regions.box(*numbers.split(","))
        if unit.strip() in ("percent", "pct"):
            mark.size, mark.relative = (100, 100), True
    else:
        raise UnusableLetter("the annotation selects no region of an image")
