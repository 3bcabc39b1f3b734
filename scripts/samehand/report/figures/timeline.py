"""Known dates and the windows that follow from them, hand by hand."""

from collections.abc import Mapping, Sequence

from samehand.dating.span import OPEN, Span, signed, year_text
from samehand.dating.windows import Dated
from samehand.report.figures.drawing import (
    BLUE,
    GREY,
    INK,
    PALE,
    RULE,
    SKY,
    VERMILION,
    Drawing,
    label,
    round_ticks,
    text_width,
)

_ROW, _TOP, _AXIS, _ARROW = 20, 58, 700, 9


def draw_timeline(groups: Mapping[str, Sequence[Dated]], remarks: Mapping[str, Sequence[str]]) -> Drawing:
    """``groups`` are the rows under each heading. ``remarks`` are doubts to print beside some headings."""
    rows = [dated for group in groups.values() for dated in group]
    spans = [span for dated in rows for span in (dated.known, dated.outer, dated.likely) if span]
    years = [year for span in spans for year in span.ends]
    is_open = any(len(span.ends) == 1 for span in spans)
    margin = max(20, (max(years) - min(years)) // 12) if is_open else 8
    first, last = min(years) - margin, max(years) + margin
    left = 26 + max(text_width(label(dated.document)) for dated in rows)
    bottom = _TOP + _ROW * (len(rows) + 1.4 * len(groups))
    drawing = Drawing(left + _AXIS + 34, bottom + 26, "Timeline of the documents")
    drawing.key(4, 12, [(INK, "known date"), (BLUE, "likely window"), (SKY, "outer window")])

    def x_of(year: float) -> float:
        return left + (year - first) / (last - first) * _AXIS

    for tick in map(round, round_ticks(signed(first), signed(last), 9)):
        year = tick if tick > 0 else tick + 1  # So the round years are 100 BC, AD 1 and AD 100.
        drawing.line([(x_of(year), _TOP - 8), (x_of(year), bottom)], PALE)
        for y in _TOP - 18.0, bottom + 12:
            drawing.text(x_of(year), y, year_text(year), "middle", fill=GREY)

    def bar(span: Span | None, y: float, height: float, colour: str) -> None:
        if not span:
            return
        # An open end runs to the edge of the axis, and ends in an arrowhead.
        start = x_of(span.first - 0.5) if span.first > -OPEN else left + _ARROW
        end = x_of(span.last + 0.5) if span.last < OPEN else left + _AXIS - _ARROW
        width = max(3.0, end - start)
        drawing.box((start + end - width) / 2, y - height / 2, width, height, colour)
        if len(span.ends) == 1:
            base, tip = (end, end + _ARROW) if span.last == OPEN else (start, start - _ARROW)
            corners = (base, y - height / 2 - 2), (tip, y), (base, y + height / 2 + 2)
            drawing.add("polygon", points=" ".join(f"{x:.1f},{y:.1f}" for x, y in corners), fill=colour)

    y = float(_TOP)
    for heading, group in groups.items():
        drawing.line([(0, y - 4), (drawing.width, y - 4)], RULE)
        drawing.text(4, y + 10, heading, font_weight="bold")
        if heading in remarks:
            drawing.text(18 + 1.08 * text_width(heading), y + 10, "; ".join(remarks[heading]), fill=VERMILION)
        y += _ROW * 1.4
        for dated in group:
            drawing.text(14, y + 2, label(dated.document))
            if dated.known:  # Its windows lie within its own date, so they go beneath it.
                bar(dated.known, y + 1, 7, INK)
            for span, colour in (dated.outer, SKY), (dated.likely, BLUE):
                if not dated.known:
                    bar(span, y + 2, 11, colour)
                elif span != dated.known:
                    bar(span, y + 8, 5, colour)
            y += _ROW
    return drawing
