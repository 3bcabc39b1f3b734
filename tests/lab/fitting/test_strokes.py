import cv2
import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from lab.datasets.reflections import MIRRORED, TRANSPOSED, UPSIDE_DOWN
from lab.fitting.codebook import fit_codebook
from lab.fitting.strokes import fit_model
from lab.measuring.hands import reliability_bins
from samehand.hands.calibration.strokes import StrokeModel
from samehand.strokes.descriptors import descriptors_at
from samehand.strokes.vectors import page_vector
from tests.strokes.pages import strokes_of


def test_the_fit_finds_the_ratios_of_two_normal_distributions():
    """Closeness is N(0.2, 0.2) for one hand and N(-0.3, 0.2) for two, so the true ratio is known."""
    rng, same = np.random.default_rng(0), np.arange(20_000) % 2 == 0
    close = rng.normal(np.where(same, 0.2, -0.3), 0.2)
    measures = {"constant": 1.0, "hands": 1e6, "grain": 0.05, "noise": 1.0}
    measures |= dict.fromkeys(
        ("script", "remoteness", "mismatch", "wear", "others", "shared", "belonging", "slope", "offset"), 0.0
    )
    cohorts = dict.fromkeys(("usual_a", "usual_b", "mutual_a", "mutual_b"), 0.4) | {"scatter": 0.15}
    ratio = 0.4 + 0.6 * (1.4 - np.exp(-close))
    pairs = pd.DataFrame(
        {"kind": "whole", "same": same, "weight": 1.0, "ratio": ratio, **measures, **cohorts}
    )
    model = fit_model(pairs)
    assert isinstance(model, StrokeModel)
    assert model.inputs(pairs).closeness(ratio)[close < 0.9] == pytest.approx(close[close < 0.9], abs=1e-4)
    slope, intercept = np.polyfit(close, model.weigher(pairs)(ratio), 1)
    assert -intercept / slope == pytest.approx(-0.05, abs=0.02)
    assert slope == pytest.approx(0.5 / 0.2**2 / np.log(10), rel=0.08)


def test_the_fit_finds_what_contrast_adds():
    """Closeness says nothing, and the true ratio of two exponential distributions is linear in contrast."""
    rng, same = np.random.default_rng(0), np.arange(20_000) % 2 == 0
    contrast = rng.exponential(np.where(same, 0.8, 0.4))
    measures = dict.fromkeys(("constant", "noise", "shared", "belonging"), 1.0) | {
        "hands": 1e6,
        "others": 100.0,
    }
    measures |= dict.fromkeys(("script", "remoteness", "mismatch", "wear", "grain", "slope"), 0.0)
    measures |= dict.fromkeys(("usual_a", "usual_b", "mutual_a", "mutual_b"), 0.4) | {"scatter": 0.15}
    pairs = {"kind": "whole", "same": same, "weight": 1.0, "ratio": rng.normal(0.4, 0.1, len(same))}
    model = fit_model(pd.DataFrame(pairs | measures | {"offset": -contrast}))
    assert model.emphasis == pytest.approx((1 / 0.4 - 1 / 0.8) / np.log(10), rel=0.1)


@pytest.mark.parametrize(
    ("order", "reflect", "of_places"),
    [
        (MIRRORED, np.fliplr, lambda x, y: (79 - x, y)),
        (UPSIDE_DOWN, np.flipud, lambda x, y: (x, 79 - y)),
        (TRANSPOSED, np.transpose, lambda x, y: (y, x)),
    ],
)
def test_a_reordered_descriptor_is_that_of_the_reflected_writing(order, reflect, of_places):
    path = cv2.polylines(
        np.zeros((80, 80), np.float32), [np.array([[30, 28], [47, 36], [36, 50]])], False, 1, 3
    )
    sizes = np.array([1])
    plain = descriptors_at(path, np.array([[41, 38]]), sizes)[0]
    other = descriptors_at(np.ascontiguousarray(reflect(path)), np.array([of_places(41, 38)]), sizes)[0]
    assert plain[order] @ other > 0.99 and plain @ other < 0.9


def test_a_fitted_codebook_tells_apart_hands_that_it_has_not_seen():
    pages = [strokes_of(hand, 1).descriptors() for hand in (2, 3)]
    book = fit_codebook(pages, [page[part::4] for page in pages for part in range(4)], 24, 24, common=2)
    one, same, other = (page_vector(strokes_of(*key), None, book).values for key in ((0, 1), (0, 2), (1, 1)))
    assert len(one) == 24 * 24 and one @ same > 1.2 * (one @ other)


def test_true_ratios_lie_on_the_diagonal_of_the_reliability_plot():
    rng = np.random.default_rng(0)
    same = rng.random(200_000) < expit(-2)
    log10_lr = rng.normal(np.where(same, 4, -4), np.sqrt(8)) / np.log(10)
    bins = reliability_bins(pd.DataFrame({"same": same, "log10_lr": log10_lr}))[1:-1]
    assert bins["observed"].to_numpy() == pytest.approx(bins["stated"].to_numpy(), abs=0.25)
    assert (bins["least"] < bins["observed"]).all() and (bins["observed"] < bins["most"]).all()
