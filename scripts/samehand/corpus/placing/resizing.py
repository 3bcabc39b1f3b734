"""Notice an export whose photographs were resized out of proportion, which changes every letter's shape."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from samehand.corpus.formats.marks import Reading
from samehand.corpus.placing.photographs import Photograph
from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.text import read_text

_README = "README.roboflow.txt"
_RESIZE = re.compile(r"(?i)resize to (\d+) ?x ?(\d+) \((\w+)")
_TRAINING_SIDES = (320, 416, 512, 608, 640, 800, 1024, 1280)
_ADVICE = "Letters that were stretched unequally seem to be by different hands, so export without resizing"
_LOOKED_AT = 20


def resizing_warnings(root: Path, readings: Sequence[Reading], pages: Iterable[Photograph]) -> list[str]:
    """By what the export says of itself, or else by the sizes of the marked ``pages``."""
    images = [image for image in pages if image.path and not image.fault][:_LOOKED_AT]
    if not images:
        return []
    # A folder such as train, or the file in it, is often given for the whole export.
    folders = {folder for reading in readings for folder in Path(reading.name).parents}
    is_roboflow = any(".rf." in image.name for image in images)
    said = []
    for folder in sorted(folders | ({Path(".."), Path("../..")} if is_roboflow else set())):
        with suppress(SamehandError):
            if found := _RESIZE.search(
                read_text(root / folder / _README, "latin-1", limit=limits.CONFIG_BYTES)
            ):
                said.append(((folder / _README).as_posix(), *found.groups()))
    if said:
        return [
            f"{name}: the photographs were stretched to {width}×{height}. {_ADVICE}"
            for name, width, height, manner in said
            if manner.lower() == "stretch"
        ]
    if not is_roboflow and not any(reading.format.startswith(("YOLO", "COCO")) for reading in readings):
        return []
    with suppress(SamehandError):
        side = images[0].header[0]
        is_likely = is_roboflow or (len(images) > 1 and side in _TRAINING_SIDES)
        if is_likely and all(image.header[:2] == (side, side) for image in images):
            return [f"the photographs are all {side}×{side}, as if stretched to a square. {_ADVICE}"]
    return []
