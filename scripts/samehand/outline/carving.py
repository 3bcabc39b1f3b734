"""Trace a letter that is cut in stone or clay, or pressed into a squeeze.

A groove shows as one dark and one bright flank, so no threshold finds it. A network does, and draws it as a
stroke of even width: how wide a groove looks depends on the light and on wear.
"""

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.errors import UnusableLetter
from samehand.outline.contours import LEAST_RING, LEAST_SIDE, rings_of
from samehand.outline.ground import Image, Mask
from samehand.outline.ink import letter_parts
from samehand.outline.networks import run_network
from samehand.outline.records import Outline

NO_CUT = "blank or worn away: no cut stands out from the surface"
GUESS = "too unclear: the cuts cannot be told from damage and grain, so an outline would be a guess"

_MAP_SIZE = 96
_LEVEL = 0.45
_LEAST_AREA = 100  # Pixels of the map: a stroke across a fifth of the clip.
_LEAST_SURENESS = 0.6


def trace_carving(pixels: NDArray[np.uint8], inside: Mask) -> Outline:
    """The outline of the letter within ``inside``. Its quality is how sure the network is of it."""
    if not inside.any():
        raise UnusableLetter("its polygon encloses nothing")
    chances = stroke_chances(pixels)
    chances *= cv2.resize(inside.astype(np.float32), chances.shape[::-1], interpolation=cv2.INTER_AREA)
    level = chances - np.float32(_LEVEL)
    if np.count_nonzero(level > 0) < _LEAST_AREA:
        raise UnusableLetter(NO_CUT)
    letter, _ = letter_parts(level > 0)
    # Dice's overlap with the true letter, as it is to be expected if the chances are right.
    sureness = float(2 * chances[letter].sum() / (letter.sum() + chances.sum()))
    if sureness < _LEAST_SURENESS:
        raise UnusableLetter(GUESS)
    own_level = np.where(letter, level, -np.abs(level))
    return Outline(rings_of(own_level, inside.shape, (0, 0), LEAST_RING), sureness)


def stroke_chances(pixels: NDArray[np.uint8]) -> Image:
    """The chance that each point lies on a stroke, in the clip's proportions.

    It is the mean for the clip and for its mirror image, so that a stroke seen in only one is in doubt.
    """
    odds = [run_network("tracer", pixels)[0], run_network("tracer", pixels[:, ::-1])[0, :, ::-1]]
    chances = np.mean(0.5 + 0.5 * np.tanh(np.array(odds) / 2), axis=0)
    scale = _MAP_SIZE / max(pixels.shape[:2])
    size = [max(LEAST_SIDE, round(side * scale)) for side in pixels.shape[1::-1]]
    return np.asarray(cv2.GaussianBlur(cv2.resize(chances, size), (0, 0), 0.7), np.float32)
