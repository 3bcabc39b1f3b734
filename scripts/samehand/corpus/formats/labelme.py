"""LabelMe: one JSON file of shapes for each image."""

import math
from typing import Any

from samehand.corpus import regions
from samehand.corpus.formats.embedded import decoded
from samehand.corpus.formats.marks import MarkFile, declared_size, joined, not_an_area, text_fields
from samehand.corpus.names import is_letter_like
from samehand.errors import UnusableLetter
from samehand.files.markup import as_object, as_text, listed

_OWN_KEYS = {"label", "points", "shape_type", "group_id", "mask", "score", "direction"}


def recognises(data: Any) -> bool:
    """Is this JSON value a LabelMe file?"""
    return isinstance(data, dict) and "shapes" in data and bool(data.keys() & {"imagePath", "imageData"})


def read(reading: MarkFile, data: dict[str, Any]) -> None:
    """Mark each shape. Shapes with the same label and ``group_id`` are the parts of one letter."""
    reading.format, reading.one_image = "LabelMe", True
    letters: dict[object, list[tuple[int, dict[str, Any]]]] = {}
    for position, item in enumerate(listed(data["shapes"]), start=1):
        shape = as_object(item)
        group = as_text(shape.get("group_id"))
        key = (group, as_text(shape.get("label")), _letter_within(shape)) if group else position
        letters.setdefault(key, []).append((position, shape))
    embedded = decoded(data.get("imageData"))
    for parts in letters.values():
        position, first = parts[0]
        with reading.mark(f"shape {position}") as mark:
            mark.letter, mark.fields = as_text(first.get("label")), _fields(first)
            mark.image = as_text(data.get("imagePath")) or reading.path.stem
            mark.size = declared_size(data.get("imageWidth"), data.get("imageHeight"))
            mark.embedded = embedded
            mark.region = joined([_region(shape) for _, shape in parts])


def _fields(shape: dict[str, Any]) -> dict[str, str]:
    return text_fields({key: value for key, value in shape.items() if key not in _OWN_KEYS})


def _letter_within(shape: dict[str, Any]) -> str:
    """Under a label such as "letter", a group may be a word, whose letters are told apart by a field."""
    if is_letter_like(as_text(shape.get("label"))):
        return ""
    return next(filter(is_letter_like, _fields(shape).values()), "")


def _region(shape: dict[str, Any]) -> regions.Region:
    kind, points = as_text(shape.get("shape_type")).lower() or "polygon", regions.points(shape.get("points"))
    if kind in ("polygon", "oriented_rectangle", "rotation"):
        return regions.polygons([points])
    if kind not in ("rectangle", "circle", "mask"):
        raise not_an_area(kind)
    if len(points) < 2:
        raise UnusableLetter(f"the {kind} has fewer than two points")
    if kind == "circle":
        radius = math.dist(*points[:2])
        return regions.ellipse(*points[0], radius, radius)
    frame = regions.bounds(points)
    if kind == "mask":
        return _mask(decoded(shape.get("mask")), int(frame.box[0]), int(frame.box[1]))
    return frame


def _mask(png: bytes | None, x: int, y: int) -> regions.Region:
    from samehand.corpus import masks
    from samehand.files.images import Page

    if png is None:
        raise UnusableLetter("the mask is missing or damaged")
    with Page(png) as page:
        regions.require_letter_size(*page.size())
        page.decode()
        pixels = page.crop((0, 0, *page.size()))
    return masks.as_region(pixels > 0 if pixels.ndim == 2 else pixels.max(axis=2) > 0, x, y)
