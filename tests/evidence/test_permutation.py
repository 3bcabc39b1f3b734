from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from samehand.evidence.letters.permutation import centred_sums, log_tail, moments


@pytest.mark.parametrize(("a", "b"), [(2, 2), (2, 3), (3, 3), (3, 7), (5, 6)])
def test_the_moments_are_those_of_every_shuffle(a, b):
    likeness = np.triu(np.random.default_rng(a + b).lognormal(size=(a + b, a + b)), 1)
    likeness += likeness.T
    values = []
    for first in combinations(range(a + b), a):
        second = [i for i in range(a + b) if i not in first]
        within = [
            likeness[np.ix_(side, side)].sum() / (len(side) * (len(side) - 1)) for side in (first, second)
        ]
        values.append(np.mean(within) - likeness[np.ix_(first, second)].mean())
    found = moments(np.float64(a), np.float64(b), *centred_sums(likeness))
    assert found == pytest.approx([np.mean(np.power(values, power)) for power in (2, 3)])


def test_the_tail_is_pearsons_and_goes_on_past_the_range_of_a_float():
    z = np.array([-9.0, -1, 0, 2, 6, 40])
    assert log_tail(z, np.full(6, 0.5)) == pytest.approx(np.log(stats.pearson3.sf(z, 0.5)))
    far = log_tail(np.arange(150.0, 250), np.full(100, 0.5))
    assert far[0] > -660 and far[-1] < -760
    assert np.abs(np.diff(far, 2)).max() < 1e-3
