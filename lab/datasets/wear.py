"""A page's writing as another document of its hand might have come down: on worn, synthetic papyrus."""

import zlib
from dataclasses import replace

import cv2
import numpy as np

from lab.datasets.synthetic.inking import long_line_on_a_page
from samehand.page.reading import Pixels, Reading
from samehand.strokes.describe import describe_ribbon, ribbon_of
from samehand.strokes.restoring import restored
from samehand.strokes.stored import PageStrokes

_ZOOM, _SLANT = 0.08, 0.08  # The deviations of the log of a document's size, and of its shear.
_COLUMNS = 1900  # At most, in a row of the worn page.


def worn(pixels: Pixels, reading: Reading, name: str) -> PageStrokes:
    """Each ``name`` gets its own size, slant, ground and camera, so two of one sitting no longer share
    them."""
    rng = np.random.default_rng(zlib.crc32(name.encode()))
    ribbon = ribbon_of(pixels, reading)
    zoom, slant = rng.lognormal(0, _ZOOM), rng.normal(0, _SLANT)
    height, width = len(ribbon.grey), int(zoom * ribbon.grey.shape[1])
    rows = -(-width // _COLUMNS)
    matrix = np.array([[zoom, -slant * zoom, slant * zoom * height / 2], [0, zoom, height * (1 - zoom) / 2]])
    ink = cv2.warpAffine(restored(ribbon.grey, ribbon.surface)[1], matrix, (width + -width % rows, height))
    grey, whole = (plane[:, :width].copy() for plane in long_line_on_a_page(ink, rows, True, rng))
    surface = whole & (cv2.resize(ribbon.surface.view(np.uint8), (width, height)) > 0)
    starts, widths = (np.array([ribbon.starts, ribbon.widths]) * zoom).astype(np.intp)
    return describe_ribbon(replace(ribbon, grey=grey, surface=surface, starts=starts, widths=widths), reading)
