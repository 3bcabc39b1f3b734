"""One photograph and its reading to its ``PageStrokes``, by way of its lines laid end to end."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from numpy.typing import NDArray

from samehand.corpus.samples import Clip
from samehand.errors import SamehandError
from samehand.outline.documents import vote_of
from samehand.outline.manner import VOTE_CAP
from samehand.page.checks.sample import sample_of
from samehand.page.ink import LETTER, blurred
from samehand.page.reading import Mask, Pixels, Reading
from samehand.page.straighten import straightened, to_grey
from samehand.page.surface import resized
from samehand.strokes.descriptors import SIZES, descriptors_at, stroke_places
from samehand.strokes.restoring import restored
from samehand.strokes.stored import STORED_LETTER, PageStrokes, Plane

HEIGHT = 2.0  # Letters.

_MOST_PIXELS = 2_200_000  # Room for some 1,100 letters. Of more, a part of each line is taken.
_ZIGZAGS = 4
_GAP = 8  # Pixels between two lines, which are off the surface.
_USUAL_PEN, _PENS = 0.11, (0.08, 0.2)  # Letters. What is measured beyond these is grain or blots.
_SWELLING = 1.5  # A page's letter size grows by so much with the width of its strokes.


@dataclass(frozen=True, eq=False)
class Ribbon:
    """``grey`` is dark on light. Line ``k`` of the reading has ``widths[k]`` columns, from ``starts[k]``."""

    grey: Pixels
    surface: Mask
    starts: NDArray[np.intp]
    widths: NDArray[np.intp]

    def lines_at(self, columns: NDArray[np.intp]) -> NDArray[np.intp]:
        """The line that holds each column."""
        return self.starts.searchsorted(columns, "right") - 1


def ribbon_of(pixels: Pixels, reading: Reading, most_pixels: int = _MOST_PIXELS) -> Ribbon:
    """The ribbon of a reading that has lines."""
    pixels = to_grey(pixels)
    reading = replace(reading, letter_size=_with_usual_pen(pixels, reading))
    letters = np.array([line.length for line in reading.lines]) / reading.letter_size
    share = most_pixels / (letters.sum() * LETTER**2 * HEIGHT)
    shares = np.maximum(share, 3 / letters).clip(max=1)
    # The parts lie along a zigzag down the photograph, so a line that is found or lost moves no other's part.
    middles = np.array([line.centre[[0, -1]].mean(axis=0) for line in reading.lines]) / reading.size - 0.5
    depths = middles @ (reading.along[::-1] * (-1, 1))
    starts = np.abs(2 * (_ZIGZAGS * depths % 1) - 1) * (1 - shares)
    spans, padding = list(zip(starts, starts + shares, strict=True)), ((0, 0), (0, _GAP))
    strips = list(straightened(pixels, reading, LETTER, HEIGHT, spans))
    greys = [np.pad(strip.grey, padding, mode="edge") for strip in strips]
    surfaces = [np.pad(strip.surface, padding) for strip in strips]
    widths = np.array([grey.shape[1] for grey in greys])
    return Ribbon(np.hstack(greys), np.hstack(surfaces), widths.cumsum() - widths, widths - _GAP)


def _with_usual_pen(pixels: Pixels, reading: Reading) -> float:
    """The size that the letters would have in a usual pen, so that one hand has one scale with any pen."""
    pen = float(np.clip(sample_of(pixels, reading).pen, *_PENS))
    return reading.letter_size * (1 - _SWELLING * (pen - _USUAL_PEN))


_MOST_PLACES, _FEWEST_PLACES = 12_000, 200
_GOLDEN = (5**0.5 - 1) / 2
_TURNS = np.array([0, 2, 1, 3])  # Of the sizes, along a stroke.
_COMPONENTS = 96  # Of the descriptors, as they are stored.
_VOTES = 24  # Places that are asked whether they are carved.
_STACKED = 1000  # Lines one below another in the stored page. A JPEG has at most 65,500 rows.
_TOO_LITTLE = "too little writing was found to compare its strokes"
_BESIDE = np.ones((9, 9), np.uint8)  # So far a stroke darkens the ground.
_ZOOM = STORED_LETTER / LETTER


def describe(pixels: Pixels, reading: Reading) -> PageStrokes:
    """Describe the writing that ``reading`` found in (height, width) grey or (height, width, 3) RGB pixels.

    Raises SamehandError, with a reason that lacks the file's name, if there is too little writing.
    """
    if not reading.lines:
        raise SamehandError(reading.refusal or "no writing was found")
    return describe_ribbon(ribbon_of(pixels, reading), reading)


def describe_ribbon(ribbon: Ribbon, reading: Reading) -> PageStrokes:
    """`describe`, for lines that are already laid end to end."""
    if not ribbon.surface.any():
        raise SamehandError(_TOO_LITTLE)
    path, ink = restored(ribbon.grey, ribbon.surface)
    every = stroke_places(path)
    if len(every) < _FEWEST_PLACES:
        raise SamehandError(_TOO_LITTLE)
    places, descriptors = sampled(path, every)
    mean, basis, codes = _compressed(descriptors)
    lines = ribbon.lines_at(places[:, 0])
    page, boxes = _stored_page(ribbon)
    in_line = np.column_stack([places[:, 0] - ribbon.starts[lines], places[:, 1]])
    return PageStrokes(
        mean=mean,
        basis=basis,
        codes=codes,
        positions=(boxes[lines, :2] + in_line * _ZOOM).astype(np.uint16),
        page=page,
        preview=b"",
        letter_size=reading.letter_size,
        light_ink=reading.light_ink,
        lines=lines.astype(np.uint16),
        line_boxes=boxes.astype(np.uint16),
        length=len(every) / LETTER,
        grain=_grain(ribbon, ink, places),
        carved=_carved(ribbon.grey, places[:_VOTES]),
    )


def sampled(
    path: Plane, places: NDArray[np.intp], most: int = _MOST_PLACES
) -> tuple[NDArray[np.intp], Plane]:
    """Places at even steps along the strokes, and their descriptors. The sizes take turns.

    Such a systematic sample changes less with the pixels than a random one would. It is given in the order of
    the golden ratio, so that its first places are spread evenly too.
    """
    count = min(len(SIZES) * len(places), most)
    order = np.argsort(np.arange(count) * _GOLDEN % 1)
    chosen = places[order * len(places) // max(count, 1)]
    return chosen, descriptors_at(path, chosen, _TURNS[order % len(SIZES)])


def _compressed(descriptors: Plane) -> tuple[Plane, Plane, NDArray[np.int8]]:
    """The mean, the page's own principal components, and a byte for each descriptor and component."""
    mean = descriptors.mean(axis=0)
    centred = descriptors - mean
    _, vectors = np.linalg.eigh(centred.T @ centred)
    components = vectors[:, -_COMPONENTS:]
    scores = centred @ components
    step = np.abs(scores).max(axis=0) / 31 + np.float32(1e-9)
    return mean, np.ascontiguousarray((components * step).T), np.rint(scores / step).astype(np.int8)


