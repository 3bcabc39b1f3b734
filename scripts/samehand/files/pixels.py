"""Bring every colour mode of eight bits to grey or RGB."""

from typing import cast

import numpy as np
from numpy.typing import NDArray
from PIL import Image


def to_pixels(image: Image.Image) -> NDArray[np.uint8]:
    """Grey if all three colours are equal, so that the mode a clip was saved in does not matter."""
    if image.has_transparency_data:
        pixels = _flattened(np.asarray(image.convert("RGBA")))
    else:
        mode = "L" if image.mode in ("1", "L") else "RGB"
        pixels = np.asarray(image if image.mode == mode else image.convert(mode))
    if (
        pixels.ndim == 3
        and len(set(pixels[:1, :1].ravel().tolist())) <= 1  # Which settles most photographs.
        and (pixels[..., 0] == pixels[..., 1]).all()
        and (pixels[..., 1] == pixels[..., 2]).all()
    ):
        return pixels[..., 0]
    return pixels


def _flattened(rgba: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Transparency is either round a piece of photograph, or it draws the letter itself."""
    colour, alpha = rgba[..., :3], rgba[..., 3]
    if np.ptp(alpha) < 32:
        return colour
    solid = alpha >= 0.9 * alpha.max()
    dark, middle, light = np.percentile(colour[solid].mean(axis=1), (2, 50, 98))
    filled = solid.sum() / (solid.any(axis=0).sum() * solid.any(axis=1).sum())
    # A photograph has ink and ground in it, and fills its frame better than strokes do.
    if light - dark < 16 or filled < 0.6 or (middle < 80 and light - dark < 64):
        return 255 - alpha
    # White behind brown papyrus would be a stronger edge than the ink, so continue the ground instead.
    weight = alpha[..., None] / np.float32(alpha.max())
    ground = np.median(colour[solid], axis=0)
    return cast(NDArray[np.uint8], np.rint(colour * weight + ground * (1 - weight)).astype(np.uint8))
