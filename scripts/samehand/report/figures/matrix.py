"""The similarity matrix with its tree: likeness above the diagonal and verdicts below it."""

import base64
from dataclasses import dataclass
from itertools import groupby

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.report.figures.drawing import BLUE, GREY, INK, ORANGE, PALE, RULE, Drawing, label, text_width
from samehand.report.results import Results
from samehand.report.similarity import NOT_COMPARED, Similarity

_SHADES = np.linspace((44, 40, 62), (247, 246, 249), 16).round().astype(np.uint8)  # Alike to unlike.
_NO_SCORE, _DIAGONAL = "#f7e6c4", "#ffffff"
_SIDE, _SIDE_WITHOUT_NAMES = 560, 680
_WIDEST_CELL, _LEGIBLE_CELL = 40, 8.5
_MOST_AS_VECTORS = 100
_TREE, _TOP = 64, 22


@dataclass(frozen=True)
class Matrix:
    """The figure, and where its cells are: the first is at ``left``, ``top``, and each is ``cell`` wide."""

    drawing: Drawing
    left: float
    top: float
    cell: float


def draw_matrix(results: Results, similarity: Similarity, *, every_name: bool = False) -> Matrix:
    """Fitted to the page, where a large corpus has no room for names, or as large as ``every_name`` needs."""
    size = len(similarity.documents)
    cell = max(min(_WIDEST_CELL, _SIDE / size), 11.0 if every_name else 0)
    if cell < _LEGIBLE_CELL:
        cell = min(_SIDE_WITHOUT_NAMES / size, _LEGIBLE_CELL - 0.1)
    font = min(12.0, cell * 0.88)
    names = [label(document.name) for document in similarity.documents] if cell >= _LEGIBLE_CELL else []
    left = _TREE + 8 + (max(text_width(name, font) for name in names) + 2.6 * font if names else 0)
    side = cell * size
    drawing = Drawing(max(left + side + 62, 520), _TOP + side + 62, "Similarity of the documents, by hand")
    low, high = _range(results, similarity)
    # Among the white squares of a shortlist, a pale one would not show which pairs were found to differ.
    different = RULE if results.pairs_left_out else PALE
    _cells(drawing, _colours(similarity, low, high, different), left, cell)
    _tree(drawing, similarity, cell)
    for row, name in enumerate(names):
        middle, number = (row + 0.5) * cell, str(row + 1)
        drawing.text(_TREE + 6, _TOP + middle, name, font_size=font)
        drawing.text(left - 4, _TOP + middle, number, "end", font_size=font * 0.85, fill=GREY)
        if cell >= 16 or row == 0 or row % 5 == 4:
            drawing.text(
                left + middle, _TOP - 9, number, "middle", font_size=max(9.0, font * 0.85), fill=GREY
            )
    _hands(drawing, similarity, left, cell)
    _legend(drawing, _TOP + side + 22, results, (low, high), different)
    return Matrix(drawing, left, _TOP, cell)


def _range(results: Results, similarity: Similarity) -> tuple[float, float]:
    """The scores of the darkest and the palest shade. The paper's scores have no scale of their own."""
    scores = similarity.score[np.isfinite(similarity.score)]
    if not results.is_paper or not scores.size:
        return 0.0, 1.0
    return float(scores.min()), max(float(np.quantile(scores, 0.75)), float(scores.min()) + 1)


def _colours(similarity: Similarity, low: float, high: float, different: str) -> NDArray[np.uint8]:
    shade = np.nan_to_num((similarity.score - low) / (high - low)).clip(0, 1)
    colours = _SHADES[np.rint(shade * (len(_SHADES) - 1)).astype(int)]
    colours[np.isnan(similarity.score)] = _rgb(_NO_SCORE)
    below = np.tri(len(colours), dtype=bool)
    by_verdict = np.array([_rgb(colour) for colour in (different, BLUE, ORANGE, _DIAGONAL)])
    colours[below] = by_verdict[similarity.verdict[below]]
    colours[similarity.verdict == NOT_COMPARED] = _rgb(_DIAGONAL)
    return colours


