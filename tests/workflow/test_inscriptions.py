"""From photographs of stones to cutters, with no marks."""

import shutil

import pytest
from PIL import Image

from samehand.capitals.editions import read_edition
from samehand.errors import SamehandError
from samehand.example.stones import write_stones
from samehand.files.spreadsheet import read_csv
from tests.workflow.driving import SAMEHAND, call, run_here, summary


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inscriptions")
    write_stones(folder / "stones")
    call([*SAMEHAND, "run", folder / "stones", "--out", folder / "results", "--cores", "2"])
    return folder


@pytest.fixture
def folder(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "copy")


def found_in(folder):
    return read_csv(folder / "results" / "found.csv")


def rerun(folder, **settings):
    """The summary, and how many jobs read capitals."""
    result = run_here(folder / "stones", folder / "results", **settings)
    return result, len(list((folder / "results" / "work" / "pages").glob(f"{result['run']}.capitals*")))


def test_the_cutters_are_found_and_dated_by_their_editions(first_run):
    results = first_run / "results"
    hands = read_csv(results / "hands.csv")["hand"].tolist()
    assert len(set(hands)) == 3 and all(hands) and hands == (hands[:3] * 4)[:10]
    assert not summary(results)["warnings"]
    sources = found_in(first_run).groupby("document")["source"].agg(set)
    assert sources.tolist() == [{"edition"}] * 6 + [{"read"}] * 4
    dates = read_csv(results / "dates.csv").set_index("document")
    assert float(dates.loc["stone-01", "known_from"]) == -330 > float(dates.loc["stone-07", "likely_from"])
    alphabets = (results / "figures" / "alphabets.svg").read_text("utf-8")
    assert alphabets.count("<path") > 9 * 15 and "stone-09" in alphabets
    page = (results / "report.html").read_text("utf-8")
    assert "were read as capitals" in page and "learnt from" not in page and "The strokes in" not in page
    assert len(read_csv(results / "lines.csv")) == 10 * 9


def test_the_papers_scheme_runs_on_the_same_reading(folder):
    result, jobs = rerun(folder, scheme="paper")
    assert (jobs, result["cells_computed"], result["scheme"]) == (0, 0, "paper") and result["hands"] >= 3


def test_a_changed_edition_is_read_again_and_named_if_it_does_not_fit(folder):
    (folder / "stones" / "stone-04.txt").write_text("Photographed in the museum's garden, in the morning")
    (folder / "stones" / "stone-01.xml").write_text('<TEI xmlns="http://www.tei-c.org/ns/1.0"><text>')
    result, jobs = rerun(folder)
    said = " ".join(result["warnings"])
    assert jobs == 1 and "stone-04.txt is not used: its text does not fit" in said
    assert "stone-01.xml is not used" in said and "not valid XML" in said
    assert set(found_in(folder).query("document in ('stone-01', 'stone-04')")["source"]) == {"read"}


def test_an_edition_that_changes_during_the_run_stops_it(folder, monkeypatch):
    edition = folder / "stones" / "stone-04.txt"
    edition.write_text(edition.read_text("utf-8") + "\n", "utf-8")

    def changing(path, encoding):
        edition.write_text("Another text, saved meanwhile")
        return read_edition(path, encoding)

    monkeypatch.setattr("samehand.workflow.jobs.photographs.read_edition", changing)
    with pytest.raises(SamehandError, match=r"stone-04\.txt changed"):
        rerun(folder)


def test_a_mark_outranks_a_reading_and_a_rejected_letter_stays_out(folder):
    before = found_in(folder).query("document == 'stone-01'")
    mark, rejected = before.iloc[0], before.iloc[1]["id"]
    box = ",".join(str(mark[key]) for key in ("x", "y", "width", "height"))
    (folder / "stones" / "marks.csv").write_text(
        f"image,letter,x,y,width,height\nstone-01.jpg,Ϙ,{box}\n", "utf-8"
    )
    (folder / "none.csv").write_text("image,letter,x,y,width,height\n")
    rerun(folder, pages=folder / "stones", learn_from=folder / "none.csv", exclude_samples=[rejected])
    assert set(found_in(folder).query("document == 'stone-01'")["id"]) == set(before["id"][2:])
    assert read_csv(folder / "results" / "samples.csv").query("letter == 'Ϙ'")["source"].tolist() == [
        "marked"
    ]


def test_corrections_settle_a_stone_and_settings_choose_its_letters(folder):
    kept = found_in(folder).query("document == 'stone-02' and letter != 'Α'")[:20]
    kept.to_csv(folder / "corrected.csv", index=False)
    rerun(folder, corrections=folder / "corrected.csv", exclude_letters=["Α"])
    samples = read_csv(folder / "results" / "samples.csv")
    assert 15 <= len(samples.query("document == 'stone-02'")) <= 20 and "Α" not in set(samples["letter"])


def test_nothing_is_read_with_no_alphabet(folder):
    result, jobs = rerun(folder, alphabet="none")
    assert (jobs, result["letters_used"], result["undecided"]) == (0, 0, 10)


def test_a_stone_on_its_side_is_set_upright(folder):
    path = folder / "stones" / "stone-07.jpg"
    Image.open(path).rotate(90, expand=True).save(path, quality=95)
    rerun(folder)
    hands = read_csv(folder / "results" / "hands.csv")["hand"].tolist()
    assert hands[6] == hands[0] and set(
        map(int, found_in(folder).query("document == 'stone-07'")["turn"])
    ) == {90}
