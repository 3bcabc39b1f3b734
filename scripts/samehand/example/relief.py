"""Cut strokes into stone or clay, or press them into a squeeze, and light them."""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from samehand.example.textures import (
    Picture,
    Shape,
    beyond_edge,
    blur,
    crack,
    log_uniform,
    noise,
    roughened,
    spots,
    streaks,
    unit,
)

#: Strokes are drawn this many times too large.
FINE = 2
#: The binary places of the points that OpenCV draws through.
BITS = 3

#: (strokes, points, 2).
Strokes = NDArray[np.float64]


@dataclass(frozen=True)
class Cut:
    """How strokes are made. ``width`` is in letter heights; ``unevenness`` is its deviation between strokes.

    A stroke's ends are ``flare`` times as wide as its middle: over 1 for a chisel, under 1 for a stylus.
    A ``dotted`` stroke is a row of punch marks.
    """

    width: float
    unevenness: float
    flare: float
    dotted: bool = False


@dataclass(frozen=True)
class Light:
    """``bearing`` points to the lamp, in radians clockwise from the right; ``ambient`` is the sky's share."""

    bearing: float
    elevation: float
    ambient: float


@dataclass(frozen=True)
class Relief:
    """What all letters of one object share.

    ``steepness`` is the slope of a groove's flank, negative if the letters are raised, and the groove has a
    flat floor at ``floor`` of a V's depth. ``burr`` is the ridge that a stylus throws up. ``roughness`` is
    the ground's slope at three scales. ``fill`` is the logarithm of how much lighter paint or dirt makes the
    groove. ``damage`` scales the chance of pits, cracks, stains and broken edges.
    """

    steepness: float
    floor: float
    wear: float
    burr: float
    roughness: tuple[float, float, float]
    mottling: float
    fill: float
    damage: float


def random_light(rng: Generator) -> Light:
    """Mostly from above, as photographers set it, and from raking to flat."""
    bearing = rng.normal(-np.pi / 2, 0.9) if rng.random() < 0.65 else rng.uniform(0, 2 * np.pi)
    return Light(float(bearing), log_uniform(rng, 0.3, 1.15), rng.uniform(0.1, 0.6))


def random_surface(material: str, rng: Generator) -> Relief:
    """A surface of ``stone``, ``clay`` or ``squeeze``."""
    # A shallow relief casts no shadow: its one flank is as much lighter as its other is darker.
    shallowness = rng.uniform(0.25, 0.6) if rng.random() < (0.7 if material == "squeeze" else 0.3) else 1
    steepness = shallowness * log_uniform(rng, 0.5, 1.8)
    rough = steepness * log_uniform(rng, 0.035, 0.36)
    roughness = (rough * rng.uniform(0.3, 1.3), rough * rng.uniform(0.2, 1), rough * rng.uniform(0.1, 0.7))
    floor = rng.choice([1.5, 1.5, rng.uniform(0.3, 0.9)]).item()
    if material == "squeeze":
        raised = -1 if rng.random() < 0.6 else 1
        grain = (steepness * rng.uniform(0.1, 0.4), roughness[1], roughness[2])
        fill = -raised * rng.uniform(0, 0.2)
        return Relief(raised * steepness, floor, rng.uniform(0.8, 2), 0, grain, 0.015, fill, 0.4)
    fill = rng.choice([0, -0.25, -0.9, 0.3, 1.3], p=[0.42, 0.28, 0.1, 0.13, 0.07]) * rng.uniform(0.3, 1.3)
    fill *= shallowness
    mottling = shallowness * log_uniform(rng, 0.01, 0.075)
    if material == "clay":
        wear, burr = rng.uniform(0.4, 0.9), rng.uniform(0, 1)
        return Relief(1.2 * steepness, 1.5, wear, burr, roughness, mottling, 0.6 * float(fill), 1.2)
    raised = -1 if rng.random() < 0.03 else 1
    wear = log_uniform(rng, 0.4, 1.8)
    return Relief(raised * steepness, floor, wear, 0, roughness, mottling, float(fill), 1)


