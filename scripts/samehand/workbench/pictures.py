"""Thumbnails, tiles and clips of photographs. They are kept in memory only."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import ImageOps

from samehand.errors import SamehandError, UnusableLetter
from samehand.files.decoders import decoding, open_image
from samehand.files.images import Page
from samehand.workbench.fields import Rect
from samehand.workbench.project.folder import DECODING, Stamp

Pixels = NDArray[np.uint8]
#: A photograph's path, and the stamp of its file.
Source = tuple[Path, Stamp]

TILE = 512
_THUMBNAIL = 400
_RIM = 4  # Pixels round a clip that its interpolation may read.
_STRIP_PIXELS = 25_000_000  # A larger page is converted in strips, to spare whole copies of it.
_MOST_BYTES = 600 * 2**20  # Of decoded photographs, though two are always kept for a comparison.


class Pyramids:
    """The photographs that were last looked at, each in sizes that halve down to one tile."""

    def __init__(self) -> None:
        self._levels: OrderedDict[Source, list[Pixels]] = OrderedDict()
        self._lock = threading.Lock()

    def _kept(self, source: Source) -> list[Pixels] | None:
        with self._lock:
            if source in self._levels:
                self._levels.move_to_end(source)
            return self._levels.get(source)

    def levels(self, source: Source) -> list[Pixels]:
        """The photograph, and then each half of the one before, rounded up."""
        if levels := self._kept(source):
            return levels
        with DECODING:
            if levels := self._kept(source):
                return levels
            levels = [_decoded(source[0])]
            while max(levels[-1].shape[:2]) > TILE:
                levels.append(_halved(levels[-1]))
            with self._lock:
                self._levels[source] = levels
                while (
                    len(self._levels) > 2
                    and sum(own[0].nbytes for own in self._levels.values()) > _MOST_BYTES
                ):
                    self._levels.popitem(last=False)
            return levels

    def tile(self, source: Source, level: int, column: int, row: int) -> bytes:
        """One square of a level, as a JPEG. Those at the right and the bottom are cut short."""
        levels = self.levels(source)
        if not 0 <= level < len(levels) or min(column, row) < 0:
            raise SamehandError("The photograph has no such tile.")
        return jpeg(_part(levels[level], (column * TILE, row * TILE, TILE, TILE)))

    def clip(self, source: Source, box: Rect) -> Pixels:
        """The pixels in a box, as far as it lies on the photograph."""
        return _part(self.levels(source)[0], box)

    def framed(self, source: Source, box: Rect, side: int) -> Pixels:
        """A box with ``side`` pixels along its longer side. What lies off the photograph is grey."""
        x, y, width, height = box
        levels = self.levels(source)
        level = min(max(max(width, height) // side, 1).bit_length(), len(levels)) - 1
        zoom = side / max(width, height)
        step = 2**level * zoom
        left, top = (max((edge >> level) - _RIM, 0) for edge in (x, y))
        near = _part(levels[level], (left, top, (width >> level) + 2 * _RIM, (height >> level) + 2 * _RIM))
        shift = (step - 1) / 2 + np.array([left, top]) * step - np.array([x, y]) * zoom
        matrix = np.column_stack([step * np.eye(2), shift])
        size = max(1, round(width * zoom)), max(1, round(height * zoom))
        framed = cv2.warpAffine(near, matrix, size, flags=cv2.INTER_CUBIC, borderValue=(128,) * 3)
        return np.asarray(framed, np.uint8)


@contextmanager
def _opened(path: Path) -> Iterator[Page]:
    try:
        with DECODING, Page(path) as page:
            yield page
    except UnusableLetter as error:
        raise SamehandError(f"{path.name}: {error}") from None


def _decoded(path: Path) -> Pixels:
    with _opened(path) as page:
        page.decode()
        width, height = page.size()
        rows = max(1, _STRIP_PIXELS // width)
        strips = [page.crop((0, top, width, min(top + rows, height))) for top in range(0, height, rows)]
    if len({strip.ndim for strip in strips}) > 1:
        strips = [strip if strip.ndim == 3 else np.dstack([strip] * 3) for strip in strips]
    return strips[0] if len(strips) == 1 else np.concatenate(strips)


def _halved(pixels: Pixels) -> Pixels:
    """An odd side is padded, so that every level lies exactly on the photograph."""
    height, width = pixels.shape[:2]
    even = (
        cv2.copyMakeBorder(pixels, 0, height % 2, 0, width % 2, cv2.BORDER_REPLICATE)
        if (height | width) % 2
        else pixels
    )
    return np.asarray(cv2.resize(even, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA), np.uint8)


def _part(pixels: Pixels, box: Rect) -> Pixels:
    x, y, width, height = box
    part = pixels[max(y, 0) : max(y + height, 0), max(x, 0) : max(x + width, 0)]
    if not part.size:
        raise SamehandError("That lies outside the photograph.")
    return part


def turned(pixels: Pixels, degrees: float) -> Pixels:
    """Turned clockwise, by the nearest right angle."""
    return np.ascontiguousarray(np.rot90(pixels, -round(degrees / 90)))


def jpeg(pixels: Pixels, quality: int = 92) -> bytes:
    """Grey or RGB pixels as a file."""
    ordered = cv2.cvtColor(pixels, cv2.COLOR_RGB2BGR) if pixels.ndim == 3 else pixels
    return cv2.imencode(".jpg", ordered, [cv2.IMWRITE_JPEG_QUALITY, quality])[1].tobytes()


@lru_cache(maxsize=4096)
def size_of(source: Source) -> tuple[int, int]:
    """Width and height, from the header alone."""
    with _opened(source[0]) as page:
        return page.size()


@lru_cache(maxsize=4096)
def thumbnail(source: Source, turn: int) -> bytes:
    """A small JPEG of a whole photograph."""
    pixels = _drafted(source[0])
    if pixels is None:
        pixels = _decoded(source[0])
    zoom = min(1, _THUMBNAIL / max(pixels.shape[:2]))
    size = [max(1, round(side * zoom)) for side in pixels.shape[1::-1]]
    return jpeg(
        turned(np.asarray(cv2.resize(pixels, size, interpolation=cv2.INTER_AREA), np.uint8), turn), 80
    )


def _drafted(path: Path) -> Pixels | None:
    """A sound JPEG, decoded at down to an eighth of its size, which is several times quicker."""
    if path.suffix.lower() not in (".jpg", ".jpeg"):
        return None
    try:
        with DECODING, decoding(path.name), open_image(path) as image:
            if not image.draft("RGB", (3 * _THUMBNAIL // 5,) * 2):
                return None
            return np.asarray(ImageOps.exif_transpose(image).convert("RGB"))
    except SamehandError:  # The full loader reads more, and says what is wrong with the rest.
        return None
