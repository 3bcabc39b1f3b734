import shutil

import pytest

from tests.workflow.driving import answer, run_here, small_corpus


@pytest.fixture(scope="session")
def pristine(tmp_path_factory):
    """A small corpus and its finished results, side by side, for copying."""
    folder = tmp_path_factory.mktemp("pristine")
    run_here(small_corpus(folder / "corpus"), folder / "results", cells_per_job=10)
    return folder


@pytest.fixture(scope="session")
def expected(pristine):
    return answer(pristine / "results")


@pytest.fixture
def corpus(pristine, tmp_path):
    return shutil.copytree(pristine / "corpus", tmp_path / "corpus")


@pytest.fixture
def results(pristine, corpus, tmp_path):
    """Results of ``corpus`` that are up to date, in three shards."""
    copy = shutil.copytree(pristine / "results", tmp_path / "results")
    run_here(corpus, copy)
    return copy
