import os
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from lab.datasets.clips import clips_of, traced
from samehand.example.synthetic import write_corpus
from samehand.outline.shapes import prepare
from samehand.registration import reference
from samehand.registration.compare import compare, register, warm_up
from samehand.registration.options import FitOptions
from tests.drawing import blob, ellipse, moved, outline_of

OPTIONS = FitOptions(rho=1.0, max_rotation=15.0, max_stretch=1.4)


@pytest.fixture(scope="module")
def letters(tmp_path_factory):
    """Two sets of synthetic letters by different hands; samples at the same place are the same letter."""
    folder = write_corpus(
        tmp_path_factory.mktemp("kernel") / "c", hands=2, documents=2, letters=8, samples=6, seed=1
    )
    return [
        prepare([o for x in sorted(own) for o in own[x][:3]]) for own in traced(clips_of(folder)).values()
    ]


def test_the_kernel_measures_what_the_reference_measures(letters):
    fits = register(*letters, OPTIONS)
    for i, j in np.ndindex(6, 6):
        turn, shift = np.arctan2(fits.sin, fits.cos)[i, j], complex(fits.shift_x[i, j], fits.shift_y[i, j])
        pose = reference.Pose(fits.a[i, j], fits.b[i, j], turn, shift)
        expected = reference.errors(reference.Curve(letters[0], i), reference.Curve(letters[1], j), pose)
        assert (fits.curvature_error[i, j], fits.euclidean_error[i, j]) == pytest.approx(expected, rel=2e-3)


def test_the_kernel_fits_as_well_as_nelder_mead(letters):
    pairs = [[reference.Curve(side, i) for side in letters] for i in range(len(letters[0]))]
    oracle = np.mean([sum(reference.errors(*pair, reference.fit(*pair, OPTIONS))) for pair in pairs])
    unfitted = np.mean([sum(reference.errors(*pair, reference.Pose())) for pair in pairs])
    assert np.diag(compare(*letters, OPTIONS)[0]).mean() < 1.04 * oracle < 0.85 * unfitted


def test_the_reference_recovers_a_known_pose():
    shapes = prepare([outline_of(moved(blob(2), 1.15, 0.9, 8)), outline_of(blob(2))])
    pose = reference.fit(reference.Curve(shapes, 0), reference.Curve(shapes, 1), OPTIONS)
    assert pose.a / pose.b == pytest.approx(1.15 / 0.9, rel=0.02)
    assert np.degrees(pose.rotation) == pytest.approx(8, abs=0.7)


def test_a_fit_keeps_within_its_limits():
    shapes = prepare([outline_of(moved(ellipse(5, 1), degrees=35)), outline_of(ellipse(2, 1))])
    fits = register(shapes, None, FitOptions(1.0, 5.0, 1.1))
    assert np.degrees(np.arcsin(fits.sin[0, 1])) == pytest.approx(5, abs=1e-3)
    assert fits.b[0, 1] == pytest.approx(1 / 1.1)


def test_a_pair_gives_the_same_bits_in_any_batch(letters):
    whole = np.array(compare(*letters, OPTIONS))
    part = compare(letters[0].take([7, 2]), letters[1].take([5]), OPTIONS)
    assert np.array_equal(part, whole[:, [7, 2], 5:6])


def test_a_set_with_itself_is_symmetric_with_a_zero_diagonal(letters):
    for own, full in zip(
        compare(letters[0], None, OPTIONS), compare(letters[0], letters[0], OPTIONS), strict=True
    ):
        assert np.array_equal(own, np.triu(full, 1) + np.triu(full, 1).T)


def test_a_processor_without_vector_extensions_gives_the_same_bits_and_a_damaged_cache_heals(
    letters, tmp_path
):
    (tmp_path / "in").write_bytes(pickle.dumps((*letters, OPTIONS)))
    code = (
        "import pickle, sys; from samehand.registration.compare import compare;"
        "pickle.dump(compare(*pickle.load(open(sys.argv[1], 'rb'))), sys.stdout.buffer)"
    )
    plain = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "", "XDG_CACHE_HOME": str(tmp_path)}

    def run():
        output = subprocess.check_output(
            [sys.executable, "-c", code, tmp_path / "in"], env=os.environ | plain
        )
        assert np.array_equal(pickle.loads(output), compare(*letters, OPTIONS))

    run()
    (entry,) = tmp_path.rglob("*.o")
    size = entry.stat().st_size
    entry.write_bytes(entry.read_bytes()[:100])
    run()
    assert entry.stat().st_size == size


def test_a_job_that_finds_the_kernel_compiled_does_not_import_numba():
    warm_up()
    code = "import sys, samehand.registration.compare as c; c.warm_up(); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


def test_shapes_of_another_layout_never_reach_the_kernel(letters):
    with pytest.raises(ValueError, match="not made by this version"):
        compare(replace(letters[0], field=letters[0].field[:, :8]), None, OPTIONS)


def test_the_score_is_the_same_either_way_round(letters):
    for there, back in zip(compare(*letters, OPTIONS), compare(*letters[::-1], OPTIONS), strict=True):
        assert np.array_equal(there, back.T)
    assert not np.array_equal(
        register(*letters, OPTIONS).score(), register(*letters[::-1], OPTIONS).score().T
    )


def test_levelling_takes_the_width_of_the_pen_out_of_the_score():
    rings = prepare(
        [outline_of(ellipse(10 + pen, 10 + pen), ellipse(10 - pen, 10 - pen)) for pen in (1.2, 2.4)]
    )
    apart, levelled = (compare(shapes, None, OPTIONS)[0][0, 1] for shapes in (rings, rings.levelled()))
    assert apart > 0.15 and levelled < apart / 3
