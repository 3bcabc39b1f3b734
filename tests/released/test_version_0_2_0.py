"""What release 0.2.0 stored from marks and photographs must open whole, and be fit to go on with.

version-0.2.0.tar.xz holds four synthetic pages, marks on one, and the results that commit f716f1e made of
them, less its logs. It ran on b1 and b2 first and then on all four, so its names are not those of a clean
run. Never make the archive again with later code.
"""

import json
import shutil
from pathlib import Path

import pytest

from samehand.cli import main
from samehand.files.spreadsheet import read_csv
from samehand.finding.finder import Finder
from samehand.report.write import write_report
from samehand.store.folder import Store
from samehand.store.gallery import read_pictures
from samehand.store.pages import read_finds, read_groups, read_record, read_strokes
from tests.released.archives import hands_in, lasting_columns, unpacked
from tests.workflow.driving import run_here

HANDS = {"a1": "H2", "a2": "H2", "b1": "H1", "b2": "H1"}


@pytest.fixture
def results(tmp_path):
    return unpacked("version-0.2.0.tar.xz", tmp_path)


def rerun(results, **settings):
    folder = results.parent
    return run_here(folder / "marks.csv", results, pages=folder / "pages", max_samples=8, **settings)


def test_its_traces_finder_and_searched_pages_open(results):
    assert read_pictures(results).keys() >= set(read_csv(results / "samples.csv")["id"])
    store = Store.find(results)
    survey = store.survey({})
    assert not survey.damaged
    groups = read_groups(store, survey.pages)
    finders, finds, strokes = (
        [group for name, group in groups.items() if name.startswith(kind)]
        for kind in ("finder-", "finds-", "strokes-")
    )
    assert [len(Finder.from_arrays(read_record(store, group).arrays).letters) for group in finders] == [5]
    assert len(finds) == 4 and all(len(read_finds(store, group).finds) > 30 for group in finds)
    assert len(strokes) == 4 and all(len(read_strokes(store, group).descriptors()) > 300 for group in strokes)


def test_it_can_be_evaluated_and_reported_on(results, tmp_path, capsys):
    truth = tmp_path / "truth.csv"
    truth.write_text("document,hand\n" + "".join(f"{name},{name[0]}\n" for name in HANDS))
    assert main(["evaluate", str(results), str(truth), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["adjusted_rand_index"] == 1
    (tmp_path / "again").mkdir()
    write_report(results, tmp_path / "again")
    assert "b2.jpg" in (tmp_path / "again" / "report.html").read_text("utf-8")


def test_a_rerun_keeps_its_names_files_and_columns(results):
    assert hands_in(results) == HANDS
    columns = lasting_columns(results)
    keys = json.loads((results / "run.json").read_bytes()).keys()

    summary = rerun(results)

    assert hands_in(results) == HANDS
    assert summary["rerun"] and summary["changes"] == [] and summary.keys() >= keys
    for name, before in columns.items():
        assert list(read_csv(results / name))[: len(before)] == before
    assert not list(results.glob("*.edited-*"))


def test_its_rejected_finds_stay_away(results):
    rejected = read_csv(results / "found.csv").query("document == 'b2'")["id"].iloc[0]
    rerun(results, exclude_samples=[rejected])
    assert "exclude_samples" in " ".join(
        read_csv(results / "skipped.csv").query("document == 'b2'")["reason"]
    )
    assert rejected not in set(read_csv(results / "found.csv")["id"])


def test_its_labelme_files_serve_as_corrections(results, tmp_path):
    (tmp_path / "corrections").mkdir()
    edited = Path(shutil.copy(results / "labelme" / "b2.jpg.json", tmp_path / "corrections"))
    shapes = json.loads(edited.read_bytes())["shapes"]
    rerun(results, corrections=edited.parent)
    own = [read_csv(results / f"{name}.csv").query("document == 'b2'") for name in ("samples", "skipped")]
    assert sum(map(len, own)) == len(shapes) and set(own[0]["source"]) == {"marked"}
    assert hands_in(results) == HANDS
