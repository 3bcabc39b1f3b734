"""DOTA, Roboflow's export of oriented boxes for YOLOv5: four corners in pixels and a name on each line."""

import re

from samehand.corpus import regions
from samehand.corpus.formats.marks import MarkFile
from samehand.errors import UnusableLetter

_HEADERS = ("imagesource:", "gsd:", "#")
# The last number tells how hard the object is to see. Without it, a numbered class would be no name.
_LINE = re.compile(r"(?P<corners>(?:[-+]?\d[\d.]*(?:[eE][-+]?\d+)?\s+){8})(?:(\S+)\s+[012]|([^\s\d.+-]\S*))")


def recognises(text: str) -> bool:
    """Does this text begin with a line of DOTA labels? One of YOLO's has only fractions."""
    first = _LINE.fullmatch(next((line for _, line in _lines(text[:100_000])), ""))
    return first is not None and any(re.match(r"[2-9]|\d\d", word) for word in first["corners"].split()[1:])


def read(reading: MarkFile, text: str) -> None:
    """Mark each line. The file names no image, and means the one of its own name."""
    reading.format, reading.one_image = "DOTA", True
    for number, line in _lines(text):
        with reading.mark(f"line {number}") as mark:
            if not (found := _LINE.fullmatch(line)):
                raise UnusableLetter("the line is not eight numbers and a name")
            mark.letter = found[2] or found[3]
            mark.region = regions.polygons([regions.points(found["corners"])])


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate((line.strip() for line in text.split("\n")), start=1)
    return [(number, line) for number, line in lines if line and not line.startswith(_HEADERS)]
