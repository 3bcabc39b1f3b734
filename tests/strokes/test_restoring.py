"""The shipped restorer, on synthetic lines that it was not trained on."""

import cv2
import numpy as np
import pytest

from lab.datasets.synthetic.inking import distance_to, inked_line
from lab.datasets.synthetic.lines import line_paths
from samehand.strokes.restoring import TILE, restored


def written(pen, columns=400):
    """A line in a pen of this width, and each pixel's distance from the pen's path."""
    shape = TILE[0], columns
    distance = distance_to(shape, line_paths(shape, np.random.default_rng(3))[0])
    ink = (0.5 + pen / 2 - distance).clip(0, 1)
    return cv2.GaussianBlur((210 - 150 * ink).astype(np.uint8), (0, 0), 0.7), distance


def path_of(grey):
    return restored(grey, np.ones(grey.shape, bool))[0]


def correlation(one, other):
    return np.corrcoef(one.ravel(), other.ravel())[0, 1]


def test_a_broad_pen_gives_the_path_of_a_fine_one():
    (fine, distance), (broad, _) = written(2), written(4.5)
    assert (255.0 - broad)[distance < 3].sum() > 1.3 * (255.0 - fine)[distance < 3].sum()
    assert path_of(broad).sum() == pytest.approx(path_of(fine).sum(), rel=0.15)
    assert correlation(path_of(broad), path_of(fine)) > 0.9


def test_on_worn_pages_the_path_is_truer_than_the_photograph():
    rng = np.random.default_rng(1)
    lines = [inked_line(rng) for _ in range(12)]
    restoring = np.mean([correlation(restored(line.grey, line.surface)[0], line.even) for line in lines])
    raw = np.mean([correlation(255.0 - line.grey, line.even) for line in lines])
    assert restoring > max(0.75, raw + 0.15)


def test_a_long_ribbon_has_no_seams():
    grey, _ = written(3, 2 * TILE[1])
    whole, shifted = path_of(grey), path_of(grey[:, 480:])
    assert whole.shape == grey.shape
    assert np.abs(whole[:, 600:-60] - shifted[:, 120:-60]).max() < 0.2


def test_nothing_is_restored_off_the_surface():
    grey, _ = written(3)
    surface = np.tile(np.arange(grey.shape[1]) < 200, (len(grey), 1))
    maps = restored(grey, surface)
    assert maps[:, surface].max() > 0.9 and not maps[:, ~surface].any()
