import numpy as np
import pytest

from samehand import SamehandError, group_shapes
from tests.drawing import blob, ellipse, moved

STAR = ellipse(count=10) * np.tile([[1], [0.45]], (5, 1))
HOOK = np.array([(0, 0), (3, 0), (3, 1), (1, 1), (1, 2), (2, 2), (2, 2.7), (1, 2.7), (1, 5), (0, 5)], float)


def copies(shapes, count, mirror=False):
    random = np.random.default_rng(0)
    for _ in range(count):
        for shape in shapes:
            a, b = random.uniform(0.8, 1.25, 2) * random.uniform(1, 50)
            side = random.choice([-1, 1]) if mirror else 1
            yield moved(shape, side * a, b, random.uniform(0, 360), random.uniform(-99, 99, 2))


def test_families_are_found_through_turns_stretches_and_mirrors():
    found = group_shapes(list(copies([STAR, HOOK, blob(0), ellipse(count=3)], 5, mirror=True)))
    assert found.labels == (0, 1, 2, 3) * 5
    assert [found.labels[shape] for shape in found.representatives] == [0, 1, 2, 3]


def test_mirror_images_can_be_kept_apart():
    shapes = list(copies([HOOK, HOOK * (-1, 1)], 4))
    assert group_shapes(shapes).labels == (0,) * 8
    assert group_shapes(shapes, mirror=False).labels == (0, 1) * 4


def test_the_number_of_families_can_be_given():
    shapes = list(copies([STAR, HOOK], 3))
    assert len(group_shapes(shapes, families=4).representatives) == 4
    with pytest.raises(SamehandError, match="6 shapes cannot form 7"):
        group_shapes(shapes, families=7)


def test_very_few_shapes():
    assert group_shapes([STAR]).labels == (0,)
    assert group_shapes([STAR, HOOK]).labels == (0, 1)
    assert group_shapes([STAR, 2 * STAR]).labels == (0, 0)
    with pytest.raises(SamehandError, match="0 shapes"):
        group_shapes([])
