"""Charts of how the answer was reached: discovery, the threshold, the known hands, and the paper's Fig. 5."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from samehand.report.figures.drawing import BLUE, GREY, PALE, SKY, VERMILION, Drawing, round_ticks

_WIDTH, _HEIGHT = 520, 300
_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 500, 18, 250
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Ticks = Iterable[tuple[float, str]]


class _Chart(Drawing):
    """A drawing with axes that span the values ``across`` and ``up``."""

    def __init__(self, title: str, across: tuple[float, float], up: tuple[float, float]) -> None:
        super().__init__(_WIDTH, _HEIGHT, title)
        self._across, self._up = across, up

    def at(self, x: float, y: float) -> tuple[float, float]:
        (left, right), (bottom, top) = self._across, self._up
        return (
            _LEFT + (x - left) / (right - left) * (_RIGHT - _LEFT),
            _BOTTOM + (y - bottom) / (top - bottom) * (_TOP - _BOTTOM),
        )

    def axes(self, x_title: str, x_ticks: Ticks, y_title: str, y_ticks: Ticks) -> None:
        for value, words in y_ticks:
            y = self.at(0, value)[1]
            self.line([(_LEFT, y), (_RIGHT, y)], PALE)
            self.text(_LEFT - 7, y, words, "end", fill=GREY)
        for value, words in x_ticks:
            x = self.at(value, 0)[0]
            self.line([(x, _BOTTOM), (x, _BOTTOM + 4)], GREY)
            self.text(x, _BOTTOM + 14, words, "middle", fill=GREY)
        self.line([(_LEFT, _BOTTOM), (_RIGHT, _BOTTOM)], GREY)
        self.text((_LEFT + _RIGHT) / 2, _BOTTOM + 36, x_title, "middle")
        self.text(0, 0, y_title, "middle", transform=f"translate(10 {(_TOP + _BOTTOM) / 2}) rotate(-90)")

    def dot(self, x: float, y: float, radius: float, fill: str, stroke: str) -> None:
        across, down = self.at(x, y)
        self.add("circle", cx=across, cy=down, r=radius, fill=fill, stroke=stroke, stroke_width=1.5)


def power_of_ten(exponent: float) -> str:
    """``10⁻¹²``."""
    return f"10{str(round(exponent)).translate(_RAISED)}" if round(exponent) else "1"


def chance(log10_p: float) -> str:
    """A probability from its logarithm, as ``0.031`` or ``10⁻¹²``."""
    return f"{10**log10_p:.2g}" if log10_p > -4 else power_of_ten(max(log10_p, -1e6))


def draw_discovery(steps: pd.DataFrame) -> Drawing:
    """The α_i of the tested ``steps``. They span hundreds of powers of ten, so the axis shrinks downwards."""
    numbers = steps["step"].tolist()
    heights = (-np.log1p(-steps["log10_alpha"].clip(-1e6, 0))).tolist()
    level = -math.log1p(-steps["log10_threshold"].iloc[0])
    floor = min(*heights, level) * 1.08
    chart = _Chart("The steps of discovery", (numbers[0] - 0.6, numbers[-1] + 0.6), (floor, 0))
    powers = [0, 1, *(factor * 10**power for power in range(6) for factor in (3, 10))]
    chart.axes(
        "step i: the number of hands if it is accepted",
        _whole_ticks(numbers[0] - 0.5, numbers[-1] + 0.5, 10),
        "αᵢ: the lower, the surer that the hand is new",
        [(-math.log1p(power), power_of_ten(-power)) for power in powers if -math.log1p(power) >= floor],
    )
    y = chart.at(0, level)[1]
    chart.line([(_LEFT, y), (_RIGHT, y)], VERMILION, stroke_dasharray="5 4")
    chart.text(_LEFT + 6, y - 9, "threshold: a step above it is refused", fill=VERMILION)
    _mark_steps(chart, steps, heights)
    return chart


def ratio(log10_lr: float) -> str:
    """A likelihood ratio from its logarithm, as ``300 to 1`` or ``1 to 100``."""
    times = f"{float(f'{10 ** abs(log10_lr):.2g}'):,.10g}"
    return f"{times} to 1" if log10_lr >= 0 else f"1 to {times}"


def draw_steps(steps: pd.DataFrame) -> Drawing:
    """Each tested group's greatest log ratio to a hand, and the threshold that it had to stay under."""
    numbers, heights, bars = (steps[name].tolist() for name in ("step", "log10_alpha", "log10_threshold"))
    up = min(*heights, *bars, -1) - 0.4, max(*heights, *bars, 0) + 0.4
    chart = _Chart("The steps of discovery", (numbers[0] - 0.6, numbers[-1] + 0.6), up)
    chart.axes(
        "step: the number of hands if it is accepted",
        _whole_ticks(numbers[0] - 0.5, numbers[-1] + 0.5, 10),
        "ratio for the likeliest hand so far",
        [(tick, power_of_ten(tick)) for tick in round_ticks(*up, least_step=1)],
    )
    stairs = [chart.at(n + side, bar) for n, bar in zip(numbers, bars, strict=True) for side in (-0.5, 0.5)]
    chart.line(stairs, VERMILION, stroke_dasharray="5 4")
    _mark_steps(chart, steps, heights)
    return chart


