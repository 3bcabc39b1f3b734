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
from samehand.outline.traced import Outline

NO_CUT = "blank or worn away: no cut stands out from the surface"
GUESS = "too unclear: the cuts cannot be told from damage and grain, so an outline would be a guess"
INCOMPLETE = "a stroke may be missing: it is worn, or runs along the light"

_MAP_SIZE = 96
_LEVEL = 0.45
_LEAST_AREA = 100  # Pixels of the map: a stroke across a fifth of the clip.
_MARGIN = 0.13  # Round the letter at the second look, in its longer sides.
_LEAST_CONFIDENCE = 0.6  # Below this, outlines of renderings share only about half their area with the truth.
_MOST_OFF_STROKES = 0.2
_BESIDE = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (7, 7))


def trace_carving(pixels: NDArray[np.uint8], inside: Mask) -> Outline:
    """The outline of the letter within ``inside``. Its quality is how sure the network is of it.

    A first look finds the letter, and a second from closer is averaged with it.
    """
    if not inside.any():
        raise UnusableLetter("its polygon encloses nothing")
    from_afar = _stroke_probabilities(pixels, inside)
    rows, columns = window = _around(_letter(from_afar), inside.shape)
    from_near = _stroke_probabilities(pixels[window], inside[window])
    in_window = cv2.resize(from_afar, inside.shape[::-1])[window]
    probabilities = np.asarray((from_near + cv2.resize(in_window, from_near.shape[::-1])) / 2, np.float32)
    letter = _letter(probabilities)
    # Dice's overlap with the true letter, as it is to be expected if the probabilities are right.
    confidence = float(2 * probabilities[letter].sum() / (letter.sum() + probabilities.sum()))
    if confidence < _LEAST_CONFIDENCE:
        raise UnusableLetter(GUESS)
    off_the_strokes = cv2.dilate((probabilities > _LEVEL).astype(np.uint8), _BESIDE) == 0
    if probabilities[off_the_strokes].sum() > _MOST_OFF_STROKES * probabilities.sum():
        raise UnusableLetter(INCOMPLETE)
    level = np.where(letter, 1, -1).astype(np.float32) * np.abs(probabilities - _LEVEL)
    return Outline(rings_of(level, in_window.shape, (columns.start, rows.start), LEAST_RING), confidence)


def _stroke_probabilities(pixels: NDArray[np.uint8], inside: Mask) -> Image:
    """The probability that each point lies on a stroke, as a map in the clip's proportions.

    It is the mean for the clip and for its mirror image, so that a stroke seen in only one is in doubt.
    """
    odds = [run_network("tracer", pixels)[0], run_network("tracer", pixels[:, ::-1])[0, :, ::-1]]
    probabilities = np.mean(0.5 + 0.5 * np.tanh(np.array(odds) / 2), axis=0)
    scale = _MAP_SIZE / max(inside.shape)
    size = [max(LEAST_SIDE, round(side * scale)) for side in inside.shape[::-1]]
    allowed = cv2.resize(inside.astype(np.float32), size, interpolation=cv2.INTER_AREA)
    return np.asarray(cv2.GaussianBlur(cv2.resize(probabilities, size), (0, 0), 0.7) * allowed, np.float32)


def _letter(probabilities: Image) -> Mask:
    strokes = probabilities > _LEVEL
    if np.count_nonzero(strokes) < _LEAST_AREA:
        raise UnusableLetter(NO_CUT)
    return letter_parts(strokes)[0]


def _around(letter: Mask, shape: tuple[int, ...]) -> tuple[slice, slice]:
    """The rows and columns, of a clip of ``shape``, that hold the ``letter`` of its map with a margin."""
    left, top, width, height = cv2.boundingRect(letter.astype(np.uint8))
    margin = _MARGIN * max(width, height)
    down, across = np.divide(shape, letter.shape)
    return (
        slice(max(0, int((top - margin) * down)), int((top + height + margin) * down) + 1),
        slice(max(0, int((left - margin) * across)), int((left + width + margin) * across) + 1),
    )
