"""The gaps of pairs that are known to be by one hand, beside those known to be by two."""

from collections import Counter
from collections.abc import Mapping, Sequence

from samehand.report.figures.drawing import BLUE, GREY, PALE, Drawing

#: The axis runs from the gap ``LOW`` at x = ``LEFT`` to ``HIGH`` at ``RIGHT``. Gaps beyond it lie at its
#: ends.
AXIS = LOW, HIGH, LEFT, RIGHT = -0.25, 2.0, 78, 372

_BIN, _BAR = 0.05, 30
_ROWS = {"same": ("one hand", BLUE, 38), "other": ("two hands", GREY, 78)}


def draw_known_gaps(gaps: Mapping[str, Sequence[float]]) -> Drawing:
    """Two histograms over one axis, each as high as its fullest bin."""
    drawing = Drawing(384, 116, "The gaps of pairs whose hands are known")
    for tick in 0, 0.5, 1, 1.5, 2:
        drawing.line([(_x(tick), 4), (_x(tick), 82)], PALE)
        drawing.text(_x(tick), 91, f"{tick:g}", "middle", fill=GREY)
    drawing.text((LEFT + RIGHT) / 2, 107, "gap", "middle", fill=GREY)
    for kind, (title, colour, base) in _ROWS.items():
        drawing.text(LEFT - 8, base - 8, title, "end", fill=colour)
        drawing.line([(LEFT, base), (RIGHT, base)], GREY)
        bins = Counter(int((min(max(gap, LOW), HIGH - _BIN / 2) - LOW) / _BIN) for gap in gaps[kind])
        for number, count in bins.items():
            height = max(2.0, _BAR * count / max(bins.values()))
            drawing.box(_x(LOW + number * _BIN), base - height, _x(LOW + _BIN) - LEFT - 1, height, colour)
    return drawing


def _x(gap: float) -> float:
    return LEFT + (gap - LOW) / (HIGH - LOW) * (RIGHT - LEFT)
