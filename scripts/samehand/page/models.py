"""The published PP-OCRv6 models (PaddleOCR, Apache-2.0), which the package rapidocr installs."""

import functools
import importlib.util
from pathlib import Path

import cv2
import numpy as np

from samehand.errors import SamehandError


@functools.cache
def network(name: str) -> cv2.dnn.Net:
    """A model, read from its file: rapidocr is not imported, because its loader may download."""
    package = importlib.util.find_spec("rapidocr")
    for folder in (package and package.submodule_search_locations) or ():
        if (path := Path(folder, "models", name)).is_file():
            return cv2.dnn.readNetFromONNX(np.fromfile(path, np.uint8))
    raise SamehandError(f"the model {name} of the package rapidocr is missing; install samehand again")
