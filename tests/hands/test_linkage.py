import numpy as np
import pytest

from samehand.evidence.pairs import Pairs
from samehand.hands.criteria import Criteria, Evidence
from samehand.hands.linkage import Linkage


def linkage(gaps, errors, size, shares=(0.25, 0.25)):
    none, whole = np.zeros(len(gaps)), np.ones(len(gaps))
    evidence = Evidence(gaps, errors, none, credit=whole, leeway=whole)
    return Linkage(Pairs(*np.triu_indices(size, 1), size), evidence, np.outer(shares, errors**2), 0.1)


def test_a_documents_own_error_and_circumstances_do_not_average_away():
    first, _ = np.triu_indices(5, 1)
    links = linkage(np.where(first == 0, 0.3, 0.0), np.full(10, 0.1), 5, shares=(0.6, 0.2))
    found = links.between(np.array([0, -1, -1, -1, -1]), np.array([-1, 0, 0, 0, 0]))
    assert found.gap.item() == pytest.approx(0.3)
    assert found.error.item() == pytest.approx(0.1 * np.sqrt(0.6 + 0.4 / 4))
    assert found.leeway.item() == pytest.approx(np.sqrt((1 + 1 / 4) / 2))


def test_a_link_of_two_documents_is_their_pair():
    gaps, errors = np.array([0.1, np.nan, 0.7]), np.array([0.05, np.nan, 0.2])
    found = linkage(gaps, errors, 3).between(np.arange(3), np.arange(3))
    upper = found.row < found.column
    assert found.gap[upper] == pytest.approx(gaps, nan_ok=True)
    assert found.error[upper] == pytest.approx(errors, nan_ok=True)
    assert found.column[found.nearest(3)].tolist() == [1, 0, 1]
    assert found.nearest(3, rank=1).tolist() == [-1, 3, -1]


@pytest.mark.parametrize("seed", range(10))
def test_gathering_agrees_with_joining_the_nearest_two_at_a_time(seed):
    random, size = np.random.default_rng(seed), 12
    gaps = np.where(random.random(66) < 0.1, np.nan, random.uniform(0, 0.35, 66))
    links = linkage(gaps, np.where(np.isnan(gaps), np.nan, random.uniform(0.03, 0.06, 66)), size)
    criteria, usable = Criteria(0.05, 0.1, 0.4, size), np.arange(size) != 3
    labels = np.where(usable, np.cumsum(usable) - 1, -1)
    while True:
        found = links.between(labels, labels)
        nearness = np.where(criteria.close(found) & (found.row < found.column), found.gap, np.inf)
        if np.isinf(nearness.min()):
            break
        kept, gone = found.row[nearness.argmin()], found.column[nearness.argmin()]
        labels = np.where(labels == gone, kept, labels - (labels > gone))
    assert labels.max() < size - 2
    assert links.gather(usable, criteria).tolist() == labels.tolist()
