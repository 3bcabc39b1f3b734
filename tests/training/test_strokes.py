import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks.hands import reliability_bins
from samehand.hands.calibration.strokes import StrokeModel, closeness
from samehand.strokes.vectors import page_vector
from tests.strokes.pages import strokes_of
from training.codebook import fit_codebook
from training.strokes import fit_model


def test_the_fit_finds_the_ratios_of_two_normal_distributions():
    """Closeness is N(1.4, 0.25) for one hand and N(0.6, 0.25) for two, so the true ratio is known."""
    rng, same = np.random.default_rng(0), np.arange(20_000) % 2 == 0
    close = rng.normal(np.where(same, 1.4, 0.6), 0.25)
    measures = {
        "constant": 1.0,
        "usual": 0.2,
        "others": 30.0,
        "remoteness": 0.07,
        "grain": 0.05,
        "noise": 1.0,
    }
    pairs = pd.DataFrame(
        {"kind": "whole", "same": same, "weight": 1.0, "ratio": 1.05 - np.exp(-close), **measures}
    )
    model = fit_model(pairs)
    assert isinstance(model, StrokeModel)
    balance, doubt = model.terms(pairs)
    assert closeness(pairs["ratio"].to_numpy()) == pytest.approx(close)
    assert (balance[0], doubt[0]) == pytest.approx((1.0, 0.25**2 / 0.8 * np.log(10)), rel=0.08)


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
