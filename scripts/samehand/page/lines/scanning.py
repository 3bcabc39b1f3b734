"""Show the page to the detector as it sees best: level, dark on an even ground, with letters of one size.

None of that is known at first. A first scan of a small copy gives an estimate, and a further scan is made
while the estimate differs from what was shown. Where the ground is rough and the lines come out broken,
as on worn papyrus, the detector is shown a map of the ink in place of the photograph.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.corpus.photographs.working_copy import pages_in
from samehand.page.ink import blurred, clean_ink, local_median
from samehand.page.lines.tracking import (
    IN_BAND,
    Band,
    band_direction,
    follow_bands,
    is_ornament,
    usual_thickness,
)
from samehand.page.networks import text_map
from samehand.page.reading import Mask, Pixels, Plane
from samehand.page.straighten import mapped_back, rotation, scaled, then
from samehand.page.surface import resized

LETTER_PER_THICKNESS = 1.7  # A first estimate of a letter's side, from the thickness of its line's band.

_THICKNESS = 7.5  # Pixels of a band, when the letters have the size that suits the detector.
_NEAR_ENOUGH, _MOST_STEP = 1.25, 2.0  # Factors of zoom.
_FIRST_AREA, _USUAL_AREA, _MOST_AREA = 200_000, 1_400_000, 12_000_000  # Pixels that are shown of a page.
_LEAST_ZOOM = 0.7  # Of the zoom that suits the detector. The usual area is exceeded only to keep to this.
_CLOSER = (4, 8)  # Factors of zoom at which a part of the page is searched for very small writing.
_GROUND_WINDOW = 27
_LEAST_CONTRAST = 0.08  # Fainter marks are not raised to black.
_INK_ZOOM = 2.3  # Of the ink map, against what the detector is shown.
_ROUGH = 0.17  # The ground's grain against the ink's contrast, from which the ink map may help.
_MOST_SKEW = 6.0  # Degrees.
_LEAST_SUPPORT, _CONVINCING, _AMPLE = 3, 30, 100  # Letters.
_BROKEN, _CLEAN = 0.5, 0.8  # Shares of the map that lie in sure, long bands.
_CLEARLY_MORE = 1.15


@dataclass(frozen=True)
class _Setting:
    """``window`` is the x, y, width and height of the part of the photograph that is shown."""

    window: tuple[int, int, int, int]
    zoom: float
    angle: float
    light_ink: bool
    ink_only: bool = False

    def zoom_for(self, area: float) -> float:
        """The zoom at which each page's worth of the window has this area."""
        width, height = self.window[2:]
        return float((area * pages_in(width, height) / (width * height)) ** 0.5)

    def zoomed(self, zoom: float) -> "_Setting":
        usual = max(self.zoom_for(_USUAL_AREA), _LEAST_ZOOM * zoom)
        return replace(self, zoom=min(zoom, usual, self.zoom_for(_MOST_AREA), 2.0))

    def part(self, plane: Pixels) -> Pixels:
        left, top, width, height = self.window
        return plane[top : top + height, left : left + width]


@dataclass(frozen=True, eq=False)
class Scan:
    """A copy of the page in which the lines are level, with the detector's map ``text`` and its ``bands``.

    ``darkness`` is how much darker than the ground each pixel is, as a share of it, with light ink inverted.
    ``matrix`` maps the photograph's pixels to these, and ``angle`` is that of the lines in the photograph.
    """

    darkness: Plane
    surface: Mask
    text: Plane
    bands: list[Band]
    matrix: NDArray[np.float64]
    angle: float
    rough: bool
    shown: _Setting

    @cached_property
    def support(self) -> float:
        return sum(band.support for band in self.bands)

    @cached_property
    def thickness(self) -> float:
        return usual_thickness(self.bands)

    @property
    def merit(self) -> float:
        """The length of the sure, long bands, in the photograph's pixels."""
        return sum(band.support * band.thickness for band in self.bands) / self.shown.zoom

    @property
    def clarity(self) -> float:
        """The share of the map that lies in sure, long bands."""
        area = LETTER_PER_THICKNESS * sum(band.support * band.thickness**2 for band in self.bands)
        return area / (float(self.text.sum()) + 1)

    @property
    def convincing(self) -> bool:
        return self.support > (_CONVINCING if self.clarity > _BROKEN else _AMPLE)

    def to_photograph(self, points: Plane) -> NDArray[np.float32]:
        return mapped_back(points, self.matrix)


@dataclass(frozen=True, eq=False)
class _Page:
    """A photograph, its surface at the same size, and the lines' angle if that is known."""

    grey: Pixels
    surface: Pixels
    angle: float | None


