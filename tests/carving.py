"""Carved letters whose strokes are known, drawn without the training renderer."""

import cv2
import numpy as np

from tests.drawing import alpha


def carved(cover=None, bearing=-2.0, raised=False, seed=0):
    """A letter as a groove in grainy stone. It has no paint, so only the light on its flanks shows it."""
    cover = alpha() if cover is None else cover
    random = np.random.default_rng(seed)
    depth = cv2.GaussianBlur(
        cv2.distanceTransform((cover > 0.5).astype(np.uint8), cv2.DIST_L2, 5), (0, 0), 0.7
    )
    grain = sum(
        size**2 * cv2.GaussianBlur(random.normal(0, 0.25, cover.shape), (0, 0), size) for size in (1, 2)
    )
    down, across = np.gradient(grain + (depth if raised else -depth))
    facing = (1 - 0.7 * (across * np.cos(bearing) + down * np.sin(bearing))) / np.sqrt(
        1 + down**2 + across**2
    )
    lit = 40 + 110 * np.maximum(facing, 0)
    return (lit[..., None] * (1, 0.95, 0.85)).clip(0, 255).astype(np.uint8)
