"""The text detector.

It is a DB network (Liao and others 2020): its map is high in a band along the middle of each line of text.
"""

import numpy as np

from samehand.page.models import network
from samehand.page.records import Pixels, Plane

_STRIDE = 32


def text_map(grey: Pixels) -> Plane:
    """For each pixel, the probability that it lies in the band of a line."""
    height, width = grey.shape
    padded = np.pad(grey, ((0, -height % _STRIDE), (0, -width % _STRIDE)), constant_values=np.median(grey))
    detector = network("PP-OCRv6_det_small.onnx")
    detector.setInput(np.repeat(padded[None, None] / np.float32(127.5) - 1, 3, axis=1))
    return np.array(detector.forward()[0, 0, :height, :width], np.float32)
