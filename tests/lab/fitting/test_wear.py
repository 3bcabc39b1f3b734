import numpy as np

from lab.datasets.wear import worn
from samehand.evidence.strokes.compare import ratio_matrix
from samehand.example.textures import noise
from samehand.page.analysis import read_page
from samehand.strokes.vectors import page_vector
from tests.strokes.pages import page_of, strokes_of


def test_worn_copies_differ_in_their_ground_and_are_still_of_their_hand():
    pixels, clean = page_of(0, 1).pixels, strokes_of(0, 1)
    reading = read_page(pixels, turn=0)
    copies = [worn(pixels, reading, name) for name in "abc"]
    grains, hands = [copy.grain for copy in copies], [page_vector(strokes_of(hand, 2)) for hand in (0, 1)]
    own, other = ratio_matrix([*map(page_vector, copies)], hands).T
    assert len(set(grains)) == 3 and max(grains) > 3 * clean.grain
    assert (own > other + 0.1).all()


def test_the_noise_of_a_whole_page_does_not_repeat():
    field = noise((1200, 1900), np.random.default_rng(0), 2)
    assert field.shape == (1200, 1900)
    assert abs(np.mean(field[:, :512] * field[:, 512:1024])) < 0.05
