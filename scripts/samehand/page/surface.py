"""The writing surface in a photograph: not its backing, holes, rulers, colour cards, labels or frame.

The surface has the commonest colour among the places that are rough in every direction, as writing is.
Backings, cards and labels are flat and of other colours. What remains falls into pieces, and a piece is
dropped if it is a crumb, or if its edges run at right angles, as a ruler's do.

Colours are CIELAB, and lengths are pixels of a copy that has about ``_AREA`` of them.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from samehand.corpus.photographs.working_copy import pages_in

Mask = NDArray[np.bool_]
Plane = NDArray[np.float32]

_AREA = 300_000
_GROUND_WINDOW = 7  # A median over this many pixels removes the strokes.
_SAME_COLOUR = 9.0  # Colours nearer than this are one material.
_FLAT = 1.2  # The most that lightness deviates, within five pixels, on a backing.
_STEP = 5.0  # A change of colour within three pixels that parts two materials.
_MOSTLY = 0.6  # The share of a backing that is flat.
_MOST_BACKINGS = 12
_RULED = 0.5  # A manufactured thing has this share of its edges along two perpendicular directions.
_CRUMB = 0.004  # Of the largest piece's area.


@dataclass(frozen=True, eq=False)
class Surface:
    """Where the writing surface is. ``coarse`` covers the whole photograph, at a low resolution."""

    coarse: Mask

    def mask(self, shape: tuple[int, ...]) -> Mask:
        """True on the surface, for the photograph resized to ``shape``, which begins (height, width)."""
        return np.asarray(resized(self.coarse * np.uint8(255), shape) > 127)


def writing_surface(pixels: NDArray[np.uint8]) -> Surface:
    """Find the surface in (height, width) grey or (height, width, 3) RGB pixels.

    Ink is part of the surface, and so may be cracks and small holes. Where nothing sets a
    surface apart, as on a blank or a clean scan, it is the whole frame. A roll is done in tiles.
    """
    height, width = pixels.shape[:2]
    pages, axis = pages_in(height, width), int(width > height)
    shrink = min(1.0, (pages * _AREA / (height * width)) ** 0.5)
    small = resized(pixels, (max(1, round(height * shrink)), max(1, round(width * shrink))))
    tiles = np.array_split(small, int(pages), axis)
    return Surface(np.concatenate([_surface_of(np.ascontiguousarray(tile)) for tile in tiles], axis))


def _surface_of(small: NDArray[np.uint8]) -> Mask:
    whole_frame = np.ones(small.shape[:2], bool)
    if min(small.shape[:2]) < 4 * _GROUND_WINDOW:
        return whole_frame
    rgb = small if small.ndim == 3 else np.dstack([small] * 3)
    lightness = _lab(rgb)[..., 0].copy()
    ground = _lab(np.asarray(cv2.medianBlur(rgb, _GROUND_WINDOW)))
    writing = _writing_weight(lightness)
    if not writing.any():
        return whole_frame
    inkless = _lab(np.asarray(cv2.medianBlur(rgb[::3, ::3], _GROUND_WINDOW)))  # Even where strokes are broad.
    colour = _commonest(inkless.reshape(-1, 3), writing[::3, ::3].ravel())
    core = (_distance(ground, colour) < _SAME_COLOUR) & (writing > 0.3 * writing.max())
    if not core.any():
        return whole_frame
    remainder = ~_backing(lightness, ground, colour, core, writing)
    surface = _natural_pieces(remainder, _other_hue(remainder, ground, colour), lightness, core, writing)
    return surface | _stains(surface, ground) if surface.any() else whole_frame


def resized(pixels: NDArray[np.uint8], shape: tuple[int, ...]) -> NDArray[np.uint8]:
    """The image at (height, width): averaged where it shrinks, interpolated where it grows."""
    height, width = shape[:2]
    # OpenCV averages several times faster by a factor of two than by any other.
    while pixels.shape[0] >= 3 * height and pixels.shape[1] >= 3 * width:
        even = pixels[: pixels.shape[0] // 2 * 2, : pixels.shape[1] // 2 * 2]
        pixels = np.asarray(cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA))
    method = cv2.INTER_AREA if height < pixels.shape[0] else cv2.INTER_LINEAR
    return np.asarray(cv2.resize(pixels, (width, height), interpolation=method))


def _writing_weight(lightness: Plane) -> Plane:
    """How likely each place is to be written on. It saturates, so that crisp print wins nothing."""
    corners = np.sqrt(np.maximum(cv2.cornerMinEigenVal(lightness, 5), 0))
    typical = cv2.erode(cv2.blur(corners, (5, 5)), np.ones((7, 7), np.uint8))  # A lone edge does not count.
    enough = max(float(np.percentile(typical[::3, ::3], 90)), 0.1)
    down, across = (np.sin(np.linspace(0.3, np.pi - 0.3, side)) for side in lightness.shape)
    return np.asarray(np.minimum(typical / enough, 1) ** 2 * np.outer(down, across), np.float32)


def _backing(lightness: Plane, ground: Plane, colour: Plane, core: Mask, writing: Plane) -> Mask:
    """Everything that has the colour of a flat area unlike the surface."""
    mean = cv2.blur(lightness, (5, 5))
    roughness = np.sqrt(np.maximum(cv2.blur(lightness**2, (5, 5)) - mean**2, 0))
    flat = roughness < min(_FLAT, 0.3 * float(np.median(roughness[core])))
    from_surface = _distance(ground, colour)
    foreign = (from_surface > 1.5 * _SAME_COLOUR) & ~_shades_into(core, ground)
    darker = ground[..., 0] < colour[0]
    # A broad stroke is flat and dark too, so a dark area must be wider to count.
    samples = _opened(flat & foreign & ~darker, 3) | _opened(flat & foreign & darker, 11)
    backing = np.zeros_like(samples)
    light_ink = _ink_is_light(lightness, writing)
    candidates = ground[samples][::5]
    for _ in range(_MOST_BACKINGS):
        if len(candidates) < 4:
            break
        shade = _commonest(candidates, np.ones(len(candidates), np.float32))
        candidates = candidates[np.linalg.norm(candidates - shade, axis=1) > _SAME_COLOUR]
        from_shade = _distance(ground, shade)
        written = writing[from_shade < _SAME_COLOUR]
        if written.sum() > 0.1 * writing.sum() and written.mean() > 0.1 * writing[core].mean():
            continue  # A second tint of the surface.
        inner = ndimage.binary_erosion(from_shade < 0.6 * _SAME_COLOUR, iterations=2)
        glaring = shade[0] > colour[0] + 4.5 * _SAME_COLOUR  # Small holes are seldom flat all over.
        if (inner & flat).sum() <= (_MOSTLY / 3 if glaring else _MOSTLY) * inner.sum():
            continue  # A smooth spot on a paler or darker part of the surface.
        if shade[0] > colour[0] + _SAME_COLOUR:
            alike = (from_shade < 0.7 * from_surface) & foreign
            if light_ink:
                alike = ndimage.binary_dilation(_opened(alike, 13), iterations=4, mask=alike)
            backing |= alike
        else:
            alike = _opened(from_shade < np.minimum(0.4 * from_surface, _SAME_COLOUR), 5)
            backing |= _touching(alike, samples) | _opened(alike & flat, 3)
    return backing


def _ink_is_light(lightness: Plane, writing: Plane) -> bool:
    """Are nearly all the pixels that stand out in the writing lighter than their ground?"""
    lighter = (lightness - cv2.medianBlur(lightness.astype(np.uint8), 21))[writing > 0.3 * writing.max()]
    standing_out = lighter[np.abs(lighter) >= np.percentile(np.abs(lighter), 75)]
    return bool((standing_out > 0).mean() > 0.85)


def _shades_into(core: Mask, ground: Plane) -> Mask:
    """What is reached from much of the core without a step in colour, as under uneven light."""
    change = cv2.morphologyEx(ground, cv2.MORPH_GRADIENT, np.ones((3, 3), np.uint8))
    labels, count = ndimage.label(_distance(np.asarray(change), np.zeros(3, np.float32)) < _STEP / 2)
    held = np.bincount(labels[core], minlength=count + 1)
    held[0] = 0
    return np.asarray((held > 0.2 * core.sum())[labels])


def _other_hue(remainder: Mask, ground: Plane, colour: Plane) -> Mask:
    """Large areas without the surface's hue. This parts a ruler from a sheet that it touches."""
    chroma = float(np.hypot(*colour[1:]))
    if chroma <= 6:
        return np.zeros_like(remainder)
    along_hue = (ground[..., 1] * colour[1] + ground[..., 2] * colour[2]) / chroma
    unlike = _opened(remainder & (along_hue < 0.45 * chroma), 7)
    return _larger_than(unlike, 0.004 * unlike.size)  # Ink has no hue either.


