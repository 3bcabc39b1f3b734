"""The published text detector, PP-OCRv6 (PaddleOCR, Apache-2.0), run by OpenCV.

It is a DB network (Liao and others 2020): its map is high in a band along the middle of each line of text.
"""

import functools
import importlib.util
from pathlib import Path

import cv2
import numpy as np

from samehand.errors import SamehandError
from samehand.page.records import Pixels, Plane

_STRIDE = 32


@functools.cache
def network(name: str) -> cv2.dnn.Net:
    """A model of the installed rapidocr package, which is not imported because its loader may download."""
    package = importlib.util.find_spec("rapidocr")
    for folder in (package and package.submodule_search_locations) or ():
        if (path := Path(folder, "models", name)).is_file():
            return cv2.dnn.readNetFromONNX(np.fromfile(path, np.uint8))
    raise SamehandError(f"the model {name} of the package rapidocr is missing; install samehand again")


def text_map(grey: Pixels) -> Plane:
    """For each pixel, the probability that it lies in the band of a line."""
    height, width = grey.shape
    padded = np.pad(grey, ((0, -height % _STRIDE), (0, -width % _STRIDE)), constant_values=np.median(grey))
    detector = network("PP-OCRv6_det_small.onnx")
    detector.setInput(np.repeat(padded[None, None] / np.float32(127.5) - 1, 3, axis=1))
    return np.array(detector.forward()[0, 0, :height, :width], np.float32)
