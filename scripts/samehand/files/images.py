"""The one loader of images. A page stays in memory once, as decoded, and only its clips are converted."""

import math
import stat
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image, UnidentifiedImageError

from samehand.errors import SamehandError, UnusableLetter
from samehand.files import limits, paged
from samehand.files.decoders import decoding, deep_colours, open_image
from samehand.files.pixels import (
    Range,
    Transparency,
    declared_bits,
    nominal_range,
    robust_range,
    simplest,
    to_eight_bits,
    to_pixels,
)
from samehand.files.text import require_size

if TYPE_CHECKING:
    from samehand.files.tiff import Directory

Box = tuple[int, int, int, int]

SAMPLED_PIXELS = 4_000_000  # The range of a larger image is judged from this many, on a grid.
OBLONG = "its resolution differs across and down, so it is resampled to square pixels"
_SAMPLED_FOR_OPACITY = 1_000_000
_HEAD_BYTES = 2**16
_DEEP_GREY = ("I", "F")  # How Pillow's names for these modes begin.
_WORKING_BYTES = 8  # What a decoder may need for each pixel, beside the picture itself.
_MIXED = "the mean of its {} bands is used; if one shows the writing better, save that band alone"
_SEVERAL = "the file holds several images, and only the {} is read"
_ASPECTS = (1.02, 4.5)  # Pixels that are less oblong count as square. More comes from a faulty header.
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
    require_size(paged.file_of(Path(path)), limits.IMAGE_BYTES)
    try:
        with Page(Path(path)) as page:
            for note in page.decode():
                warnings.warn(f"{path}: {note}", stacklevel=2)
            return page.crop((0, 0, *page.size()))
    except UnusableLetter as error:
        raise SamehandError(f"{path}: {error}") from None


def count_pages(path: Path) -> int:
    """How many pages a PDF or TIFF has, even if the first cannot be used. Raises as `Page` does."""
    from samehand.files import pdf, tiff  # Slow to import, and often not needed.

    with decoding(str(path)):
        if not path.is_file():
            return 1
        with path.open("rb") as file:
            head = file.read(paged.HEAD_BYTES)
        return (
            pdf.count_pages(path)
            if paged.is_pdf(head)
            else len(tiff.pages(path))
            if paged.is_tiff(head)
            else 1
        )


