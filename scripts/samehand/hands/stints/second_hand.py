"""Lines of one photograph that are unlike the rest, such as a subscription under a contract."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from samehand.evidence.pairs import Array
from samehand.hands.stints.lines import PageLines
from samehand.strokes.line_vectors import LineVectors

#: The weights of `LineRange.inputs`, which ``lab.fitting.second_hand`` prints, and the log10 ratio that earns
#: a warning. A page's stored vector depends on both: raise ``LINES_VERSION`` with them.
COEFFICIENTS, WARNING = (0.52, 1.354, 0.768, 0.455), 0.7

_MOST_RUNS = 3
# A run amid the page has two free ends, so its gap is wide by chance more often, and counts this much.
_AMID = 0.8


class LineRange(NamedTuple):
    """The lines from ``start`` up to ``stop``, their ``gap`` to the rest, and the ``length`` behind that.

    ``lines`` counts those with ink, in the run or in the rest, whichever has fewer.
    """

    start: int
    stop: int
    gap: float
    length: float
    lines: int

    def inputs(self) -> Array:
        """A constant, and the logs of the gap, of the length and of the lines."""
        return np.array([1, *np.log([min(max(self.gap, 0), 1) + 0.05, self.length / 100, self.lines])])

    def log10_lr(self, coefficients: Sequence[float] = COEFFICIENTS) -> float:
        """The evidence that the page holds two hands, if this is its oddest run."""
        return float(self.inputs() @ coefficients)


def oddest_run(page: PageLines) -> LineRange | None:
    """The run of lines whose gap to the rest is widest for its length; None if the page is too short."""
    starts, stops = page.runs()
    if not len(starts):
        return None
    gaps, lengths = page.against_the_rest(starts, stops)
    best = (gaps * lengths**0.25 * np.where(starts > 0, _AMID, 1)).argmax()
    start, stop, inked = int(starts[best]), int(stops[best]), page.lengths > 0
    inside = int(inked[start:stop].sum())
    return LineRange(
        start, stop, float(gaps[best]), float(lengths[best]), min(inside, int(inked.sum()) - inside)
    )


def other_lines(lines: LineVectors, coefficients: Sequence[float] = COEFFICIENTS) -> list[int]:
    """The lines, from 0, that are not in the hand with most writing. Runs go until the rest agree."""
    other = np.zeros(len(lines), bool)
    for _ in range(_MOST_RUNS):
        page = PageLines(lines, other)
        run = oddest_run(page)
        if run is None or run.log10_lr(coefficients) < WARNING:
            break
        inside = np.zeros(len(lines), bool)
        inside[run.start : run.stop] = True
        widths = lines.widths * (page.lengths > 0)
        other |= inside if widths @ inside < widths @ ~inside else ~inside
    return np.flatnonzero(other).tolist()


def numbered(lines: Sequence[int]) -> str:
    """Lines that are counted from 0, as users count them: ``lines 1–3, 20``."""
    runs = [
        [line + 1 for _, line in run] for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0])
    ]
    ranges = ", ".join(f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs)
    return f"line{'s' * (len(lines) > 1)} {ranges}"


def second_hand_note(lines: Sequence[int]) -> str:
    """The warning on a photograph with such lines."""
    return f"there seems to be a second hand in {numbered(lines)}; only the main hand is compared"
