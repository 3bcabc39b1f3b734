"""Each document's nearest others, by letters and by strokes: places to look, not verdicts."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samehand.evidence.pairs import Array, Labels, Pairs, ranks

MOST_NEIGHBOURS = 50
DISAGREE = "letters and strokes, which disagree"

# Two lines disagree if one has a neighbour among its first few, and the other has it further off than usual.
_FIRST_FEW = 3


@dataclass(frozen=True, eq=False)
class Ranking:
    """How ``unlike`` the documents ``first[k]`` and ``second[k]`` are, by one line of evidence.

    It is in standard deviations of all pairs from their mean, and NaN where that evidence is silent.
    ``weight`` is what it counts for beside another line, on a scale where strokes count 1.
    """

    first: Labels
    second: Labels
    unlike: Array
    weight: Array | float = 1.0


def neighbour_table(
    documents: Sequence[str], letters: Ranking, strokes: Ranking | None = None
) -> pd.DataFrame:
    """``neighbours.csv``. An ordinary pair has a ``distance`` of 1, and each deviation nearer halves it."""
    lines = [letters, strokes] if strokes else [letters]
    first, second = np.hstack([(line.first, line.second) for line in lines])
    pairs = Pairs.of(first, second, len(documents))
    unlike, weight = np.full((2, len(pairs)), np.nan), np.zeros((2, len(pairs)))
    for row, line in enumerate(lines):
        places = pairs.find(line.first, line.second)
        unlike[row, places], weight[row, places] = line.unlike, line.weight * ~np.isnan(line.unlike)
    with np.errstate(invalid="ignore"):
        combined = np.tile((weight * np.nan_to_num(unlike)).sum(0) / weight.sum(0), 2)

    rank = ranks(pairs.owner, combined)
    kept = np.flatnonzero((rank < MOST_NEIGHBOURS) & ~np.isnan(combined))
    kept = kept[np.lexsort((rank[kept], pairs.owner[kept]))]
    sides = np.tile(unlike, 2)
    own_rank = np.array([ranks(pairs.owner, line)[kept] + 1 for line in sides])
    heard = ~np.isnan(sides[:, kept])
    is_near = (own_rank <= _FIRST_FEW) & (sides[:, kept] < -1)
    is_far_by_the_other = sides[::-1, kept] > 0
    disagree = (is_near & is_far_by_the_other).any(0)
    cases = {DISAGREE: disagree, "letters and strokes": heard.all(0), "letters": heard[0]}
    names = np.array(documents, object)
    table = {
        "document": names[pairs.owner[kept]],
        "rank": rank[kept] + 1,
        "neighbour": names[pairs.partner[kept]],
        "distance": 2 ** combined[kept],
        "evidence": np.select(list(cases.values()), list(cases), "strokes"),
        "rank_by_letters": pd.arrays.IntegerArray(own_rank[0], ~heard[0]),
        "rank_by_strokes": pd.arrays.IntegerArray(own_rank[1], ~heard[1]),
    }
    return pd.DataFrame(table)
