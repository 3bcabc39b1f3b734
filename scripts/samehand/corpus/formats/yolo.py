"""YOLO: a text file for each image, with a class and fractions of the image's size on each line."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import yaml

from samehand.corpus import regions
from samehand.corpus.formats.marks import Reading
from samehand.errors import SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.markup import as_object, as_text
from samehand.files.text import read_text

_LINE = re.compile(r"\s*\d+(\.0+)?([ \t]+[-+]?[\d.,]+([eE][-+]?\d+)?){4,}\s*")
_LISTS = ("classes.txt", "labels.txt", "_darknet.labels", "*.names", "*.yaml", "*.yml")
_LEVELS = 3  # Such as labels/train, labels, and the folder that holds data.yaml.
_FAR_OUTSIDE = 1.5


def recognises(text: str) -> bool:
    """Does this text begin with a line of YOLO labels?"""
    lines = (line for line in text[:100_000].split("\n") if line.strip() and not line.startswith("#"))
    return bool(_LINE.fullmatch(next(lines, "")))


@dataclass(frozen=True)
class Classes:
    """The names of the classes by their numbers, from ``path``. A pose has key points after its box."""

    path: Path | None = None
    names: dict[str, str] = field(default_factory=dict)
    are_poses: bool = False


def find_classes(folder: Path, encoding: str | None) -> Classes:
    """The nearest list of classes in or above a folder of labels."""
    for level in [folder, *folder.parents][:_LEVELS]:
        paths = (
            path for name in _LISTS for path in sorted(level.glob(name)) if not path.name.startswith(".")
        )
        found = [classes for path in paths if (classes := read_classes(path, encoding)).names]
        for other in found[1:]:
            if other.names != found[0].names:
                raise SamehandError(
                    f"{found[0].path} and {other.path} name the classes differently; remove one"
                )
        if found:
            return found[-1]
    return Classes()


def read_classes(path: Path, encoding: str | None) -> Classes:
    """The classes in a list of one name a line, or in the YAML file of a data set."""
    text = read_text(path, encoding, limit=limits.CONFIG_BYTES)
    if path.suffix.lower() not in (".yaml", ".yml"):
        lines = [] if recognises(text) else text.strip().splitlines()
        return Classes(path, {str(number): name.strip() for number, name in enumerate(lines)})
    if not re.search(r"\bnames\W*:", text):
        return Classes()
    # People type tabs and no-break spaces, which YAML refuses.
    text = re.sub(r"(?m)^[\t\xa0 ]+|(?<=:)[\t\xa0]", lambda blank: " " * len(blank[0]), text)
    try:
        described = as_object(yaml.load(text, yaml.BaseLoader))  # So that N and "no" stay names.
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise SamehandError(f"{path}: not valid YAML ({getattr(error, 'problem', None) or error})") from None
    names = described.get("names")
    pairs = enumerate(names) if isinstance(names, list) else as_object(names).items()
    return Classes(path, {str(number): as_text(name) for number, name in pairs}, "kpt_shape" in described)


def read(reading: Reading, text: str, classes: Classes) -> None:
    """Mark each line: a box by its centre and size, or a polygon. A confidence may follow either.

    The file names no image, and means the one of its own name.
    """
    reading.format, reading.one_image = "YOLO", True
    if not classes.names:
        reading.warnings.append("no classes.txt or data.yaml names the YOLO classes, so letters are numbers")
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() and not line.startswith("#"):
            with reading.mark(f"line {number}") as mark:
                mark.size, mark.relative = (1, 1), True
                if not _LINE.fullmatch(line):
                    raise UnusableLetter("the line is not a class and at least four numbers")
                first, *words = line.split()
                index = first.partition(".")[0].lstrip("0") or "0"
                if classes.names and index not in classes.names:
                    raise UnusableLetter(f"the class has no name: {index[:20]} is not in the list of classes")
                mark.letter = classes.names.get(index, index)
                mark.region = _region([regions.number(word) for word in words], classes.are_poses)


def _region(values: list[float], is_pose: bool) -> regions.Region:
    is_box = is_pose or len(values) < 6
    values = values[: 4 if is_box else len(values) // 2 * 2]
    if max(values) > _FAR_OUTSIDE:
        raise UnusableLetter("the coordinates are not fractions of the image's size, from 0 to 1")
    return regions.centred(*values) if is_box else regions.polygons([regions.points(values)])
