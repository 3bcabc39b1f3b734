import numpy as np
import pytest
from scipy import stats

from lab.measuring.baselines import hog, idsc, shaus_turkel, transduction
from lab.measuring.baselines.letters import rasterise
from samehand.outline.traced import Outline

SQUARE = np.array([[0, 0], [10, 0], [10, 10], [0, 10]])
ELL = np.array([[0, 0], [3, 0], [3, 17], [12, 17], [12, 20], [0, 20]])
WEDGE = np.array([[0, 20], [9, 0], [18, 20], [15, 20], [9, 6], [3, 20]])


def outline(*rings):
    return Outline(tuple(np.asarray(ring, np.float32) for ring in rings))


def corpus():
    """Two documents by each of two hands, one that has nothing in common with them, and an empty one."""
    rng = np.random.default_rng(0)

    def samples(ring):
        return [outline(ring + rng.normal(0, 0.3, ring.shape)) for _ in range(8)]

    forms = {"a": ELL, "b": WEDGE, "c": ELL, "d": WEDGE}
    return {name: {"Λ": samples(ring)} for name, ring in forms.items()} | {
        "e": {"Ο": samples(SQUARE)},
        "f": {},
    }


def test_a_frame_is_rasterised_with_its_hole():
    image = rasterise(outline(SQUARE, SQUARE * 0.4 + 3), (-1, -1), 4, (48, 48))
    assert image.sum() == pytest.approx(16 * 84, rel=0.03)
    assert (image[24, 24], image[10, 24], image[1, 24]) == (0, 1, 0)


def test_hog_votes_for_the_direction_of_an_edge():
    y, x = np.mgrid[: hog.SIDE, : hog.SIDE]
    angle = np.radians(40)
    ramp = (x * np.cos(angle) + y * np.sin(angle)).astype(np.float32)
    for image in ramp, -ramp:
        assert hog.cell_histograms(image)[2, 3] == pytest.approx(64 * np.eye(9)[2], abs=0.01)


def test_hog_ignores_size_and_position():
    ell, moved, wedge = (hog.features(outline(ring)) for ring in (ELL, 3.7 * ELL + 50, WEDGE))
    assert np.linalg.norm(ell - moved) < 0.02 * np.linalg.norm(ell - wedge)


def test_the_hog_grid_has_every_cell_once():
    grid = hog.HogGrid(corpus(), max_samples=5)
    assert grid.counts.tolist() == [[5, 0]] * 4 + [[0, 5], [0, 0]]
    assert [cell.score.trace() for cell in grid.within()] == [0] * 5
    means = {(cell.first, cell.second): cell.score.mean() for cell in grid.across()}
    assert len(means) == 6
    assert set(sorted(means, key=means.get)[:2]) == {(0, 2), (1, 3)}


def test_a_dot_is_seen_once_in_each_of_the_nine_places():
    dot = np.zeros((4, 5), bool)
    dot[1, 2] = True
    counts = 20 * shaus_turkel.pattern_shares(dot)
    assert counts[[0, *2 ** np.arange(9)]] == pytest.approx([11] + [1] * 9)


@pytest.mark.parametrize(("m", "n"), [(2, 2), (9, 4), (7, 30), (30, 30)])
def test_the_kolmogorov_smirnov_tests_are_scipys(m, n):
    rng = np.random.default_rng(m)
    first, second = rng.normal(size=(m, 12)).round(1), rng.normal(np.arange(12) / 3, 1, (n, 12)).round(1)
    expected = stats.ks_2samp(first, second, method="exact").pvalue
    assert shaus_turkel.ks_p_values(first, second) == pytest.approx(expected, rel=1e-6, abs=0)


def test_fishers_method_is_scipys_and_does_not_underflow():
    p_values = np.random.default_rng(0).uniform(size=40) ** 1.3
    expected = stats.combine_pvalues(p_values).pvalue
    log10_p, deviate = shaus_turkel.fisher(p_values)
    assert log10_p == pytest.approx(np.log10(expected))
    assert deviate == pytest.approx(stats.norm.isf(expected), abs=0.01)
    assert -4000 < shaus_turkel.fisher(np.full(400, 1e-10))[0] < -3000


def test_pixel_patterns_tell_two_hands_apart():
    hands, pairs = shaus_turkel.attribute(corpus(), max_samples=30)
    assert sorted(hands.groupby("hand")["document"].sum()) == ["ac", "bd", "e", "f"]
    assert pairs["verdict"].value_counts().to_dict() == {"undecided": 9, "different": 4, "consistent": 2}


def test_inner_paths_go_round_the_bend_of_a_horseshoe():
    horseshoe = np.array([[0, 0], [5, 0], [5, 5], [4, 5], [4, 1], [1, 1], [1, 5], [0, 5]], float)
    lengths, first_step = idsc.inner_paths(horseshoe)
    assert (lengths[3, 6], first_step[3, 6], first_step[6, 3]) == (11, 4, 5)
    assert lengths[2, 7] == pytest.approx(3 + 2 * np.sqrt(17))
    assert lengths[0, 4] == pytest.approx(np.sqrt(17))


def test_the_matching_is_the_plain_dynamic_programme():
    first, second = idsc.describe(outline(ELL)), idsc.describe(outline(WEDGE))
    a, b = first[:, :, None], second[:, None, :]
    costs = 0.5 * ((a - b) ** 2 / np.maximum(a + b, 1e-12)).sum(axis=0, dtype=float)
    totals = []
    for start in np.arange(idsc.STARTS) * idsc.POINTS // idsc.STARTS:
        above = [idsc.SKIP * j for j in range(idsc.POINTS + 1)]
        for line in np.roll(costs, -start, axis=1).tolist():
            row = [above[0] + idsc.SKIP]
            for j, cost in enumerate(line):
                row.append(min(above[j] + cost, above[j + 1] + idsc.SKIP, row[j] + idsc.SKIP))
            above = row
        totals.append(above[-1])
    assert idsc.match(first, second) == pytest.approx(min(totals), abs=1e-3)


def test_idsc_ignores_size_and_winding_and_rotation_unless_upright():
    shapes = [outline(WEDGE), outline(2 * WEDGE[::-1] + 7), outline(-WEDGE), outline(SQUARE)]
    _, copy, turned, other = idsc.distances(shapes)[0]
    assert copy < 0.5
    assert turned < 0.4 * other
    assert idsc.distances(shapes, upright=True)[0, 2] > 2 * turned


def test_propagation_is_the_plain_iteration():
    weights = np.random.default_rng(0).uniform(size=(6, 6)) + 200 * np.eye(6)
    labels = np.eye(6)[0]
    for _ in range(150):
        labels = weights @ labels / weights.sum(axis=1)
        labels[0] = 1
    assert transduction.propagate(weights, 150) == pytest.approx(labels)


def test_transduction_follows_a_chain_past_a_nearer_stranger():
    points = np.array([(x, y) for y in (0, 4) for x in range(20)])
    distances = np.linalg.norm(points[:, None] - points, axis=-1)
    learned = transduction.similarities(distances)[0]
    assert distances[0, 19] > distances[0, 20]
    assert learned[:20].min() > learned[20:].max()
