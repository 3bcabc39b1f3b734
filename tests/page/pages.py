"""Synthetic pages, of handwriting and of print, and ways to look at their readings."""

from functools import cache

import cv2
import numpy as np

from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.page.analysis import read_page

SCRIBES = list(corpus_scribes(hands=4, letters=10, seed=1).values())
TINT = Setup().tint
PROSE = (
    "Municipal library, department of papyri",
    "Inventory number 1234, recto and verso",
    "Filmed in the year of the reading room",
    "Not to be reproduced without permission",
)


@cache
def written(scribe=0, seed=1, lines=6, length=14, **setup):
    setup = {"letter_height": 20, "holes": 0, **setup}
    return draw_page(SCRIBES[scribe], seed, Setup(**setup), lines=lines, line_length=length)


@cache
def reading_of(*arguments, **setup):
    return read_page(written(*arguments, **setup).pixels)


def printed_on(pixels, text, x, y, size=22, colour=(20, 20, 20)):
    return cv2.putText(pixels.copy(), text, (x, y), colour, cv2.FontFace("sans"), size)[1]


def worn(pixels):
    """Print on a light ground as unevenly inked type gives it."""
    ink = cv2.GaussianBlur(1 - pixels[..., 0] / np.float32(pixels.max()), (0, 0), 0.9)
    inking = cv2.GaussianBlur(np.random.default_rng(0).normal(size=ink.shape), (0, 0), 5)
    return (225 - 190 * (5 * (ink - 0.25 - 0.07 * inking / inking.std())).clip(0, 1) * (ink > 0.1)).astype(
        np.uint8
    )


def centres(page):
    return np.array([(box.x + box.width / 2, box.y + box.height / 2) for box in page.boxes])


def line_of(points, reading):
    """The number of the line on which each point lies, or -1."""
    numbers = np.full(len(points), -1)
    for number, line in enumerate(reading.lines):
        outline = line.outline(0.7 * reading.letter_size)
        numbers[[cv2.pointPolygonTest(outline, point, True) > -4 for point in points.tolist()]] = number
    return numbers


def skewed(pixels, degrees):
    """The pixels turned clockwise in a larger frame, and the map to them."""
    height, width = pixels.shape[:2]
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), -degrees, 1)
    matrix[:, 2] += 80
    size = width + 160, height + 160
    return cv2.warpAffine(pixels, matrix, size, borderMode=cv2.BORDER_REPLICATE), matrix
