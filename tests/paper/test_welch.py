import numpy as np
import pytest
from scipy import integrate, stats

from samehand.paper.welch import Moments, log10_density, log10_tails, welch_t


def moments(samples):
    return Moments(*np.array([(len(x), np.mean(x), np.var(x, ddof=1)) for x in samples]).T)


def test_t_and_degrees_of_freedom_are_scipys():
    rng = np.random.default_rng(0)
    first, second = (
        [rng.normal(0, rng.uniform(0.1, 3), rng.integers(2, 60)) for _ in range(30)] for _ in "ab"
    )
    expected = [stats.ttest_ind(a, b, equal_var=False) for a, b in zip(first, second, strict=True)]
    t, freedom = welch_t(moments(first), moments(second))
    assert t == pytest.approx([test.statistic for test in expected])
    assert freedom.tolist() == [int(test.df) for test in expected]


def test_whole_degrees_of_freedom_survive_rounding():
    sizes = np.arange(2.0, 1000)
    ones = np.ones_like(sizes)
    _, freedom = welch_t(Moments(3 * ones, ones, 0 * ones), Moments(sizes, ones, 0.3 * ones))
    assert (freedom == sizes - 1).all()


def test_tails_and_density_are_scipys():
    t, freedom = np.meshgrid([-30, -2.5, 0, 0.1, 7, 35], [1.0, 2, 9, 150, 4000])
    assert log10_tails(t, freedom) == pytest.approx(np.log10(2 * stats.t.sf(abs(t), freedom)))
    assert log10_density(t, freedom) == pytest.approx(stats.t.logpdf(t, freedom) / np.log(10))


@pytest.mark.parametrize(("t", "freedom"), [(37, 1e6), (60, 900), (-400, 1300), (1e4, 100), (1e9, 40)])
def test_tails_far_beyond_the_smallest_float_match_the_integral(t, freedom):
    at_t, width = stats.t.logpdf(t, freedom), 1 / abs(t) + abs(t) / freedom
    area, _ = integrate.quad(lambda x: np.exp(stats.t.logpdf(abs(t) + width * x, freedom) - at_t), 0, np.inf)
    expected = (at_t + np.log(2 * width * area)) / np.log(10)
    assert expected < -290
    assert log10_tails(np.array([float(t)]), np.array([float(freedom)])) == pytest.approx(expected, abs=1e-7)
