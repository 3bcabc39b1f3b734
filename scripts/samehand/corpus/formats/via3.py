"""The VGG Image Annotator 3: projects, and annotations exported as CSV."""

import re
from collections.abc import Mapping
from typing import Any

from samehand.corpus import regions
from samehand.corpus.formats.embedded import attach_images, is_data_url
from samehand.corpus.formats.marks import Mark, MarkFile, not_an_area
from samehand.corpus.formats.via import document, json_cell
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.markup import as_object, as_text, embedded_json, listed
from samehand.files.tables import read_table
from samehand.files.text import read_text

_COLUMNS = ("file_list", "spatial_coordinates", "metadata")
_SHAPES = (
    "point",
    "rectangle",
    "circle",
    "ellipse",
    "line",
    "polyline",
    "polygon",
    "4 extremes",
    "3 extremes",
)
_NUMBERS = {"rectangle": 4, "circle": 3, "ellipse": 4, "4 extremes": 8, "3 extremes": 6}


def recognises(data: Any) -> bool:
    """Is this JSON value a VIA 3 project?"""
    return all(isinstance(as_object(data).get(key), dict) for key in ("file", "metadata", "attribute"))


def read(reading: MarkFile, data: dict[str, Any]) -> None:
    """Mark each region. An entry without one describes its whole image."""
    reading.format = "VIA"
    files = map(as_object, data["file"].values())
    reading.note_repeats(as_text(f.get("fname")) for f in files if not is_data_url(as_text(f.get("src"))))
    for name, given in data["metadata"].items():
        entry = as_object(given)
        view = as_object(as_object(data.get("view")).get(as_text(entry.get("vid"))))
        file_id = next(iter(listed(view.get("fid_list"))), entry.get("vid"))
        file = as_object(data["file"].get(as_text(file_id)))
        image, fields = as_text(file.get("fname")), _fields(entry.get("av"), data["attribute"])
        if entry.get("xy"):
            with reading.mark(f"region {name}") as mark:
                mark.alias = as_text(file.get("src"))
                _read_region(mark, image, fields, entry["xy"])
        elif owner := document(fields):
            reading.owners[image] = owner
    attach_images(reading, data)


def read_csv(reading: MarkFile, encoding: str | None) -> None:
    """As `read`. Raises MissingColumns for any other table."""
    rows = read_table(reading.path, _COLUMNS, (), encoding, keep_overflow=True)
    reading.format = "VIA"
    legend = re.search(r"(?m)^# ATTRIBUTE = (\{.*\})", read_text(reading.path, encoding))
    if not (described := as_object(embedded_json(legend[1]) if legend else None)):
        raise SamehandError(f"{reading.path}: its line '# ATTRIBUTE' is missing or altered; export it again")
    for row in rows:
        with reading.mark(row.place) as mark:
            files, shape, values = (json_cell(row, name) for name in _COLUMNS)
            image, fields = as_text(next(iter(listed(files)), "")), _fields(values, described)
            if shape:
                _read_region(mark, image, fields, shape)
                continue
            reading.marks.pop()
            if owner := document(fields):
                reading.owners[image] = owner


def _fields(values: Any, described: Mapping[str, Any]) -> dict[str, str]:
    """The attributes by name. Both they and their options are stored by id."""
    fields = {}
    for key, value in as_object(values).items():
        attribute = as_object(described.get(key))
        options = as_object(attribute.get("options")) if attribute.get("type") != 1 else {}  # 1 is free text.
        if text := ",".join(as_text(options.get(part)) or part for part in as_text(value).split(",")):
            fields[as_text(attribute.get("aname")) or key] = text
    return fields


def _read_region(mark: Mark, image: str, fields: dict[str, str], shape: Any) -> None:
    """``shape`` is the number of its kind, and then its coordinates."""
    mark.image, mark.fields = image, fields
    number, *values = map(regions.number, listed(shape))
    kind = _SHAPES[int(number) - 1] if 1 <= number <= len(_SHAPES) else f"number {number:g}"
    if len(values) != _NUMBERS.get(kind, len(values)):
        raise UnusableLetter(f"the shape has the wrong number of coordinates: {kind}")
    if kind == "rectangle":
        mark.region = regions.box(*values)
    elif kind in ("circle", "ellipse"):
        mark.region = regions.ellipse(values[0], values[1], values[2], values[-1])
    elif kind == "polygon":
        mark.region = regions.polygons([regions.points(values)])
    elif kind == "4 extremes":
        mark.region = regions.bounds(regions.points(values))
    elif kind == "3 extremes":
        mark.region = _circle_through(*(complex(*point) for point in regions.points(values)))
    else:
        raise not_an_area(kind)


def _circle_through(first: complex, second: complex, third: complex) -> regions.Region:
    """With the first point at 0, the second at 1 and the third at z, the centre is (z - |z|²)/(2i Im z)."""
    z = (third - first) / (second - first) if second != first else 0j
    if not z.imag:
        raise not_an_area("line")
    centre = first + (second - first) * (z - abs(z) ** 2) / (2j * z.imag)
    return regions.ellipse(centre.real, centre.imag, abs(first - centre), abs(first - centre))