def _cells(drawing: Drawing, colours: NDArray[np.uint8], left: float, cell: float) -> None:
    size = len(colours)
    if size > _MOST_AS_VECTORS:
        enlarged = colours[..., ::-1].repeat(3, 0).repeat(3, 1)  # For viewers that smooth an image.
        png = base64.b64encode(cv2.imencode(".png", enlarged, [cv2.IMWRITE_PNG_COMPRESSION, 4])[1].data)
        frame = {"x": left, "y": _TOP, "width": cell * size, "height": cell * size}
        source = {"xlink:href": f"data:image/png;base64,{png.decode()}", "style": "image-rendering:pixelated"}
        drawing.add("image", "", **frame, **source)
        return
    packed = colours.astype(int) @ [1 << 16, 1 << 8, 1]
    for colour in np.unique(packed).tolist():
        path = "".join(f"M{x} {y}h.94v.94h-.94z" for y, x in np.argwhere(packed == colour).tolist())
        placing = f"translate({left + 0.03 * cell:.2f} {_TOP + 0.03 * cell:.2f}) scale({cell:.4f})"
        drawing.add("path", d=path, fill=f"#{colour:06x}", transform=placing)


def _tree(drawing: Drawing, similarity: Similarity, cell: float) -> None:
    heights = [join.height for join in similarity.joins]
    low = min([0.0, *heights])
    scale = (_TREE - 6) / ((max([low, *heights]) - low) or 1)
    nodes = [(float(_TREE), _TOP + (row + 0.5) * cell) for row in range(len(similarity.documents))]
    for join in similarity.joins:
        first, second, x = nodes[join.left], nodes[join.right], _TREE - 3 - (join.height - low) * scale
        drawing.line([first, (x, first[1]), (x, second[1]), second], GREY, stroke_width=min(1.0, cell / 5))
        nodes.append((x, (first[1] + second[1]) / 2))


def _hands(drawing: Drawing, similarity: Similarity, left: float, cell: float) -> None:
    """Frame each hand's block, and name it at the right wherever there is room."""
    start, free, font = 0.0, 0.0, min(12.0, max(9.0, cell * 0.88))
    right = left + cell * len(similarity.documents)
    for hand, members in groupby(document.hand for document in similarity.documents):
        length = cell * len(list(members))
        middle = _TOP + start + length / 2
        if hand:
            width = min(1.2, cell / 4)
            drawing.box(left + start, _TOP + start, length, length, "none", stroke=INK, stroke_width=width)
        if middle >= free and length >= _LEGIBLE_CELL:
            ends = [(right + 4, middle + sign * (length / 2 - 1)) for sign in (-1, 1)]
            drawing.line(ends, INK if hand else ORANGE, stroke_width=1.5)
            style = {"font_size": font} if hand else {"font_size": min(font, 10.0), "fill": GREY}
            drawing.text(right + 9, middle, hand or "undecided", "start", **style)
            free = middle + _LEGIBLE_CELL - 0.01
        start += length


def _legend(
    drawing: Drawing, y: float, results: Results, scores: tuple[float, float], different: str
) -> None:
    drawing.text(4, y, "Above the diagonal", fill=GREY)
    alike, unlike = f"alike ({scores[0]:.2g})", f"unlike ({round(scores[1], 1):g} or more)"
    x = 134 + text_width(alike) + 4
    drawing.text(x - 5, y, alike, "end")
    for step, shade in enumerate(_SHADES):
        drawing.box(x + 5 * step, y - 6, 5.5, 12, f"#{bytes(shade).hex()}")
    drawing.box(x, y - 6, 5 * len(_SHADES), 12, "none", stroke=RULE)
    drawing.text(x + 86, y, unlike)
    drawing.key(x + 100 + text_width(unlike), y, [(_NO_SCORE, "no score")])
    drawing.text(4, y + 22, "Below the diagonal", fill=GREY)
    alike = "not shown to differ" if results.is_paper else "consistent with one hand"
    keys = [(BLUE, alike), (ORANGE, "undecided"), (different, "different")]
    drawing.key(134, y + 22, [*keys, (_DIAGONAL, "not compared")] if results.pairs_left_out else keys)


def _rgb(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))