def _natural_pieces(remainder: Mask, other_hue: Mask, lightness: Plane, core: Mask, writing: Plane) -> Mask:
    """The pieces that are neither crumbs nor manufactured."""
    labels, count = ndimage.label(_opened(remainder & ~other_hue, 5))
    others, _ = ndimage.label(other_hue)
    labels = np.where(other_hue, others + count, labels)
    areas = np.bincount(labels.ravel())
    held = np.bincount(labels[core], minlength=len(areas))
    held[0] = 0
    main = int(held.argmax())
    across, down = (cv2.Scharr(lightness, cv2.CV_32F, *order) for order in ((1, 0), (0, 1)))
    # An upright hand has many edges at right angles too, so much writing saves a piece.
    kept = np.bincount(labels.ravel(), writing.ravel()) > 0.2 * writing.sum()
    kept[0], kept[main] = False, main > 0
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        if not kept[label] and areas[label] >= max(_CRUMB * areas[main], 150):
            piece = labels[box] == label
            akin = held[label] > 0.1 * areas[label]
            ruled = _ruled_share(across[box][piece], down[box][piece]) > _RULED
            large = areas[label] > 0.05 * areas[main]
            kept[label] = not ruled and (akin or large)
    surface = kept[labels]
    # Give back the narrow strips that hang on a kept piece, and the seams between two hues.
    return np.asarray(ndimage.binary_dilation(surface, iterations=3, mask=remainder & (labels == 0)))


