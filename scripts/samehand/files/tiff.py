"""The images in a TIFF file, and the samples of those that Pillow refuses or misreads, through tifffile."""

import functools
import io
import itertools
import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import UnidentifiedImageError
from tifffile import PHOTOMETRIC

from samehand.errors import UnusableLetter
from samehand.files import limits

_GREY = (PHOTOMETRIC.MINISWHITE, PHOTOMETRIC.MINISBLACK)
_OPACITY = (tifffile.EXTRASAMPLE.ASSOCALPHA, tifffile.EXTRASAMPLE.UNASSALPHA)
_JPEG = (tifffile.COMPRESSION.JPEG, tifffile.COMPRESSION.OJPEG)
_LARGEST_THUMBNAIL = 1 / 3  # Of the side of its image.
_THUMBNAIL_SIDE = 1024


@dataclass(frozen=True)
class Directory:
    """One image of a file. ``size`` and ``resolution`` are as stored, before ``orientation``.

    ``frame`` is its number in the file's main chain, and None for a SubIFD.
    """

    offset: int
    frame: int | None
    size: tuple[int, int]
    orientation: int
    resolution: tuple[float, float]
    is_reduced: bool
    is_tiled: bool
    suits_pillow: bool


@dataclass(frozen=True, eq=False)
class Samples:
    """``values`` is (height, width, bands): grey or RGB, then any opacity.

    Several grey bands give their mean, and ``mixed_bands`` says how many.
    """

    values: NDArray[Any]
    is_inverted: bool
    mixed_bands: int


def pages(source: Path | bytes) -> Sequence[Directory]:
    """The images that are no preview, mask or level of a pyramid. Nothing is decoded."""
    if isinstance(source, bytes):
        return _pages(source)
    status = source.stat()
    return _remembered_pages(source, status.st_ino, status.st_size, status.st_mtime_ns)


@functools.lru_cache(maxsize=8)
def _remembered_pages(path: Path, *_stamp: int) -> Sequence[Directory]:
    """Else each page of a book would cost a walk through all its directories."""
    return _pages(path)


def _pages(source: Path | bytes) -> Sequence[Directory]:
    found: list[Directory] = []
    is_cut = False
    with _opened(source) as file:
        for frame, page in enumerate(itertools.islice(file.pages, limits.PAGES + 1)):
            versions = [_directory(page, frame)]
            if versions[0] and page.aspage().pages:
                versions += [_directory(inner, None) for inner in page.aspage().pages or ()]
            found += sorted(filter(None, versions), key=lambda each: -math.prod(each.size))[:1]
            is_cut = is_cut or max(page.dataoffsets, default=0) >= file.filehandle.size
        if 0 < len(found) <= limits.PAGES and (is_cut or _goes_on(file)):
            raise UnusableLetter(
                "the TIFF ends early or is damaged, so pages may be lost; copy or download it again"
            )
    if not found:
        raise UnidentifiedImageError
    if len(found) > limits.PAGES:
        raise UnusableLetter(f"the file has more pages than the limit of {limits.PAGES:,}")
    # Some scanners flag every page as reduced.
    full = [each for each in found if not each.is_reduced] or found
    return [max(full, key=lambda each: math.prod(each.size))] if _are_one_image(full) else full


def _goes_on(file: tifffile.TiffFile) -> bool:
    """Does the last image that can be read point to another? tifffile stops there without an error."""
    file.filehandle.seek(file.pages.next_page_offset or 0)
    return any(file.filehandle.read(file.tiff.offsetsize))


def _are_one_image(found: Sequence[Directory]) -> bool:
    """Some programs do not flag a thumbnail, or the levels of a pyramid, as reduced."""
    sizes = sorted((each.size for each in found), reverse=True)
    steps = list(itertools.pairwise(sizes))
    if all(abs(large[i] / 2 - small[i]) <= 1 for large, small in steps for i in (0, 1)):
        return len(steps) != 1 or found[0].is_tiled  # Else they are two pages, as at 600 and 300 dpi.
    (width, height), (across, down) = steps[0]
    is_small = across <= _LARGEST_THUMBNAIL * width and max(across, down) <= _THUMBNAIL_SIDE
    return len(steps) == 1 and is_small and abs(height * across / width - down) <= 1


