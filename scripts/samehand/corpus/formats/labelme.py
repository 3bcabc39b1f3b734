"""LabelMe: one JSON file of shapes for each image."""

import base64
import math
from pathlib import Path
from typing import Any

from samehand.corpus import regions
from samehand.corpus.formats.marks import Reading, declared_size
from samehand.errors import UnusableLetter
from samehand.files.markup import as_text, listed, objects, read_json


def recognises(data: Any) -> bool:
    """Is this JSON value a LabelMe file?"""
    return isinstance(data, dict) and "shapes" in data and bool(data.keys() & {"imagePath", "imageData"})


def read(reading: Reading, data: dict[str, Any]) -> None:
    """Mark each shape. Shapes with the same label and ``group_id`` are the parts of one letter."""
    letters: dict[object, list[tuple[int, dict[str, Any]]]] = {}
    for position, item in enumerate(listed(data["shapes"]), start=1):
        shape = next(objects(item), {})
        group = as_text(shape.get("group_id"))
        key = (group, as_text(shape.get("label"))) if group else position
        letters.setdefault(key, []).append((position, shape))
    embedded = _decoded(data.get("imageData"))
    for parts in letters.values():
        with reading.mark(f"shape {parts[0][0]}") as mark:
            mark.letter = as_text(parts[0][1].get("label"))
            mark.image = as_text(data.get("imagePath")) or reading.path.stem
            mark.size = declared_size(data.get("imageWidth"), data.get("imageHeight"))
            mark.embedded = embedded
            mark.region = _joined([_region(shape) for _, shape in parts])


def embedded_image(path: Path, encoding: str | None) -> bytes:
    """The image file that a LabelMe file carries within it."""
    image = _decoded(next(objects(read_json(path, encoding)), {}).get("imageData"))
    if image is None:
        raise UnusableLetter("the file no longer holds its image")
    return image


def _decoded(text: Any) -> bytes | None:
    try:
        return base64.b64decode(as_text(text)) or None
    except ValueError:
        return None


def _region(shape: dict[str, Any]) -> regions.Region:
    kind, points = as_text(shape.get("shape_type")).lower() or "polygon", regions.points(shape.get("points"))
    if kind in ("polygon", "oriented_rectangle", "rotation"):
        return regions.polygons([points])
    if kind not in ("rectangle", "circle", "mask"):
        raise UnusableLetter(f"the shape is no rectangle, polygon, circle or mask: {kind[:40]}")
    if len(points) < 2:
        raise UnusableLetter(f"the {kind} has fewer than two points")
    if kind == "circle":
        radius = math.dist(*points[:2])
        return regions.polygons([regions.ellipse(*points[0], radius, radius)])
    xs, ys = zip(*points, strict=True)
    if kind == "mask":
        return _mask(_decoded(shape.get("mask")), int(min(xs)), int(min(ys)))
    return regions.Region((min(xs), min(ys), max(xs), max(ys)))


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


def _joined(parts: list[regions.Region]) -> regions.Region:
    if len(parts) == 1:
        return parts[0]
    if any(part.runs for part in parts):
        from samehand.corpus import masks

        return masks.union(parts)
    return regions.polygons(ring for part in parts for ring in part.rings or [regions.corners(part)])
