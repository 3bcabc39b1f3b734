import pickle

import numpy as np
import pytest

from samehand.outline.edge import sample_edges
from samehand.outline.shapes import FIELD_REACH, FIELD_SIZE, prepare
from samehand.outline.traced import Outline, best
from tests.drawing import blob, ellipse, moved, outline_of


@pytest.mark.parametrize("winding", [1, -1])
def test_normals_point_out_of_the_ink_on_both_sides_of_a_ring(winding):
    edge = sample_edges([outline_of(ellipse(2, 2), ellipse()[::winding])], 240)
    outer = np.abs(edge.points) > 1.5
    assert outer.sum() == 160
    assert edge.length == pytest.approx(6 * np.pi, rel=1e-4)
    assert edge.normals == pytest.approx(np.where(outer, edge.points / 2, -edge.points), abs=5e-3)
    assert edge.turning[~outer].mean() == pytest.approx(2 * edge.turning[outer].mean(), rel=1e-2)


def test_the_field_of_a_circle_gives_the_signed_distance():
    shapes = prepare([outline_of(moved(ellipse(), 7, 7, shift=(30, -4)))])
    assert shapes.frame[0] == pytest.approx([30, -4, 7, 2 * np.pi], abs=1e-3)
    points = np.random.default_rng(0).uniform(-2.3, 2.3, (500, 2))
    column, row = ((points + FIELD_REACH) * FIELD_SIZE / (2 * FIELD_REACH)).astype(int).T
    nearest = shapes.edge[0, shapes.field[0, row, column]]
    distance, radius = ((points - nearest[:, :2]) * nearest[:, 2:]).sum(1), np.hypot(*points.T)
    assert distance[radius > 0.5] == pytest.approx(radius[radius > 0.5] - 1, abs=6e-3)


def test_each_cell_of_a_field_names_its_nearest_edge_point():
    shapes = prepare([outline_of(blob(seed), ellipse(0.3, 0.2)) for seed in range(20)])
    centres = ((np.arange(FIELD_SIZE) + 0.5) / FIELD_SIZE * 2 - 1) * FIELD_REACH
    for edge, field in zip(shapes.edge, shapes.field, strict=True):
        distances = np.hypot(centres[:, None] - edge[:, 0], centres[:, None, None] - edge[:, 1])
        named = np.take_along_axis(distances, field[..., None], axis=2)[..., 0]
        assert named == pytest.approx(distances.min(2), rel=1e-4, abs=1e-6)


def test_a_copy_of_shapes_knows_its_own_addresses():
    shapes = prepare([outline_of(blob(0))])
    assert set(shapes.addresses).isdisjoint(pickle.loads(pickle.dumps(shapes)).addresses)


def test_size_place_start_and_winding_do_not_count():
    ring, hole = blob(1), ellipse(0.3, 0.2)
    other = [moved(np.roll(part, 77, 0)[::-1], 40, 40, shift=(500, 90)) for part in (hole, ring)]
    shapes = prepare([outline_of(ring, hole), outline_of(*other)])
    assert shapes.probes[0] == pytest.approx(shapes.probes[1], abs=2e-3)
    assert shapes.profile[0] == pytest.approx(shapes.profile[1], abs=1e-3)


def test_the_cap_keeps_the_best_in_any_order():
    qualities = 0.2, 0.9, 0.5, 0.5, 0.5
    outlines = [Outline(outline_of(blob(seed)).rings, quality) for seed, quality in enumerate(qualities)]
    kept = [outlines[i] for i in best(outlines, 3)]
    assert [outline.quality for outline in kept] == [0.9, 0.5, 0.5]
    assert kept == [outlines[::-1][i] for i in best(outlines[::-1], 3)]


def test_the_last_bit_of_a_vertex_does_not_change_which_are_best():
    outlines = [outline_of(blob(seed)) for seed in range(20)]
    nudged = [Outline(tuple(np.nextafter(ring, np.inf) for ring in outline.rings)) for outline in outlines]
    assert best(nudged, 10) == best(outlines, 10) != list(range(10))
