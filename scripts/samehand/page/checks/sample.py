"""A sample of a page's straightened lines: the height of their letters, and how clear their ink is."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from samehand.page.lines.scanning import darkness_of
from samehand.page.networks import as_line
from samehand.page.reading import Mask, Pixels, Plane, Reading
from samehand.page.straighten import straightened

SAMPLE_LETTER = 24  # Pixels.

_ROWS = 3 * SAMPLE_LETTER
_MOST_LETTERS = 400
_READ = slice(16, 56)  # The rows that the recogniser is shown.
_BODY, _BETWEEN = slice(26, 46), np.r_[14:20, 52:58]
_CHANCE_EDGES = 0.15  # The detector draws its bands through the busier parts of noise, too.
_PIECE = 288
_SPREAD = (2, 5, 3, 6, 1, 4, 0, 7)
_EDGE = 0.3  # A line ends where the density of its strokes has fallen to this share.


@dataclass(frozen=True, eq=False)
class LineSample:
    """Lines from all over a page, end to end, as ``darkness``. ``contrast`` is that of their strokes."""

    darkness: Plane
    surface: Mask
    contrast: float

    def _ink(self, blur: float) -> Plane:
        return np.asarray(2 * cv2.GaussianBlur(self.darkness, (0, 0), blur) / self.contrast - 0.5).clip(0, 1)

    @property
    def pen(self) -> float:
        """The width of the strokes, against the letter size at which they were sampled: twice their area over
        the length of their edges."""
        ink = self._ink(0.6)[SAMPLE_LETTER:-SAMPLE_LETTER]
        return float(2 * ink.sum() / (np.hypot(*np.gradient(ink)).sum() + 1e-9)) / SAMPLE_LETTER

    @property
    def height(self) -> float:
        """The height of the body of the lines, against the letter size at which they were sampled."""
        crossings = np.abs(np.diff(self._ink(0.8), axis=1)).sum(axis=1)
        peak = SAMPLE_LETTER + int(crossings[SAMPLE_LETTER:-SAMPLE_LETTER].argmax())
        height = 0.0
        for side in crossings[peak:][:SAMPLE_LETTER], crossings[peak::-1][:SAMPLE_LETTER]:
            level = side.min() + _EDGE * (side[0] - side.min())
            after = max(1, int(np.argmax(side <= level)))
            height += float(np.interp(level, side[[after, after - 1]], [after, after - 1]))
        return height / SAMPLE_LETTER

    @property
    def size_factor(self) -> float:
        """What corrects that letter size. The detector's bands thicken where lines are far apart, and the
        body is low in a script with long ascenders, so the geometric mean of the two is taken."""
        return 1.25 * float(np.clip(self.height, 0.35, 1.2)) ** 0.5

    @property
    def blur(self) -> float:
        """The width of the strokes' edges, against the letter size at which they were sampled."""
        body = self.darkness[SAMPLE_LETTER:-SAMPLE_LETTER]
        return (
            self.contrast / max(float(np.percentile(np.hypot(*np.gradient(body)), 97)), 1e-6) / SAMPLE_LETTER
        )

    @property
    def sharpness(self) -> float:
        """How steep the strokes' edges are, without the finest detail, which may be noise."""
        body = cv2.GaussianBlur(self.darkness, (0, 0), 0.7)[SAMPLE_LETTER:-SAMPLE_LETTER]
        return float(np.percentile(np.hypot(*np.gradient(body))[:, ::3], 97))

    @property
    def relief(self) -> float:
        """How much darker the lines are than the space between them, in standard deviations.

        Carved lines are no darker, so for them it is how much richer they are in edges.
        """
        ink = self.darkness[_BODY]
        darker = float((ink.mean() - self.darkness[_BETWEEN].mean()) / (ink.std() + 1e-9))
        edges = np.abs(cv2.Sobel(cv2.GaussianBlur(self.darkness, (0, 0), 1), -1, 1, 0))
        body, between = (edges[rows][self.surface[rows]] for rows in (_BODY, _BETWEEN))
        if not len(body) or not len(between):
            return darker
        return max(darker, float((body.mean() - between.mean()) / (body.std() + 1e-9)) - _CHANCE_EDGES)

    def line(self) -> Plane:
        """The whole sample as one line for the recogniser."""
        return as_line(self.darkness[_READ] / self.contrast)

    def pieces(self) -> list[Plane]:
        """Short lines for the recogniser. The first few, like the whole list, are spread over the page."""
        line = self.line()
        count = min(max(1, round(line.shape[1] / _PIECE)), len(_SPREAD))
        starts = np.linspace(0, max(line.shape[1] - _PIECE, 0), count).astype(int)
        return [line[:, starts[number] :][:, :_PIECE] for number in _SPREAD if number < count]


def sample_of(grey: Pixels, reading: Reading) -> LineSample:
    """The sample of a reading that has lines."""
    letters = sum(line.length for line in reading.lines) / reading.letter_size
    spread = replace(reading, lines=reading.lines[:: max(1, round(letters / _MOST_LETTERS))])
    strips = list(straightened(grey, spread, SAMPLE_LETTER, _ROWS / SAMPLE_LETTER))
    lines, surface = (
        np.hstack([strip.grey for strip in strips]),
        np.hstack([strip.surface for strip in strips]),
    )
    darkness = darkness_of(lines, surface, SAMPLE_LETTER + 5)
    return LineSample(
        darkness, surface, max(float(np.percentile(darkness[SAMPLE_LETTER:-SAMPLE_LETTER, ::3], 95)), 1e-3)
    )
