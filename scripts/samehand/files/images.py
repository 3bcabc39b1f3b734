"""The one loader of images. A page stays in memory once, as decoded, and only its clips are converted."""

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from samehand.errors import SamehandError, UnusableLetter
from samehand.files import depth, limits, tiff
from samehand.files.decoders import decoding, deep_colours, open_image
from samehand.files.pixels import to_pixels
from samehand.files.text import require_size

Box = tuple[int, int, int, int]

SAMPLED_PIXELS = 4_000_000  # The range of a larger image is judged from this many, on a grid.
_HEAD_BYTES = 2**16
_DEEP_GREY = ("I", "F")  # How Pillow's names for these modes begin.
_WORKING_BYTES = 8  # What a decoder may need for each pixel, beside the picture itself.
_MIXED = "the mean of its {} bands is used; if one shows the writing better, save that band alone"
_JPEG_END = b"\xff\xd9"
_JPEG_FILL = 128  # The grey that the decoder gives where it has no data.
# For each EXIF orientation: swap the axes, then mirror left to right, then top to bottom.
_UPRIGHT = (False, False, False)
_TURNS = {
    2: (False, True, False),
    3: (False, True, True),
    4: (False, False, True),
    5: (True, False, False),
    6: (True, True, False),
    7: (True, True, True),
    8: (True, False, True),
}


def load_image(path: Path | str) -> NDArray[np.uint8]:
    """The upright image as (height, width) grey or (height, width, 3) RGB. Raises SamehandError."""
    require_size(Path(path), limits.IMAGE_BYTES)
    try:
        with Page(Path(path)) as page:
            for note in page.decode():
                warnings.warn(f"{path}: {note}", stacklevel=2)
            return page.crop((0, 0, *page.size()))
    except UnusableLetter as error:
        raise SamehandError(f"{path}: {error}") from None


