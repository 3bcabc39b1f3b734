"""What time or a copy may do to a page. A treatment takes its pixels and its letter size."""

import cv2
import numpy as np

from samehand.page.reading import Pixels


def thickened(pixels: Pixels, letter_size: float) -> Pixels:
    """With strokes that are broader by a twentieth of a letter, or by a pixel at least."""
    width = 1 + max(1, round(letter_size / 20))
    return cv2.erode(pixels, np.ones((width, width), np.uint8))


def faded(pixels: Pixels, letter_size: float) -> Pixels:
    """Rubbed: the ink keeps from a tenth to a half of its strength, in patches, on a grainy ground."""
    kept = 0.1 + 0.4 * _patches(pixels, letter_size)
    grain = np.random.default_rng(1).normal(0, 3, kept.shape)
    return _as_pixels(kept * pixels + (1 - kept) * _ground(pixels, letter_size) + grain)


def stained(pixels: Pixels, letter_size: float) -> Pixels:
    """With large dark stains, mottled within, in which the ink has run."""
    stain = np.clip(4 * _patches(pixels, 8 * letter_size) - 1.5, 0, 1)
    run = cv2.GaussianBlur(pixels, (0, 0), letter_size / 14)
    return _as_pixels((1 - stain) * pixels + stain * run * (0.45 + 0.3 * _patches(pixels, letter_size / 2)))


def half_empty(pixels: Pixels, letter_size: float) -> Pixels:
    """The lower half has no writing, but shows that of the other side faintly."""
    ground, middle = _ground(pixels, letter_size), len(pixels) // 2
    through = cv2.GaussianBlur(np.fliplr(pixels / (ground + 1.0)), (0, 0), letter_size / 20)
    return _as_pixels(np.vstack([pixels[:middle], (ground * (0.8 + 0.2 * through))[middle:]]))


#: What befalls the first and the last leaf of a book.
LEAVES = (faded, stained, half_empty)


def _ground(pixels: Pixels, letter_size: float) -> Pixels:
    return cv2.medianBlur(pixels, min(round(3 * letter_size) | 1, 255))


def _patches(pixels: Pixels, size: float) -> np.ndarray:
    """From 0 to 1, in patches of about this size."""
    height, width = pixels.shape[:2]
    coarse = np.random.default_rng(0).random((int(height / size) + 2, int(width / size) + 2))
    fine = cv2.resize(coarse, (width, height), interpolation=cv2.INTER_CUBIC).clip(0, 1)
    return fine.reshape(height, width, *[1] * (pixels.ndim - 2))


def _as_pixels(values: np.ndarray) -> Pixels:
    return values.clip(0, 255).astype(np.uint8)