def _stains(surface: Mask, ground: Plane) -> Mask:
    """The holes in a surface that differ little from what lies round them."""
    outside, count = ndimage.label(np.pad(~surface, 1, constant_values=True))
    if count < 2:
        return np.zeros_like(surface)
    labels = np.where(outside > 1, outside, 0)[1:-1, 1:-1]
    rims = np.where(surface, cv2.dilate(labels.astype(np.float32), np.ones((15, 15))), 0).astype(int)
    inside, around = (
        np.array([np.bincount(part.ravel(), plane.ravel(), count + 1) for plane in np.moveaxis(ground, 2, 0)])
        / np.maximum(np.bincount(part.ravel(), minlength=count + 1), 1)
        for part in (labels, rims)
    )
    alike = np.linalg.norm(inside - around, axis=0) < 1.5 * _SAME_COLOUR
    return np.asarray(alike[labels] & (labels > 0))


def _ruled_share(across: Plane, down: Plane) -> float:
    """The share of the edges that lie within 7.5 degrees of two perpendicular directions."""
    degrees = np.degrees(np.arctan2(down, across)).round().astype(int) % 90
    energy = np.bincount(degrees, across**2 + down**2, minlength=90)
    return float(15 * ndimage.uniform_filter1d(energy, 15, mode="wrap").max() / max(energy.sum(), 1e-9))


def _commonest(colours: Plane, weights: Plane) -> Plane:
    """The mode of weighted (n, 3) colours."""
    cells = tuple(((colours + np.array([0, 128, 128])) / 4).astype(int).clip(0, 63).T)
    counts = np.bincount(np.ravel_multi_index(cells, (64,) * 3), weights, 64**3).reshape((64,) * 3)[:26]
    smooth = ndimage.gaussian_filter(counts, 1.2, mode="constant", truncate=2.5)
    peak = colours[smooth[cells].argmax()]
    return np.asarray(np.median(colours[np.linalg.norm(colours - peak, axis=1) < 6], axis=0), np.float32)


def _lab(rgb: NDArray[np.uint8]) -> Plane:
    coded = cv2.cvtColor(rgb, cv2.COLOR_RGB2Lab).astype(np.float32)
    return np.asarray(
        cv2.transform(coded, np.array([[100 / 255, 0, 0, 0], [0, 1, 0, -128], [0, 0, 1, -128]]))
    )


def _distance(colours: Plane, colour: Plane) -> Plane:
    difference = cv2.transform(colours, np.column_stack([np.eye(3), -colour]))
    return np.asarray(np.sqrt(cv2.transform(difference * difference, np.ones((1, 3)))))


def _opened(mask: Mask, width: int) -> Mask:
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (width, width))
    return np.asarray(cv2.morphologyEx(mask.view(np.uint8), cv2.MORPH_OPEN, disc), bool)


def _larger_than(mask: Mask, area: float) -> Mask:
    labels, _ = ndimage.label(mask)
    return np.asarray(mask & (np.bincount(labels.ravel()) > area)[labels])


def _touching(mask: Mask, seeds: Mask) -> Mask:
    """The connected parts of a mask that hold a seed."""
    labels, _ = ndimage.label(mask)
    return np.asarray(mask & np.isin(labels, np.unique(labels[seeds])))
