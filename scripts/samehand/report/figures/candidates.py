"""Lines of each document beside those of its likeliest known scribes, as a figure for an article."""

from collections.abc import Mapping, Sequence

from samehand.report.figures.drawing import GREY, Drawing, label
from samehand.report.known_hands import Candidate, Question
from samehand.report.photographs import LinesPicture
from samehand.report.tables import ratio_text

_GAP, _TITLE = 20, 38


def draw_candidates(questions: Sequence[Question], lines: Mapping[str, LinesPicture]) -> Drawing:
    """A row for each of the ``questions``, whose documents all have ``lines``."""
    rows = [
        [(question.document, label(question.document), ""), *map(_cell, question.shown)]
        for question in questions
    ]
    width, height = (max(getattr(own, side) for own in lines.values()) for side in ("width", "height"))
    across, down = width + _GAP, height + _TITLE + _GAP
    drawing = Drawing(_GAP + across * max(map(len, rows)), _GAP + down * len(rows), "The likeliest scribes")
    for row, cells in enumerate(rows):
        for column, (document, title, remark) in enumerate(cells):
            x, y = _GAP + column * across, _GAP + row * down
            drawing.text(x, y + 6, title, font_size=14, font_weight="bold")
            drawing.text(x, y + 24, remark, fill=GREY)
            if picture := lines.get(document):
                place = {"x": x, "y": y + _TITLE, "width": picture.width, "height": picture.height}
                drawing.add("image", **place, **{"xlink:href": f"data:image/jpeg;base64,{picture.jpeg}"})
            else:
                drawing.text(x, y + _TITLE + 20, "no photograph", fill=GREY)
    return drawing


def _cell(own: Candidate) -> tuple[str, str, str]:
    return own.closest, label(own.scribe), f"{own.verdict}, {ratio_text(own.log10_lr)} · {label(own.closest)}"
