"""The ratios of the reference pairs, on which the page's script marks the pair that is in view."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from samehand.report.figures.charts import power_of_ten
from samehand.report.figures.drawing import BLUE, GREY, PALE, Drawing

#: The axis runs from the log10 ratio ``LOW`` at x = ``LEFT`` to ``HIGH`` at ``RIGHT``.
AXIS = LOW, HIGH, LEFT, RIGHT = -3.0, 4.5, 78, 372

_BIN, _BAR = 0.5, 30
_ROWS = {"one_hand": ("one hand", BLUE, 38), "two_hands": ("two hands", GREY, 78)}


def draw_reference(quantiles: Mapping[str, Sequence[float]]) -> Drawing:
    """Two histograms over one axis, from evenly spaced quantiles. Each is as high as its fullest bin."""
    drawing = Drawing(384, 116, "The likelihood ratios of reference pairs, whose hands are known")
    for tick in range(-2, 5, 2):
        drawing.line([(_x(tick), 4), (_x(tick), 82)], PALE)
        drawing.text(_x(tick), 91, power_of_ten(tick), "middle", fill=GREY)
    drawing.text((LEFT + RIGHT) / 2, 107, "likelihood ratio for one hand", "middle", fill=GREY)
    edges = np.arange(LOW + _BIN / 2, HIGH, _BIN)
    for kind, (title, colour, base) in _ROWS.items():
        drawing.text(LEFT - 8, base - 8, title, "end", fill=colour)
        drawing.line([(LEFT, base), (RIGHT, base)], GREY)
        values = np.concatenate([np.linspace(low, high, 20) for low, high in pairwise(quantiles[kind])])
        counts = np.histogram(values.clip(edges[0], edges[-1]), edges)[0].tolist()
        for left, count in zip(edges.tolist(), counts, strict=False):
            if count:
                height = max(1.0, _BAR * count / max(counts))
                drawing.box(_x(left), base - height, _x(LOW + _BIN) - LEFT - 1, height, colour)
    return drawing


def _x(log10_lr: float) -> float:
    return LEFT + (log10_lr - LOW) / (HIGH - LOW) * (RIGHT - LEFT)
