import cv2
import numpy as np

from samehand.strokes.descriptors import descriptors_at, mirrored, stroke_places


def test_places_lie_on_the_middle_of_a_stroke():
    ring = cv2.circle(np.zeros((100, 100), np.float32), (50, 50), 30, 1, 6)
    places = stroke_places(ring, ring)
    assert len(places) > 100
    assert np.abs(np.hypot(*(places - 50).T) - 30).max() < 1.6


def test_mirrored_descriptors_are_those_of_the_mirrored_ink():
    ink = cv2.GaussianBlur(np.random.default_rng(0).random((80, 80), np.float32), (0, 0), 2)
    images = mirrored(descriptors_at(ink, np.array([[30, 44]])))
    flipped = [(ink[:, ::-1], [49, 44]), (ink[::-1], [30, 35]), (ink[::-1, ::-1], [49, 35])]
    for image, (other, place) in zip(images, flipped, strict=True):
        assert np.allclose(image, descriptors_at(other.copy(), np.array([place])), atol=0.005)
