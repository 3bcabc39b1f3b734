"""The same marked letters as another day might have given them: another pen, a turned page, looser boxes."""

import csv
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from lab.datasets.clips import Letters
from samehand.corpus.samples import Clip
from samehand.files.images import load_image

Row = Mapping[str, str]
_ENLARGED_SIDE = 128  # A pen is widened at this size, so that it can grow by a fraction of a pixel.


@dataclass(frozen=True)
class Day:
    """``pen`` pixels are added to each stroke's width, and ``margin`` of a box's size to each of its
    sides."""

    pen: float = 0.0
    degrees: float = 0.0
    margin: float = 0.0


def boxes_by_document(table: Path) -> dict[str, list[Row]]:
    """The distinct rows of a table of boxes in which each document is one photograph."""
    with table.open(encoding="utf-8-sig", newline="") as lines:
        rows = {tuple(row.values()): row for row in csv.DictReader(lines)}
    boxes = defaultdict(list)
    for row in rows.values():
        boxes[row["document"]].append(row)
    return boxes


def photograph(table: Path, rows: Sequence[Row]) -> NDArray[np.uint8]:
    """The page on which ``rows`` are marked."""
    with warnings.catch_warnings(action="ignore"):
        return load_image(table.parent / rows[0]["image"])


def stroke_width(letters: Letters) -> float:
    """The median width of the strokes in pixels: a ribbon's area is its width times half its edge."""
    widths = []
    for outline in chain(*(found for own in letters.values() for found in own.values())):
        area = abs(sum(cv2.contourArea(ring, oriented=True) for ring in outline.rings))
        widths.append(2 * area / sum(cv2.arcLength(ring, True) for ring in outline.rings))
    return float(np.median(widths))


def recut(
    name: str, page: NDArray[np.uint8], rows: Sequence[Row], day: Day
) -> Iterator[tuple[str, str, Clip]]:
    """The clips of ``rows`` on that ``day``, as letters of the document ``name``."""
    for row in rows:
        x, y, width, height = (float(row[key]) for key in ("x", "y", "width", "height"))
        size = np.array([width, height]) * (1 + 2 * day.margin) + day.pen
        scale = _ENLARGED_SIDE / size.max() if day.pen else 1.0
        placing = cv2.getRotationMatrix2D((x + width / 2 - 0.5, y + height / 2 - 0.5), day.degrees, scale)
        placing[:, 2] += size * scale / 2 - (x + width / 2, y + height / 2)
        shape = np.maximum(np.rint(size * scale), 1).astype(int).tolist()
        pixels = cv2.warpAffine(page, placing, shape, borderMode=cv2.BORDER_REPLICATE)
        if day.pen:
            nib = 2 * round(day.pen * scale / 2) + 1
            pixels = cv2.erode(pixels, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (nib, nib)))
            pixels = cv2.resize(pixels, np.rint(size).astype(int).tolist(), interpolation=cv2.INTER_AREA)
        yield name, row["letter"], Clip(np.asarray(pixels, np.uint8))