class Page:
    """An image file, or its bytes. Opening reads only the header, unless it is ``eager``.

    A fault of the bytes raises UnusableLetter. A failure to read them, or a lack of memory, raises a
    PassingFault with the path, or with ``name``.
    """

    def __init__(self, source: Path | bytes, name: str = "an embedded image", *, eager: bool = False) -> None:
        self._source = source
        self._name = name if isinstance(source, bytes) else str(source)
        self._image = Image.Image()
        self._tiff: tiff.Tiff | None = None  # A TIFF that is not left to Pillow.
        self._samples: NDArray[Any] | None = None  # The pixels, where Pillow does not hold them.
        self._range: depth.Range | None = None  # Black and white, where the pixels have over eight bits.
        self._ends_early = False
        #: After `decode`: does the image get another range than its mode and extreme values would give it?
        self.is_stretched = False
        with decoding(self._name):
            self._data = self._read() if eager else None
            try:
                self._open(source if self._data is None else self._data)
            except Exception:  # Decoders hide read errors, so only bytes in memory can be blamed.
                self._open(self._read())

    def _open(self, source: Path | bytes) -> None:
        self._close()
        try:
            self._image = open_image(source)
            self._size = self._image.size
            suits_pillow = not tiff.is_misread(getattr(self._image, "tag_v2", {}))
        except UnidentifiedImageError:
            suits_pillow = False
        if not suits_pillow:
            self._tiff = tiff.Tiff(source if isinstance(source, bytes) else self._read())
            width, height = self._tiff.size
            self._size = (height, width) if self._tiff.orientation > 4 else (width, height)
        self._swap, self._mirror, self._flip = _TURNS.get(_orientation(self._image), _UPRIGHT)
        if math.prod(self._size) > limits.PAGE_PIXELS:
            self._close()
            raise UnusableLetter(f"the image has more pixels than the limit of {limits.PAGE_PIXELS:,}")

    def _read(self, count: int | None = None) -> bytes:
        if isinstance(self._source, bytes):
            return self._source[:count]
        with self._source.open("rb") as file:
            return file.read(count)

    def _close(self) -> None:
        with suppress(AttributeError):  # The empty image that stands in at first has nothing to close.
            self._image.close()
        self._samples = self._tiff = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def size(self, as_stored: bool = False) -> tuple[int, int]:
        """Width and height: upright, or before the EXIF rotation."""
        width, height = self._size
        return (height, width) if self._swap and not as_stored else (width, height)

    @property
    def comment(self) -> object:
        """The text that a PNG carries under that name, if any."""
        return self._image.info.get("Comment")

    def is_deep(self) -> bool:
        """Has the file more than eight bits a sample, so that its range has to be found?"""
        with decoding(self._name):
            return self._is_deep(lambda: self._read(_HEAD_BYTES))

    def _is_deep(self, head: Callable[[], bytes]) -> bool:
        if self._tiff or self._image.mode.startswith(_DEEP_GREY):
            return True
        if self._image.mode not in ("RGB", "RGBA"):
            return False
        if tags := getattr(self._image, "tag_v2", None):
            return bool(max(tags.get(ExifTags.Base.BitsPerSample, (1,))) > 8)
        return depth.declared_bits(head()) > 8

    def decode(self) -> list[str]:
        """Decode the pixels, and return what the user should be told about them."""
        with decoding(self._name):
            data, self._data = self._data, None
            if data is None:
                self._open(data := self._read())
            try:
                notes = self._load(data)
                if self._is_deep(lambda: data[:_HEAD_BYTES]):
                    self._find_range(data)
            except Exception:
                # Some decoders call a file broken when they run out of memory. This raises if they did.
                np.empty(math.prod(self._size) * _WORKING_BYTES, np.uint8)
                raise
        return notes

    def _load(self, data: bytes) -> list[str]:
        if self._tiff:
            return [_MIXED.format(self._tiff.mixed_bands)] if self._tiff.mixed_bands else []
        notes = []
        bands = getattr(self._image, "tag_v2", {}).get(ExifTags.Base.SamplesPerPixel, 1)
        if bands > 1 and len(self._image.getbands()) == 1:
            notes.append(f"only the first of its {bands} bands is read")
        if self._image.format in ("TIFF", "HEIF", "AVIF") and getattr(self._image, "is_animated", False):
            which = "first" if self._image.format == "TIFF" else "main one"
            notes.append(f"the file holds several images, and only the {which} is read")
        try:
            self._image.load()
        except OSError as error:
            if self._image.format not in ("JPEG", "MPO") or error.errno:
                raise
            self._open(data + _JPEG_END)
            self._image.load()
            self._ends_early = True
            notes.append("the JPEG ends early, so only what decodes is used")
        return notes

    def _find_range(self, data: bytes) -> None:
        step = math.ceil(math.sqrt(math.prod(self._size) / SAMPLED_PIXELS))
        if not self._tiff:
            width, height = (math.ceil(side / step) for side in self._size)
            values = np.asarray(self._image.resize((width, height), Image.Resampling.NEAREST))
            if self._image.mode.startswith(_DEEP_GREY):
                self._range = depth.robust_range(values)
                self.is_stretched = self._range != depth.nominal_range(values)
                return
            # Pillow has kept the upper eight bits of each colour, which do if the picture uses them.
            if depth.robust_range(values[..., :3].astype(np.uint16) << 8) == (0, 2**16 - 1):
                return
        is_tiff = self._tiff or self._image.format == "TIFF"
        self._close()
        if is_tiff:
            file = tiff.Tiff(data)
            samples, inverted = (
                _turned(file.samples(), *_TURNS.get(file.orientation, _UPRIGHT)),
                file.is_inverted,
            )
        else:
            samples, inverted = deep_colours(data), False
        black, white = depth.robust_range(samples[::step, ::step, : 3 if samples.shape[2] > 2 else 1])
        self._samples, self.is_stretched = samples, True
        self._range = (white, black) if inverted else (black, white)

    def crop(self, box: Box, as_stored: bool = False) -> NDArray[np.uint8]:
        """The upright pixels in a box that lies within the page. Call `decode` first."""
        with decoding(self._name):
            return self.upright(to_pixels(self._part(box if as_stored else self._stored(box))))

    def _part(self, box: Box) -> Image.Image:
        """The box as stored, in eight bits."""
        if self._range is None:
            return self._image if box == (0, 0, *self._size) else self._image.crop(box)
        if self._samples is None:
            return Image.fromarray(depth.to_eight_bits(np.asarray(self._image.crop(box)), self._range))
        values = self._samples[box[1] : box[3], box[0] : box[2]]
        pixels = depth.to_eight_bits(values, self._range)
        if values.shape[2] in (2, 4):  # Opacity has a range of its own.
            pixels[..., -1] = depth.to_eight_bits(values[..., -1], depth.nominal_range(values[..., -1]))
        return Image.fromarray(pixels[..., 0] if values.shape[2] == 1 else pixels)

    def lacks(self, box: Box, as_stored: bool = False) -> bool:
        """Does the box reach into the part of a JPEG that never arrived?"""
        if not self._ends_early:
            return False
        left, _, right, bottom = box if as_stored else self._stored(box)
        with decoding(self._name):
            return bool((np.asarray(self._image.crop((left, bottom - 1, right, bottom))) == _JPEG_FILL).all())

    def upright(self, stored: NDArray[Any]) -> NDArray[Any]:
        """An array laid out as the file is, turned as the page is shown."""
        return np.array(_turned(stored, self._swap, self._mirror, self._flip), order="C")

    def _stored(self, box: Box) -> Box:
        left, top, right, bottom = box
        width, height = self.size()
        if self._mirror:
            left, right = width - right, width - left
        if self._flip:
            top, bottom = height - bottom, height - top
        return (top, left, bottom, right) if self._swap else (left, top, right, bottom)


def _turned(stored: NDArray[Any], swap: bool, mirror: bool, flip: bool) -> NDArray[Any]:
    return (stored.swapaxes(0, 1) if swap else stored)[:: -1 if flip else 1, :: -1 if mirror else 1]


def _orientation(image: Image.Image) -> int:
    # Pillow turns a TIFF by itself, and would decode a whole PNG to look for EXIF behind its pixels.
    if image.format == "TIFF" or "exif" not in image.info:
        return 1
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # Damaged metadata is no reason to lose the pixels.
        return 1
