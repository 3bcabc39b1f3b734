from itertools import combinations

import numpy as np
import pytest

from samehand.evidence.letters.likeness import permutation_variance


@pytest.mark.parametrize(("a", "b"), [(2, 2), (2, 3), (3, 3), (3, 7), (5, 6)])
def test_the_variance_is_that_of_every_shuffle(a, b):
    likeness = np.triu(np.random.default_rng(a + b).lognormal(size=(a + b, a + b)), 1)
    likeness += likeness.T
    values = []
    for first in combinations(range(a + b), a):
        second = [i for i in range(a + b) if i not in first]
        within = [
            likeness[np.ix_(side, side)].sum() / (len(side) * (len(side) - 1)) for side in (first, second)
        ]
        values.append(np.mean(within) - likeness[np.ix_(first, second)].mean())
    assert permutation_variance(likeness, a, b) == pytest.approx(np.var(values))
