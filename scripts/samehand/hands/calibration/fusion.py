"""One ratio from those of letters and of strokes."""

import numpy as np

from samehand.evidence.pairs import Array

#: Both look at the same ink. Where they agree, the weaker adds only this share of itself.
FRESH_SHARE = 0.5


def fuse(letters: Array, strokes: Array, fresh_share: float = FRESH_SHARE) -> Array:
    """The log ratio from both; NaN only where both are. Where they disagree, each counts in full against the
    other, so neither can carry a verdict that the other denies as strongly."""
    one, other = np.nan_to_num(letters), np.nan_to_num(strokes)
    repeated = (one * other > 0) * np.sign(one) * np.minimum(np.abs(one), np.abs(other))
    return np.where(np.isnan(letters) & np.isnan(strokes), np.nan, one + other - (1 - fresh_share) * repeated)
