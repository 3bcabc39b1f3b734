"""Pictures of a page's lines, for the report. They are grey, dark on light, and two letters high."""

import numpy as np
from numpy.typing import NDArray

from samehand.strokes.records import PageStrokes


def line_pictures(strokes: PageStrokes) -> list[NDArray[np.uint8]]:
    """Each line of the page's reading, straightened. On a very full page it is a part of the line."""
    page = strokes.picture()
    return [page[y : y + height, x : x + width] for x, y, width, height in strokes.line_boxes.tolist()]


def best_lines(strokes: PageStrokes, count: int) -> list[NDArray[np.uint8]]:
    """Up to ``count`` lines in a row: those with most clear ink. Strokes of version 2 have none."""
    pictures = line_pictures(strokes)
    if len(pictures) <= count:
        return pictures
    ink = np.bincount(strokes.lines, minlength=len(pictures))
    start = int(np.convolve(ink, np.ones(count), "valid").argmax())
    return pictures[start : start + count]
