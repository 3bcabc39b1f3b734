"""Load a working copy of a photograph: of a bounded size, with square pixels, and with what is said of it."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from samehand.corpus.companions.lines import LinesFile, read_lines
from samehand.corpus.formats.recognition import cause
from samehand.corpus.photographs.album import Photo
from samehand.errors import PassingFault, SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.images import OBLONG, Box, Page

WORKING_PIXELS = 25_000_000  # Of a page.
_MOST_PAGES = 4  # A roll may have the pixels of so many.
_STRIP_ROWS = 256
_MISFIT = 0.05  # Proportions that differ more are those of another crop, or of a turned page.


@dataclass(frozen=True)
class Frame:
    """Where a working copy lies on a photograph of ``size`` (width, height).

    Its corner is at ``origin``, and each of its pixels spans ``scale`` of the photograph's, across and down.
    Pixel corners are at whole numbers in both.
    """

    size: tuple[int, int]
    origin: tuple[int, int] = (0, 0)
    scale: tuple[float, float] = (1.0, 1.0)

    def to_photograph(self, points: ArrayLike) -> NDArray[np.float64]:
        """Points with x and y along the last axis."""
        return np.asarray(points, np.float64) * self.scale + self.origin

    def to_working(self, points: ArrayLike) -> NDArray[np.float64]:
        """Undo `to_photograph`."""
        return (np.asarray(points, np.float64) - self.origin) / self.scale

    def boxes_to_photograph(self, boxes: ArrayLike) -> NDArray[np.int64]:
        """Rows of x, y, width and height, in whole pixels."""
        given = np.asarray(boxes, np.float64).reshape(-1, 4)
        low, high = np.rint(self.to_photograph([given[:, :2], given[:, :2] + given[:, 2:]])).astype(np.int64)
        return np.hstack([low, high - low])

    def length(self, working: float) -> float:
        """A length that has no direction, such as the size of letters, in the photograph's pixels."""
        return working * math.sqrt(math.prod(self.scale))


@dataclass(frozen=True, eq=False)
class Loaded:
    """``pixels`` is grey or RGB, as the photograph is shown: the user's turn is not applied.

    ``usable`` is false in regions that are left out and where a cut-out is transparent, or None if all is.
    ``lines`` are the outlines or baselines that a file gives, each (n, 2) in these pixels, or None.
    """

    pixels: NDArray[np.uint8]
    frame: Frame
    usable: NDArray[np.bool_] | None
    lines: list[NDArray[np.float32]] | None
    warnings: list[str]


def pages_in(one_side: float, other_side: float) -> float:
    """How many pages' worth of work an image of these sides is given: one, unless it is long, like a roll."""
    return max(1.0, max(one_side, other_side) / min(one_side, other_side) - 1.5)


def header_fault(photo: Photo) -> str:
    """Why a photograph cannot be used, as far as its header shows; or ``""``."""
    if photo.fault:
        return photo.fault
    try:
        with Page(Path(photo.path)) as page:
            _extent(photo, page)
    except UnusableLetter as error:
        return str(error)
    return ""


def load_photo(photo: Photo) -> Loaded:
    """Raises UnusableLetter with the reason that it cannot be used, or PassingFault if it cannot be read."""
    with Page(Path(photo.path)) as page:
        (box, step), size, aspect = _extent(photo, page), page.size(), page.aspect
        warnings = page.decode()
        pixels, opaque = _reduced(page, box, step)
    width, height = (box[2] - box[0]), (box[3] - box[1])
    if aspect != 1:
        warnings.append(OBLONG)
        square = round(pixels.shape[1] * max(1, 1 / aspect)), round(pixels.shape[0] * max(1, aspect))
        pixels = _resized(pixels, square, cv2.INTER_CUBIC)
    frame = Frame(size, box[:2], (width / pixels.shape[1], height / pixels.shape[0]))
    usable = _usable(photo, frame, pixels.shape[:2], opaque)
    lines = _lines(photo.lines, frame, aspect, warnings) if photo.lines else None
    if lines:
        lines = [line for line in lines if _is_on(line.mean(axis=0), pixels.shape[:2], usable)]
    return Loaded(pixels, frame, usable, lines or None, warnings)


