"""A page's lines, straightened and laid end to end at the working scale, so that margins cost nothing."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from samehand.page.ink import LETTER
from samehand.page.records import Mask, Pixels, Reading
from samehand.page.sample import sample_of
from samehand.page.straighten import straightened

HEIGHT = 2.0  # Letters.

_MOST_PIXELS = 2_200_000  # Room for some 1,100 letters. Of more, a part of each line is taken.
_GAP = 8  # Pixels between two lines, which are off the surface.
_USUAL_PEN, _PENS = 0.11, (0.08, 0.2)  # Letters. What is measured beyond these is grain or blots.
_SWELLING = 1.5  # A page's letter size grows by so much with the width of its strokes.


@dataclass(frozen=True, eq=False)
class Ribbon:
    """``grey`` is dark on light. Line ``k`` of the reading has ``widths[k]`` columns, from ``starts[k]``."""

    grey: Pixels
    surface: Mask
    starts: NDArray[np.intp]
    widths: NDArray[np.intp]

    def lines_at(self, columns: NDArray[np.intp]) -> NDArray[np.intp]:
        """The line that holds each column."""
        return self.starts.searchsorted(columns, "right") - 1


def ribbon_of(pixels: Pixels, reading: Reading, most_pixels: int = _MOST_PIXELS) -> Ribbon:
    """The ribbon of a reading that has lines."""
    reading = replace(reading, letter_size=_with_usual_pen(pixels, reading))
    length = sum(line.length for line in reading.lines) * LETTER / reading.letter_size
    share = min(1.0, most_pixels / (length * LETTER * HEIGHT))
    greys, surfaces = [], []
    for number, strip in enumerate(straightened(pixels, reading, LETTER, HEIGHT)):
        whole = strip.grey.shape[1]
        width = min(whole, max(round(share * whole), 3 * LETTER))
        start = round(number * 0.618 % 1 * (whole - width))  # The golden ratio spreads the parts evenly.
        part, padding = np.s_[:, start : start + width], ((0, 0), (0, _GAP))
        greys.append(np.pad(strip.grey[part], padding, mode="edge"))
        surfaces.append(np.pad(strip.surface[part], padding))
    widths = np.array([grey.shape[1] for grey in greys])
    return Ribbon(np.hstack(greys), np.hstack(surfaces), widths.cumsum() - widths, widths - _GAP)


def _with_usual_pen(pixels: Pixels, reading: Reading) -> float:
    """The size that the letters would have in a usual pen, so that one hand has one scale with any pen."""
    pen = float(np.clip(sample_of(pixels, reading).pen, *_PENS))
    return reading.letter_size * (1 - _SWELLING * (pen - _USUAL_PEN))
