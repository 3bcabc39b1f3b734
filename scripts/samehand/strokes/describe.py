"""One photograph to its ``PageStrokes``, from its pixels alone."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.errors import SamehandError
from samehand.page.surface import resized, writing_surface
from samehand.strokes.descriptors import descriptors_at, stroke_places
from samehand.strokes.ink import drawn, ink_map, ridges, strength, unbroken_share, without_specks
from samehand.strokes.records import LETTER, Mask, PageStrokes, Plane
from samehand.strokes.scale import Scale, Window, busiest_window, size_correction, writing_scale

PAGE_ZOOM = 24 / LETTER  # The stored page, against the working scale.

_MOST_PIXELS = 2_000_000  # At the working scale: room for some 700 letters.
_TRIAL_PIXELS = 700_000  # For correcting the scale.
_MOST_PLACES, _FEWEST_PLACES = 8000, 300
_SMALLEST_LETTER = 8  # Pixels of the photograph.
_FAINTEST_INK = 0.015  # As a share of the ground's brightness.
_CLEAR_OF_GRAIN = 3.0  # The least strength of ink, against the ground's grain.
_FLECKS, _UNBROKEN = 0.06, 0.45  # Marks both fainter and more broken than this are flecks in bare papyrus.
_COMPONENTS = 56  # Of the descriptors, as they are stored.
_PREVIEW_AREA = 250_000
_RED, _BLUE = (225, 0, 30), (120, 165, 215)
_BLANK = "no writing was found: the page is blank, or its ink is too faint"


@dataclass(frozen=True, eq=False)
class _View:
    """A ``window`` of the photograph at the working scale. ``page`` is dark on light, whatever the ink."""

    window: Window
    page: NDArray[np.uint8]
    surface: Mask
    ink: Plane
    writing: Plane


def describe(pixels: NDArray[np.uint8]) -> PageStrokes:
    """Describe the writing in (height, width) grey or (height, width, 3) RGB pixels.

    Of a page with more than about 700 letters, only the most written part is described.
    Raises SamehandError, with a reason that lacks the file's name, if there is too little writing.
    """
    grey = pixels if pixels.ndim == 2 else np.asarray(cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY), np.uint8)
    surface = resized(writing_surface(pixels).coarse * np.uint8(255), grey.shape)
    left, top, width, height = cv2.boundingRect(surface)
    sheet = np.s_[top : top + height, left : left + width]
    scale = writing_scale(grey[sheet], surface[sheet])
    if scale is None:
        raise SamehandError(_BLANK)
    trial = _view(grey, surface, sheet, scale, _TRIAL_PIXELS)
    scale = replace(scale, letter_size=scale.letter_size * size_correction(trial.writing))
    if scale.letter_size < _SMALLEST_LETTER:
        raise SamehandError(f"no writing was found with letters of {_SMALLEST_LETTER} pixels or more")
    view = _view(grey, surface, sheet, scale, _MOST_PIXELS)
    places = stroke_places(view.writing, view.ink)[:_MOST_PLACES]
    if len(places) < _FEWEST_PLACES:
        raise SamehandError("too little writing was found to compare its strokes")
    mean, basis, codes = _compressed(descriptors_at(view.writing, places))
    return PageStrokes(
        mean=mean,
        basis=basis,
        codes=codes,
        positions=(places * PAGE_ZOOM).astype(np.uint16),
        page=_stored_page(view, places),
        preview=_preview(pixels, view),
        letter_size=scale.letter_size,
        light_ink=scale.light_ink,
    )


def _view(
    grey: NDArray[np.uint8], surface: NDArray[np.uint8], sheet: Window, scale: Scale, most: int
) -> _View:
    """The most written part of the sheet that has at most ``most`` pixels at the working scale."""
    zoom, window = LETTER / scale.letter_size, sheet
    if grey[sheet].size * zoom**2 > most:
        rows, columns = busiest_window(grey[sheet], surface[sheet], int(most / zoom**2))
        top, left = sheet[0].start, sheet[1].start
        window = np.s_[top + rows.start : top + rows.stop, left + columns.start : left + columns.stop]
    shape = tuple(max(2, round(side * zoom / 2) * 2) for side in grey[window].shape)
    page, on_surface = resized(grey[window], shape), resized(surface[window], shape) > 127
    if scale.light_ink:
        page = 255 - page
    ink = _ink(page, on_surface)
    writing = without_specks(ink)
    return _View(window, page, on_surface, ink, writing * ~drawn(writing))


def _ink(page: NDArray[np.uint8], surface: Mask) -> Plane:
    """The ink map, unless the strongest marks are no more than the ground's grain and flecks."""
    if not surface.any():
        raise SamehandError(_BLANK)
    ridge = ridges(page, surface)
    grain = -float(np.percentile(ridge[surface][::7], 16))
    if strength(ridge) < max(_FAINTEST_INK, _CLEAR_OF_GRAIN * grain):
        raise SamehandError(_BLANK)
    ink = ink_map(ridge)
    if strength(ridge) < _FLECKS and unbroken_share(ink) < _UNBROKEN:
        raise SamehandError(_BLANK)
    return ink


def _compressed(descriptors: Plane) -> tuple[Plane, Plane, NDArray[np.int8]]:
    """The mean, the page's own principal components, and a byte for each descriptor and component."""
    mean = descriptors.mean(axis=0)
    centred = descriptors - mean
    _, vectors = np.linalg.eigh(centred.T @ centred)
    components = vectors[:, -_COMPONENTS:]
    scores = centred @ components
    step = np.abs(scores).max(axis=0) / 63 + np.float32(1e-9)
    return mean, np.ascontiguousarray((components * step).T), np.rint(scores / step).astype(np.int8)


def _stored_page(view: _View, places: NDArray[np.intp]) -> bytes:
    """The page with its contrast stretched. What no patch can reach is left flat, and costs nothing."""
    small = resized(view.page, tuple(round(side * PAGE_ZOOM) for side in view.page.shape))
    reached = np.zeros_like(small)
    columns, rows = (places * PAGE_ZOOM).astype(int).T
    reached[rows, columns] = 1
    near = cv2.dilate(reached, np.ones((round(2.2 * LETTER * PAGE_ZOOM),) * 2, np.uint8)) > 0
    dark, light = np.percentile(view.page[view.surface][::7], (1, 75))
    stretched = (35 + (small - dark) * (150 / max(light - dark, 1))).clip(0, 255)
    return _jpeg(np.where(near, stretched, 128).astype(np.uint8), 50)


def _preview(pixels: NDArray[np.uint8], view: _View) -> bytes:
    zoom = min(1.0, (_PREVIEW_AREA / (pixels.shape[0] * pixels.shape[1])) ** 0.5)
    small = resized(pixels, tuple(max(1, round(side * zoom)) for side in pixels.shape[:2]))
    picture = (small if small.ndim == 3 else np.dstack([small] * 3)) * 0.7 + 70
    part = tuple(slice(int(side.start * zoom), int(side.stop * zoom) + 1) for side in view.window)
    looked_at, taken = np.zeros((2, *picture.shape[:2], 1))
    for share, whole in ((looked_at, view.surface), (taken, np.minimum(2 * view.writing, 1))):
        share[part][..., 0] = resized((whole * 255.0).astype(np.uint8), share[part].shape) / 255
    picture += 0.6 * (1 - looked_at) * (_BLUE - picture)
    picture += taken * (_RED - picture)
    return _jpeg(picture[..., ::-1].astype(np.uint8), 70)


def _jpeg(pixels: NDArray[np.uint8], quality: int) -> bytes:
    return cv2.imencode(".jpg", pixels, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()
