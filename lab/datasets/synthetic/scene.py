"""Lay a sign out in its box, among neighbours and ruled lines, and draw the answer that is to be learnt."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from lab.datasets.synthetic.glyphs import Strokes
from lab.datasets.synthetic.textures import Picture, Shape

LONGER_SIDE = 96
#: Strokes are drawn this many times too large.
FINE = 2
#: The width of the even stroke that the tracer learns to draw, in pixels of the scene.
EVEN_WIDTH = 5

_BITS = 3


@dataclass(frozen=True)
class Cut:
    """How strokes are made. ``width`` is in letter heights; ``unevenness`` is its deviation between strokes.

    A stroke's ends are ``flare`` times as wide as its middle: over 1 for a chisel, under 1 for a stylus.
    A ``dotted`` stroke is a row of punch marks.
    """

    width: float
    unevenness: float
    flare: float
    dotted: bool = False


@dataclass(frozen=True, eq=False)
class Scene:
    """Masks at ``FINE`` times ``shape``: the sign's ``own`` strokes, the ``others``, and its ``path``."""

    shape: Shape
    own: NDArray[np.uint8]
    others: NDArray[np.uint8]
    path: NDArray[np.uint8]
    stroke_width: float

    def cover(self, mask: NDArray[np.uint8]) -> Picture:
        """How much of each pixel one of the masks covers."""
        return cv2.resize(mask, self.shape[::-1], interpolation=cv2.INTER_AREA).astype(np.float32) / 255


def lay_out(
    sign: Strokes, neighbour: Callable[[], Strokes], cut: Cut, rng: Generator, *, gap: float, ruled: float
) -> Scene:
    """Box ``sign``, which is one unit high, as loosely as people do.

    Neighbours stand about ``gap`` away, and there are ruled lines with the chance ``ruled``.
    """
    low, high = sign.min((0, 1)) - cut.width / 2, sign.max((0, 1)) + cut.width / 2
    has_rules = rng.random() < ruled
    margins = rng.uniform(0.03, 0.22) * rng.uniform(0, 2, (2, 2)) - 0.015
    if has_rules:  # The box then tends to span the whole line.
        margins[:, 1] += rng.uniform(0, 0.16, 2)
    margins[:, 0] += max(0.3 - (high - low)[0], 0) / 2
    corner, size = low - margins[0], high - low + margins.sum(0)
    scale = LONGER_SIDE / size.max()
    width, height = np.maximum(np.rint(size * scale), 16).astype(int).tolist()
    own, others, path = np.zeros((3, FINE * height, FINE * width), np.uint8)

    def placed(strokes: Strokes) -> NDArray[np.int32]:
        return np.rint(((strokes - corner) * scale * FINE - 0.5) * 2**_BITS).astype(np.int32)

    pen = cut.width * scale * FINE
    _draw(own, placed(sign), pen, cut, rng)
    cv2.polylines(path, list(placed(sign)), False, 255, EVEN_WIDTH * FINE - 1, cv2.LINE_8, _BITS)
    for axis, side, chance in (0, -1, 0.6), (0, 1, 0.6), (1, -1, 0.25), (1, 1, 0.25):
        if rng.random() < chance:
            other = neighbour()
            near_edge = (side * other[..., axis]).min() - cut.width / 2
            shift = rng.normal(0, (0.3 * axis, 0.05))
            reach = (high if side > 0 else -low)[axis] + gap * rng.uniform(0.2, 1.8) + 0.05 * axis
            shift[axis] = side * (reach - near_edge)
            _draw(others, placed(other + shift), pen, cut, rng)
    if has_rules:
        tilt, thickness = rng.normal(0, 0.04), pen * rng.uniform(0.4, 1.4)
        for level in low[1] - rng.uniform(-0.04, 0.32), high[1] + rng.uniform(-0.04, 0.22):
            if rng.random() < 0.8:
                line = np.linspace((-2, level - 2 * tilt), (2, level + 2 * tilt), sign.shape[1])
                _draw(others, placed(line[None] + rng.normal(0, 0.004, line.shape)), thickness, cut, rng)
    return Scene((height, width), own, others, path, cut.width * scale)


def _draw(mask: NDArray[np.uint8], strokes: NDArray[np.int32], pen: float, cut: Cut, rng: Generator) -> None:
    towards_end = np.abs(np.linspace(-1, 1, strokes.shape[1] - 1)) ** 3
    pens = pen * rng.lognormal(0, cut.unevenness, (len(strokes), 1))
    lengths = np.hypot(*np.ptp(strokes, axis=1).T)[:, None] / 2**_BITS
    # A serif or a tick is too short to be cut to the full width.
    widths = np.minimum(pens * (1 + (cut.flare - 1) * towards_end), 0.35 * lengths + 1)
    for points, own in zip(strokes.tolist(), np.rint(widths).clip(1).astype(int).tolist(), strict=True):
        for start, end, thickness in zip(points, points[1:], own, strict=False):
            cv2.line(mask, start, start if cut.dotted else end, 255, thickness, cv2.LINE_8, _BITS)
