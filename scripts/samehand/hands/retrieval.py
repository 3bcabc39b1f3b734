"""Score each document's list of nearest others against known hands."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from samehand.evidence.pairs import Array, Labels, ranks


class Rankings:
    """Whether each document's nearest is by its hand, and the average precision of its list.

    ``neighbours`` has the columns ``document``, ``neighbour`` and ``rank``, of which only the order counts.
    Rows about other ``documents`` are dropped. A document is asked only if another has its ``hand``, and one
    of that hand that its list lacks is never found, so a document without a list counts as wrong.
    """

    def __init__(self, documents: Sequence[str], hand: Labels, neighbours: pd.DataFrame) -> None:
        asker, found = (
            pd.Index(documents).get_indexer(pd.Index(neighbours[side])) for side in ("document", "neighbour")
        )
        right = hand[asker] == hand[found]
        rows = np.flatnonzero((asker >= 0) & (found >= 0))
        rows = rows[np.argsort(right[rows], kind="stable")]  # So a tie is lost, whichever row came first.
        place = ranks(asker[rows], neighbours["rank"].to_numpy(float)[rows]) + 1
        asker, place = asker[rows][right[rows]], place[right[rows]]
        precision = (ranks(asker, place.astype(float)) + 1) / place
        relevant = np.bincount(hand)[hand] - 1
        self._hand = hand[relevant > 0]
        self._first = np.bincount(asker, place == 1, len(hand))[relevant > 0]
        self._precision = np.bincount(asker, precision, len(hand))[relevant > 0] / relevant[relevant > 0]

    def scores(self, drawn: Array) -> tuple[float, float]:
        """Top-1 and mean average precision, given how often each hand's documents count."""
        weights = drawn[self._hand]
        if not weights.any():
            return np.nan, np.nan
        top_1, mean_precision = np.average([self._first, self._precision], axis=1, weights=weights)
        return float(top_1), float(mean_precision)


def by_score(pairs: pd.DataFrame) -> pd.DataFrame:
    """The lists that the scores in a table of pairs give."""
    scored = pairs[pairs["score"].notna()]
    sides = ["document_a", "document_b"]
    both_ways = [
        scored[[*order, "score"]].set_axis(["document", "neighbour", "rank"], axis=1)
        for order in (sides, sides[::-1])
    ]
    return pd.concat(both_ways, ignore_index=True)
