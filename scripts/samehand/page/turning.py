"""A reading for another way up, with its lines in reading order."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from samehand.page.reading import Line, Points, Reading
from samehand.page.straighten import rotation


def with_turn(reading: Reading, turned: int) -> Reading:
    """The reading of the same page, when a quarter turn of ``turned`` degrees sets it upright.

    Lines that then run down the page are taken for a vertical script.
    """
    if not reading.lines:
        return replace(reading, turned=turned)
    along = reading.along
    x, y = rotation((1, 1), turned + reading.skew)[0][:, :2] @ along
    vertical, lines = bool(abs(y) > abs(x)), reading.lines
    if (y if vertical else x) < 0:
        along, lines = -along, tuple(replace(line, centre=line.centre[::-1]) for line in lines)
        lines = lines if reading.source == "given" else lines[::-1]
    if reading.source != "given":
        lines = _columns_in_order(
            lines, along / reading.letter_size, "ltr" if vertical else reading.direction
        )
    return replace(reading, lines=lines, turned=turned, vertical=vertical)


def _columns_in_order(lines: tuple[Line, ...], along: Points, direction: str) -> tuple[Line, ...]:
    """Unless the direction is stated, columns go from the right only if their short lines begin there."""
    columns = [list(column) for _, column in groupby(lines, lambda line: line.column)]
    ends = [np.array([line.centre[[0, -1]] @ along for line in column]).T for column in columns]
    flush_left = flush_right = 0
    for lefts, rights in ends:
        indent, shortfall = lefts - np.quantile(lefts, 0.25), np.quantile(rights, 0.75) - rights
        short = max(3, 0.25 * float(np.median(rights - lefts)))
        flush_left += int(np.sum((indent < 1) & (shortfall > short)))
        flush_right += int(np.sum((shortfall < 1) & (indent > short)))
    leftwards = flush_right >= max(4, 0.05 * len(lines)) + 4 * flush_left
    leftwards = leftwards if direction == "auto" else direction == "rtl"
    order = np.argsort([column.mean() for column in ends])[:: -1 if leftwards else 1]
    return tuple(replace(line, column=number) for number, old in enumerate(order) for line in columns[old])