def fixed_point(strokes: Strokes) -> NDArray[np.int32]:
    """Strokes in pixels, as OpenCV draws them on a mask that is ``FINE`` times too large."""
    return np.rint((strokes * FINE - 0.5) * 2**BITS).astype(np.int32)


def draw_strokes(mask: NDArray[np.uint8], strokes: Strokes, height: float, cut: Cut, rng: Generator) -> None:
    """Draw on a mask that is ``FINE`` times too large. ``height`` is the letters', in pixels."""
    points = fixed_point(strokes)
    towards_end = np.abs(np.linspace(-1, 1, points.shape[1] - 1)) ** 3
    pens = cut.width * height * FINE * rng.lognormal(0, cut.unevenness, (len(points), 1))
    lengths = np.hypot(*np.ptp(points, axis=1).T)[:, None] / 2**BITS
    # A serif or a tick is too short to be cut to the full width.
    widths = np.minimum(pens * (1 + (cut.flare - 1) * towards_end), 0.35 * lengths + 1)
    for path, own in zip(points.tolist(), np.rint(widths).clip(1).astype(int).tolist(), strict=True):
        for start, end, thickness in zip(path, path[1:], own, strict=False):
            cv2.line(mask, start, start if cut.dotted else end, 255, thickness, cv2.LINE_8, BITS)


def carve(
    cuts: NDArray[np.uint8], stroke_width: float, surface: Relief, light: Light, rng: Generator
) -> tuple[Picture, Picture]:
    """The lit object, where bare level ground is 1, and from 0 to 1 where it is still there.

    ``cuts`` is a mask that is ``FINE`` times too large, and ``stroke_width`` is in the result's pixels.
    """
    shape = cuts.shape[0] // FINE, cuts.shape[1] // FINE
    grooves = _grooves(cuts, stroke_width, surface, rng)
    ground, hollows = _ground(shape, surface, rng)
    height = ground - surface.steepness * grooves
    beyond = beyond_edge(shape, rng) if rng.random() < 0.13 * surface.damage else np.full(shape, -99, "f")
    if beyond.max() > 0:
        height -= rng.uniform(0.2, 1.5) * np.maximum(beyond + rng.uniform(0, 6), 0)
    picture = _shade(height, light) * _colour(stroke_width, surface, grooves, hollows, rng)
    present = unit(0.5 - beyond)
    if rng.random() < 0.7:
        picture = present * picture + (1 - present) * rng.choice([0.1, 0.5, 1.6, 3.5]).item()
    return picture, present


def _grooves(cuts: NDArray[np.uint8], stroke_width: float, surface: Relief, rng: Generator) -> Picture:
    """The depth of the cuts, were their flanks to slope at one in one."""
    inward = cv2.distanceTransform(cuts, cv2.DIST_L2, 5) / FINE
    depth: Picture = cv2.resize(inward, None, fx=1 / FINE, fy=1 / FINE, interpolation=cv2.INTER_AREA)
    depth = np.minimum(depth, max(surface.floor * stroke_width / 2, 0.8))
    depth = roughened(depth, rng, rng.uniform(0, 0.3) + min(2 * surface.roughness[1], 0.7))
    depth = blur(depth, min(surface.wear, 0.2 * stroke_width))
    depth = depth * max(1, 6 / stroke_width)  # A narrow cut is a steep one, or nobody could read it.
    depth *= np.exp(rng.uniform(0.05, 0.35) * noise(depth.shape, rng, 8))
    if surface.burr:
        depth = depth - surface.burr * blur(depth, 1 + stroke_width / 2)
    return depth