def _stored_page(ribbon: Ribbon) -> tuple[bytes, NDArray[np.intp]]:
    """A JPEG of the lines one below another, with their contrast stretched, and the box of each in it."""
    dark, light = np.percentile(ribbon.grey[ribbon.surface][::7], (1, 75))
    tones = (35 + (np.arange(256) - dark) * (180 / max(light - dark, 1))).clip(0, 255).astype(np.uint8)
    height, widths = round(len(ribbon.grey) * _ZOOM), np.ceil(ribbon.widths * _ZOOM).astype(np.intp)
    column, row = np.divmod(np.arange(len(widths)), _STACKED)
    boxes = np.column_stack([column * widths.max(), row * height, widths, np.full_like(widths, height)])
    page = np.full((boxes[:, :2] + boxes[:, 2:]).max(axis=0)[::-1], 215, np.uint8)
    for start, whole, (x, y, width, _) in zip(ribbon.starts, ribbon.widths, boxes, strict=True):
        page[y : y + height, x : x + width] = tones[
            resized(ribbon.grey[:, start : start + whole], (height, width))
        ]
    return cv2.imencode(".jpg", page, [cv2.IMWRITE_JPEG_QUALITY, 50])[1].tobytes(), boxes


def _grain(ribbon: Ribbon, ink: Plane, places: NDArray[np.intp]) -> float:
    """The robust standard deviation of the ground away from the strokes, over the strokes' darkness."""
    bare = ribbon.surface & (cv2.dilate((ink > 0.3).view(np.uint8), _BESIDE) == 0)
    bare = bare if bare.any() else ribbon.surface
    grey = ribbon.grey.astype(np.float32)
    darkness = blurred(grey * bare, 8) / (blurred(bare.astype(np.float32), 8) + 1e-6) - blurred(grey, 1)
    low, high = np.percentile(darkness[bare][::3], (16, 84))
    return float(high - low) / 2 / max(float(np.median(darkness[places[:, 1], places[:, 0]])), 1)


def _carved(grey: Pixels, places: NDArray[np.intp]) -> float:
    """The mean log odds of carving, as the tracer's judge sees a letter's box round each place."""
    side = round(1.3 * LETTER)
    corners = (places - side // 2).clip(0, np.maximum(np.array(grey.shape[::-1]) - side, 0))
    votes = (vote_of(Clip(grey[y : y + side, x : x + side])) for x, y in corners.tolist())
    # Pure black and white casts no vote, and is no photograph of a carving.
    return float(np.clip([vote.carved if vote else -VOTE_CAP for vote in votes], -VOTE_CAP, VOTE_CAP).mean())
