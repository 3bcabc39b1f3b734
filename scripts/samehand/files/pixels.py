"""Bring every depth and colour mode to eight bits of grey or RGB, and decide what transparency means."""

import re
from dataclasses import dataclass
from typing import Any, Self, cast

import numpy as np
from numpy.typing import NDArray
from PIL import Image

Range = tuple[float, float]

_WHITES = tuple(2.0**bits - 1 for bits in (1, 8, 10, 12, 14, 16))
_STRAYS = 0.001  # Share of the values at each end that may be glints or dead pixels.
_FEWEST_STRAYS = 3
_LEAST_FILL = 1 / 8  # Values that stay this far below white were not meant for it.
_LEAST_DEEP_CONTRAST = 1 / 16
_SMALLEST_PAGE = 200 * 200  # A smaller image with no contrast may be a blank clip, which must stay blank.


def nominal_range(values: NDArray[Any]) -> Range:
    """Black and white, going by the extremes. Cameras often put 10, 12 or 14 bits into a 16-bit file."""
    finite = values[np.isfinite(values)]
    low, high = float(finite.min(initial=0)), float(finite.max(initial=0))
    return low, next((white for white in _WHITES if high <= white), high)


def robust_range(values: NDArray[Any]) -> Range:
    """As `nominal_range`, but not misled by stray pixels, by a no-data value or by an unusual scale."""
    ordered = _without_no_data(np.sort(values[np.isfinite(values)], axis=None))
    strays = max(_FEWEST_STRAYS, int(_STRAYS * ordered.size))
    if ordered.size <= 10 * strays:
        return nominal_range(ordered)
    low, high = float(ordered[strays]), float(ordered[-1 - strays])
    black, white = nominal_range(np.array([low, high]))
    if 0 < high < _LEAST_FILL * white and high > low:
        white = high
    # Sparse ink lies among the strays, so it takes nearly all the values to show that there is no contrast.
    least, most = float(ordered[_FEWEST_STRAYS]), float(ordered[-1 - _FEWEST_STRAYS])
    if ordered.size >= _SMALLEST_PAGE and 0 < most - least < _LEAST_DEEP_CONTRAST * (white - black):
        return least, most
    return black, white


def _without_no_data(ordered: NDArray[Any]) -> NDArray[Any]:
    """Drop the least and the greatest value where it stands apart, as -9999 does, however often it occurs."""
    if ordered.size and ordered[0] < 0:
        rest = ordered[np.searchsorted(ordered, ordered[0], side="right") :]
        if rest.size and rest[0] < rest[-1]:
            gap, spread = float(rest[0]) - float(ordered[0]), float(rest[-1]) - float(rest[0])
            ordered = rest if rest[0] >= 0 or gap > spread else ordered
    if ordered.size:
        rest = ordered[: np.searchsorted(ordered, ordered[-1])]
        if rest.size and rest[0] < rest[-1] and float(ordered[-1]) > 64 * float(np.abs(rest[[0, -1]]).max()):
            return rest
    return ordered


def to_eight_bits(values: NDArray[Any], black_and_white: Range) -> NDArray[np.uint8]:
    """The values scaled, with those beyond the range cut off."""
    black, white = black_and_white
    with np.errstate(all="ignore"):
        scaled = (np.nan_to_num(np.asarray(values, dtype=np.float32)) - black) * (255 / (white - black))
        return cast(NDArray[np.uint8], np.rint(scaled).clip(0, 255).astype(np.uint8))


def declared_bits(head: bytes) -> int:
    """The bits a sample of a PNG, JPEG 2000 or PPM file that begins with ``head``. Of others, 8."""
    if head.startswith(b"\x89PNG"):
        return int.from_bytes(head[24:25])
    if found := re.match(rb"P[36](?:(?:\s|#.*\n)+(\d{1,9})){3}", head):
        return int(found[1]).bit_length()
    start = head.find(b"\xff\x4f\xff\x51")  # A JPEG 2000 code stream opens with the sizes of its parts.
    if start == 0 or (start > 0 and head[4:8] == b"jP  "):
        return int.from_bytes(head[start + 42 : start + 43]) % 128 + 1
    return 8


Pixels = NDArray[np.uint8]

