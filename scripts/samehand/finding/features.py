"""What the network sees of a page: ink and ground without colour or lighting, and the strokes' directions.

Pages are first brought to the working scale, at which a letter's box is about `LETTER` pixels a side.
Coordinates have pixel corners at whole numbers. Cell (row, column) lies on the pixel `CELL` times as far.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Pixels = NDArray[np.uint8]

LETTER = 24
CELL = 4
CHANNELS = 18

WIDEST_STROKE = np.ones((11, 11), np.uint8)
_FAINTEST = 0.03  # The share of the ground's light below which a darkening is no longer amplified.
_DIAGONAL = np.float32(0.5**0.5)


def to_grey(pixels: Pixels, light_ink: bool = False) -> Pixels:
    """Grey in which the ink is dark. Red counts most, since fibres fade in it and black ink does not."""
    grey = pixels if pixels.ndim == 2 else cv2.transform(pixels, np.array([[0.5, 0.4, 0.1]]))
    return np.asarray(255 - grey if light_ink else grey, np.uint8)


def rescaled(grey: Pixels, across: float, down: float) -> Pixels:
    """The image with its width and height multiplied, and rounded to whole pixels."""
    size = max(1, round(grey.shape[1] * across)), max(1, round(grey.shape[0] * down))
    how = cv2.INTER_AREA if across * down < 1 else cv2.INTER_CUBIC
    return np.asarray(cv2.resize(grey, size, interpolation=how), np.uint8)


def ink_and_relief(grey: Pixels) -> Floats:
    """Two planes, as (height, width, 2), for a page at the working scale.

    Ink is what is narrow and darker than its ground, and is about 1 on the strongest strokes nearby. Relief
    runs from -1 to 1, and is positive where a hole shows a lighter backing.
    """
    halved = cv2.pyrDown(grey)
    ground = cv2.pyrUp(cv2.medianBlur(halved, LETTER - 3), dstsize=grey.shape[::-1])
    # Without the cap, the sliver of papyrus between two holes would be a dark stroke.
    capped = cv2.min(grey, cv2.convertScaleAbs(ground, alpha=1.1, beta=2))
    light = ground.astype(np.float32) + 16
    darkness = cv2.morphologyEx(capped, cv2.MORPH_BLACKHAT, WIDEST_STROKE) / light
    strongest = _nearby(darkness * darkness * darkness) / (_nearby(darkness * darkness) + 1e-6)
    ink = np.minimum(darkness / (strongest + _FAINTEST), 1.5)
    relief = np.tanh((grey - (light - 16)) / (light * (2 * strongest + 0.1)))
    return np.asarray(cv2.merge([ink, relief]), np.float32)


def describe(planes: Floats) -> Floats:
    """The (rows, columns, `CHANNELS`) features of planes whose sides are multiples of `CELL`.

    They are edges in eight directions, ridges in four, the ink in each quarter of the cell, and the relief.
    """
    ink, relief = cv2.split(planes)
    across, down = (cv2.Sobel(ink, -1, *order, scale=0.5) for order in ((1, 0), (0, 1)))
    aside = 0.6 * cv2.magnitude(across, down)
    slopes = across, down, (across + down) * _DIAGONAL, (across - down) * _DIAGONAL
    edges = [slope - aside for slope in slopes] + [-slope - aside for slope in slopes]
    xx, yy, xy = (cv2.Sobel(ink, -1, *order, ksize=5, scale=-1 / 24) for order in ((2, 0), (0, 2), (1, 1)))
    mean = (xx + yy) / 4
    ridges = [xx - mean, yy - mean, mean + xy, mean - xy]
    pooled = [cv2.pyrDown(cv2.pyrDown(np.maximum(plane, 0))) for plane in (*edges, *ridges, relief, -relief)]
    half = cv2.pyrDown(ink)
    quarters = [half[row::2, column::2] for row in (0, 1) for column in (0, 1)]
    return np.asarray(cv2.merge([2 * plane for plane in pooled] + quarters), np.float32) * 2 - 0.5


def _nearby(plane: Floats) -> Floats:
    """A smooth mean over about three letters each way."""
    small = cv2.resize(plane, [-(-side // 8) for side in plane.shape[::-1]], interpolation=cv2.INTER_AREA)
    smooth = cv2.GaussianBlur(small, (0, 0), LETTER / 8)
    return np.asarray(cv2.resize(smooth, plane.shape[::-1]), np.float32)
