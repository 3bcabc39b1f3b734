import weakref
from dataclasses import replace

import numpy as np
import pytest

from samehand.evidence.strokes import ranking as compare
from samehand.evidence.strokes.ranking import distances

LOOKS = (
    {"letter_height": 22, "tint": (140, 95, 60), "ruler": True, "card": True, "label": "P. SYNTH. INV. 12"},
    {"letter_height": 50, "tint": (235, 230, 215), "ink": (110, 70, 40), "backing": (15, 15, 15)},
    {"tint": (45, 42, 50), "ink": (235, 230, 215), "drawing": True},
)


@pytest.fixture
def corpus(strokes):
    """Three hands, each in three looks. A look has one seed, so its pages share fibres and holes too."""
    return [[strokes(hand, seed, **look)] for hand in range(3) for seed, look in enumerate(LOOKS)]


def test_a_hand_draws_pages_together_and_colour_resolution_and_ruler_do_not(corpus):
    apart = distances(corpus)
    hands = np.arange(9) // 3
    same_hand = hands[:, None] == hands
    assert apart[same_hand].max() < apart[~same_hand].min()


def test_the_order_of_documents_and_photographs_changes_nothing(corpus):
    documents = [corpus[0] + corpus[1], *corpus[2:]]
    apart = distances(documents)
    order = np.random.default_rng(0).permutation(len(documents))
    assert np.array_equal(distances([documents[index][::-1] for index in order]), apart[np.ix_(order, order)])
    assert np.array_equal(apart, apart.T) and not np.diag(apart).any()


def test_two_documents_are_nearer_by_one_hand_than_by_two(strokes):
    one_hand = distances([[strokes(0, 1)], [strokes(0, 2)]])[0, 1]
    two_hands = distances([[strokes(0, 1)], [strokes(1, 1)]])[0, 1]
    assert 0 < one_hand < two_hands - 0.2


def test_three_documents_are_ranked_and_a_copy_changes_nothing(strokes):
    documents = [[strokes(0, 1)], [strokes(1, 1)], [strokes(0, 2)]]
    apart = distances(documents)
    assert apart[0, 2] < min(apart[0, 1], apart[1, 2])
    with_copy = distances([*documents, documents[0]])
    assert with_copy[0, 3] == 0 and np.array_equal(with_copy[:3, :3], apart)


def test_nothing_to_compare(strokes):
    assert distances([]).shape == (0, 0)
    assert distances([[strokes(0, 1)]]).tolist() == [[0]]
    with pytest.raises(ValueError, match="without a photograph"):
        distances([[strokes(0, 1)], []])


def test_documents_beyond_the_sample_are_compared_and_none_is_kept(corpus, monkeypatch):
    monkeypatch.setattr(compare, "_SAMPLED", 5)
    alive = weakref.WeakSet()

    class OnDemand:
        def __len__(self):
            return len(corpus)

        def __getitem__(self, index):
            assert len(alive) <= 1
            alive.add(page := replace(corpus[index][0]))
            return [page]

    nearest = (distances(OnDemand()) + 9 * np.eye(9)).argmin(axis=1)
    assert np.array_equal(nearest // 3, np.arange(9) // 3)
