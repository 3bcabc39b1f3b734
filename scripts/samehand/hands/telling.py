"""Which letters carry a pair's verdict."""

import numpy as np

from samehand.evidence.letters.gaps import LetterGaps, relative_gap
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.pairs import Array, Flags

# Keeps a letter that tells nothing in the list, behind those that do.
_LEAST_TELLING = 1e-4


def gaps_to_others(cells: Likenesses, letters: LetterGaps, apart: Flags, separation: float) -> Array:
    """(letters, pairs): the gap that each letter has between the two documents and those ``apart`` from them.

    With few or no such documents it falls back on ``separation``, more of it for an intricate letter: one
    whose samples are all much alike, as Ι and Ο are, leaves little room for a writer's habit.
    """
    pairs, tested = cells.pairs, letters.weight > 0
    intricacy = -np.log(np.where(tested, np.minimum(cells.pooled, 0.99), 1))
    expected = separation * intricacy / np.maximum((letters.weight * intricacy).sum(0), 1e-300)
    others = np.zeros(tested.shape)
    for letter, seen in enumerate(tested & apart):
        gap = np.where(seen, relative_gap(letters.own[letter], letters.across[letter]), 0)
        total, count = pairs.totals(gap), pairs.totals(seen)
        # A pair that is itself apart is in both its documents' sums, and is no other to them.
        total = total[pairs.first] + total[pairs.second] - 2 * gap
        count = count[pairs.first] + count[pairs.second] - 2 * seen
        others[letter] = (total + expected[letter]) / (count + 1)
    return others


def verdict_weights(letters: LetterGaps, others: Array, different: Flags, consistent: Flags) -> Array:
    """Each letter's share in each pair's verdict.

    In a different pair that is its share of the likeness that is lost. In a consistent one it is how much
    better one hand explains its gap than a gap of ``others`` does: the log ratio of two normal densities. So
    a letter tells if the two agree in it and others do not. Only the root of its weight counts there, or the
    commonest letters would always lead. In an undecided pair it is the letter's weight.
    """
    lost = np.maximum(letters.own - letters.across, 0)
    gap = np.maximum(np.nan_to_num(relative_gap(letters.own, letters.across)), 0)
    telling = np.maximum(np.maximum(others, 0) * (others - 2 * gap), _LEAST_TELLING)
    weight = letters.weight
    evidence = np.where(different, weight * lost, np.where(consistent, np.sqrt(weight) * telling, weight))
    return np.asarray(evidence / np.maximum(evidence.sum(0), 1e-300))
