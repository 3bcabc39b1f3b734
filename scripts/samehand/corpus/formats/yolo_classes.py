"""The lists that give YOLO's numbered classes their names."""

import fnmatch
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import yaml

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.markup import as_object, as_text, objects, read_json
from samehand.files.text import read_text

_LISTS = (
    *(
        "classes.txt",
        "class_names.txt",
        "class_list.txt",
        "predefined_classes.txt",
        "labels.txt",
        "names.txt",
    ),
    *("class.txt", "label_list.txt", "labelmap.txt", "_darknet.labels", "*.names", "*.yaml", "*.yml"),
)
_LEVELS = 3  # Such as labels/train, labels, and the folder that holds data.yaml.
_NUMBERED = re.compile(r"(\d{1,9})(?:\s*[:,;=]\s*|\s+)(\S.*)")
_OF_BOXES = re.compile(r"\d+(\.0+)?([ \t]+[-+.\d,eE]+){4,}")


@dataclass(frozen=True)
class Classes:
    """The names of the classes by their numbers, from ``path``. A pose has key points after its box.

    ``doubt`` is worth a warning.
    """

    path: Path | None = None
    names: dict[str, str] = field(default_factory=dict)
    are_poses: bool = False
    doubt: str = ""


def find_classes(folder: Path, encoding: str | None, depth: int = 0) -> Classes:
    """The nearest list of classes in or above a folder of labels, ``depth`` folders into a corpus."""
    levels = [folder, *folder.parents]
    labels = next((up for up, level in enumerate(levels) if level.name.lower() == "labels"), 0)
    nearest = Classes()
    for level in levels[: max(_LEVELS + labels, depth + 1)]:
        if not nearest.names:
            nearest = _classes_in(level, encoding)
            continue
        with suppress(SamehandError):  # The lists further up may be those of other data.
            further = _classes_in(level, encoding)
            if any(further.names.get(number, name) != name for number, name in nearest.names.items()):
                doubt = f"{_shown(further)} names the classes differently, and {_shown(nearest)} is followed"
                return replace(nearest, doubt=doubt)
            nearest = replace(nearest, are_poses=nearest.are_poses or further.are_poses)
    return nearest


def _shown(classes: Classes) -> str:
    return "/".join(classes.path.parts[-2:]) if classes.path else ""


def _classes_in(folder: Path, encoding: str | None) -> Classes:
    try:
        names = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
    except OSError:
        return Classes()
    paths = (folder / name for kind in _LISTS for name in names if fnmatch.fnmatchcase(name.lower(), kind))
    found = [classes for path in paths if path.is_file() and (classes := read_classes(path, encoding)).names]
    for other in found[1:]:
        if other.names != found[0].names:
            raise SamehandError(f"{found[0].path} and {other.path} name the classes differently; remove one")
    listed = found[-1] if found else Classes()
    noted = _label_studio_notes(folder / "notes.json", encoding)
    return noted if noted.names and noted.names != listed.names else listed


def _label_studio_notes(path: Path, encoding: str | None) -> Classes:
    """Where a project numbers its own classes, Label Studio's classes.txt is in another order than they."""
    with suppress(SamehandError):
        notes = as_object(read_json(path, encoding)) if path.is_file() else {}
        if as_object(notes.get("info")).get("contributor") == "Label Studio":
            return Classes(
                path, {as_text(c.get("id")): as_text(c.get("name")) for c in objects(notes.get("categories"))}
            )
    return Classes()


def read_classes(path: Path, encoding: str | None) -> Classes:
    """The classes in a list of names, or in the YAML file of a data set."""
    text = read_text(path, encoding, limit=limits.CONFIG_BYTES)
    if path.suffix.lower() not in (".yaml", ".yml"):
        return Classes(path, _listed_names(text))
    if not re.search(r"\bnames\W*:", text):
        return Classes()
    # People type tabs and no-break spaces, which YAML refuses.
    text = re.sub(r"(?m)^[\t\xa0 ]+|(?<=:)[\t\xa0]", lambda blank: " " * len(blank[0]), text)
    try:
        described = as_object(yaml.load(text, yaml.BaseLoader))  # So that N and "no" stay names.
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise SamehandError(f"{path}: not valid YAML ({getattr(error, 'problem', None) or error})") from None
    given = described.get("names")
    pairs = enumerate(given) if isinstance(given, list) else as_object(given).items()
    names = {class_number(str(number)): as_text(name) for number, name in pairs}
    count, doubt = as_text(described.get("nc")), ""
    if names and count.isdecimal() and class_number(count) != str(len(names)):
        doubt = (
            f"{path.name} says nc: {count[:20]} but names {len(names)} classes, so letters may be misnamed"
        )
    return Classes(path, names, "kpt_shape" in described, doubt)


def _listed_names(text: str) -> dict[str, str]:
    """A name a line, with or without its number before it, or all in one line between commas."""
    # A line of blanks is the class of a space. Only empty lines at the ends name none.
    lines = [line.strip() for line in text.rstrip().lstrip("\n").split("\n")]
    if not any(lines) or _OF_BOXES.fullmatch(lines[0]):  # The labels of an image called labels.png.
        return {}
    if len(lines) == 1 and "," in lines[0].strip(",") and not re.fullmatch(r"0\s*,[^,]+", lines[0]):
        lines = [name.strip(" '\"") for name in lines[0].strip("[]").split(",")]
    numbered = [_NUMBERED.fullmatch(line) for line in lines if line]
    names = {class_number(found[1]): found[2].strip("'\"") for found in numbered if found}
    # Unless its numbers count from 0, "1 alpha" may as well be the name of class 0.
    if names.keys() == set(map(str, range(len(numbered)))):
        return names
    return {str(number): name for number, name in enumerate(lines)}


def class_number(word: str) -> str:
    """``7`` for ``07`` and ``7.0``."""
    return word.partition(".")[0].lstrip("0") or "0"
