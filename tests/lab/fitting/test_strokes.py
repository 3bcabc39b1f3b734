import cv2
import numpy as np
import pytest
from scipy.special import expit

from lab.datasets.corpora import Corpus
from lab.datasets.reflections import MIRRORED, TRANSPOSED, UPSIDE_DOWN
from lab.fitting.codebook import fit_codebook
from lab.fitting.strokes import examples_of, fit
from lab.measuring.outcomes import reliability
from samehand.hands.calibration.cost import cllr
from samehand.strokes.descriptors import descriptors_at
from samehand.strokes.vectors import page_vector
from tests.strokes.pages import made_vector, strokes_of


def test_a_fitted_model_tells_apart_hands_that_it_has_not_seen_and_learns_how_alike_they_are():
    def corpus(first, script):
        hands = np.arange(first, first + 10).repeat(2)
        vectors = [made_vector(hand, page, script, own=0.3, noise=2) for page, hand in enumerate(hands)]
        return Corpus("whole", vectors, hands, hands)

    model, unseen = fit(examples_of([corpus(0, 0.4)])), examples_of([corpus(50, 0.4)])[0]
    pairs = unseen.inputs(model)
    assert cllr(model.log10_lr(pairs), pairs["same"].to_numpy()) < 0.1
    alone = examples_of([corpus(50, 0.4)])[1].inputs(model)
    assert alone["prior_share"].min() == 1 and not alone["cohort_excess"].any()
    assert alone["score"][~alone["same"]].mean() == pytest.approx(-np.log(model.constants.ceiling), abs=0.04)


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
    bins = reliability([(log10_lr[same], log10_lr[~same])])[1:-1]
    assert bins["observed"].to_numpy() == pytest.approx(bins["stated"].to_numpy(), abs=0.25)
