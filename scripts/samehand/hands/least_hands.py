"""The least number of hands that the verdicts prove."""

import numpy as np

from samehand.evidence.pairs import Flags, Pairs


def all_different(pairs: Pairs, different: Flags, candidates: Flags) -> list[int]:
    """Many ``candidates`` that all differ from each other: each time the one that rules out the fewest.

    Any such set proves its size as a least number of hands. A larger one may exist.
    """
    ends, chosen = np.array([pairs.first[different], pairs.second[different]]), []
    while candidates.any():
        ends = ends[:, candidates[ends[0]] & candidates[ends[1]]]
        best = int(np.where(candidates, np.bincount(ends.ravel(), minlength=pairs.size), -1).argmax())
        chosen.append(best)
        candidates = np.zeros(pairs.size, bool)
        candidates[ends[::-1][ends == best]] = True
    return chosen
