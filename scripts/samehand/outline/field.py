"""The compiled search for the edge point that lies nearest to each cell of a shape's field."""

from typing import Any

import numpy as np
from numba import cfunc, types

from samehand.outline.shapes import EDGE_POINTS, FIELD_REACH, FIELD_SIZE

_CENTRES = (((np.arange(FIELD_SIZE) + 0.5) / FIELD_SIZE * 2 - 1) * FIELD_REACH).astype(np.float32)
_LAST_BYTE = 255


def _fill_fields(shapes: int, xs: Any, ys: Any, fields: Any) -> None:
    """``xs`` and ``ys`` are (shapes, EDGE_POINTS), and ``fields`` is (shapes, FIELD_SIZE, FIELD_SIZE).

    Positive floats have the order of their bits. So with a point's number in the last byte of its squared
    distance, the least integer names the nearest point, and the processor finds that for many points at once.
    """
    for shape in range(shapes):
        first = shape * EDGE_POINTS
        for row in range(FIELD_SIZE):
            for column in range(FIELD_SIZE):
                x, y, least = _CENTRES[column], _CENTRES[row], np.int32(2**31 - 1)
                for point in range(EDGE_POINTS):
                    across, down = xs[first + point] - x, ys[first + point] - y
                    bits = np.float32(across * across + down * down).view(np.int32)
                    least = min(least, np.int32(bits & ~_LAST_BYTE | point))
                fields[(shape * FIELD_SIZE + row) * FIELD_SIZE + column] = least & _LAST_BYTE


def translate() -> Any:
    """The search as a C function."""
    floats = types.CPointer(types.float32)
    signature = types.void(types.intp, floats, floats, types.CPointer(types.uint8))
    return cfunc(signature, error_model="numpy")(_fill_fields)
