"""Each document's alphabet: a row of its most typical outlines, with the documents of one hand together."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np

from samehand.outline.traced import Outline
from samehand.report.figures.drawing import GREY, INK, RULE, Drawing, label, text_width

#: The figure has room for so many documents.
MOST_ALPHABETS = 60

_CELL, _HEADING = 36, 26
_FINE = 4  # Steps of a path to a pixel.


def draw_alphabets(
    groups: Mapping[str, Sequence[str]], letters: Sequence[str], outlines: Mapping[tuple[str, str], Outline]
) -> Drawing:
    """``groups`` has the documents under each heading, and ``outlines`` go by document and letter."""
    names = [label(name) for own in groups.values() for name in own]
    left = 24 + max(map(text_width, [*names, *map(label, groups)]))
    width = left + _CELL * len(letters)
    drawing = Drawing(
        width, _HEADING * (len(groups) + 1) + _CELL * len(names), "The alphabet of each document"
    )
    for column, letter in enumerate(letters):
        size = 14 * min(1.0, (_CELL - 4) / text_width(letter, 14))
        drawing.text(left + (column + 0.5) * _CELL, 14, letter, "middle", font_size=size, fill=GREY)
    y = _HEADING
    for heading, documents in groups.items():
        drawing.line([(0, y), (width, y)], RULE)
        drawing.text(4, y + 15, label(heading), font_weight="bold")
        y += _HEADING
        for document in documents:
            drawing.text(12, y + _CELL / 2, label(document))
            for column, letter in enumerate(letters):
                if outline := outlines.get((document, letter)):
                    placing = (
                        f"translate({left + (column + 0.5) * _CELL:.1f} {y + _CELL / 2}) scale({1 / _FINE})"
                    )
                    drawing.add("path", d=_path(outline), fill=INK, fill_rule="evenodd", transform=placing)
            y += _CELL
    return drawing


def _path(outline: Outline) -> str:
    """The outline about the origin, in its own proportions and as high as its row, unless it is too wide."""
    points = np.concatenate(outline.rings)
    low, high = points.min(0), points.max(0)
    scale = _FINE * _CELL * min(0.94 / (high[0] - low[0]), 0.72 / (high[1] - low[1]))
    rings = (((ring - (low + high) / 2) * scale).astype(np.float32) for ring in outline.rings)
    paths = (np.rint(cv2.approxPolyDP(ring, 0.8, True)).astype(int).ravel().tolist() for ring in rings)
    return "".join(f"M{' '.join(map(str, path))}z" for path in paths)