def _directory(stored: tifffile.TiffPage | tifffile.TiffFrame, frame: int | None) -> Directory | None:
    page = stored.aspage()
    size = page.imagewidth, page.imagelength
    if page.is_mask or not all(isinstance(side, int) and side > 0 for side in size):
        return None
    is_plain = page.sampleformat == tifffile.SAMPLEFORMAT.UINT and max(np.ravel(page.bitspersample)) <= 8
    suits_pillow = frame is not None and (is_plain or page.photometric not in (*_GREY, PHOTOMETRIC.RGB))
    suits_pillow = suits_pillow and page.compression != tifffile.COMPRESSION.WEBP  # Its libtiff lacks that.
    try:
        resolution = page.get_resolution()
    except (ArithmeticError, TypeError, ValueError):  # Damaged metadata is no reason to lose the pixels.
        resolution = (1, 1)
    if "XResolution" not in page.tags or "YResolution" not in page.tags:
        resolution = (1, 1)
    orientation = page.tags.valueof("Orientation", 1)
    orientation = int(orientation) if orientation in range(1, 9) else 1
    return Directory(
        page.offset, frame, size, orientation, resolution, page.is_reduced, page.is_tiled, bool(suits_pillow)
    )


def read_samples(source: Path | bytes, directory: Directory) -> Samples:
    """Decode one image, and no other."""
    with _opened(source) as file:
        file.filehandle.seek(directory.offset)
        page = tifffile.TiffPage(file, index=directory.frame or 0)
        _require_readable(page)
        planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
        bands = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
        if page.photometric == PHOTOMETRIC.PALETTE and page.colormap is not None:
            return Samples(page.colormap.T[bands[..., 0].astype(np.intp)], False, 0)
    if bands.dtype == bool:
        bands = bands.astype(np.uint8)
    is_inverted = page.photometric == PHOTOMETRIC.MINISWHITE
    colours = 1 if page.photometric in _GREY else 3
    has_opacity = len(page.extrasamples) == 1 and page.extrasamples[0] in _OPACITY
    if colours == 1 and bands.shape[2] > 1 + has_opacity:
        return Samples(bands.mean(axis=2, dtype=np.float32, keepdims=True), is_inverted, bands.shape[2])
    return Samples(bands[..., : colours + has_opacity], is_inverted, 0)


def _require_readable(page: tifffile.TiffPage) -> None:
    is_jpeg = page.photometric == PHOTOMETRIC.YCBCR and page.compression in _JPEG  # Its decoder gives RGB.
    is_colour = (is_jpeg or page.photometric == PHOTOMETRIC.RGB) and page.samplesperpixel >= 3
    if (
        not (is_colour or page.photometric in (*_GREY, PHOTOMETRIC.PALETTE))
        or page.dtype is None
        or page.dtype.kind not in "buif"
        or page.compression not in tifffile.TIFF.DECOMPRESSORS
    ):
        raise UnusableLetter(
            "this kind of TIFF is not read; save it in grey or RGB, with 8 or 16 bits, plain or as LZW "
            f"(it has {page.samplesperpixel} × {page.bitspersample} bits, colour model "
            f"{int(page.photometric)}, compression {int(page.compression)})"
        )
    tile = page.tilewidth * page.tilelength * page.samplesperpixel * page.dtype.itemsize
    if max(page.nbytes, tile) > limits.IMAGE_BYTES:
        raise UnusableLetter(f"the image unpacks to more than the limit of {limits.IMAGE_BYTES >> 30} GB")
    # tifffile would leave such a part black.
    if len(page.dataoffsets) < math.prod(page.chunked):
        raise ValueError("some of its strips or tiles are missing")


@contextmanager
def _opened(source: Path | bytes) -> Iterator[tifffile.TiffFile]:
    """tifffile logs every odd tag, which a user cannot mend."""
    log = logging.getLogger("tifffile")
    was_disabled, log.disabled = log.disabled, True
    try:
        with (
            io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as handle,
            tifffile.TiffFile(handle) as file,
        ):
            yield file
    finally:
        log.disabled = was_disabled