def _extent(photo: Photo, page: Page) -> tuple[Box, int]:
    """The box to load, and the whole number by which it is reduced, which divides its sides."""
    width, height = page.size()
    if width * height > limits.SEARCHED_PIXELS:
        raise UnusableLetter(
            f"it has {width}×{height} pixels, and at most {limits.SEARCHED_PIXELS:,} are searched; "
            "save a smaller copy"
        )
    boxes = np.array(photo.inside or [(0, 0, width, height)])
    (left, top), (right, bottom) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
    width, height = right - left, bottom - top
    most = WORKING_PIXELS * min(pages_in(max(width, 1), max(height, 1)), _MOST_PAGES)
    step = math.ceil(math.sqrt(width * height * max(page.aspect, 1 / page.aspect) / most))
    if min(width, height) < limits.LEAST_PAGE_SIDE * step:
        raise UnusableLetter(
            f"{'its region' if photo.inside else 'it'} has only {width}×{height} pixels, too few for a page"
        )
    return (left, top, right - width % step, bottom - height % step), step


def _reduced(page: Page, box: Box, step: int) -> tuple[NDArray[np.uint8], NDArray[np.bool_] | None]:
    """The pixels and where they are opaque. Going strip by strip avoids a second copy at the full size."""
    left, first, right, last = box
    strips, masks = [], []
    for top in range(first, last, _STRIP_ROWS * step):
        part = left, top, right, min(top + _STRIP_ROWS * step, last)
        strips.append(
            _resized(page.crop(part), ((right - left) // step, (part[3] - top) // step), cv2.INTER_AREA)
        )
        if (opaque := page.opaque(part)) is not None:
            masks.append(opaque[step // 2 :: step, step // 2 :: step].copy())
    if len({strip.ndim for strip in strips}) > 1:  # A strip that happens to have no colour comes as grey.
        strips = [strip if strip.ndim == 3 else np.dstack([strip] * 3) for strip in strips]
    return np.concatenate(strips), np.concatenate(masks) if masks else None


def _resized(pixels: NDArray[Any], size: tuple[int, int], method: int) -> NDArray[np.uint8]:
    return np.asarray(cv2.resize(pixels, size, interpolation=method), np.uint8)


def _usable(
    photo: Photo, frame: Frame, shape: tuple[int, ...], opaque: NDArray[np.bool_] | None
) -> NDArray[np.bool_] | None:
    if opaque is None and not photo.inside and not photo.outside:
        return None
    usable = np.full(shape, not photo.inside)
    for boxes, value in ((photo.inside, True), (photo.outside, False)):
        for box in boxes:
            (left, top), (right, bottom) = np.rint(frame.to_working([box[:2], box[2:]])).clip(0).astype(int)
            usable[top:bottom, left:right] = value
    if not usable.any():
        raise UnusableLetter("its regions leave nothing of it")
    if opaque is not None:
        usable &= _resized(opaque.view(np.uint8), (shape[1], shape[0]), cv2.INTER_NEAREST).view(np.bool_)
    return None if usable.all() else usable


def _lines(file: LinesFile, frame: Frame, aspect: float, warnings: list[str]) -> list[NDArray[np.float32]]:
    """No lines, and a warning, if those of the file do not fit the photograph."""
    try:
        lines = read_lines(file)
        (width, height), (across, down) = frame.size, lines.size or frame.size
        misfit = math.log(across / down * height / width)
        if min(abs(misfit), abs(misfit + math.log(aspect))) > _MISFIT:  # A page in millimetres has no pixels.
            raise SamehandError(
                f"they are on a page of {across:g}×{down:g}, and the photograph is {width}×{height}"
            )
        shapes = [np.array(shape) * (width / across, height / down) for shape in lines.shapes]
        if 2 * sum(_is_on(shape.mean(axis=0), (height, width), None) for shape in shapes) <= len(shapes):
            raise SamehandError("they have no place on the photograph")
    except PassingFault:
        raise
    except SamehandError as error:
        warnings.append(
            f"the lines in {Path(file.name).name} are not used: {cause(str(error), Path(file.path))}"
        )
        return []
    return [frame.to_working(shape).astype(np.float32) for shape in shapes]


def _is_on(point: NDArray[Any], shape: tuple[int, ...], usable: NDArray[np.bool_] | None) -> bool:
    x, y = (math.floor(value) for value in point)
    return 0 <= x < shape[1] and 0 <= y < shape[0] and (usable is None or bool(usable[y, x]))
