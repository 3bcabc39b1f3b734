"""Call the libraries that decode images, and tell a fault of the bytes from a fault of the machine."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError

from samehand.errors import PassingFault, SamehandError, UnusableLetter

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "PPM", "TIFF", "JPEG2000", "WEBP")
_UNREAD = "the image is damaged, or of a kind that is not read; convert it to PNG, JPEG or plain TIFF"


@contextmanager
def decoding(name: str) -> Iterator[None]:
    """Make every error an UnusableLetter if it follows from the bytes, and else a PassingFault.

    Pillow's limit on pixels, which refuses large scans, is lifted meanwhile: we have our own.
    """
    theirs, Image.MAX_IMAGE_PIXELS = Image.MAX_IMAGE_PIXELS, None
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except SamehandError:
        raise
    except UnidentifiedImageError:
        raise UnusableLetter(_UNREAD) from None
    except Exception as error:  # Decoders raise errors of every kind on damaged files.
        cause = " ".join(str(error).split())
        if isinstance(error, MemoryError) or ("memory" in cause.lower() and "limit" not in cause):
            raise PassingFault(
                f"{name}: memory ran out while reading this image; allow more, or cut the image into parts"
            ) from None
        if isinstance(error, OSError) and error.errno:
            raise PassingFault(f"{name}: the file cannot be read ({error.strerror})") from None
        raise UnusableLetter(f"{_UNREAD} ({cause[:100].replace(':', ',')})") from None
    finally:
        Image.MAX_IMAGE_PIXELS = theirs


def open_image(source: Path | bytes) -> Image.Image:
    """The image with only its header read."""
    file = io.BytesIO(source) if isinstance(source, bytes) else source
    try:
        return Image.open(file, formats=_FORMATS)
    except UnidentifiedImageError:
        import pillow_heif  # Slow to import, and seldom needed.

        pillow_heif.register_heif_opener(thumbnails=False, depth_images=False, aux_images=False)
        return Image.open(file, formats=("AVIF", "HEIF"))


def deep_colours(data: bytes) -> NDArray[Any]:
    """All 16 bits of a PNG, JPEG 2000 or PPM file in RGB or RGBA, of which Pillow keeps eight."""
    import cv2

    level = cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    try:
        samples = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    finally:
        cv2.utils.logging.setLogLevel(level)
    if samples is None:
        raise UnidentifiedImageError
    for row in samples:  # From BGR, without a second copy of the page.
        row[:, :3] = row[:, 2::-1].copy()
    return samples
