"""The map and the tree of a collection, as figures for an article."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from samehand.hands.rule import CAP
from samehand.plurals import counted
from samehand.report.figures.drawing import GREY, INK, RULE, Drawing, label, round_ticks, text_width
from samehand.report.structure import Structure
from samehand.report.tables import ratio_text

#: Okabe and Ito's colours, and then Tol's. The commonest hands get them, and the others none.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#332288", "#999933", "#882255", "#44aa99"),
)
_MOST_NAMED, _MOST_TIPS = 60, 80
_MAP, _TREE, _ROW = 620, 380, 13


def _colours(structure: Structure, hands: Mapping[str, str]) -> dict[str, str]:
    sizes = Counter(filter(None, map(hands.get, structure.documents)))
    return dict(zip((hand for hand, size in sizes.most_common() if size > 1), COLOURS, strict=False))


def _dot(drawing: Drawing, x: float, y: float, radius: float, colour: str | None) -> None:
    drawing.add("circle", cx=x, cy=y, r=radius, fill=colour or "#fff", stroke=colour or GREY)


def atlas_data(documents: object, forks: Iterable[tuple[int, int, float]]) -> dict[str, object]:
    """What ``page/atlas.js`` draws."""
    forks_with_text = [(*fork, ratio_text(fork[2])) for fork in forks]
    return {"documents": documents, "forks": forks_with_text, "colours": COLOURS}


def draw_map(structure: Structure, hands: Mapping[str, str]) -> Drawing:
    """``hands`` has the title of each document's hand, or ""."""
    colours, size = _colours(structure, hands), len(structure.documents)
    places = (structure.places - structure.places.min(0)) * (_MAP / (np.ptp(structure.places, axis=0).max()))
    names = list(map(label, structure.documents)) if size <= _MOST_NAMED else []
    right = 40 + places[:, 0].max() + max((text_width(name, 10) for name in names), default=0)
    key = {**{label(hand): colour for hand, colour in colours.items()}, "another hand, or undecided": None}
    height = max(places[:, 1].max(), 18 * len(key)) + 70
    drawing = Drawing(right + 30 + max(map(text_width, key)), height, "A tentative map of the documents")
    taken = [(x - 2, x + 2, y) for x, y in (places + 20).tolist()]
    for number, (x, y) in enumerate((places + 20).tolist()):
        with drawing.group(name := structure.documents[number]):
            _dot(drawing, x, y, 4.5 if names else 2.2, colours.get(hands.get(name, "")))
    for name, (x, y) in zip(names, (places + 20).tolist(), strict=False):
        end = x + 8 + text_width(name, 10)
        for row in y, y - 10, y + 10:
            if not any(abs(row - at) < 10 and x + 7 < stop and start < end for start, stop, at in taken):
                drawing.text(x + 7, row, name, font_size=10)
                taken.append((x + 7, end, row))
                break
    for row, (hand, colour) in enumerate(key.items()):
        _dot(drawing, right + 6, 20 + 18 * row, 4.5, colour)
        drawing.text(right + 16, 20 + 18 * row, hand)
    drawing.text(14, height - 16, "Tentative: near means alike. Long distances mean nothing.", fill=GREY)
    return drawing


def draw_tree(structure: Structure, hands: Mapping[str, str]) -> Drawing:
    """A large tree is cut into `_MOST_TIPS` branches, each named after one of its documents."""
    colours, size = _colours(structure, hands), len(structure.documents)
    tips = min(size, _MOST_TIPS)
    heights = [0.0] * size + structure.forks[:, 2].tolist()
    low, high = min(heights[2 * size - tips :]) - 0.25, heights[-1]

    def across(height: float) -> float:
        return 14 + _TREE * (high - max(height, low)) / (high - low)

    rows = []
    for members in structure.cut(tips):
        names = [structure.documents[member] for member in members]
        hand, count = Counter(hands.get(name, "") for name in names).most_common(1)[0]
        text = label(names[0]) + (f" and {counted(len(names) - 1, 'other')}" if names[1:] else "")
        rows.append((text, hand, label(hand) + (f" ({count:,})" if hand and count < len(names) else "")))
    left = 40 + _TREE + 1.1 * max(text_width(text, 11) for text, *_ in rows)
    width = left + 20 + max(text_width(said, 11) for *_, said in rows)
    drawing = Drawing(width, 66 + _ROW * tips, "A tentative tree of the documents")
    drawing.text(14, 12, "Tentative. Mean log₁₀ ratio between the branches of a fork", fill=GREY)
    for tick in round_ticks(CAP[1] - high, CAP[1] - low):
        drawing.text(x := across(CAP[1] - tick), 32, f"{tick:g}".replace("-", "−"), "middle", fill=GREY)
        drawing.line([(x, 42), (x, drawing.height - 14)], RULE, stroke_width=0.5)
    down = {top: 52.0 + _ROW * row for row, top in enumerate(structure.tops(tips))}
    for y, (text, hand, said) in zip(down.values(), rows, strict=True):
        _dot(drawing, 19 + _TREE, y, 3.5, colours.get(hand))
        drawing.text(28 + _TREE, y, text, font_size=11)
        drawing.text(left, y, said, font_size=11, fill=GREY)
    for node, pair in list(enumerate(structure.branches, start=size))[size - tips :]:
        x, (top, bottom) = across(heights[node]), (down[end] for end in pair)
        first, second = (across(heights[end] if end >= 2 * size - tips else low) for end in pair)
        drawing.line([(first, top), (x, top), (x, bottom), (second, bottom)], INK)
        down[node] = (top + bottom) / 2
    return drawing
