"""Pascal VOC, with what LabelImg, roLabelImg, CVAT, Roboflow and the web LabelMe add to it."""

import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from samehand.corpus import regions
from samehand.corpus.formats.marks import MarkFile, declared_size
from samehand.errors import UnusableLetter


def recognises(root: Element) -> bool:
    """Is this a VOC file?"""
    return root.tag == "annotation" and any(child.tag in ("object", "filename", "size") for child in root)


def read(reading: MarkFile, root: Element) -> None:
    """Mark each object."""
    reading.format, reading.one_image = "Pascal VOC", True
    size = declared_size(*_texts(root, "size/width", "size/height"))
    size = size or declared_size(*_texts(root, "imagesize/ncols", "imagesize/nrows"))
    for position, item in enumerate(root.iterfind("object"), start=1):
        if item.findtext("deleted", "").strip() == "1":
            continue
        with reading.mark(f"object {position}") as mark:
            mark.letter, mark.size = item.findtext("name", "").strip(), size
            mark.image, mark.alias = _texts(root, "filename", "path")
            mark.image = mark.image or reading.path.stem
            attributes = (_texts(pair, "name", "value") for pair in item.iterfind("attributes/attribute"))
            mark.fields = {name: value for name, value in attributes if value}
            mark.region = _region(item, mark.fields.get("rotation"))


def _texts(parent: Element, *paths: str) -> Iterator[str]:
    return (parent.findtext(path, "").strip() for path in paths)


def _region(item: Element, degrees: str | None) -> regions.Region:
    if (polygon := item.find("polygon")) is not None:
        coordinates = [part.text for part in polygon.iter() if part.tag.rstrip("0123456789") in ("x", "y")]
        return regions.polygons([regions.points(coordinates)])
    if (turned := item.find("robndbox")) is not None:
        radians = regions.number(turned.findtext("angle", "0"))
        return regions.rotated(regions.centred(*_texts(turned, "cx", "cy", "w", "h")), math.degrees(radians))
    if (box := item.find("bndbox")) is None:
        raise UnusableLetter("the object has no bndbox")
    # The challenge counted pixels from 1, but most tools write corners from 0, and a file does not say which.
    return regions.rotated(regions.between(*_texts(box, "xmin", "ymin", "xmax", "ymax")), degrees)
