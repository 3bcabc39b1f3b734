"""YOLO: a text file for each image, with a class and fractions of the image's size on each line."""

import re
from contextlib import suppress

from samehand.corpus import regions
from samehand.corpus.formats.marks import MarkFile
from samehand.corpus.formats.yolo_classes import Classes, class_number
from samehand.errors import UnusableLetter

_LINE = re.compile(r"\s*\d+(\.0+)?([ \t]+[-+]?[\d.,]+([eE][-+]?\d+)?){4,}\s*")
_HEADER = "YOLO_OBB"
_FAR_OUTSIDE = 1.5
_ANGLED = (
    "the box is followed by an angle or the like, since a confidence is one number from 0 to 1; tools count "
    "angles in several ways, so export oriented boxes as four corners"
)


def recognises(text: str) -> bool:
    """Does this text begin with a line of YOLO labels?"""
    return bool(_LINE.fullmatch(next((line for _, line in _lines(text[:100_000])), "")))


def read(reading: MarkFile, text: str, classes: Classes) -> None:
    """Mark each line: a box by its centre and size, or a polygon. A confidence may follow either.

    The file names no image, and means the one of its own name.
    """
    reading.format, reading.one_image = "YOLO", True
    if classes.path and classes.names:
        reading.notes.append(f"YOLO: the letters are named by {'/'.join(classes.path.parts[-2:])}")
    else:
        reading.warnings.append("no classes.txt or data.yaml names the YOLO classes, so letters are numbers")
    reading.warnings += filter(None, [classes.doubt])
    rows = [line.split()[1:] for _, line in _lines(text) if _LINE.fullmatch(line)]
    has_angles = not classes.are_poses and (text.lstrip().startswith(_HEADER) or _has_angles(rows))
    if not has_angles and not classes.are_poses and any(len(row) == 5 for row in rows):
        reading.notes.append("YOLO: the number after a box is taken for a confidence, and not for an angle")
    for number, line in _lines(text):
        with reading.mark(f"line {number}") as mark:
            mark.size, mark.relative = (1, 1), True
            if not _LINE.fullmatch(line):
                raise UnusableLetter("the line is not a class and at least four numbers")
            first, *words = line.split()
            index = class_number(first)
            if classes.names and index not in classes.names:
                raise UnusableLetter(f"the class has no name: {index[:20]} is not in the list of classes")
            mark.letter = classes.names.get(index, index)
            values = [regions.number(word) for word in words]
            is_box = classes.are_poses or len(values) < (7 if has_angles else 6)
            if has_angles and is_box and any(values[4:5]):
                raise UnusableLetter(_ANGLED)
            mark.region = _region(values, is_box)


def _lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate((line.strip() for line in text.split("\n")), start=1)
    return [
        (number, line) for number, line in lines if line not in ("", _HEADER) and not line.startswith("#")
    ]


def _has_angles(rows: list[list[str]]) -> bool:
    """One number that is no confidence gives away the others. Nor does anyone trace nothing but triangles."""
    return any(len(row) == 5 and not _is_confidence(row[4]) for row in rows) or all(len(r) == 6 for r in rows)


def _is_confidence(word: str) -> bool:
    with suppress(UnusableLetter):
        return 0 <= regions.number(word) <= 1
    return True  # Its own line is refused, and it says nothing of the others.


def _region(values: list[float], is_box: bool) -> regions.Region:
    values = values[: 4 if is_box else len(values) // 2 * 2]
    if max(values) > _FAR_OUTSIDE:
        raise UnusableLetter("the coordinates are not fractions of the image's size, from 0 to 1")
    return regions.centred(*values) if is_box else regions.polygons([regions.points(values)])
