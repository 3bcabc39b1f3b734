"""The pixels of one marked letter: what the corpus hands to the tracer."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

#: The comment in the PNG of an outline that samehand drew of a carved letter.
CARVING_COMMENT = "samehand: the outline of a carved letter"


@dataclass(frozen=True, eq=False)
class Clip:
    """One letter, cut out of its page.

    ``pixels`` is (height, width) grey or (height, width, 3) RGB, with any alpha already flattened.
    ``inside``, if given, is true within a loose polygon; pixels outside it are not the letter's.
    ``traced``, if given, is the ink itself as a scholar traced it, and ``pixels`` is then only for show.
    Both masks have the shape (height, width). ``is_carving`` marks an outline that samehand drew of a
    carved letter: the verdicts have to allow for its tracer, although the stone is no longer seen.
    """

    pixels: NDArray[np.uint8]
    inside: NDArray[np.bool_] | None = None
    traced: NDArray[np.bool_] | None = None
    is_carving: bool = False
