"""What the first release stored must open whole, and be fit to go on with.

version-1.tar.xz holds a synthetic corpus and the results that commit e286c44 made of it, less its logs.
It ran on synthetic-01 and synthetic-04 first and then on all four, so its names are not those of a clean run.
Never make the archive again with later code.
"""

import json
import re
from pathlib import Path

import pytest

from samehand.cli import main
from samehand.files.spreadsheet import read_csv
from samehand.report.write import write_report
from samehand.store.gallery import read_pictures
from tests.released.archives import hands_in, lasting_columns, unpacked
from tests.workflow.driving import ROOT, answer, run_here

HANDS = {"synthetic-01": "H1", "synthetic-02": "H2", "synthetic-04": "H1", "synthetic-06": "H2"}


@pytest.fixture
def results(tmp_path):
    return unpacked("version-1.tar.xz", tmp_path)


def test_its_traces_open(results):
    pictures = read_pictures(results)
    assert pictures.keys() == set(read_csv(results / "samples.csv")["id"])
    assert len(pictures) == 103 and all(picture.outline for picture in pictures.values())


def test_the_manual_reads_its_shards(results):
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "storage.md").read_text("utf-8"), re.DOTALL)
    exec(code, manual := {})
    same, other = (manual["read_cell"](results, "Α", "synthetic-01", f"synthetic-0{n}") for n in (4, 2))
    assert 0 < same.mean() < other.mean()


def test_it_can_be_evaluated_and_reported_on(results, tmp_path, capsys):
    truth = tmp_path / "truth.csv"
    truth.write_text("document,hand\n" + "".join(f"{name},{hand}\n" for name, hand in HANDS.items()))
    assert main(["evaluate", str(results), str(truth), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["adjusted_rand_index"] == 1
    (tmp_path / "again").mkdir()
    write_report(results, tmp_path / "again")
    assert "synthetic-06" in (tmp_path / "again" / "report.html").read_text("utf-8")


def test_a_rerun_keeps_its_names_ids_files_and_columns(results, tmp_path):
    assert hands_in(results) == HANDS
    columns = lasting_columns(results)
    keys, ids = json.loads((results / "run.json").read_bytes()).keys(), read_pictures(results).keys()

    summary = run_here(tmp_path / "corpus", results)

    assert hands_in(results) == HANDS
    assert summary["rerun"] and summary["changes"] == []
    assert summary.keys() >= keys and read_pictures(results).keys() == ids
    for name, before in columns.items():
        assert list(read_csv(results / name))[: len(before)] == before
    assert not list(results.glob("*.edited-*"))
    run_here(tmp_path / "corpus", tmp_path / "clean")
    assert answer(results) == answer(tmp_path / "clean")


def test_what_it_stored_as_unusable_is_tried_again(results, tmp_path):
    """It stored a passing read error as a fault of the image, so none of its traces may be believed."""
    old = {path.name for path in (results / "work" / "traces").iterdir()}
    name = run_here(tmp_path / "corpus", results)["run"]
    used = json.loads((results / "work" / "runs" / name / "files.json").read_bytes())["traces"]
    assert used and old and old.isdisjoint(Path(path).name for path in used)
