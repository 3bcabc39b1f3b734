"""Carved letters whose strokes are known, drawn without the training renderer."""

import cv2
import numpy as np

from tests.drawing import alpha


def carved(cover=None, bearing=-2.0, raised=False, seed=0):
    """A letter as a groove in grainy stone. It is as light as the stone, so only its flanks show."""
    cover = alpha() if cover is None else cover
    random = np.random.default_rng(seed)
    depth = cv2.GaussianBlur(
        cv2.distanceTransform((cover > 0.5).astype(np.uint8), cv2.DIST_L2, 5), (0, 0), 0.7
    )
    grain = sum(
        size**2 * cv2.GaussianBlur(random.normal(0, 0.25, cover.shape), (0, 0), size) for size in (1, 2)
    )
    down, across = np.gradient(grain + (depth if raised else -depth))
    lit = 150 - 60 * (across * np.cos(bearing) + down * np.sin(bearing))
    return (lit[..., None] * (1, 0.95, 0.85)).clip(0, 255).astype(np.uint8)
