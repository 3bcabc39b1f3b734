"""A picture of what was read on a page."""

import cv2
import numpy as np

from samehand.page.reading import Pixels, Reading
from samehand.page.straighten import scaled
from samehand.page.surface import resized

_PREVIEW_AREA = 250_000
_LINE_COLOURS = ((225, 0, 30), (235, 130, 0))  # Of columns, in turn.
_BLUE = (120, 165, 215)


def preview_of(pixels: Pixels) -> bytes:
    """A small JPEG of grey or RGB pixels."""
    small, _ = scaled(pixels, min(1.0, (_PREVIEW_AREA / (pixels.shape[0] * pixels.shape[1])) ** 0.5))
    channels = small[..., ::-1] if small.ndim == 3 else small
    return cv2.imencode(".jpg", channels, [cv2.IMWRITE_JPEG_QUALITY, 70])[1].tobytes()


def overlay(reading: Reading, set_upright: bool = True) -> Pixels:
    """The RGB preview, with the lines in red (orange in every second column) and all but the surface blue."""
    picture = np.asarray(
        cv2.imdecode(np.frombuffer(reading.preview, np.uint8), cv2.IMREAD_COLOR_RGB), np.float32
    )
    off_surface = 1 - resized(reading.surface * np.uint8(255), picture.shape)[..., None] / 255
    picture += 0.5 * off_surface * (_BLUE - picture)
    factors = np.array(picture.shape[1::-1]) / reading.size
    for parity, colour in enumerate(_LINE_COLOURS):
        cover = np.zeros(picture.shape[:2], np.uint8)
        for line in reading.lines:
            if line.column % 2 == parity:
                outline = (line.outline(0.6 * reading.letter_size) + 0.5) * factors - 0.5
                cv2.fillPoly(cover, [np.rint(16 * outline).astype(np.int32)], 255, cv2.LINE_AA, 4)
        picture += cover[..., None] * (0.4 / 255) * (colour - picture)
    return np.ascontiguousarray(np.rot90(picture.astype(np.uint8), -reading.turned // 90 * set_upright))
