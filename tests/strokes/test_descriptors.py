import cv2
import numpy as np

from samehand.strokes.descriptors import SIZES, descriptors_at, stroke_places

EVERY_SIZE = np.arange(len(SIZES))


def at(path, x, y):
    return descriptors_at(path, np.tile([x, y], (len(SIZES), 1)), EVERY_SIZE)


def test_places_lie_on_the_middle_of_a_stroke():
    ring = cv2.circle(np.zeros((100, 100), np.float32), (50, 50), 30, 1, 6)
    places = stroke_places(ring)
    assert len(places) > 60
    assert np.abs(np.hypot(*(places - 50).T) - 30).max() < 1.6


def test_few_places_lie_where_other_lines_reach_in():
    strokes = np.zeros((80, 400), np.float32)
    strokes[[4, 5, 6, 39, 40, 41]] = 1
    rows = stroke_places(strokes)[:, 1]
    assert 0 < (rows < 20).sum() < (rows > 20).sum() / 3


def test_a_descriptor_follows_the_stroke_and_not_its_place_or_sureness():
    upright = cv2.line(np.zeros((80, 80), np.float32), (30, 5), (30, 75), 1, 4)
    here = at(upright, 30, 40)
    assert np.allclose(here, at(np.roll(upright, 10, axis=1) / 2, 40, 40), atol=1e-4)
    assert (here @ at(upright.T.copy(), 40, 30).T).max() < 0.2


def test_larger_writing_is_matched_at_a_larger_size():
    small, large = (
        at(cv2.circle(np.zeros((80, 80), np.float32), (40, 40), radius, 1, 2), 40, 40) for radius in (7, 10)
    )
    assert (small[0] @ large.T).argmax() == 2
