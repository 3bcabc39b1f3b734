import numpy as np
import pytest
from scipy import stats

from samehand.paper.normality import histogram, ks_p, summarise


@pytest.mark.parametrize("size", [3, 10, 45, 900])
def test_the_check_is_scipys(size):
    scores = np.random.default_rng(size).gamma(9, size=size)
    mean, variance, distance = summarise(scores)
    expected = stats.kstest(scores, stats.norm(scores.mean(), scores.std(ddof=1)).cdf)
    assert (mean, variance, distance) == pytest.approx(
        (scores.mean(), scores.var(ddof=1), expected.statistic)
    )
    assert ks_p(distance, size) == pytest.approx(expected.pvalue, abs=0.03)


@pytest.mark.parametrize("size", [10, 45, 900])
def test_the_p_value_is_close_to_exact_at_the_papers_level(size):
    assert ks_p(stats.kstwo.isf(0.01, size), size) == pytest.approx(0.01, rel=0.07)


def test_scores_that_differ_only_by_rounding_do_not_vary():
    score = np.float32(0.1)
    _, variance, distance = summarise(np.array([score, np.nextafter(score, 1), score]))
    assert variance == 0
    assert np.isnan(distance)


def test_the_histogram_holds_every_score():
    scores = np.random.default_rng(0).normal(5, 2, (20, 30)).astype(np.float32)
    table = histogram(scores)
    assert table["count"].sum() == 600
    assert (table["left"].min(), table["right"].max()) == (scores.min(), scores.max())
    assert table["deviation"].iloc[0] == pytest.approx(scores.std(ddof=1))
