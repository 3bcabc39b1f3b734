"""A watermark of text that is tiled over a photograph.

It shows as a sharp peak in the autocorrelation of the fine detail. What the tiles have in common is then
the watermark without the page, and it counts only if the recogniser can read it.
"""

import cv2
import numpy as np
from scipy import fft, ndimage

from samehand.page.ink import local_median
from samehand.page.lines.scanning import scan_page
from samehand.page.lines.tracking import across
from samehand.page.networks import as_line, recognise
from samehand.page.reading import Mask, Pixels, Plane
from samehand.page.surface import resized

_NEAREST = 0.11  # Of the page's side. Nearer repeats are those of letters, fibres and printing screens.
_SIGNIFICANT = 8.0  # Standard deviations.
_LEAST_TILES, _MOST_SHIFTS = 3, 4
_LEAST_CHARACTERS, _SURE = 6, 0.75
_HEIGHT = 2.2  # Of what is left out, in thicknesses of the watermark's bands.


def watermark(grey: Pixels, surface: Mask) -> Mask:
    """Where a tiled watermark lies, at the resolution of ``surface``."""
    covered = np.zeros(surface.shape, np.uint8)
    if min(surface.shape) < 64:
        return covered.view(bool)
    small = resized(grey, surface.shape)
    darker = (local_median(small, 15) - small) * surface
    shift = _repeat(darker)
    if shift is None:
        return covered.view(bool)
    common = _in_common(darker, shift)
    shown = (200 - 150 * common / (np.percentile(np.abs(common), 99.5) + 1)).clip(0, 255).astype(np.uint8)
    scan = scan_page(shown, np.ones_like(surface))
    bands = sorted((band for band in scan.bands if band.support > 1), key=lambda band: -band.support)
    for band in bands[:3]:
        ink = across(
            band, scan.darkness, np.linspace(-1.3, 1.3, round(2.6 * band.thickness)) * band.thickness
        )
        line = as_line(ink / max(float(np.percentile(ink, 97)), 1e-3))[:, :600]
        reads = recognise(line), recognise(line[::-1, ::-1])
        if any(
            np.sum(read.confidence > _SURE) >= max(_LEAST_CHARACTERS, 0.7 * len(read.places))
            for read in reads
        ):
            for each in bands:
                points = np.rint(scan.to_photograph(each.centre)).astype(np.int32)
                cv2.polylines(covered, [points], False, 1, round(_HEIGHT * each.thickness / scan.shown.zoom))
            break
    return covered.view(bool)


def _repeat(darker: Plane) -> Plane | None:
    """The (x, y) shift at which the detail repeats exactly, if there is one."""
    shape = tuple(fft.next_fast_len(round(1.5 * side), real=True) for side in darker.shape)
    power = np.abs(fft.rfft2(np.tanh(darker / (2 * darker.std() + 1e-6)), shape)) ** 2
    # Whitening leaves only what repeats exactly.
    power = np.minimum(power / (cv2.blur(power, (31, 31)) + 1e-9), 12)
    frequency = np.hypot(fft.fftfreq(shape[0])[:, None], fft.rfftfreq(shape[1]))
    correlation = fft.fftshift(fft.irfft2((power - 1) * (frequency < 0.3), shape)).astype(np.float32)
    # Ruling and lines of writing give ridges, which are taken away.
    peaks = correlation - np.maximum(cv2.blur(correlation, (11, 1)), cv2.blur(correlation, (1, 11)))
    ys, xs = (np.arange(size) - size // 2 for size in shape)
    far = np.hypot(ys[:, None], xs) > _NEAREST * np.sqrt(darker.size)
    far[[0, -1]] = far[:, [0, -1]] = False
    row, column = np.unravel_index(np.argmax(np.where(far, peaks, -np.inf)), shape)
    if peaks[row, column] <= _SIGNIFICANT * correlation[far].std():
        return None
    around = np.maximum(correlation[row - 1 : row + 2, column - 1 : column + 2], 1e-12)
    return np.add((xs[column] - 1, ys[row] - 1), ndimage.center_of_mass(around)[::-1])


def _in_common(darker: Plane, shift: Plane) -> Plane:
    """The mean of the tiles, less their spread, wherever enough of them overlap."""
    count, total, squares = np.zeros((3, *darker.shape), np.float32)
    for step in range(-_MOST_SHIFTS, _MOST_SHIFTS + 1):
        matrix = np.column_stack([np.eye(2), step * shift])
        moved = cv2.warpAffine(darker, matrix, darker.shape[::-1])
        count += cv2.warpAffine(np.ones_like(darker), matrix, darker.shape[::-1])
        total += moved
        squares += moved**2
    mean = total / count
    error = np.sqrt(np.maximum(squares / count - mean**2, 0) / count)
    return np.asarray(np.sign(mean) * np.maximum(np.abs(mean) - error, 0) * (count > _LEAST_TILES - 0.5))