_NEARLY_EVEN = 32  # Opacity that varies less shows nothing.
_LEAST_CONTRAST, _INK_CONTRAST = 16, 32
_BROAD_STROKE, _BROADEST_STROKE = 48, 160  # Pixels.
_FEWEST_FOR_GROUND = 50


@dataclass(frozen=True, eq=False)
class Transparency:
    """Either it draws the letters themselves, or it lies round a piece of photograph and in its holes.

    That is decided once for an image, from ``sample``: its RGBA values at every ``step``-th pixel.
    """

    sample: Pixels
    step: int
    opaque: int
    draws_letters: bool

    @classmethod
    def judge(cls, sample: Pixels, step: int) -> Self:
        """What the transparency of the image with this ``sample`` means."""
        alpha = sample[..., 3]
        draws_letters = int(np.ptp(alpha)) >= _NEARLY_EVEN and not _is_sheet(sample, step)
        return cls(sample, step, int(alpha.max()), draws_letters)

    def flatten(self, rgba: Pixels, box: tuple[int, int, int, int]) -> Pixels:
        """The part ``rgba`` of the image, which lies in ``box``, without transparency."""
        colour, alpha = rgba[..., :3], rgba[..., 3]
        if self.draws_letters:
            return 255 - alpha
        if alpha.min() > self.opaque - _NEARLY_EVEN:
            return colour
        # White behind brown papyrus would be a stronger edge than the ink, so continue the ground instead.
        weight = np.minimum(alpha[..., None] / np.float32(self.opaque), 1)
        return cast(Pixels, np.rint(colour * weight + self._ground(box) * (1 - weight)).astype(np.uint8))

    def _ground(self, box: tuple[int, int, int, int]) -> NDArray[np.float32]:
        """The usual colour about a letter. The strips of a page all get that of the whole."""
        left, top, right, bottom = (edge // self.step for edge in box)
        reach = max(right - left, bottom - top)
        near = self.sample[max(top - reach, 0) : bottom + reach, max(left - reach, 0) : right + reach]
        is_strip = right - left >= self.sample.shape[1] - 1 or bottom - top >= self.sample.shape[0] - 1
        if is_strip or np.count_nonzero(near[..., 3] >= 0.9 * self.opaque) < _FEWEST_FOR_GROUND:
            near = self.sample
        solid = near[near[..., 3] >= 0.9 * self.opaque][:, :3]
        return np.asarray(np.median(solid[:: len(solid) // 100_000 + 1], axis=0), np.float32)


def to_pixels(image: Image.Image) -> Pixels:
    """An image that has no transparency, as `simplest` gives it."""
    mode = "L" if image.mode in ("1", "L") else "RGB"
    return simplest(np.asarray(image if image.mode == mode else image.convert(mode)))


def simplest(pixels: Pixels) -> Pixels:
    """Grey if all three colours are equal, so that the mode a clip was saved in does not matter."""
    if (
        pixels.ndim == 3
        and len(set(pixels[:1, :1].ravel().tolist())) <= 1  # Which settles most photographs.
        and (pixels[..., 0] == pixels[..., 1]).all()
        and (pixels[..., 1] == pixels[..., 2]).all()
    ):
        return pixels[..., 0]
    return pixels


def _is_sheet(sample: Pixels, step: int) -> bool:
    """A photograph has ink and ground in it. It fills its frame better than strokes do, or is far broader."""
    solid = sample[..., 3] >= 0.9 * sample[..., 3].max()
    tones = sample[solid][:, :3].mean(axis=1)
    darkest, dark, middle, light, lightest = np.percentile(tones, (0.1, 2, 50, 98, 99.9))
    filled = solid.sum() / (solid.any(axis=0).sum() * solid.any(axis=1).sum())
    if filled >= 0.6 and light - dark >= (64 if middle < 80 else _LEAST_CONTRAST):
        return True
    if lightest - darkest < _LEAST_CONTRAST or step * min(solid.shape) < _BROAD_STROKE:
        return False
    import cv2  # Slow to import, and small clips do without it.

    breadth = 2 * step * cv2.distanceTransform(np.pad(solid, 1).view(np.uint8), cv2.DIST_L2, 3).max()
    return bool(breadth >= (_BROAD_STROKE if middle - darkest >= _INK_CONTRAST else _BROADEST_STROKE))
