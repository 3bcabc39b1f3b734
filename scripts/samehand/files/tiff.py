"""The deep and many-banded TIFFs that Pillow refuses or misreads.

Pillow still unpacks them: it is shown the same strips or tiles under a header that calls them 8-bit grey.
"""

import io
import math
import struct
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin, UnidentifiedImageError
from PIL.ExifTags import Base as Tag

from samehand.errors import UnusableLetter
from samehand.files import limits

_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB = 0, 1, 2
_KINDS = {1: "u", 2: "i", 3: "f"}
_LOSSLESS = (1, 5, 8, 32773, 32946, 34925, 50000)  # None, LZW, Deflate, PackBits, old Deflate, LZMA, Zstd.
_DIFFERENCES, _FLOAT_DIFFERENCES = 2, 3
_OPACITY = ((1,), (2,))
_HEADER_BYTES = 16
_LONG8 = 16


def is_misread(tags: Mapping[int, Any]) -> bool:
    """Does Pillow open this TIFF, but scramble, wrap or invert its values?"""
    bits = tags.get(Tag.BitsPerSample, (1,))[0]
    scrambled = _in_planes(tags) and tags.get(Tag.Compression, 1) == 1
    wrapped = bits == 32 and tags.get(Tag.SampleFormat, (1,))[0] == 1
    inverted = tags.get(Tag.PhotometricInterpretation) == _WHITE_IS_ZERO
    return bits > 8 and (scrambled or wrapped or inverted)


def _in_planes(tags: Mapping[int, Any]) -> bool:
    return bool(tags.get(Tag.SamplesPerPixel, 1) > 1 and tags.get(Tag.PlanarConfiguration) == 2)


