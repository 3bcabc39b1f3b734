import numpy as np
import pytest

from samehand.grid.layout import WITHIN, Layout
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing


@pytest.fixture(scope="module")
def layout():
    """The paper's size: 46 documents, ten letters, some 10,000 samples."""
    chance = np.random.default_rng(0)
    documents = [str(number) for number in range(46)]
    sets = {(d, letter): [d + letter] * chance.integers(14, 31) for d in documents for letter in "abcdefghij"}
    return Layout.of(documents, sets)


def deal(layout, sizing):
    cells = layout.cells()
    jobs = batches.deal_cells(layout, cells, np.ones(len(cells.code), bool), sizing)
    assert sorted(np.concatenate([tile for job in jobs for tile in job])) == sorted(cells.code)
    return jobs


@pytest.mark.parametrize("cores", [1, 2, 5])
def test_each_core_gets_one_job_of_equal_cost(layout, cores):
    jobs = deal(layout, Sizing(cores, 600, 0))
    seconds = [batches.cell_seconds(layout, np.concatenate(job)).sum() for job in jobs]
    assert len(jobs) == cores and max(seconds) < 1.01 * min(seconds)


def test_jobs_keep_to_their_time_and_are_longer_on_a_cluster():
    assert Sizing(4, 60, 0).jobs(3000, 0) == 52
    assert Sizing(None, 60, 0).jobs(3000, 0) == 5
    assert Sizing(64, 60, 0).jobs(0.3, 0) == 1


def test_cells_per_job_is_exact(layout):
    assert [sum(map(len, job)) for job in deal(layout, Sizing(2, 60, 5000))] == [5000, 5000, 810]


def test_a_tile_holds_a_bounded_number_of_samples(layout, monkeypatch):
    monkeypatch.setattr(batches, "TILE_SAMPLES", 100)
    for tile in deal(layout, Sizing(1, 600, 0))[0]:
        sets = np.setdiff1d(layout.decode(tile), [WITHIN])
        assert layout.sizes[sets].sum() <= 2 * (100 + 30)


def test_a_large_page_gets_a_job_to_itself():
    dealt = batches.deal_images([1, 1, 9, 1], [3, 3, 9, 3], Sizing(2, 60, 0))
    assert dealt == [[2], [0, 1, 3]]
