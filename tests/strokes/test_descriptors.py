import cv2
import numpy as np

from samehand.strokes.descriptors import descriptors_at, stroke_places


def test_places_lie_on_the_middle_of_a_stroke():
    ring = cv2.circle(np.zeros((100, 100), np.float32), (50, 50), 30, 1, 6)
    places = stroke_places(ring, ring)
    assert len(places) > 100
    assert np.abs(np.hypot(*(places - 50).T) - 30).max() < 1.6


def test_a_descriptor_follows_the_stroke_and_not_its_place_or_darkness():
    upright = cv2.line(np.zeros((80, 80), np.float32), (30, 5), (30, 75), 1, 4)
    here = descriptors_at(upright, np.array([[30, 40]]))
    assert np.allclose(
        here, descriptors_at(np.roll(upright, 10, axis=1) / 2, np.array([[40, 40]])), atol=1e-4
    )
    assert here @ descriptors_at(upright.T.copy(), np.array([[40, 30]])).T < 0.2
