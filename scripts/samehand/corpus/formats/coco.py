"""COCO: boxes, polygons and run-length masks, for many images in one JSON file."""

from typing import Any

from samehand.corpus import regions
from samehand.corpus.formats.marks import MarkFile, declared_size, text_fields
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.markup import as_object, as_text, listed, objects

_OWN_KEYS = {"id", "image_id", "category_id", "bbox", "segmentation", "area", "iscrowd", "ignore"}


def recognises(data: Any) -> bool:
    """Is this JSON value a COCO file?"""
    return isinstance(data, dict) and len(data.keys() & {"images", "annotations", "categories"}) >= 2


def read(reading: MarkFile, data: dict[str, Any]) -> None:
    """Mark each annotation with the name of its category."""
    reading.format, reading.upright = "COCO", _is_from_label_studio(reading, data)
    images, categories = _by_id(reading, data, "images"), _by_id(reading, data, "categories")
    reading.note_repeats(as_text(image.get("file_name")) for image in images.values())
    for position, annotation in enumerate(listed(data.get("annotations")), start=1):
        fields = as_object(annotation)
        name = as_text(fields.get("id"))
        with reading.mark(f"annotation {position}" + (f" (id {name})" if name else "")) as mark:
            image = images.get(as_text(fields.get("image_id")))
            category = categories.get(as_text(fields.get("category_id")))
            if image is None:
                raise UnusableLetter(
                    f"the image_id is not among the images: {as_text(fields.get('image_id'))}"
                )
            mark.image = as_text(image.get("file_name") or image.get("coco_url"))
            mark.document = as_text(image.get("document")) or None
            mark.size = declared_size(image.get("width"), image.get("height"))
            if category is None:
                raise UnusableLetter(
                    f"the category_id is not among the categories: {as_text(fields.get('category_id'))}"
                )
            mark.letter = as_text(category.get("name"))
            mark.fields = text_fields({key: fields[key] for key in fields if key not in _OWN_KEYS})
            segmentation = fields.get("segmentation")
            if isinstance(segmentation, dict) and segmentation.get("counts"):
                mark.region, mark.size = _mask(segmentation)
            elif isinstance(segmentation, list) and any(segmentation):
                mark.region = _polygons(segmentation, fields.get("bbox"))
            else:
                # CVAT writes the box as it was before it was turned about its centre.
                degrees = mark.fields.get("attributes.rotation") or mark.fields.get("rotation")
                mark.region = regions.rotated(_box(fields.get("bbox")), degrees)


def _is_from_label_studio(reading: MarkFile, data: dict[str, Any]) -> bool:
    """It multiplies percentages of the upright image by the size before the EXIF rotation."""
    if contributor := as_object(data.get("info")).get("contributor"):
        return as_text(contributor) == "Label Studio"
    edges = (edge for item in objects(data.get("annotations")) for edge in listed(item.get("bbox")))
    return reading.path.name == "result.json" and any(type(edge) is float and edge % 1 for edge in edges)


def _by_id(reading: MarkFile, data: dict[str, Any], key: str) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {}
    for item in objects(data.get(key)):
        name = as_text(item.get("id"))
        if name and found.setdefault(name, item) != item:
            raise SamehandError(f"{reading.path}: two {key} have the id {name}")
    return found


def _box(bbox: Any) -> regions.Region:
    if not isinstance(bbox, list) or len(bbox) != 4:
        raise UnusableLetter("the annotation has no segmentation, and no bbox of four numbers")
    return regions.box(*bbox)


def _polygons(segmentation: list[Any], bbox: Any) -> regions.Region:
    parts = segmentation if isinstance(segmentation[0], list) else [segmentation]
    rings = [regions.points(part) for part in parts]
    # Some tools fill the field with a corner or two where only a box was drawn.
    return regions.polygons(rings) if any(len(ring) >= 3 for ring in rings) else _box(bbox)


def _mask(segmentation: dict[str, Any]) -> tuple[regions.Region, tuple[float, float]]:
    """The mask, and the size of the image that it covers."""
    size, counts = listed(segmentation.get("size")), segmentation["counts"]
    if len(size) != 2:
        raise UnusableLetter("the mask has no size")
    height, width = (int(regions.number(side)) for side in size)
    runs = _unpacked(counts) if isinstance(counts, str) else listed(counts)
    if not all(type(run) is int or (type(run) is float and run.is_integer()) for run in runs):
        raise UnusableLetter("the mask's run lengths are not whole numbers")
    return regions.mask([int(run) for run in runs], width, height), (width, height)


def _unpacked(counts: str) -> list[int]:
    """Run lengths from COCO's string form.

    Each character, less 48, holds five bits of a signed number, lowest first, and a sixth bit that says
    that more follow. From the fourth run on, the number is the difference from the run two before.
    """
    runs: list[int] = []
    value = bits = 0
    for character in counts:
        code = ord(character) - 48
        if not 0 <= code < 64 or bits > 60:
            raise UnusableLetter("the mask's counts are damaged")
        value += code % 32 << bits
        bits += 5
        if code < 32:
            signed = value - (1 << bits) if code >= 16 else value
            runs.append(signed + (runs[-2] if len(runs) > 2 else 0))
            value = bits = 0
    return runs
