"""From the pixels of a clip to the outline of its letter."""

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.corpus.samples import Clip
from samehand.errors import UnusableLetter
from samehand.outline.carving import trace_carving
from samehand.outline.contours import LEAST_RING, LEAST_SIDE, resize, rings_of
from samehand.outline.ground import Image, Mask, percentile
from samehand.outline.ink import BLANK, WORKING_SIZE, letter_parts, polarity_score, separate
from samehand.outline.manner import CARVED
from samehand.outline.traced import Outline

_MASK_SIZE = 96  # A mask has no noise to hide, so it keeps more detail than a photograph.
_MASK_BLUR = 1.2
_LOOSE_BOX = 0.55  # A letter that spans less of its clip than this is traced again from closer.


def trace(clip: Clip, ink: str = "auto") -> Outline:
    """Trace the letter in ``clip`` between pixels, with its holes and separate parts.

    ``ink`` is ``dark``, ``light``, ``auto`` for either, or ``carved`` for none. Only the clip's own pixels
    count, so a box on a page and the same box cut out give the same outline. Raises :class:`UnusableLetter`
    with the reason. ``outline.documents`` chooses ``ink`` with a whole document in view.
    """
    height, width = clip.pixels.shape[:2]
    if max(height, width) < LEAST_SIDE or not min(height, width):
        raise UnusableLetter(f"too small: {width} by {height} pixels")
    if clip.traced is not None:
        return _trace_mask(clip.traced, least_ring=0.0)
    pixels = clip.pixels.reshape(height, width, -1)
    inside = clip.inside
    if _is_two_toned(pixels):
        return _trace_mask(letter_parts(_two_toned_ink(pixels, inside, ink))[0], LEAST_RING)

    if ink != CARVED and _is_grain(pixels):  # Rough stone is grain, and yet can be read.
        raise UnusableLetter(BLANK)
    outline = _trace_photograph(pixels, inside, ink)
    points = np.concatenate(outline.rings).T.copy()
    low, high = points.min(1), points.max(1)
    span = float((high - low).max())
    if not 2 * LEAST_SIDE < span < _LOOSE_BOX * max(height, width):
        return outline
    (left, top), (right, bottom) = (
        np.maximum(low - 0.15 * span, 0).astype(int),
        (high + 0.15 * span).astype(int),
    )
    window = np.s_[top : bottom + 1, left : right + 1]
    closer = _trace_photograph(pixels[window], None if inside is None else inside[window], ink)
    return Outline(tuple(ring + np.array([left, top], np.float32) for ring in closer.rings), closer.quality)


def is_photograph(clip: Clip) -> bool:
    """Whether the letter has to be told from its ground, and is not given as a mask or in two tones."""
    height, width = clip.pixels.shape[:2]
    if clip.traced is not None or max(height, width) < LEAST_SIDE or not min(height, width):
        return False
    return not _is_two_toned(clip.pixels.reshape(height, width, -1), at_least=1)


def light_score(clip: Clip) -> float:
    """How far the strokes of a photograph stand out as light (over 0) or as dark, with no network asked."""
    return polarity_score(_at_working_size(clip.pixels))


def is_lighter_within(clip: Clip) -> bool:
    """Whether the middle of a photograph is lighter than its rim. It quickly rules out most dark ink."""
    plane = clip.pixels[..., clip.pixels.shape[2] // 2] if clip.pixels.ndim == 3 else clip.pixels
    rim = np.concatenate([plane[0], plane[-1], plane[:, 0], plane[:, -1]])
    rim.partition(len(rim) // 2)
    height, width = plane.shape
    middle = plane[height // 8 : height - height // 8, width // 8 : width - width // 8]
    return bool(cv2.mean(middle)[0] > rim[len(rim) // 2])


def _at_working_size(pixels: NDArray[np.uint8]) -> Image:
    small = resize(pixels.astype(np.float32), WORKING_SIZE)
    return small.reshape(*small.shape[:2], -1)


def _is_two_toned(pixels: NDArray[np.uint8], at_least: int = 2) -> bool:
    if len(set(pixels[len(pixels) // 2, :, 0].tobytes())) > 2:  # Which settles most photographs.
        return False
    return at_least <= cv2.countNonZero(cv2.calcHist([pixels], [0], None, [256], [0, 256])) <= 2


def _two_toned_ink(pixels: NDArray[np.uint8], inside: Mask | None, polarity: str) -> Mask:
    """The ink of a clip that has been binarised already."""
    light = pixels[..., 0] == pixels[..., 0].max()
    if polarity not in ("dark", "light"):
        # A tight box leaves ink along much of its rim, but seldom in the corners as well.
        rim = np.concatenate([light[0], light[-1], light[:, 0], light[:, -1]]).mean()
        corners = light[[0, 0, -1, -1], [0, -1, 0, -1]].mean()
        polarity = "light" if 0.5 * rim + 0.3 * corners + 0.2 * light.mean() < 0.4 else "dark"
    ink = (light if polarity == "light" else ~light) & (True if inside is None else inside)
    if not ink.any():
        raise UnusableLetter(BLANK)
    return ink


def _is_grain(pixels: NDArray[np.uint8]) -> bool:
    """Whether neighbouring pixels are nearly unrelated, as in sensor noise. Any stroke relates them."""
    grey = np.asarray(pixels[..., pixels.shape[2] // 2], np.float32)
    if max(grey.shape) > WORKING_SIZE:
        grey = resize(grey, WORKING_SIZE)
    neighbours = (grey[1:], grey[:-1]), (grey[:, 1:], grey[:, :-1])
    steps = [cv2.norm(one, other, cv2.NORM_L2SQR) / one.size for one, other in neighbours if one.size]
    return bool(min(steps) > 1.25 * cv2.meanStdDev(grey)[1].item() ** 2)


def _trace_photograph(pixels: NDArray[np.uint8], inside: Mask | None, polarity: str) -> Outline:
    if polarity == CARVED:
        return trace_carving(pixels, np.ones(pixels.shape[:2], bool) if inside is None else inside)
    small = _at_working_size(pixels)
    within = None if inside is None else resize(inside.astype(np.float32), WORKING_SIZE) > 0.5
    found = separate(small, polarity, None if within is None or within.all() else within)
    return Outline(rings_of(found.level, pixels.shape, (0, 0), LEAST_RING), found.quality)


def _trace_mask(ink: Mask, least_ring: float) -> Outline:
    """The outline of ``ink``, smoothed just enough to lose the steps of its pixels."""
    left, top, width, height = cv2.boundingRect(ink.astype(np.uint8))
    if max(width, height) < LEAST_SIDE:
        raise UnusableLetter(f"too small: its ink is {width} by {height} pixels" if width else BLANK)
    margin = 1 + max(width, height) // 16
    padded = np.pad(ink[top : top + height, left : left + width], margin).astype(np.float32)
    cover = resize(padded, _MASK_SIZE)
    smooth = cv2.GaussianBlur(cover, (0, 0), _MASK_BLUR)
    # A hairline is never half covered once it is smoothed, so the level follows the crests of the strokes.
    crests = cv2.dilate(smooth, np.ones((5, 5), np.uint8))[cover >= 0.3 * cover.max()]
    level = np.asarray(smooth - 0.5 * percentile(crests, 0.1), np.float32)
    _, main_share = letter_parts(level > 0)
    return Outline(
        rings_of(level, padded.shape, (left - margin, top - margin), least_ring), float(np.sqrt(main_share))
    )
