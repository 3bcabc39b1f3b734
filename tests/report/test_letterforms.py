import cv2
import numpy as np
import pytest

from samehand.outline.traced import Outline
from samehand.report.palaeography import mean_form

CIRCLE = np.array([np.cos(turn := np.linspace(0, 2 * np.pi, 60, endpoint=False)), np.sin(turn)], np.float32).T


def areas(path):
    rings = [np.array(ring.split(), np.float32).reshape(-1, 2) for ring in path[1:-1].split("zM")]
    return sorted(map(cv2.contourArea, rings))


def ring(hole, size=1, shift=0):
    return Outline((CIRCLE * size + shift, CIRCLE * size * hole + shift))


def test_size_and_position_make_no_spread_and_holes_are_kept():
    form = mean_form([ring(0.6, size, shift) for size, shift in [(1, 0), (30, 200), (7, -40)]])
    hole, whole = areas(form.mean)
    assert hole / whole == pytest.approx(0.36, abs=0.04)
    assert areas(form.wide) == pytest.approx(areas(mean_form([ring(0.6)]).wide), rel=0.03)


def test_unlike_samples_make_a_spread_round_the_mean():
    form = mean_form([ring(hole) for hole in np.linspace(0.2, 0.8, 9).tolist()])
    wide, mean, core = (areas(path)[0] for path in (form.wide, form.mean, form.core))
    assert 1.3 * wide < mean < core / 1.2
