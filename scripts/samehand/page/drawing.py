"""A picture of what was read on a page."""

import cv2
import numpy as np

from samehand.corpus.photographs.working_copy import pages_in
from samehand.page.reading import Pixels, Reading
from samehand.page.straighten import scaled
from samehand.page.surface import resized

_PREVIEW_AREA, _MOST_PAGES, _LONGEST = 250_000, 4, 16_000
_LINE_COLOURS = np.array([(225, 0, 30), (235, 130, 0)], np.float32)  # Of columns, in turn.
_BLUE = np.array((120, 165, 215), np.float32)


def preview_of(pixels: Pixels) -> bytes:
    """A small JPEG of grey or RGB pixels."""
    height, width = pixels.shape[:2]
    area = _PREVIEW_AREA * min(pages_in(height, width), _MOST_PAGES)
    small, _ = scaled(pixels, min(1.0, (area / (height * width)) ** 0.5, _LONGEST / max(height, width)))
    channels = small[..., ::-1] if small.ndim == 3 else small
    return cv2.imencode(".jpg", channels, [cv2.IMWRITE_JPEG_QUALITY, 70])[1].tobytes()


def overlay(reading: Reading, set_upright: bool = True) -> Pixels:
    """The RGB preview, with the lines in red (orange in every second column) and all but the surface blue."""
    picture = np.asarray(
        cv2.imdecode(np.frombuffer(reading.preview, np.uint8), cv2.IMREAD_COLOR_RGB), np.float32
    )
    off_surface = 1 - resized(reading.surface * np.uint8(255), picture.shape)[..., None] / np.float32(255)
    picture += 0.5 * off_surface * (_BLUE - picture)
    factors = np.array(picture.shape[1::-1]) / reading.size
    for parity, colour in enumerate(_LINE_COLOURS):
        cover = np.zeros(picture.shape[:2], np.uint8)
        for line in reading.lines:
            if line.column % 2 == parity:
                outline = (line.outline(0.6 * reading.letter_size) + 0.5) * factors - 0.5
                cv2.fillPoly(cover, [np.rint(16 * outline).astype(np.int32)], 255, cv2.LINE_AA, 4)
        picture += cover[..., None] * np.float32(0.4 / 255) * (colour - picture)
    return np.ascontiguousarray(np.rot90(picture.astype(np.uint8), -reading.turned // 90 * set_upright))
