"""The letters that a finder finds in a folder of photographs, as boxes and as outlines."""

import time
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from lab.datasets import clips as datasets
from samehand.corpus.samples import Clip
from samehand.files.images import load_image
from samehand.finding.finder import Finder
from samehand.finding.search import accepted, find_letters
from samehand.page.analysis import read_page
from samehand.page.reading import Reading
from samehand.page.review import review
from samehand.page.turning import with_turn

BOX = ["x", "y", "width", "height"]


def photograph(folder: Path, document: str) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):
        return load_image(folder / "pages" / f"{document}.jpg")


@cache
def _reading(folder: Path, document: str) -> Reading:
    return read_page(photograph(folder, document))


def search(finder: Finder, folder: Path, documents: Sequence[str]) -> tuple[pd.DataFrame, str]:
    """The finds in these photographs, of which a run keeps the ``given``, and a line on their time."""
    tables, seconds = [], []
    readings = {document: _reading(folder, document) for document in documents}
    for document, decision in review({name: page.summary for name, page in readings.items()}).items():
        pixels, started = photograph(folder, document), time.process_time()
        finds = find_letters(finder, pixels, True, with_turn(readings[document], decision.turned))
        seconds.append(time.process_time() - started)
        table = pd.DataFrame(finds.boxes, columns=BOX).assign(given=accepted(finds.confidence))
        tables.append(table.assign(document=document, letter=finds.letters, confidence=finds.confidence))
    without = sum(table.empty for table in tables)
    note = f"{np.mean(seconds):.1f} s a photograph, at most {max(seconds):.1f} s; {without} without letters"
    return pd.concat(tables, ignore_index=True), note


def traced(table: pd.DataFrame, folder: Path) -> datasets.Letters:
    """The outlines of a table's boxes, without the finds that a run would leave out."""

    def clips() -> datasets.Clips:
        for document, own in table[table["given"]].groupby("document"):
            pixels = photograph(folder, document)
            for letter, (x, y, width, height) in zip(own["letter"], own[BOX].to_numpy(), strict=True):
                yield document, letter, Clip(pixels[max(y, 0) : y + height, max(x, 0) : x + width])

    return datasets.traced(clips())
