import importlib.util
import subprocess
import sys

import numpy as np
import pytest

from lab.datasets.synthetic.inking import inked_line
from lab.datasets.synthetic.renderings import MATERIALS, render
from lab.datasets.synthetic.scene import lay_out
from samehand.example.alphabet import POINTS
from samehand.example.relief import Cut, Light, Relief, carve
from samehand.outline import networks
from samehand.strokes import restoring
from tests.workflow.driving import ROOT


@pytest.mark.parametrize("material", MATERIALS)
def test_a_seed_gives_one_rendering_with_its_answer(material):
    first, again, other = (render(material, np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert np.array_equal(first.pixels, again.pixels) and not np.array_equal(first.pixels, other.pixels)
    assert first.path.max() == 1 and 0.02 < first.path.mean() < 0.6
    assert not render(material, np.random.default_rng(1), blank=True).path.any()


@pytest.mark.parametrize(("bearing", "steepness", "lit"), [(0, 1, -1), (np.pi, 1, 1), (0, -1, 1)])
def test_the_flank_that_faces_the_lamp_is_the_bright_one(bearing, steepness, lit):
    rng = np.random.default_rng(0)
    upright = np.linspace((0, -0.5), (0, 0.5), POINTS)[None]
    scene = lay_out(upright, lambda: upright, Cut(0.15, 0, 1), rng, gap=9, ruled=0)
    smooth = Relief(steepness, 1.5, 0.5, 0, (0, 0, 0), 0, 0, 0)
    picture, _ = carve(scene.cuts, scene.stroke_width, smooth, Light(bearing, 0.9, 0.2), rng)
    row = len(picture) // 2
    middle = round(np.flatnonzero(scene.cover(scene.path)[row] > 0.5).mean())
    assert picture[row, middle + 4 * lit] > 1.5 * picture[row, middle - 4 * lit]


@pytest.mark.skipif(not importlib.util.find_spec("torch"), reason="needs the extra `train`")
def test_the_command_makes_the_same_weights_twice_and_opencv_runs_them(tmp_path, monkeypatch):
    for name in "ab":
        words = [sys.executable, "-m", "lab.fitting.carving", "--share", "0.0005", "--out", tmp_path / name]
        subprocess.run(words, cwd=ROOT, check=True)
    monkeypatch.setattr(networks, "WEIGHTS", tmp_path / "a")
    for name, shape in {"judge": (2,), "tracer": (2, 64, 64)}.items():
        assert len({(tmp_path / folder / f"{name}.onnx").read_bytes() for folder in "ab"}) == 1
        assert networks.run_network(name, np.zeros((30, 20), np.uint8)).shape == shape


@pytest.mark.skipif(not importlib.util.find_spec("torch"), reason="needs the extra `train`")
def test_the_command_makes_the_same_restorer_twice_and_opencv_runs_it(tmp_path, monkeypatch):
    for name in "ab":
        words = [sys.executable, "-m", "lab.fitting.restorer", "--share", "0.0005", "--out", tmp_path / name]
        subprocess.run(words, cwd=ROOT, check=True)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    monkeypatch.setattr(restoring, "WEIGHTS", tmp_path / "a")
    line = inked_line(np.random.default_rng(0))
    assert restoring.restored(line.grey, line.surface).shape == (2, *line.grey.shape)
