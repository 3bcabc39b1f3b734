"""What release 0.3.2 stored of a book, and what its workbench wrote, must open whole and serve a rerun.

version-0.3.2.tar.xz holds five synthetic pages, of which four are a book, the files that the workbench of
commit a59b2b8 wrote beside them, and its results, less the logs. It ran on 3 and 4 first, so its names are
not those of a clean run. Never make the archive again with later code.
"""

import json

import pytest

from samehand.cli import main
from samehand.files.spreadsheet import read_csv
from samehand.report.write import write_report
from samehand.store.gallery import read_pictures
from tests.released.archives import as_if_made_in, hands_in, unpacked
from tests.workbench.conftest import Bench

HANDS = {"1": "H2", "2": "H2", "3": "H1", "4": "H1", "letter": "H3"}
REJECTED = "f9461588f17de91.a6.48.1b.21"


@pytest.fixture
def results(tmp_path):
    return unpacked("version-0.3.2.tar.xz", tmp_path)


def test_it_can_be_evaluated_and_reported_on(results, tmp_path, capsys):
    assert read_pictures(results).keys() >= set(read_csv(results / "samples.csv")["id"])
    truth = tmp_path / "truth.csv"
    truth.write_text("document,hand\n" + "".join(f"{name},{hand}\n" for name, hand in HANDS.items()))
    assert main(["evaluate", str(results), str(truth), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["adjusted_rand_index"] == 1
    (tmp_path / "again").mkdir()
    write_report(as_if_made_in(results, "/tmp/fx"), tmp_path / "again")
    page = (tmp_path / "again" / "report.html").read_text("utf-8")
    assert "Codex" in page and "2r" in page and "letter.jpg" in page and "Zenon" in page


def test_the_workbench_shows_its_files_and_results(results, tmp_path):
    bench = Bench(tmp_path / "Archive", results)
    assert {own["name"]: own["hand"] for own in bench.get("state")["documents"]} == HANDS
    project = bench.session.project()
    assert len(project.marks["1.jpg"]) == 44 and project.settings.exclude_samples == (REJECTED,)
    assert bench.get("sheet", letter=project.marks["1.jpg"][0].letter)["items"]


def test_a_rerun_keeps_its_names_book_dates_and_rejection(results, tmp_path):
    inputs = {path: path.read_bytes() for path in (tmp_path / "Archive").iterdir()}
    assert main(["run", str(tmp_path / "Archive"), "--out", str(results), "--cores", "1"]) == 0
    assert hands_in(results) == HANDS
    assert list(read_csv(results / "stints.csv")["first_image"]) == ["1.jpg", "3.jpg"]
    assert read_csv(results / "dates.csv").set_index("document").loc["letter", "known_hand"] == "Zenon"
    assert REJECTED not in set(read_csv(results / "found.csv")["id"])
    assert all(path.read_bytes() == before for path, before in inputs.items())
    assert not list(results.glob("*.edited-*"))