def scan_page(grey: Pixels, surface: Mask, size: float | None = None, angle: float | None = None) -> Scan:
    """The best scan of the writing on a surface, which covers the page at any resolution and is not empty.

    ``size`` is an estimate of the letters', if there is one. An ``angle`` of the lines is not searched for.
    """
    page = _Page(grey, resized(surface * np.uint8(255), grey.shape), angle)
    left, top, width, height = cv2.boundingRect(page.surface)
    first = _Setting((left, top, width, height), 1.0, angle or 0, False)
    first = replace(first, zoom=min(first.zoom_for(_FIRST_AREA), 1))
    small, inside = (scaled(first.part(plane), first.zoom)[0] for plane in (grey, page.surface))
    first = replace(first, light_ink=_marks_are_light(small, inside > 127))
    if size is not None:
        first = first.zoomed(LETTER_PER_THICKNESS * _THICKNESS / size)
    best = _refined(page, _scan(page, first))
    first = replace(first, ink_only=best.rough)
    others = [first.zoomed(0.5 * first.zoom), *[replace(first, angle=90.0)] * (angle is None)]
    others.insert(len(others) if best.rough else 0, first.zoomed(_MOST_STEP * first.zoom))
    for other in others:
        if best.convincing:
            break
        if other == best.shown or (other.zoom > first.zoom and best.support > _CONVINCING):
            continue  # Small writing is never the larger part of a page that has this much.
        trial = _scan(page, other)
        if trial.merit > _CLEARLY_MORE * best.merit:
            best = _refined(page, trial)
    if not best.convincing and (closer := _closer_look(page, first, best)):
        best = max(best, _refined(page, _scan(page, closer)), key=lambda scan: scan.merit)
    if angle is None and abs(best.angle) > 2 * _MOST_SKEW and not best.convincing:
        # Cracks and fibres give a few bands in any direction. They do not turn a page.
        level = _scan(replace(page, angle=0.0), replace(best.shown, angle=0.0))
        if best.support < _CONVINCING / 3 or best.merit < 2 * level.merit:
            return level
    return best


def _closer_look(page: _Page, first: _Setting, best: Scan) -> _Setting | None:
    """How to show the page, if its busiest part holds writing that was too small to be seen."""
    busy = blurred(np.minimum(np.abs(best.darkness), _LEAST_CONTRAST), min(best.darkness.shape) / 12)
    middle = best.to_photograph(np.array([cv2.minMaxLoc(busy)[3]], np.float32))[0]
    corner, sides = np.array(first.window[:2]), np.array(first.window[2:])
    for zoom in (factor * first.zoom for factor in _CLOSER if factor * first.zoom <= 2):
        size = np.minimum(round(_FIRST_AREA**0.5 / zoom), sides)
        left, top = (middle - size / 2).clip(corner, corner + sides - size).astype(int).tolist()
        trial = _scan(page, replace(first, window=(left, top, *size.tolist()), zoom=zoom, ink_only=False))
        if trial.support > _AMPLE and trial.clarity > _BROKEN:
            return replace(_suggested(trial), window=first.window).zoomed(zoom * _THICKNESS / trial.thickness)
    return None


def _refined(page: _Page, scan: Scan) -> Scan:
    """Scan again, until the page is shown as the last scan says that it should be."""
    for _ in range(3):
        setting = _suggested(scan)
        if setting == scan.shown:
            break
        again = _scan(page, setting)
        if again.merit < 0.7 * scan.merit:
            if setting.ink_only or not again.rough:
                break
            if (again := _scan(page, replace(setting, ink_only=True))).merit < 0.7 * scan.merit:
                break
        scan = again
    return scan


def _suggested(scan: Scan) -> _Setting:
    """What to show next. It is what was shown, if that was near enough."""
    shown = scan.shown
    setting = replace(shown, ink_only=shown.ink_only or (scan.rough and scan.clarity < _CLEAN))
    if scan.support < _LEAST_SUPPORT or (setting.ink_only and scan.clarity < _BROKEN / 2):
        return setting
    if scan.support > _CONVINCING / 2:  # A few bands may lie on a drawing or an edge.
        setting = replace(setting, light_ink=shown.light_ink != _bands_are_light(scan))
    if abs(scan.angle - shown.angle) > _MOST_SKEW:
        square = 90.0 * round(scan.angle / 90)
        setting = replace(setting, angle=square if abs(scan.angle - square) < _MOST_SKEW else scan.angle)
    factor = _THICKNESS / scan.thickness
    # Bands that are too thin come out thicker than they are.
    zoom = shown.zoom * min(max(factor, factor**1.2), _MOST_STEP)
    if setting == shown and abs(np.log(setting.zoomed(zoom).zoom / shown.zoom)) < np.log(_NEAR_ENOUGH):
        return shown
    if scan.support > _AMPLE and not scan.rough:
        setting = replace(setting, window=_written_window(scan))
    return setting.zoomed(zoom)


