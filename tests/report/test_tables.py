import json
import tarfile
from pathlib import Path

import pytest

import samehand
from tests.report.pages import FIRST_HAND, SECOND_HAND, THIN

RELEASED = sorted(Path(__file__).parents[1].glob("released/*.tar.xz"))


def test_names_stay_text_and_figures_are_numbers(odd):
    results = samehand.load_results(str(odd))
    names = {*FIRST_HAND, *SECOND_HAND, THIN}
    assert (
        set(results["hands"]["document"]) == names == {*results.pairs.document_a, *results.pairs.document_b}
    )
    assert results.hands.set_index("document").hand[THIN] == ""
    assert results.pairs.log10_lr.dtype == float and results.hands.samples.dtype == int
    assert results.summary["documents"] == 7 and not hasattr(results, "stints")


@pytest.mark.parametrize("archive", RELEASED, ids=lambda path: path.name)
def test_the_results_of_every_release_open(archive, tmp_path):
    with tarfile.open(archive) as packed:
        packed.extractall(tmp_path, filter="data")
    results = samehand.load_results(tmp_path / "results")
    assert len(results.hands) == results.summary["documents"]
    for table in results.values():
        for column in {"document", "document_a", "neighbour", "image", "folio", "hand"} & set(table):
            assert all(isinstance(name, str) for name in table[column])


def test_a_folder_without_its_results_is_named(tmp_path):
    with pytest.raises(samehand.SamehandError, match="no finished run"):
        samehand.load_results(tmp_path)
    (tmp_path / "run.json").write_text(json.dumps({"format_version": 1, "files": {"hands.csv": ""}}))
    with pytest.raises(samehand.SamehandError, match=r"hands\.csv is missing"):
        samehand.load_results(tmp_path)
