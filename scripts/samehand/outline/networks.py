"""Run the two shipped networks. ``lab`` makes them, and its README describes them."""

from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.outline.ground import Image
from samehand.page.networks import load_network

WEIGHTS = Path(__file__).with_name("weights")
SIDE = 64
CHANNELS = 3

_NEARBY = (17, 17)
_LEAST_SPREAD = 0.5  # Grey levels. It keeps the noise of a flat clip from being blown up.


def square_grey(pixels: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """A clip in grey, stretched to ``SIDE`` by ``SIDE``. Padding would give it an edge that no stone has."""
    height, width = pixels.shape[:2]
    grey = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY) if pixels.shape[2:] == (3,) else pixels
    shrunk = cv2.resize(grey, (min(width, SIDE), min(height, SIDE)), interpolation=cv2.INTER_AREA)
    return np.asarray(cv2.resize(shrunk, (SIDE, SIDE), interpolation=cv2.INTER_LINEAR), np.uint8)


def network_input(square: NDArray[np.uint8], aspect: float) -> Image:
    """What the networks see of a :func:`square_grey`, as (CHANNELS, SIDE, SIDE).

    The channels are the contrast with the whole clip, the contrast with the ground nearby, and the logarithm
    of ``aspect``, the clip's width over its height. Neither colour nor exposure is among them.
    """
    grey = square.astype(np.float32)
    overall = grey - np.float32(cv2.mean(grey)[0])
    local = grey - cv2.blur(grey, _NEARBY)
    planes = np.empty((CHANNELS, SIDE, SIDE), np.float32)
    planes[0] = overall / (1.5 * cv2.mean(np.abs(overall))[0] + _LEAST_SPREAD)
    planes[1] = local / (1.5 * cv2.blur(np.abs(local), (31, 31)) + _LEAST_SPREAD)
    planes[2] = min(max(np.log(aspect), -1.5), 1.5)
    return planes


def run_network(name: str, pixels: NDArray[np.uint8]) -> Image:
    """The log odds that the network ``name`` gives for one clip.

    Clips go one at a time, so that no answer depends in its last digit on the clips that came with it.
    """
    planes = network_input(square_grey(pixels), pixels.shape[1] / pixels.shape[0])
    return load_network(WEIGHTS / f"{name}.onnx")(planes)
