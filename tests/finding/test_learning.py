import os
import pickle
import subprocess
import sys
from dataclasses import replace

import h5py
import numpy as np
import pytest

from samehand.errors import SamehandError
from samehand.finding import learning
from samehand.finding.finder import Finder
from samehand.finding.learning import learn
from samehand.finding.search import find_letters
from samehand.settings import load_settings
from tests.finding.pages import clipped, marked, page_of, right_finds

SETTINGS = load_settings()
BRIEFLY = """
import pickle, sys
from samehand.finding import learning
learning._MOST_STEPS = 6
pickle.dump(learning.learn(*pickle.load(sys.stdin.buffer)).to_arrays(), sys.stdout.buffer)
"""


def assert_same(first, second):
    assert first.keys() == second.keys()
    for name in first:
        np.testing.assert_array_equal(first[name], second[name], name)


def test_bare_clips_of_light_ink_teach_it_too(tmp_path):
    chalk = {"tint": (40, 44, 48), "ink": (235, 235, 225), "backing": None}
    finder = learn(clipped(page_of(seed=1, lines=4, length=16, **chalk), tmp_path), SETTINGS)
    page = page_of(**chalk)
    finds = find_letters(finder, page.pixels)
    assert finder.light_ink == (True,)
    assert right_finds(finds, page) >= 0.85 * max(len(page.boxes), len(finds.letters))


def test_order_names_paths_and_cores_do_not_matter(tmp_path, monkeypatch):
    def samples_in(name):
        (folder := tmp_path / name).mkdir()
        pages = [marked(page_of(seed), folder / f"{name}{seed * len(name) % 4}.png") for seed in (1, 2)]
        return [*pages[0], *pages[1], *clipped(page_of(3), folder)]

    monkeypatch.setattr(learning, "_MOST_STEPS", 6)
    here = learn(samples_in("a"), SETTINGS).to_arrays()
    others = [replace(sample, id="x", document="other") for sample in reversed(samples_in("zzz"))]
    threads = "1" if os.environ.get("OPENBLAS_NUM_THREADS") != "1" else "2"
    cores = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"), threads)
    there = subprocess.run(
        [sys.executable, "-c", BRIEFLY],
        input=pickle.dumps((others, SETTINGS)),
        env=os.environ | cores,
        stdout=subprocess.PIPE,
        check=True,
    )
    assert_same(here, pickle.loads(there.stdout))


def test_too_few_readable_marks_are_refused_with_advice(tmp_path):
    good, lost = marked(page_of(1), tmp_path / "good.png")[:5], marked(page_of(2), tmp_path / "lost.png")
    (tmp_path / "lost.png").write_bytes(b"not an image")
    with pytest.raises(SamehandError, match=f"5 of {5 + len(lost)} can be used.*Mark every clear letter"):
        learn(good + lost, SETTINGS)
    with pytest.raises(SamehandError, match="too few marks"):
        learn([], SETTINGS)


def test_a_finder_comes_back_whole_from_hdf5(finder, tmp_path):
    named = replace(finder, letters=("Α", "𐀀", "a b", "ff,\n", "ς"))
    with h5py.File(tmp_path / "finder.h5", "w") as file:
        file.update(named.to_arrays())
    with h5py.File(tmp_path / "finder.h5") as file:
        restored = Finder.from_arrays(file)
    assert (restored.letters, restored.light_ink) == (named.letters, (False,))
    pixels = page_of().pixels
    before, after = find_letters(named, pixels), find_letters(restored, pixels)
    assert before.letters
    assert_same(vars(before), vars(after))


def test_a_finder_of_another_version_is_refused(finder):
    with pytest.raises(SamehandError, match="another version"):
        Finder.from_arrays(finder.to_arrays() | {"version": np.array([0])})
