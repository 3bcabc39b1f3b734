import numpy as np

from lab.measuring.baselines import rootsift
from lab.measuring.strokes import retrieval
from samehand.example.pages import draw_page
from samehand.example.synthetic import corpus_scribes


def test_average_precision_of_a_ranking_worked_by_hand():
    places, hands = np.array([0.0, 1, 3, 7]), np.array(list("abaa"))
    distance, same_hand = np.abs(places[:, None] - places), hands[:, None] == hands
    expected = [[0, (1 / 2 + 2 / 3) / 2], [0, (1 / 2 + 2 / 3) / 2], [1, (1 + 2 / 3) / 2]]
    assert np.allclose(retrieval(distance, same_hand), expected)
    left_out = np.eye(4, dtype=bool) | (hands == "b")
    assert (retrieval(distance, same_hand, left_out) == 1).all()


def test_rootsift_with_vlad_pairs_the_pages_of_a_hand():
    scribes = corpus_scribes(hands=3, letters=10, seed=1).values()
    pages = [draw_page(scribe, seed, lines=5, line_length=12) for scribe in scribes for seed in (1, 2)]
    distance = rootsift.distances([rootsift.descriptors(page.pixels, page.sheet) for page in pages])
    assert (distance + 9 * np.eye(6)).argmin(axis=1).tolist() == [1, 0, 3, 2, 5, 4]
