"""Bring images of more than eight bits to eight, whatever part of their range they use."""

import re
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

Range = tuple[float, float]

_WHITES = tuple(2.0**bits - 1 for bits in (1, 8, 10, 12, 14, 16))
_STRAYS = 0.001  # Share of the values at each end that may be glints or dead pixels.
_FEWEST_STRAYS = 3
_LEAST_FILL = 1 / 8  # Values that stay this far below white were not meant for it.
_LEAST_CONTRAST = 1 / 16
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
    if ordered.size >= _SMALLEST_PAGE and 0 < most - least < _LEAST_CONTRAST * (white - black):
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
