import numpy as np
import pytest

from samehand.strokes.codebook import member_sums

SHAPES = np.array([[0, 0], [1, 0], [0, 1], [5, 5], [-5, 5]], np.float32)


@pytest.mark.parametrize("nearest", [1, 4])
def test_every_point_is_shared_out_whole(nearest):
    points = np.random.default_rng(0).normal(size=(200, 2)).astype(np.float32)
    sums, counts = member_sums(points, SHAPES, nearest)
    assert counts.shape == (5, 1) and counts.sum() == pytest.approx(200)
    assert sums.sum(axis=0) == pytest.approx(points.sum(axis=0), abs=1e-3)


def test_a_point_that_crosses_between_two_shapes_moves_little_of_itself():
    before, after = (np.array([[x, 0]], np.float32) for x in (0.49, 0.51))
    hard, soft = (
        np.abs(member_sums(before, SHAPES, nearest)[1] - member_sums(after, SHAPES, nearest)[1]).max()
        for nearest in (1, 4)
    )
    assert hard == 1 and 0 < soft < 0.15


def test_no_points_give_empty_sums():
    sums, counts = member_sums(np.zeros((0, 2), np.float32), SHAPES, 4)
    assert sums.shape == (5, 2) and not sums.any() and not counts.any()