class Tiff:
    """The first image in the bytes of a TIFF file. ``size`` is as stored, before ``orientation``."""

    def __init__(self, data: bytes) -> None:
        self._data, self._tags = data, _first_directory(data)
        tags = self._tags
        self.size: tuple[int, int] = tags[Tag.ImageWidth], tags[Tag.ImageLength]
        self.orientation: int = tags.get(Tag.Orientation, 1)
        self._bands = tags.get(Tag.SamplesPerPixel, 1)
        self._colours = tags.get(Tag.PhotometricInterpretation, _BLACK_IS_ZERO)
        self.is_inverted = self._colours == _WHITE_IS_ZERO
        self.has_opacity = tags.get(Tag.ExtraSamples) in _OPACITY
        self.mixed_bands = 0 if self._colours == _RGB or self.has_opacity or self._bands == 1 else self._bands
        depths, kinds = set(tags.get(Tag.BitsPerSample, (1,))), set(tags.get(Tag.SampleFormat, (1,)))
        compression = tags.get(Tag.Compression, 1)
        if (
            depths not in ({8}, {16}, {32}, {64})
            or kinds not in ({1}, {2}, {3})
            or compression not in _LOSSLESS
            or self._colours not in (_WHITE_IS_ZERO, _BLACK_IS_ZERO, _RGB)
            or self._bands < (3 if self._colours == _RGB else 1)
        ):
            raise UnusableLetter(
                f"this kind of TIFF is not read; save it in grey or RGB, with 8 or 16 bits, plain or as LZW "
                f"(it has {self._bands} × {max(depths)} bits, colour model {self._colours}, "
                f"compression {compression})"
            )
        self._type = np.dtype(f"{'<' if data[:2] == b'II' else '>'}{_KINDS[min(kinds)]}{max(depths) // 8}")
        self._block = tags.get(Tag.TileWidth, self.size[0])  # Tiles go on beyond the right edge.
        self._padded = math.ceil(self.size[0] / self._block) * self._block
        if self._padded * self.size[1] * self._bands * self._type.itemsize > limits.IMAGE_BYTES:
            raise UnusableLetter(f"the image unpacks to more than the limit of {limits.IMAGE_BYTES >> 30} GB")

    def samples(self) -> NDArray[Any]:
        """(height, width, bands): grey or RGB, then any opacity. Several grey bands give their mean."""
        if _in_planes(self._tags):
            bands = np.dstack([self._plane(band, self._bands) for band in range(self._bands)])
        else:
            bands = self._plane(0, 1)
        if self.mixed_bands:
            return np.asarray(bands.mean(axis=2, dtype=np.float32, keepdims=True))
        return bands[..., : (3 if self._colours == _RGB else 1) + self.has_opacity]

    def _plane(self, number: int, planes: int) -> NDArray[Any]:
        (width, height), bands, size = self.size, self._bands // planes, self._type.itemsize
        with Image.open(io.BytesIO(self._as_grey(number, planes, bands * size)), formats=["TIFF"]) as grey:
            rows = np.asarray(grey).reshape(-1, self._block * bands * size)
        # A predictor stores each value of a strip's or tile's row as its difference from the one before.
        predictor = self._tags.get(Tag.Predictor)
        values: NDArray[Any]
        if predictor == _FLOAT_DIFFERENCES:  # By bytes: first the highest of every value, then the next.
            summed = rows.reshape(len(rows), -1, bands).cumsum(axis=1, dtype=np.uint8)
            values = summed.reshape(len(rows), size, -1).swapaxes(1, 2).copy().view(f">f{size}")
        elif predictor == _DIFFERENCES:
            steps = rows.view(f"{self._type.str[0]}u{size}").reshape(len(rows), -1, bands)
            values = steps.cumsum(axis=1, dtype=f"u{size}").view(self._type.newbyteorder("="))
        else:
            values = rows.view(self._type)
        return values.reshape(height, self._padded, bands)[:, :width]

    def _as_grey(self, number: int, planes: int, pixel_bytes: int) -> bytes:
        """A file in which each byte of one plane is a grey pixel."""
        old, height = self._tags, self.size[1]
        tags: dict[int, Sequence[int]] = {
            Tag.ImageWidth: [self._padded * pixel_bytes],
            Tag.ImageLength: [height],
            Tag.BitsPerSample: [8],
            Tag.Compression: [old.get(Tag.Compression, 1)],
            Tag.PhotometricInterpretation: [_BLACK_IS_ZERO],
        }
        if Tag.TileWidth in old:
            starts, lengths = Tag.TileOffsets, Tag.TileByteCounts
            tags |= {Tag.TileWidth: [self._block * pixel_bytes], Tag.TileLength: [old[Tag.TileLength]]}
        else:
            starts, lengths = Tag.StripOffsets, Tag.StripByteCounts
            tags[Tag.RowsPerStrip] = [min(old.get(Tag.RowsPerStrip, height), height)]
        count = len(old[starts]) // planes
        own = slice(number * count, (number + 1) * count)
        tags[starts] = [_HEADER_BYTES + start for start in old[starts][own]]
        tags[lengths] = old[lengths][own]
        return _big_tiff(self._data, tags)


def _first_directory(data: bytes) -> Any:
    if data[:4] not in TiffImagePlugin.PREFIXES:
        raise UnidentifiedImageError
    tags = TiffImagePlugin.ImageFileDirectory_v2(data[: _HEADER_BYTES if data[2] == 43 else 8])
    file = io.BytesIO(data)
    file.seek(tags.next)
    tags.load(file)
    if not all(type(tags.get(side)) is int and tags[side] > 0 for side in (Tag.ImageWidth, Tag.ImageLength)):
        raise UnidentifiedImageError
    return tags


def _big_tiff(body: bytes, tags: Mapping[int, Sequence[int]]) -> bytes:
    """A BigTIFF file: its header, ``body``, the values of the longer tags, and the directory."""
    entries, lists = b"", b""
    for tag, values in sorted(tags.items()):
        inline = values[0] if len(values) == 1 else _HEADER_BYTES + len(body) + len(lists)
        entries += struct.pack("<HHQQ", tag, _LONG8, len(values), inline)
        lists += struct.pack(f"<{len(values)}Q", *values)
    header = struct.pack("<2sHHHQ", b"II", 43, 8, 0, _HEADER_BYTES + len(body) + len(lists))
    return b"".join([header, body, lists, struct.pack("<Q", len(tags)), entries, bytes(8)])
