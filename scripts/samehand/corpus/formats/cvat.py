"""CVAT for images 1.1: the shapes of many images in one XML file."""

from xml.etree.ElementTree import Element

from samehand.corpus import regions
from samehand.corpus.formats.marks import MarkFile, declared_size, joined, not_an_area
from samehand.errors import UnusableLetter


def recognises(root: Element) -> bool:
    """Is this a CVAT file?"""
    return root.tag == "annotations" and any(child.tag in ("image", "track", "meta") for child in root)


def read(reading: MarkFile, root: Element) -> None:
    """Mark each shape. Outlines of one group, label and attributes are the parts of one letter."""
    reading.format = "CVAT"
    reading.note_repeats(
        f"{each.get('subset', '')}/{each.get('name')}".lstrip("/") for each in root.iter("image")
    )
    if root.find("track") is not None:
        reading.warn("its tracks are not read; export the task as CVAT for images")
    for number, image in enumerate(root.iterfind("image"), start=1):
        letters: dict[object, list[tuple[int, Element]]] = {}
        for position, shape in enumerate((shape for shape in image if shape.tag != "tag"), start=1):
            is_part = shape.get("group_id", "0") != "0" and shape.tag in ("polygon", "mask")
            key = (shape.get("group_id"), shape.get("label"), *_attributes(shape).items())
            letters.setdefault(key if is_part else position, []).append((position, shape))
        for parts in letters.values():
            position, first = parts[0]
            with reading.mark(f"image {number}, shape {position}") as mark:
                mark.letter, mark.fields = first.get("label", ""), _attributes(first)
                mark.image = mark.alias = image.get("name", "")
                if subset := image.get("subset"):  # A project's export keeps each subset in a folder.
                    mark.image = f"{subset}/{mark.image}"
                mark.size = declared_size(image.get("width"), image.get("height"))
                mark.region = joined([_region(shape) for _, shape in parts])


def _attributes(shape: Element) -> dict[str, str]:
    texts = ((field.get("name", ""), (field.text or "").strip()) for field in shape.iterfind("attribute"))
    return {name: text for name, text in texts if text}


def _region(shape: Element) -> regions.Region:
    if shape.tag == "box":
        upright = regions.between(*map(shape.get, ("xtl", "ytl", "xbr", "ybr")))
        return regions.rotated(upright, shape.get("rotation"))
    if shape.tag == "polygon":
        return regions.polygons([regions.points(shape.get("points", ""))])
    if shape.tag == "ellipse":
        return regions.ellipse(*map(shape.get, ("cx", "cy", "rx", "ry", "rotation")))
    if shape.tag == "mask":
        return _mask(shape)
    raise not_an_area(shape.tag)


def _mask(shape: Element) -> regions.Region:
    """Its runs go along the rows of its box, and begin with a gap."""
    import numpy as np

    from samehand.corpus import masks

    left, top, width, height = (int(regions.number(shape.get(n))) for n in ("left", "top", "width", "height"))
    regions.require_letter_size(width, height)
    runs = [int(regions.number(run)) for run in shape.get("rle", "").split(",")]
    if min(runs) < 0 or min(width, height) < 1 or sum(runs) != width * height:
        raise UnusableLetter("the mask's run lengths do not add up to its size")
    is_ink = np.arange(len(runs)) % 2 == 1
    return masks.as_region(np.repeat(is_ink, runs).reshape(height, width), left, top)
