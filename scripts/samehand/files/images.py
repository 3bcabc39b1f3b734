"""The one loader of images. A page stays in memory once, as decoded, and only its clips are converted."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from samehand.errors import SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.pixels import to_pixels, value_range
from samehand.files.text import require_size

Box = tuple[int, int, int, int]

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "TIFF", "JPEG2000", "WEBP")
_JPEG_END = b"\xff\xd9"
_JPEG_FILL = 128  # The grey that the decoder gives where it has no data.
# For each EXIF orientation: swap the axes, then mirror left to right, then top to bottom.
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
    """An image file, or its bytes. Opening reads only the header. Faults raise UnusableLetter."""

    def __init__(self, source: Path | bytes) -> None:
        self._source = source
        self._ends_early = False
        self._range = (0.0, 255.0)
        with _decoding():
            self._image = _open(source)
            self._swap, self._mirror, self._flip = _TURNS.get(_orientation(self._image), (False,) * 3)
        if self._image.width * self._image.height > limits.PAGE_PIXELS:
            self._image.close()
            raise UnusableLetter(f"the image has more pixels than the limit of {limits.PAGE_PIXELS:,}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._image.close()

    def size(self, as_stored: bool = False) -> tuple[int, int]:
        """Width and height: upright, or before the EXIF rotation."""
        width, height = self._image.size
        return (height, width) if self._swap and not as_stored else (width, height)

    def decode(self) -> list[str]:
        """Decode the pixels, and return what the user should be told about them."""
        notes = []
        with _decoding():
            if self._image.format == "TIFF" and getattr(self._image, "is_animated", False):
                notes.append("the file holds several images, and only the first is read")
            try:
                self._image.load()
            except OSError:
                if self._image.format not in ("JPEG", "MPO"):
                    raise
                self._image.close()
                data = self._source if isinstance(self._source, bytes) else self._source.read_bytes()
                self._image = _open(data + _JPEG_END)
                self._image.load()
                self._ends_early = True
                notes.append("the JPEG ends early, so only what decodes is used")
            self._range = value_range(self._image)
        return notes

    def crop(self, box: Box, as_stored: bool = False) -> NDArray[np.uint8]:
        """The upright pixels in a box that lies within the page. Call `decode` first."""
        with _decoding():
            part = self._image.crop(box if as_stored else self._stored(box))
            return self.upright(to_pixels(part, self._range))

    def lacks(self, box: Box, as_stored: bool = False) -> bool:
        """Does the box reach into the part of a JPEG that never arrived?"""
        if not self._ends_early:
            return False
        left, _, right, bottom = box if as_stored else self._stored(box)
        with _decoding():
            return bool((np.asarray(self._image.crop((left, bottom - 1, right, bottom))) == _JPEG_FILL).all())

    def upright(self, stored: NDArray[Any]) -> NDArray[Any]:
        """An array laid out as the file is, turned as the page is shown."""
        turned = stored.swapaxes(0, 1) if self._swap else stored
        return np.array(turned[:: -1 if self._flip else 1, :: -1 if self._mirror else 1], order="C")

    def _stored(self, box: Box) -> Box:
        left, top, right, bottom = box
        width, height = self.size()
        if self._mirror:
            left, right = width - right, width - left
        if self._flip:
            top, bottom = height - bottom, height - top
        return (top, left, bottom, right) if self._swap else (left, top, right, bottom)


@contextmanager
def _decoding() -> Iterator[None]:
    """Put our limit on pixels in place of Pillow's, which refuses large scans, and give faults one type."""
    theirs, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except UnidentifiedImageError:
        raise UnusableLetter("the image is damaged, or not PNG, JPEG, TIFF, JPEG 2000, WebP or BMP") from None
    except MemoryError:
        raise  # The machine's fault, not the image's: a job may be retried with more.
    except Exception as error:  # Decoders raise errors of every kind on damaged files.
        cause = getattr(error, "strerror", None) or error
        raise UnusableLetter(f"the image cannot be decoded ({cause})") from None
    finally:
        Image.MAX_IMAGE_PIXELS = theirs


def _open(source: Path | bytes) -> Image.Image:
    return Image.open(io.BytesIO(source) if isinstance(source, bytes) else source, formats=_FORMATS)


def _orientation(image: Image.Image) -> int:
    # Pillow turns a TIFF by itself, and would decode a whole PNG to look for EXIF behind its pixels.
    if image.format == "TIFF" or "exif" not in image.info:
        return 1
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # Damaged metadata is no reason to lose the pixels.
        return 1