def _written_window(scan: Scan) -> tuple[int, int, int, int]:
    """The part of the photograph in which the detector saw any hint of a line, with a margin."""
    hints = cv2.erode((scan.text > 0.05).view(np.uint8), np.ones((1, round(2 * scan.thickness)), np.uint8))
    points = scan.to_photograph(np.argwhere(hints)[::5, ::-1].astype(np.float32))
    margin, (left, top, width, height) = 6 * scan.thickness / scan.shown.zoom, scan.shown.window
    x, y = np.maximum(points.min(axis=0) - margin, (left, top)).astype(int).tolist()
    right, bottom = np.minimum(points.max(axis=0) + margin, (left + width, top + height)).astype(int).tolist()
    return x, y, right - x, bottom - y


def _scan(page: _Page, setting: _Setting) -> Scan:
    small, matrix = scaled(setting.part(page.grey), setting.zoom)
    inside = resized(setting.part(page.surface), small.shape) > 127
    darkness = darkness_of(255 - small if setting.light_ink else small, inside, _GROUND_WINDOW)
    grain, contrast = np.percentile(darkness[inside][::3], (16, 99)) if inside.any() else (0.0, 0.0)
    contrast = max(float(contrast), _LEAST_CONTRAST)
    ink = (
        _ink(page, setting, small.shape)
        if setting.ink_only
        else _evened(darkness, max(0.4 * contrast, min(-5 * float(grain), contrast), _LEAST_CONTRAST))
    )
    turn, size = rotation(small.shape, -setting.angle)
    text = text_map((235 - 200 * cv2.warpAffine(ink, turn, size)).clip(0, 255).astype(np.uint8))
    angle = (setting.angle + band_direction(text) + 45) % 180 - 45 if page.angle is None else page.angle
    level, size = rotation(text.shape, setting.angle - angle)
    turn = then(turn, level)
    text = np.asarray(cv2.warpAffine(text, level, size), np.float32)
    darkness = np.asarray(cv2.warpAffine(darkness, turn, size), np.float32)
    return Scan(
        darkness=darkness,
        surface=cv2.warpAffine(inside * np.uint8(255), turn, size) > 127,
        text=text,
        bands=[band for band in follow_bands(text) if not is_ornament(band, darkness)],
        matrix=then(np.column_stack([np.eye(2), np.negative(setting.window[:2])]), then(matrix, turn)),
        angle=angle,
        rough=bool(-grain > _ROUGH * contrast),
        shown=setting,
    )


def _evened(darkness: Plane, floor: float) -> Plane:
    """The darkness against that of the marks nearby, so that faded writing holds its own beside a picture."""
    energy = np.square(np.maximum(darkness, 0))
    nearby = np.sqrt(blurred(np.square(energy), 2 * _THICKNESS) / (blurred(energy, 2 * _THICKNESS) + 1e-10))
    return np.asarray(darkness / np.maximum(1.2 * nearby, floor))


def _ink(page: _Page, setting: _Setting, shape: tuple[int, ...]) -> Plane:
    """The strokes without the ground's fibres and stains, from 0 to 1, in an image of this shape."""
    zoom = np.clip(setting.zoom_for(3 * _USUAL_AREA), setting.zoom, _INK_ZOOM * setting.zoom)
    grey, _ = scaled(setting.part(page.grey), float(zoom))
    surface = resized(setting.part(page.surface), grey.shape) > 127
    ink = clean_ink(255 - grey if setting.light_ink else grey, surface)
    return np.asarray(1.15 * cv2.resize(ink, shape[::-1], interpolation=cv2.INTER_AREA), np.float32)


def darkness_of(grey: Pixels, surface: Mask, window: int) -> Plane:
    """How much darker than the median of its window each pixel is, as a share of it; 0 off the surface."""
    whole = grey
    if not surface.all():  # The surface is continued across holes, lest their rims look dark.
        weight, box = surface.astype(np.float32), (2 * window + 1,) * 2
        continued = cv2.blur(grey * weight, box) / (cv2.blur(weight, box) + 1e-6)
        whole = np.where(surface, grey, continued.clip(0, 255).astype(np.uint8))
    ground = local_median(whole, window)
    return np.asarray((ground - whole) / (ground + 20) * surface, np.float32)


def _marks_are_light(grey: Pixels, surface: Mask) -> bool:
    """Are most of the pixels that stand out lighter than their ground? Small holes are, but they are few."""
    darker = (local_median(grey, 15) - grey)[surface]
    if not len(darker):
        return False
    standing_out = darker[np.abs(darker) >= np.percentile(np.abs(darker), 90)]
    return bool((standing_out < 0).sum() > 1.5 * (standing_out > 0).sum())


def _bands_are_light(scan: Scan) -> bool:
    """Are the bands lighter than what lies just above and below them?"""
    inside = scan.text > IN_BAND
    reach = np.ones((2 * round(scan.thickness) + 1, 1), np.uint8)
    between = (cv2.dilate(inside.view(np.uint8), reach) > 0) & ~inside & scan.surface
    return bool(between.any() and scan.darkness[inside].mean() < scan.darkness[between].mean())
