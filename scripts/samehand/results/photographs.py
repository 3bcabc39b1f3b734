"""The results from photographs: what became of each, and what was found in them."""

import base64
import io
import os
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from PIL import Image

from samehand.files.images import load_image
from samehand.plurals import counted
from samehand.store.files import digest_of, write_json
from samehand.store.index import AlbumPage, FoundLetter, PackUse

Pages = Sequence[AlbumPage]
_RAW_BYTE = re.compile("[\udc80-\udcff]")  # How Python holds a byte of a name that is not UTF-8.
_LONGEST_NAME = 255
_FOUND = ["document", "letter", "image", "x", "y", "width", "height", "confidence", "id", "turn", "source"]
_PHOTOGRAPHS = ["image", "document", "strokes", "found", "note", "letter_size", "turned"]
_LINES = ["image", "document", "line", "x", "y", "width", "height", "hand"]


def page_tables(pages: Pages, hand_of: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """``found.csv``, ``photographs.csv`` and ``lines.csv``. ``hand_of`` has each document's hand."""
    found = [
        (page.document, letter, page.name, *rest, name, page.turned, source)
        for page in pages
        for name, letter, *rest, source in page.finds
    ]
    photographs = [
        (
            *(page.name, page.document, bool(page.strokes), len(page.finds), "; ".join(page.notes)),
            *(round(page.letter_size, 1) or None, page.turned),
        )
        for page in pages
    ]
    lines = [
        (page.name, page.document, number, *box, hand_of.get(page.document, ""))
        for page in pages
        for number, box in enumerate(page.boxes, start=1)
    ]
    return {
        "found": pd.DataFrame(found, columns=_FOUND),
        "photographs": pd.DataFrame(photographs, columns=_PHOTOGRAPHS),
        "lines": pd.DataFrame(lines, columns=_LINES),
    }


def page_warnings(pages: Pages) -> list[str]:
    """Each photograph that gave nothing or only a part, with the reason."""
    parts, warnings = defaultdict(list), []
    for page in pages:
        parts[page.name].append(page)
    for name, own in parts.items():
        # What holds for all the regions of a photograph is said once, and the rest names its region.
        shared = [note for note in own[0].notes if all(note in page.notes for page in own)]
        said = {f"{name} ({page.document})": [n for n in page.notes if n not in shared] for page in own}
        warnings += [
            f"{title}: {'; '.join(notes)}" for title, notes in ({name: shared} | said).items() if notes
        ]
    if unspellable := [page.name for page in pages if page.finds and _RAW_BYTE.search(page.path)]:
        warnings.append(
            f"found.csv cannot name {counted(len(unspellable), 'photograph')} whose path is not UTF-8, such "
            f"as {unspellable[0]}. Rename before you correct what was found; that costs no search."
        )
    return warnings


def pack_warnings(packs: Sequence[PackUse]) -> list[str]:
    """Which documents of each reference collection the run had already."""
    twins = {pack.name: sorted(pack.told.keys() - set(pack.documents)) for pack in packs}
    return [
        f"{pack} has {counted(len(own), 'document')} of this run too, such as {own[0]}. Each counts once, "
        "with the hand and date that the pack gives it, unless your table says otherwise"
        for pack, own in twins.items()
        if own
    ]


def write_labelme(folder: Path, pages: Pages) -> None:
    """A LabelMe file for each photograph in which letters were found, whatever documents they are of."""
    by_name: dict[str, list[FoundLetter]] = defaultdict(list)
    for page in pages:
        by_name[page.name] += page.finds
    for page in {page.name: page for page in pages if page.finds}.values():
        shapes: list[dict[str, Any]] = [
            {
                "label": letter,
                "points": [[x, y], [x + width, y + height]],
                "group_id": None,
                "description": f"found by samehand with a confidence of {confidence:.2f}",
                "shape_type": "rectangle",
                "flags": {},
            }
            for _, letter, x, y, width, height, confidence, _ in by_name[page.name]
        ]
        width, height = page.size or (0, 0)
        image: dict[str, Any] = {"imagePath": page.name, "imageData": _embedded(Path(page.path))}
        image |= {"imageHeight": height, "imageWidth": width}
        labelme: dict[str, Any] = {"version": "5.2.1", "flags": {}, "shapes": shapes, **image}
        write_json(_with_room_for(folder / page.name, ".json"), labelme, readable=True)


def _embedded(path: Path) -> str:
    """A photograph as a JPEG in base64, so that LabelMe shows it wherever its file is copied."""
    Image.fromarray(load_image(path)).save(jpeg := io.BytesIO(), "JPEG", quality=90)
    return base64.b64encode(jpeg.getvalue()).decode()


def _with_room_for(path: Path, suffix: str) -> Path:
    """``path`` with the suffix added. A name that would be too long for a disk is cut, and kept unique."""
    name = path.name
    if len(os.fsencode(name + suffix)) > _LONGEST_NAME:
        name = f"{name[: _LONGEST_NAME // 5]}-{digest_of(name)[:16]}"  # A character has up to four bytes.
    return path.with_name(name + suffix)
