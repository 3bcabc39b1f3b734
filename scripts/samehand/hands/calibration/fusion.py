"""One ratio from those of letters and of strokes. ``python -m lab.fitting.fusion`` fits it."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from samehand.evidence.pairs import Array

FITTED = Path(__file__).with_name("fusion.json")
FORMAT_VERSION = 1


@cache
def shipped_share() -> float:
    """The coefficient in `FITTED`."""
    return float(json.loads(FITTED.read_bytes())["fresh_share"])


def fuse(letters: Array, strokes: Array, fresh_share: float | None = None) -> Array:
    """The log ratio from both; NaN only where both are.

    Both look at the same ink, so where they agree the weaker adds only its ``fresh_share``. Where they
    disagree, each counts in full against the other.
    """
    fresh_share = shipped_share() if fresh_share is None else fresh_share
    one, other = np.nan_to_num(letters), np.nan_to_num(strokes)
    repeated = (one * other > 0) * np.sign(one) * np.minimum(np.abs(one), np.abs(other))
    return np.where(np.isnan(letters) & np.isnan(strokes), np.nan, one + other - (1 - fresh_share) * repeated)
