"""What another library or copy may do to a photograph. A treatment takes its pixels and its letter size."""

import cv2
import numpy as np

from samehand.page.reading import Pixels
from samehand.page.straighten import scaled, to_grey


def halved(pixels: Pixels, letter_size: float) -> Pixels:
    """At half the width and height."""
    return scaled(pixels, 0.5)[0]


def bitonal(pixels: Pixels, letter_size: float) -> Pixels:
    """Black or white, by Otsu's threshold on the page over its ground."""
    grey = to_grey(pixels)
    ground = cv2.medianBlur(grey, min(round(2 * letter_size) | 1, 255))
    flat = (200 * (grey / (ground + 1.0))).clip(0, 200).astype(np.uint8)
    return cv2.threshold(flat, 0, 255, cv2.THRESH_OTSU)[1]


def thickened(pixels: Pixels, letter_size: float) -> Pixels:
    """With strokes that are broader by a twentieth of a letter, or by a pixel at least."""
    width = 1 + max(1, round(letter_size / 20))
    return cv2.erode(pixels, np.ones((width, width), np.uint8))


def tinted(pixels: Pixels, letter_size: float) -> Pixels:
    """In sepia, with less contrast."""
    return (to_grey(pixels)[..., None] * np.array([0.8, 0.65, 0.5]) + 40).astype(np.uint8)


TREATMENTS = (halved, bitonal, thickened, tinted)
