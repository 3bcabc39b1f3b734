"""The stored grid and the gallery, against the same letters held in memory."""

import re
from collections import defaultdict
from itertools import chain

import numpy as np
import pytest
from PIL import Image

from samehand.corpus.letters.cut import cut_clips
from samehand.corpus.letters.marked import read_corpus
from samehand.files.spreadsheet import read_csv
from samehand.grid.layout import Layout
from samehand.grid.memory import MemoryGrid
from samehand.grid.stored import StoredGrid
from samehand.outline.trace import trace
from samehand.registration.options import FitOptions
from samehand.settings import load_settings
from samehand.store.folder import Store
from samehand.store.gallery import Picture, make_thumbnail, read_pictures
from samehand.store.index import UsedFiles
from samehand.store.runs import RunFolder
from samehand.store.shards import shard_recipe
from samehand.workflow.records import GridPlan
from tests.workflow.driving import ROOT, run_here, small_corpus

SETTINGS = load_settings({"max_samples": 6})
OPTIONS = FitOptions.of(SETTINGS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("stored")


@pytest.fixture(scope="module")
def outlines(folder):
    samples = read_corpus(small_corpus(folder / "corpus"), SETTINGS).samples
    return {sample: trace(clip, "auto") for sample, clip in cut_clips(samples, SETTINGS, print)}


@pytest.fixture(scope="module")
def run(folder, outlines):
    name = run_here(folder / "corpus", folder / "results", max_samples=6, cells_per_job=13)["run"]
    return RunFolder(Store.find(folder / "results").run(name))


@pytest.fixture(scope="module")
def in_memory(outlines):
    letters = defaultdict(lambda: defaultdict(list))
    for sample, outline in outlines.items():
        letters[sample.document][sample.letter].append(outline)
    return MemoryGrid(dict(sorted(letters.items())), OPTIONS, 6)


def opened(run, shards):
    plan = run.load(GridPlan)
    return StoredGrid(run.store, Layout.from_json(plan.layout), plan.places, shards, shard_recipe(OPTIONS))


def contents(grid):
    cells = chain(grid.within(), grid.across())
    return sorted((c.letter, c.first, c.second, c.xi.tolist(), c.score.tolist()) for c in cells)


@pytest.mark.parametrize("block", [50, 1 << 20])
def test_it_streams_the_cells_that_memory_gives(run, in_memory, monkeypatch, block):
    monkeypatch.setattr("samehand.store.shards._BLOCK", block)
    grid = opened(run, [*run.load(UsedFiles).shards] * 2)
    assert (grid.documents, grid.letters) == (in_memory.documents, in_memory.letters)
    for stored, held in zip(grid.profiles(), in_memory.profiles(), strict=True):
        assert np.array_equal(np.concatenate(stored), np.concatenate(held))
    assert grid.fingerprints == in_memory.fingerprints and (grid.counts == in_memory.counts).all()
    assert contents(grid) == contents(in_memory)


def test_shards_written_in_blocks_hold_the_same(folder, in_memory, monkeypatch):
    monkeypatch.setattr("samehand.store.shards._BLOCK", 50)
    name = run_here(folder / "corpus", folder / "blocks", max_samples=6)["run"]
    run = RunFolder(Store.find(folder / "blocks").run(name))
    assert contents(opened(run, [run.stored("register")])) == contents(in_memory)


def test_the_manual_reads_a_cell_with_h5py_alone(run, folder, in_memory, monkeypatch):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "storage.md").read_text("utf-8"), re.DOTALL)
    monkeypatch.chdir(folder)
    exec(code, manual := {})
    for cell in chain(in_memory.within(), in_memory.across()):
        names = in_memory.documents[cell.first], in_memory.documents[cell.second]
        letter = in_memory.letters[cell.letter]
        assert (manual["read_cell"]("results", letter, *names) == cell.score).all()
        assert (manual["read_cell"]("results", letter, *names[::-1]) == cell.score.T).all()


def test_the_gallery_has_each_sample_with_its_outline(run, folder, outlines):
    pictures = read_pictures(folder / "results")
    assert {sample.id: outline.digest for sample, outline in outlines.items()} == {
        sample: picture.outline.digest for sample, picture in pictures.items()
    }
    for sample in outlines:
        shown = Image.fromarray(pictures[sample.id].pixels).convert("L")
        clip = Image.open(sample.image).convert("L").resize(shown.size, Image.Resampling.BOX)
        assert np.abs(np.asarray(shown, float) - np.asarray(clip)).mean() < 8
    one = read_csv(folder / "results" / "samples.csv")["id"][3]
    assert read_pictures(folder / "results", [one, "unknown"]).keys() == {one}


def test_a_thumbnail_keeps_colour_and_says_its_scale():
    picture = Picture(*make_thumbnail(np.full((100, 320, 3), (200, 40, 10), np.uint8)), None)
    assert picture.pixels.shape == (20, 64, 3) and picture.scale == (0.2, 0.2)
    assert np.abs(picture.pixels.astype(int) - (200, 40, 10)).max() < 5
