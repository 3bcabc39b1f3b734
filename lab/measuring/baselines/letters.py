"""The letters that a baseline sees: the samples that our own grid keeps, as binary images if need be."""

from collections.abc import Mapping, Sequence

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from samehand.outline.traced import Outline, best

Letters = Mapping[str, Mapping[str, Sequence[Outline]]]

_FINE = 4  # OpenCV inks every pixel that an edge touches, so fill at a finer scale and average.
_SUBPIXEL_BITS = 4


def capped(letters: Letters, max_samples: int) -> dict[str, dict[str, list[Outline]]]:
    """The best ``max_samples`` of each letter in each document, in the order of a grid's rows."""
    return {
        document: {
            letter: [outlines[i] for i in best(outlines, max_samples)]
            for letter, outlines in found.items()
            if outlines
        }
        for document, found in letters.items()
    }


def bounds(outline: Outline) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The top left corner of the ink's box, and its width and height."""
    points = np.concatenate(outline.rings).astype(np.float64)
    return points.min(axis=0), np.ptp(points, axis=0)


def rasterise(outline: Outline, corner: ArrayLike, scale: float, size: Sequence[int]) -> NDArray[np.float32]:
    """The share of ink in each pixel of a (width, height) image whose top left is at ``corner``."""
    width, height = size
    fine = np.zeros((height * _FINE, width * _FINE), np.uint8)
    rings = [
        ((ring - np.asarray(corner)) * scale * _FINE - 0.5) * (1 << _SUBPIXEL_BITS) for ring in outline.rings
    ]
    cv2.fillPoly(fine, [np.rint(ring).astype(np.int32) for ring in rings], 255, cv2.LINE_8, _SUBPIXEL_BITS)
    return cv2.resize(fine, (width, height), interpolation=cv2.INTER_AREA) / np.float32(255)
