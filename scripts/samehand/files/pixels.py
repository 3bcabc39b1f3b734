"""Bring every colour mode of eight bits to grey or RGB, and decide what an image's transparency means."""

from dataclasses import dataclass
from typing import Self, cast

import numpy as np
from numpy.typing import NDArray
from PIL import Image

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
