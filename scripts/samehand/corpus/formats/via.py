"""The VGG Image Annotator 1 and 2: projects, and annotations exported as JSON or CSV."""

import math
from collections.abc import Iterator
from typing import Any

from samehand.corpus import regions
from samehand.corpus.formats.embedded import attach_images
from samehand.corpus.formats.marks import MarkFile, not_an_area
from samehand.errors import UnusableLetter
from samehand.files.markup import as_object, as_text, embedded_json, listed, objects
from samehand.files.tables import OVERFLOW, Row, read_table

Node = dict[str, Any]

_INLINE = "base64_img_data"  # Version 1 keeps the image here, as a data: URL.
_COLUMNS = ("filename", "region_shape_attributes", "region_attributes")


def recognises(data: Any) -> bool:
    """Is this JSON value a VIA project, or the annotations exported from one?"""
    return any(_files(data))


def read(reading: MarkFile, data: Any) -> None:
    """Mark each region. VIA has no label of its own, so the letter is in one of the attributes."""
    reading.format = "VIA"
    described = as_object(as_object(as_object(data).get("_via_attributes")).get("region"))
    reading.note_repeats(as_text(file["filename"]) for file in _files(data) if not file.get(_INLINE))
    for number, file in enumerate(_files(data), start=1):
        for position, region in enumerate(_members(file["regions"]), start=1):
            with reading.mark(f"file {number}, region {position}") as mark:
                mark.image, mark.document = as_text(file["filename"]), document(file.get("file_attributes"))
                mark.alias = as_text(file.get(_INLINE))
                mark.fields = _fields(region.get("region_attributes"), described)
                mark.region = _shape(as_object(region.get("shape_attributes")))
    attach_images(reading, data)


def read_csv(reading: MarkFile, encoding: str | None) -> None:
    """Mark each row that has a region. Raises MissingColumns for any other table."""
    rows = read_table(reading.path, _COLUMNS, ("file_attributes",), encoding, keep_overflow=True)
    reading.format = "VIA"
    for row in rows:
        if row.cells["region_shape_attributes"] != "{}":
            with reading.mark(row.place) as mark:
                shape, attributes = (json_cell(row, name) for name in _COLUMNS[1:])
                mark.image, mark.document = row.cells["filename"], document(json_cell(row, "file_attributes"))
                mark.fields = _fields(attributes, {})
                mark.region = _shape(as_object(shape))


def json_cell(row: Row, column: str) -> Any:
    """The JSON value in a cell."""
    if row.overflow:
        raise UnusableLetter(OVERFLOW)
    if (value := embedded_json(row.cells[column] or "{}")) is None:
        raise UnusableLetter(f"the cell is not valid JSON: {column}")
    return value


def document(attributes: Any) -> str | None:
    """The document, if an attribute of the image names it."""
    by_name = {name.lower(): text for name, text in as_object(attributes).items()}
    return as_text(by_name.get("document")) or None


def _members(value: Any) -> Iterator[Node]:
    """VIA keeps its lists now as lists, now as objects by id."""
    return objects(list(value.values()) if isinstance(value, dict) else value)


def _files(data: Any) -> Iterator[Node]:
    files = _members(as_object(data).get("_via_img_metadata", data))
    return (file for file in files if "filename" in file and "regions" in file)


def _fields(attributes: Any, described: Node) -> dict[str, str]:
    fields = {}
    for name, value in as_object(attributes).items():
        chosen = [key for key in value if value[key]] if isinstance(value, dict) else [as_text(value)]
        # An option has an id and a description. The id is the letter, unless it is only a number.
        options = as_object(as_object(described.get(name)).get("options"))
        fields[name] = ",".join((key.isdigit() and as_text(options.get(key))) or key for key in chosen)
    return {name: text for name, text in fields.items() if text}


def _shape(shape: Node) -> regions.Region:
    kind = as_text(shape.get("name")).lower()
    if kind == "rect":
        return regions.box(*map(shape.get, ("x", "y", "width", "height")))
    if kind == "circle":
        return regions.ellipse(*map(shape.get, ("cx", "cy", "r", "r")))
    if kind == "ellipse":
        degrees = math.degrees(regions.number(shape.get("theta", 0)))
        return regions.ellipse(shape.get("cx"), shape.get("cy"), shape.get("rx"), shape.get("ry"), degrees)
    if kind != "polygon":
        raise not_an_area(kind)
    xs, ys = listed(shape.get("all_points_x")), listed(shape.get("all_points_y"))
    if len(xs) != len(ys):
        raise UnusableLetter("the polygon has more of one coordinate than of the other")
    return regions.polygons([regions.points([list(point) for point in zip(xs, ys, strict=True)])])