class Page:
    """An image file, its bytes, or one page of a PDF or TIFF.

    Opening reads only the header, unless it is ``eager``.
    A fault of the bytes raises UnusableLetter. A failure to read them, or a lack of memory, raises a
    PassingFault with the path, or with ``name``.
    """

    def __init__(self, source: Path | bytes, name: str = "an embedded image", *, eager: bool = False) -> None:
        self._name = name if isinstance(source, bytes) else str(source)
        self._source = source if isinstance(source, bytes) else paged.file_of(source)
        self._number = None if isinstance(source, bytes) else paged.split_page(source.name)[1]
        self._image = Image.Image()
        self._tiff: Directory | None = None
        self._is_pdf = False
        self._info: dict[Any, Any] = {}
        self._samples: NDArray[Any] | None = None  # The pixels, where Pillow does not hold them.
        self._range: Range | None = None  # Black and white, where the pixels have over eight bits.
        self._ends_early = False
        #: How many pages the file has.
        self.count = 1
        #: After `decode`: does the image get another range than its mode and extreme values would give it?
        self.is_stretched = False
        with decoding(self._name):
            if isinstance(self._source, Path) and not stat.S_ISREG(self._source.stat().st_mode):
                raise UnusableLetter("it is no ordinary file")  # Reading a named pipe would never end.
            self._data = self._whole() if eager else None
            try:
                self._open(self._data or self._source)
            except Exception:  # Decoders hide read errors, so only bytes that can be read are blamed.
                self._read_through()
                self._open(self._source)

    def _open(self, source: Path | bytes) -> None:
        self._close()
        head, orientation = source if isinstance(source, bytes) else self._read(paged.HEAD_BYTES), 1
        self._is_pdf, self._tiff = paged.is_pdf(head), None
        if self._is_pdf:
            from samehand.files import pdf  # Slow to import, as tiff is, and often not needed.

            self._size = pdf.page_size(source, self._choose_page(pdf.count_pages(source)))
        elif paged.is_tiff(head):
            from samehand.files import tiff

            pages = tiff.pages(source)
            self._tiff = pages[self._choose_page(len(pages)) - 1]
            width, height = self._tiff.size  # It is turned as it is decoded, so it counts as stored upright.
            self._size = (height, width) if self._tiff.orientation > 4 else (width, height)
        else:
            self._choose_page(1)
            self._image = open_image(source)
            self._size, orientation = self._image.size, _orientation(self._image)
            self._info = self._image.info
        self._swap, self._mirror, self._flip = _TURNS.get(orientation, _UPRIGHT)
        if math.prod(self._size) > limits.PAGE_PIXELS:
            self._close()
            raise UnusableLetter(f"the image has more pixels than the limit of {limits.PAGE_PIXELS:,}")

    def _choose_page(self, count: int) -> int:
        self.count = count
        if self._number is None and self._is_pdf and count > 1:
            raise UnusableLetter(f"the PDF has {count:,} pages; say which is meant, as in book.pdf#3")
        if self._number is not None and not 1 <= self._number <= count:
            raise UnusableLetter(f"there is no such page, since the file has pages 1 to {count}")
        return self._number or 1

    def _read(self, count: int | None = None) -> bytes:
        if isinstance(self._source, bytes):
            return self._source[:count]
        with self._source.open("rb") as file:
            return file.read(count)

    def _whole(self) -> Path | bytes:
        """The bytes of the file. A book, of which only one page is wanted, stays on the disk."""
        return self._read() if self._number is None else self._source

    def _read_through(self) -> None:
        """Raise OSError if any part of the file cannot be read."""
        if isinstance(self._source, Path):
            with self._source.open("rb") as file:
                while file.read(2**20):
                    pass

    def _close(self) -> None:
        with suppress(AttributeError):  # The empty image that stands in at first has nothing to close.
            self._image.close()
        self._image, self._samples = Image.Image(), None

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
        return self._info.get("Comment")

    @property
    def aspect(self) -> float:
        """The height of an upright pixel over its width: 2 for a fax of 200 by 100 dpi."""
        stated = self._info.get("jfif_density") or self._info.get("dpi") or self._info.get("aspect") or (1, 1)
        try:
            across, down = self._tiff.resolution if self._tiff else stated
            aspect = float(across) / float(down)
            is_oblong = _ASPECTS[0] < max(aspect, 1 / aspect) < _ASPECTS[1]
        except (ArithmeticError, TypeError, ValueError):
            return 1.0
        is_turned = self._tiff.orientation > 4 if self._tiff else self._swap
        return 1.0 if not is_oblong else 1 / aspect if is_turned else aspect

    def is_deep(self) -> bool:
        """Has the file more than eight bits a sample, so that its range has to be found?"""
        with decoding(self._name):
            return self._is_deep(lambda: self._read(_HEAD_BYTES))

    def _is_deep(self, head: Callable[[], bytes]) -> bool:
        if self._tiff:
            return not self._tiff.suits_pillow
        if self._image.mode.startswith(_DEEP_GREY):
            return True
        return self._image.mode in ("RGB", "RGBA") and declared_bits(head()) > 8

    def decode(self) -> list[str]:
        """Decode the pixels, and return what the user should be told about them."""
        with decoding(self._name):
            data, self._data = self._data, None
            if data is None:
                self._open(data := self._whole())
            try:
                if self._is_pdf:
                    from samehand.files import pdf

                    self._image = pdf.render(data, self._number or 1)
                    return []
                if self._tiff:
                    return self._load_tiff(data, self._tiff)
                return self._load(data if isinstance(data, bytes) else self._read())
            except Exception:
                # Some decoders call a file broken when they run out of memory. This raises if they did.
                np.empty(math.prod(self._size) * _WORKING_BYTES, np.uint8)
                if isinstance(data, Path):
                    self._read_through()
                raise

    def _load_tiff(self, data: Path | bytes, directory: "Directory") -> list[str]:
        from samehand.files import tiff

        notes = [_SEVERAL.format("first")] if self.count > 1 and self._number is None else []
        if directory.suits_pillow and self._load_frame(data, directory.frame or 0):
            bands = getattr(self._image, "tag_v2", {}).get(ExifTags.Base.SamplesPerPixel, 1)
            if bands > 1 and len(self._image.getbands()) == 1:
                notes.append(f"only the first of its {bands} bands is read")
            return notes
        samples = tiff.read_samples(data, directory)
        self._keep(_turned(samples.values, *_TURNS.get(directory.orientation, _UPRIGHT)), samples.is_inverted)
        return [*notes, _MIXED.format(samples.mixed_bands)] if samples.mixed_bands else notes

    def _load_frame(self, data: Path | bytes, frame: int) -> bool:
        """Pillow knows more colour models than tifffile, but fewer layouts and compressions."""
        try:
            self._image = open_image(data)
            self._image.seek(frame)
            self._image.load()
        except (UnidentifiedImageError, SyntaxError, KeyError, ValueError, EOFError):
            self._close()
        return self._image.size == self._size

    def _load(self, data: bytes) -> list[str]:
        notes = []
        if self._image.format in ("HEIF", "AVIF") and getattr(self._image, "is_animated", False):
            notes.append(_SEVERAL.format("main one"))
        try:
            self._image.load()
        except OSError as error:
            if self._image.format not in ("JPEG", "MPO") or error.errno:
                raise
            self._open(data + _JPEG_END)
            self._image.load()
            self._ends_early = True
            notes.append("the JPEG ends early, so only what decodes is used")
        if self._is_deep(lambda: data[:_HEAD_BYTES]):
            self._find_range(data)
        return notes

    def _step(self, most: int) -> int:
        return math.ceil(math.sqrt(math.prod(self._size) / most))

    def _thinned(self, step: int) -> Image.Image:
        width, height = (math.ceil(side / step) for side in self._size)
        return self._image.resize((width, height), Image.Resampling.NEAREST)

    def _find_range(self, data: bytes) -> None:
        values = np.asarray(self._thinned(self._step(SAMPLED_PIXELS)))
        if self._image.mode.startswith(_DEEP_GREY):
            self._range = robust_range(values)
            self.is_stretched = self._range != nominal_range(values)
        # Pillow has kept the upper eight bits of each colour, which do if the picture uses them.
        elif robust_range(values[..., :3].astype(np.uint16) << 8) != (0, 2**16 - 1):
            self._close()
            self._keep(deep_colours(data), False)

    def _keep(self, samples: NDArray[Any], is_inverted: bool) -> None:
        step, is_colour = self._step(SAMPLED_PIXELS), samples.shape[2] > 2
        tones = samples[::step, ::step, : 3 if is_colour else 1]
        black, white = robust_range(tones)
        self._samples, self._range = samples, (white, black) if is_inverted else (black, white)
        self.is_stretched = self._range != ((0, 2**16 - 1) if is_colour else nominal_range(tones))

    def crop(self, box: Box, as_stored: bool = False) -> NDArray[np.uint8]:
        """The upright pixels in a box that lies within the page. Call `decode` first."""
        box = box if as_stored else self._stored(box)
        with decoding(self._name):
            if self._transparency is None:
                return self.upright(to_pixels(self._part(box)))
            rgba = np.asarray(self._part(box).convert("RGBA"))
            return self.upright(simplest(self._transparency.flatten(rgba, box)))

    def opaque(self, box: Box) -> NDArray[np.bool_] | None:
        """Where in an upright box a cut-out photograph shows anything. None if the image is no such thing."""
        with decoding(self._name):
            if self._transparency is None or self._transparency.draws_letters:
                return None
            alpha = np.asarray(self._part(self._stored(box)).convert("RGBA").getchannel("A"))
            return self.upright(alpha >= self._transparency.opaque / 2)

    @cached_property
    def _transparency(self) -> Transparency | None:
        step = self._step(_SAMPLED_FOR_OPACITY)
        if self._samples is not None and self._samples.shape[2] in (2, 4):
            sample = self._in_eight_bits(self._samples[::step, ::step])
        elif self._samples is None and self._range is None and self._image.has_transparency_data:
            sample = self._thinned(step)
        else:
            return None
        return Transparency.judge(np.asarray(sample.convert("RGBA")), step)

    @cached_property
    def _opacity_range(self) -> Range:
        assert self._samples is not None
        step = self._step(SAMPLED_PIXELS)
        return nominal_range(self._samples[::step, ::step, -1])

    def _part(self, box: Box) -> Image.Image:
        """The box as stored, in eight bits."""
        if self._range is None:
            return self._image if box == (0, 0, *self._size) else self._image.crop(box)
        if self._samples is None:
            return Image.fromarray(to_eight_bits(np.asarray(self._image.crop(box)), self._range))
        return self._in_eight_bits(self._samples[box[1] : box[3], box[0] : box[2]])

    def _in_eight_bits(self, values: NDArray[Any]) -> Image.Image:
        assert self._range is not None
        pixels = to_eight_bits(values, self._range)
        if values.shape[2] in (2, 4):
            pixels[..., -1] = to_eight_bits(values[..., -1], self._opacity_range)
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
    if "exif" not in image.info:  # Pillow would decode a whole PNG to look for EXIF behind its pixels.
        return 1
    try:
        return int(image.getexif().get(ExifTags.Base.Orientation, 1))
    except Exception:  # Damaged metadata is no reason to lose the pixels.
        return 1
