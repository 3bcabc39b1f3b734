"""One photograph to its ``Reading``, from its pixels alone."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from samehand.page.detector import text_map
from samehand.page.records import Line, Mask, Pixels, Points, Reading, Summary
from samehand.page.straighten import mapped, scaled, to_grey
from samehand.page.surface import writing_surface
from samehand.page.tracking import band_direction, bands, weighted_median


def read_page(
    pixels: Pixels, usable: Mask | None = None, lines: Sequence[Points] | None = None, turn: int | None = None
) -> Reading:
    """Read (height, width) grey or (height, width, 3) RGB pixels."""
    grey = to_grey(pixels)
    preview = scaled(pixels, min(1.0, (250_000 / grey.size) ** 0.5))[0]
    jpeg = cv2.imencode(".jpg", preview[..., ::-1] if preview.ndim == 3 else preview)[1].tobytes()
    page = Reading((grey.shape[1], grey.shape[0]), writing_surface(pixels).coarse, jpeg)
    small, matrix = scaled(grey, min(1.0, (500_000 / grey.size) ** 0.5))
    text = text_map((small / (cv2.medianBlur(small, 31) + 1.0) * 220).clip(0, 255).astype(np.uint8))
    angle = band_direction(text)
    found = [] if angle is None else [band for band in bands(text, angle) if band.length > 5 * band.thickness]
    if angle is None or not found:
        return replace(page, refusal="no writing was found")
    usual = weighted_median([band.thickness for band in found], [band.length for band in found])
    back, scale = cv2.invertAffineTransform(matrix).astype(np.float64), 1.7 / float(matrix[0, 0])
    found = sorted((b for b in found if 0.6 < b.thickness / usual < 1.7), key=lambda b: b.centre[:, 1].mean())
    turned = 270 * (angle > 45)
    return replace(
        page,
        lines=tuple(Line(mapped(band.centre, back), band.thickness * scale) for band in found),
        letter_size=usual * scale,
        turned=turned,
        skew=90 * (angle > 45) - angle,
        source="detector",
        summary=Summary(True, turned),
    )
