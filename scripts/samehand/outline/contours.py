"""From a map that is positive on the letter to the rings of its outline."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, cast

import contourpy
import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.errors import UnusableLetter
from samehand.outline.ground import Image

LEAST_SIDE = 4
LEAST_RING = 0.015  # Of the ink's area. Smaller rings are pinholes and specks.


def resize(image: Image, longer_side: int) -> Image:
    """``image`` in its own proportions, with so many pixels along its longer side."""
    height, width = image.shape[:2]
    scale = longer_side / max(height, width)
    size = max(LEAST_SIDE, round(width * scale)), max(LEAST_SIDE, round(height * scale))
    how = cv2.INTER_AREA if scale < 1 else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(image, size, interpolation=how), np.float32)


def rings_of(
    level: Image, shape: tuple[int, ...], corner: tuple[int, int], least: float
) -> tuple[NDArray[np.float32], ...]:
    """The zero contours of ``level``, mapped onto an image of ``shape`` whose top left lies at ``corner``."""
    # Mirroring the border with its sign turned closes a contour exactly at the clip's edge.
    closed = -np.abs(cv2.copyMakeBorder(level, 1, 1, 1, 1, cv2.BORDER_REPLICATE))
    closed[1:-1, 1:-1] = level
    rings = [np.asarray(line[:-1], np.float32) - np.float32(0.5) for line in _zero_lines(closed)]
    least_area = max(least * np.count_nonzero(level > 0), 1.0)
    scale = np.array([shape[1] / level.shape[1], shape[0] / level.shape[0]], np.float32)
    kept = [
        ring * scale + np.array(corner, np.float32) for ring in rings if cv2.contourArea(ring) > least_area
    ]
    if not kept:
        raise UnusableLetter("only specks: no stroke can be traced")
    return tuple(kept)


def _zero_lines(level: Image) -> Sequence[Any]:
    """As ``contourpy.contour_generator`` gives them, less its slow search for invalid values."""
    places = _places(level.shape)
    generator = contourpy.SerialContourGenerator(
        places[1],
        places[0],
        level.astype(np.float64),
        cast(Any, None),
        corner_mask=True,
        line_type=contourpy.LineType.Separate,
        fill_type=contourpy.FillType.OuterOffset,
        quad_as_tri=False,
        z_interp=contourpy.ZInterp.Linear,
    )
    return generator.lines(0.0)


@lru_cache(256)
def _places(shape: tuple[int, ...]) -> NDArray[np.float64]:
    return np.indices(shape, np.float64)
