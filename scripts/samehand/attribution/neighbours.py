"""Each document's nearest others: places to look, not verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samehand.attribution.pairs import Array, Labels, ranks

MOST_NEIGHBOURS = 50


@dataclass(frozen=True, eq=False)
class Ranking:
    """How ``unlike`` the documents ``first[k]`` and ``second[k]`` are, by one line of evidence.

    It is in standard deviations of all pairs from their mean, and NaN where that evidence is silent.
    """

    first: Labels
    second: Labels
    unlike: Array


def neighbour_table(documents: Sequence[str], letters: Ranking) -> pd.DataFrame:
    """``neighbours.csv``. A ``distance`` of 1 is that of an ordinary pair, and each deviation nearer halves
    it."""
    names = np.array(documents, object)
    owner = np.concatenate([letters.first, letters.second])
    partner = np.concatenate([letters.second, letters.first])
    unlike = np.tile(letters.unlike, 2)
    rank = ranks(owner, unlike)
    kept = np.flatnonzero((rank < MOST_NEIGHBOURS) & ~np.isnan(unlike))
    kept = kept[np.lexsort((rank[kept], owner[kept]))]
    table = {
        "document": names[owner[kept]],
        "rank": rank[kept] + 1,
        "neighbour": names[partner[kept]],
        "distance": 2 ** unlike[kept],
    }
    return pd.DataFrame(table)
