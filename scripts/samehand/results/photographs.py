"""The results from photographs: what became of each, and what was found in them."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from samehand.plurals import counted
from samehand.store.files import digest_of, write_json
from samehand.store.records import AlbumPage

Pages = Sequence[AlbumPage]
_RAW_BYTE = re.compile("[\udc80-\udcff]")  # How Python holds a byte of a name that is not UTF-8.
_LONGEST_NAME = 255
_FOUND = ["document", "letter", "image", "x", "y", "width", "height", "confidence", "id"]


def page_tables(pages: Pages) -> dict[str, pd.DataFrame]:
    """``found.csv`` and ``photographs.csv``."""
    found = [
        (page.document, letter, page.path, *rest, name)
        for page in pages
        for name, letter, *rest in page.finds
    ]
    photographs = [
        (page.name, page.document, bool(page.strokes), len(page.finds), "; ".join(page.notes))
        for page in pages
    ]
    return {
        "found": pd.DataFrame(found, columns=_FOUND),
        "photographs": pd.DataFrame(photographs, columns=["image", "document", "strokes", "found", "note"]),
    }


def page_warnings(pages: Pages) -> list[str]:
    """Each photograph that gave nothing or only a part, with the reason."""
    warnings = [f"{page.name}: {'; '.join(page.notes)}" for page in pages if page.notes]
    if unspellable := [page.name for page in pages if page.finds and _RAW_BYTE.search(page.path)]:
        warnings.append(
            f"found.csv cannot name {counted(len(unspellable), 'photograph')} whose path is not UTF-8, such "
            f"as {unspellable[0]}. Rename before you correct what was found; that costs no search."
        )
    return warnings


def write_labelme(folder: Path, pages: Pages) -> None:
    """A LabelMe file for each photograph in which letters were found."""
    for page in pages:
        shapes: list[dict[str, Any]] = [
            {
                "label": letter,
                "points": [[x, y], [x + width, y + height]],
                "group_id": None,
                "description": f"found by samehand with a confidence of {confidence:.2f}",
                "shape_type": "rectangle",
                "flags": {},
            }
            for _, letter, x, y, width, height, confidence in page.finds
        ]
        if shapes and page.size:
            width, height = page.size
            image = {"imagePath": page.path, "imageData": None, "imageHeight": height, "imageWidth": width}
            labelme: dict[str, Any] = {"version": "5.2.1", "flags": {}, "shapes": shapes, **image}
            write_json(_with_room_for(folder / page.name, ".json"), labelme, readable=True)


def _with_room_for(path: Path, suffix: str) -> Path:
    """``path`` with the suffix added. A name that would be too long for a disk is cut, and kept unique."""
    name = path.name
    if len(os.fsencode(name + suffix)) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 5]}-{digest_of(name)[:16]}"  # A character has up to four bytes.
    return path.with_name(name + suffix)