def _mark_steps(chart: _Chart, steps: pd.DataFrame, heights: list[float]) -> None:
    numbers = steps["step"].tolist()
    chart.line(map(chart.at, numbers, heights), SKY, stroke_width=2)
    for number, height, accepted in zip(numbers, heights, steps["accepted"] == "True", strict=True):
        if accepted:
            chart.dot(number, height, min(3.5, max(1.0, 150 / len(numbers))), BLUE, BLUE)
        else:
            chart.dot(number, height, 4.5, "#fff", VERMILION)


def draw_sensitivity(table: pd.DataFrame, chosen: float) -> Drawing:
    """The number of hands against the scheme's main setting, with the ``chosen`` value marked."""
    setting, values, hands = str(table["setting"].iloc[0]), table["value"].tolist(), table["hands"].tolist()
    is_level = setting == "paper_alpha"
    places = [math.log10(value) if is_level else value for value in values]
    slack, top = (max(places) - min(places)) * 0.04, max(1, *hands) * 1.15
    across = min(places) - slack, max(places) + slack
    chart = _Chart("The number of hands against the threshold", across, (0, top))
    ticks = [(tick, power_of_ten(tick) if is_level else f"{tick:g}") for tick in round_ticks(*across, 8)]
    chart.axes(f"the setting {setting}", ticks, "hands found", _whole_ticks(0, top))
    here = int(np.abs(np.log(np.array(values) / chosen)).argmin())
    x = chart.at(places[here], 0)[0]
    chart.line([(x, _TOP), (x, _BOTTOM)], VERMILION, stroke_dasharray="5 4")
    side, anchor = (-6, "end") if x > _WIDTH / 2 else (6, "start")
    chart.text(x + side, _TOP + 4, "this run", anchor, fill=VERMILION)
    chart.line(map(chart.at, places, hands), SKY, stroke_width=2)
    for place, found in zip(places, hands, strict=True):
        chart.dot(place, found, 3.5, BLUE, BLUE)
    return chart


def draw_histogram(bins: pd.DataFrame) -> Drawing:
    """The scores of one cell, with the normal curve of their mean and deviation."""
    left, right, counts = (bins[column].tolist() for column in ("left", "right", "count"))
    mean, deviation = bins["mean"].iloc[0], bins["deviation"].iloc[0]
    across = min(left[0], mean - 3 * deviation), max(right[-1], mean + 3 * deviation)
    scores = np.linspace(*across, 90)
    peak = sum(counts) * (right[0] - left[0]) / (deviation * math.sqrt(2 * math.pi))
    top = max(*counts, peak) * 1.08
    chart = _Chart("Histogram of the paper's measure, with its normal curve", across, (0, top))
    ticks = [(tick, f"{tick:g}") for tick in round_ticks(*across)]
    chart.axes("ξ: how unlike two samples are", ticks, "pairs of samples", _whole_ticks(0, top))
    for start, end, count in zip(left, right, counts, strict=True):
        (x, y), (x_end, _) = chart.at(start, count), chart.at(end, 0)
        chart.box(x, y, x_end - x, _BOTTOM - y, SKY, stroke=BLUE, stroke_width=0.6)
    curve = peak * np.exp(-0.5 * ((scores - mean) / deviation) ** 2)
    chart.line(map(chart.at, scores, curve), VERMILION, stroke_width=2)
    return chart


def _whole_ticks(low: float, high: float, most: int = 6) -> Ticks:
    return [(tick, f"{tick:,.0f}") for tick in round_ticks(low, high, most, least_step=1)]
