"""The results from photographs: how their strokes rank the documents, and what was found in them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, overload

import numpy as np
import pandas as pd

from samehand.evidence.neighbours import MOST_NEIGHBOURS, Ranking
from samehand.evidence.pairs import standard_scores
from samehand.grid.layout import Layout
from samehand.plurals import counted
from samehand.store.files import write_json
from samehand.store.folder import Store
from samehand.store.pages import Group, read_strokes
from samehand.strokes.records import PageStrokes

Pages = Sequence[Mapping[str, Any]]
_RAW_BYTE = re.compile("[\udc80-\udcff]")  # How Python holds a byte of a name that is not UTF-8.
_FOUND = ["document", "letter", "image", "x", "y", "width", "height", "confidence", "id"]


class _OnDemand(Sequence[list[PageStrokes]]):
    """The strokes of each document's photographs, read when they are asked for."""

    def __init__(self, store: Store, groups: Sequence[Sequence[Group]]) -> None:
        self._store, self._groups = store, groups

    def __len__(self) -> int:
        return len(self._groups)

    @overload
    def __getitem__(self, index: int) -> list[PageStrokes]: ...
    @overload
    def __getitem__(self, index: slice) -> "_OnDemand": ...
    def __getitem__(self, index: int | slice) -> "list[PageStrokes] | _OnDemand":
        if isinstance(index, slice):
            return _OnDemand(self._store, self._groups[index])
        return [read_strokes(self._store, group) for group in self._groups[index]]


def rank_by_strokes(store: Store, layout: Layout, pages: Pages) -> Ranking | None:
    """How unlike the strokes of each two documents are; None unless two have any.

    After a shortlist only its pairs are given, and each document's nearest by strokes.
    """
    documents = layout.documents
    groups = defaultdict(list)
    for page in pages:
        if page["strokes"]:
            groups[page["document"]].append(page["strokes"])
    described = np.array([number for number, name in enumerate(documents) if name in groups], np.intp)
    if len(described) < 2:
        return None
    from samehand.evidence.strokes.ranking import (
        distances,  # Slow to import, and most runs have no photographs.
    )

    apart = distances(_OnDemand(store, [groups[documents[number]] for number in described]))
    wanted = np.full(apart.shape, layout.chosen is None)
    if layout.chosen is not None:
        row = np.full(len(documents), -1)
        row[described] = np.arange(len(described))
        one, other = row[layout.chosen[:2, (row[layout.chosen[:2]] >= 0).all(0)]]
        wanted[one, other] = True
        np.put_along_axis(wanted, apart.argsort(1, kind="stable")[:, : MOST_NEIGHBOURS + 1], True, 1)
    first, second = np.nonzero(np.triu(wanted | wanted.T, 1))
    unlike = standard_scores(apart[first, second], apart[np.tri(len(apart), k=-1, dtype=bool)])
    return Ranking(described[first], described[second], unlike)


def page_tables(pages: Pages) -> dict[str, pd.DataFrame]:
    """``found.csv`` and ``photographs.csv``."""
    found = [
        (page["document"], letter, page["path"], *rest, name)
        for page in pages
        for name, letter, *rest in page["finds"]
    ]
    photographs = [
        (page["name"], page["document"], bool(page["strokes"]), len(page["finds"]), "; ".join(page["notes"]))
        for page in pages
    ]
    return {
        "found": pd.DataFrame(found, columns=_FOUND),
        "photographs": pd.DataFrame(photographs, columns=["image", "document", "strokes", "found", "note"]),
    }


def page_warnings(pages: Pages) -> list[str]:
    """Each photograph that gave nothing or only a part, with the reason."""
    warnings = [f"{page['name']}: {'; '.join(page['notes'])}" for page in pages if page["notes"]]
    if unspellable := [page["name"] for page in pages if page["finds"] and _RAW_BYTE.search(page["path"])]:
        warnings.append(
            f"found.csv cannot name {counted(len(unspellable), 'photograph')} whose path is not UTF-8, such "
            f"as {unspellable[0]}. Rename before you correct what was found; that costs no search."
        )
    return warnings


def write_labelme(folder: Path, pages: Pages) -> None:
    """A LabelMe file for each photograph in which letters were found."""
    for page in pages:
        shapes = [
            {
                "label": letter,
                "points": [[x, y], [x + width, y + height]],
                "group_id": None,
                "description": f"found by samehand with a confidence of {confidence:.2f}",
                "shape_type": "rectangle",
                "flags": {},
            }
            for _, letter, x, y, width, height, confidence in page["finds"]
        ]
        if shapes:
            width, height = page["size"]
            image = {"imagePath": page["path"], "imageData": None, "imageHeight": height, "imageWidth": width}
            labelme = {"version": "5.2.1", "flags": {}, "shapes": shapes, **image}
            write_json(folder / f"{page['name']}.json", labelme, readable=True)