def _ground(shape: Shape, surface: Relief, rng: Generator) -> tuple[Picture, Picture]:
    """The height of the uncut surface, and from 0 to 1 its pits and cracks."""
    damage = surface.damage
    sizes = rng.uniform(0.6, 1.2), rng.uniform(1.6, 3.2), rng.uniform(5, 12)
    height = sum(s * size * noise(shape, rng, size) for s, size in zip(surface.roughness, sizes, strict=True))
    if rng.random() < 0.3:  # Weathering leaves crests and flats, not waves.
        height = height - 4 * surface.roughness[1] * np.abs(noise(shape, rng, rng.uniform(2, 6)))
    if rng.random() < 0.2 * damage:
        height = height + abs(surface.steepness) * rng.uniform(0.03, 0.2) * streaks(shape, rng, 1.4)
    hollows = np.zeros(shape, np.float32)
    if rng.random() < 0.5 * damage:
        hollows += spots(shape, rng, log_uniform(rng, 0.8, 3), rng.uniform(1.3, 2.8)) * rng.uniform(0.3, 1)
    if rng.random() < 0.15 * damage:
        hollows += spots(shape, rng, rng.uniform(4, 9), rng.uniform(1.2, 2.2))
    for _ in range(rng.poisson(0.2 * damage)):
        hollows += crack(shape, rng) * rng.uniform(0.3, 1.3)
    return height - surface.steepness * rng.uniform(1, 2.5) * hollows, unit(hollows)


def _shade(height: Picture, light: Light) -> Picture:
    """Lambert's law with cast shadows, and less of the sky in hollows."""
    slope_x, slope_y = (cv2.Sobel(height, -1, *order, ksize=1, scale=0.5) for order in ((1, 0), (0, 1)))
    to_x, to_y, rise = (
        float(v) for v in (np.cos(light.bearing), np.sin(light.bearing), np.tan(light.elevation))
    )
    upward = 1 / np.sqrt(1 + slope_x**2 + slope_y**2)
    direct = np.maximum(1 - (slope_x * to_x + slope_y * to_y) / rise, 0) * upward
    overshadowed = np.zeros_like(height)
    for step in 1.5, 3, 5, 8:
        shift = np.array([[1, 0, -step * to_x], [0, 1, -step * to_y]])
        nearer = cv2.warpAffine(height, shift, height.shape[::-1], borderMode=cv2.BORDER_REPLICATE)
        overshadowed = np.maximum(overshadowed, nearer - height - step * rise)
    sky = (0.5 + 0.5 * upward) / (1 + 0.25 * np.maximum(cv2.blur(height, (11, 11)) - height, 0))
    return light.ambient * sky + (1 - light.ambient) * direct * unit(1 - 2.5 * overshadowed)


def _colour(
    stroke_width: float, surface: Relief, grooves: Picture, hollows: Picture, rng: Generator
) -> Picture:
    """How light the material itself is, with its veins, stains and inclusions and what lies in the cuts."""
    shape = grooves.shape
    tone = surface.mottling * sum(rng.uniform(0.2, 1.2) * noise(shape, rng, size) for size in (0.7, 2, 6))
    tone += rng.uniform(0, 0.12) * noise(shape, rng, 22)
    filled = unit(grooves / max(0.12 * stroke_width, 0.8) - 0.3)
    if rng.random() < 0.5:
        filled *= unit(rng.uniform(0.5, 1.1) + 0.5 * noise(shape, rng, log_uniform(rng, 1, 8)))
    tone += surface.fill * np.maximum(filled, rng.uniform(0, 0.8) * hollows)
    if rng.random() < 0.3 * surface.damage:
        tone += rng.normal(0.2, 0.45) * spots(shape, rng, log_uniform(rng, 0.7, 2), rng.uniform(1.5, 2.8))
    if rng.random() < 0.25 * surface.damage:
        tone += rng.normal(0, 0.22) * spots(shape, rng, log_uniform(rng, 3, 12), rng.uniform(0, 1.5))
    if rng.random() < 0.1 * surface.damage:
        tone += rng.uniform(0.02, 0.1) * streaks(shape, rng, rng.choice([0.7, 2.8]))
    return np.exp(tone)
