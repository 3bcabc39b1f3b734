"""From synthetic photographs to results: with no marks, and with one page marked."""

import json
import os
import re
import shutil

import numpy as np
import pytest
from PIL import Image
from scipy.spatial.distance import cdist

from samehand.corpus.letters.marked import read_corpus
from samehand.errors import SamehandError
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.files.spreadsheet import read_csv, write_csv
from samehand.report.write import write_report
from samehand.results.folder import ResultsFolder
from samehand.settings import load_settings
from samehand.store.runs import RunFolder
from samehand.workflow.request import with_folder_settings
from tests.report.pages import words
from tests.workflow.driving import SAMEHAND, answer, call, command, files, run_here

BOX = ["x", "y", "width", "height"]
SCRIBES = dict(zip("ab", corpus_scribes(hands=2, letters=5, seed=2).values(), strict=True))
SETUPS = {
    "a1": Setup(ruler=True),
    "b1": Setup(ruler=True),
    "a2": Setup(40, tint=(190, 170, 150), backing=(40, 44, 48)),
    "b2": Setup(40, tint=(190, 170, 150), backing=(40, 44, 48)),
}


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Two hands, each photographed in the other's two ways. The first half of a1's letters are marked."""
    folder = tmp_path_factory.mktemp("photographs")
    (folder / "pages").mkdir()
    for seed, (name, setup) in enumerate(SETUPS.items()):
        page = draw_page(SCRIBES[name[0]], seed, setup, lines=8, line_length=16)
        Image.fromarray(page.pixels).save(folder / "pages" / f"{name}.png")
        if name == "a1":
            rows = [f"Marked,{b.letter},pages/a1.png,{b.x},{b.y},{b.width},{b.height}" for b in page.boxes]
            lines = ["document,letter,image,x,y,width,height", *rows[: len(rows) // 2]]
            (folder / "marks.csv").write_text("\n".join(lines), "utf-8")
    run_here(folder / "marks.csv", folder / "results", pages=folder / "pages", labelme=True)
    return folder


@pytest.fixture
def own(made, tmp_path):
    return shutil.copytree(made, tmp_path / "own")


def rerun(folder, **settings):
    """The summary, with the messages of the jobs on photographs, and the warnings on the input alone."""
    summary = run_here(folder / "marks.csv", folder / "results", pages=folder / "pages", **settings)
    run = RunFolder(folder / "results" / "work" / "runs" / summary["run"])
    summary["warnings"] = [warning for warning in summary["warnings"] if warning not in summary["cautions"]]
    stages = "learn", "read", "search", "compare"
    return summary | {stage: [job.message for job in run.jobs(stage)] for stage in stages}


def hands(results):
    table = read_csv(results / "hands.csv")
    return sorted(sorted(names) for _, names in table.groupby("hand")["document"])


def test_one_page_is_marked_and_the_hands_are_found(made):
    results = made / "results"
    assert hands(results) == [["Marked", "a2"], ["b1", "b2"]]
    samples, found = read_csv(results / "samples.csv"), read_csv(results / "found.csv", BOX)
    (grid,) = results.glob("work/runs/*/grid.json")
    shares = json.loads(grid.read_bytes())["sources"]["found"]
    assert 0 < shares[0] < 1 and shares[1:] == [1, 1, 1]
    assert set(samples.query("source == 'marked'")["document"]) == {"Marked"}
    assert set(samples.query("source == 'found'")["id"]) <= set(found["id"])
    marks = read_csv(made / "marks.csv", BOX)
    taught = found[found["document"] == "Marked"]
    assert len(taught) > len(marks) / 2
    for mark in marks.itertuples():
        assert ((taught["x"] - mark.x).abs() + (taught["y"] - mark.y).abs()).min() > 8
    assert set(read_csv(results / "neighbours.csv")["evidence"]) == {"letters and strokes"}


def test_what_was_found_is_itself_a_corpus(made):
    found = read_csv(made / "results" / "found.csv", BOX)
    boxes = sorted((f.letter, f.x, f.y, f.x + f.width, f.y + f.height) for f in found.itertuples())
    for name in "found.csv", "labelme":
        corpus = read_corpus(
            (path := made / "results" / name), load_settings(with_folder_settings({"corpus": path}))
        )
        assert sorted((sample.letter, *sample.region.box) for sample in corpus.samples) == boxes
        assert not corpus.warnings


def test_results_hold_no_absolute_path(own):
    (own / "pages" / "torn.jpg").write_bytes(b"no image")
    (own / "pages" / "regions.csv").write_text("image,x,y,width,height,document\ngone.png,0,0,9,9,Lost\n")
    (own / "known.csv").write_text("document,date\na2,AD 150\nnobody,AD 100\n")
    with (own / "marks.csv").open("a") as marks:
        marks.write("\nMarked,Α,pages/gone.png,1,1,20,20")
    assert rerun(own, labelme=True, known=own / "known.csv")["settings"]["known"] == "known.csv"
    write_report(own / "results", own / "results")
    shown = {name: data for name, (data, _) in files(own / "results").items()}
    leaks = [name for name, data in shown.items() if os.fsencode(own) in data]
    assert {name.parts[0] for name in leaks} == {"work", ".samehand"}


def test_a_new_photograph_costs_its_own_search_and_bad_ones_stop_nothing(own, monkeypatch):
    pages = own / "pages"
    page = draw_page(SCRIBES["b"], 9, SETUPS["b2"], lines=8, line_length=16)
    Image.fromarray(page.pixels).save(pages / "new.jpg")
    before = rerun(own)
    assert [before[stage] for stage in ("learn", "read", "search")] == [
        [],
        ["Read 1 photograph"],
        ["Search 1 photograph"],
    ]
    samples = read_csv(own / "results" / "samples.csv")
    its_letters = samples[samples["letter"].isin(samples.query("document == 'new'")["letter"])]
    assert before["cells_computed"] == len(its_letters.groupby(["document", "letter"])) > 10

    Image.new("RGB", (600, 400), "white").save(pages / "blank.png")
    Image.new("1", (3000, 2000)).save(pages / "huge.png")
    monkeypatch.setattr("samehand.files.limits.SEARCHED_PIXELS", 5_000_000)
    (pages / "torn.jpg").write_bytes(b"no image")
    shutil.copy(pages / "b1.png", pages / "twin.png")
    after = rerun(own)
    notes = dict(read_csv(own / "results" / "photographs.csv")[["image", "note"]].to_numpy())
    reasons = {"blank.png": "blank", "huge.png": "3000×2000", "torn.jpg": "image", "twin.png": "as b1.png"}
    for name, reason in reasons.items():
        assert reason in notes[name] and f"{name}: {notes[name]}" in after["warnings"]
    assert after["cells_computed"] == 0 and after["hands"] == 2 and after["undecided"] == 4


def test_a_large_photograph_is_searched_reduced_and_its_boxes_are_its_own(own, monkeypatch):
    page = Image.open(own / "pages" / "b1.png")
    page.resize((2 * page.width, 2 * page.height), Image.Resampling.NEAREST).save(own / "pages" / "b1.png")
    before = read_csv(own / "results" / "found.csv", BOX).set_index("document")[BOX]
    monkeypatch.setattr("samehand.corpus.photographs.working_copy.WORKING_PIXELS", page.width * page.height)
    rerun(own)
    found = read_csv(own / "results" / "found.csv", BOX).set_index("document")[BOX]
    assert found.loc["b1"].to_numpy().tolist() == (2 * before.loc["b1"]).to_numpy().tolist()


def test_a_rejected_find_stays_rejected_when_its_box_moves(own):
    first, second = read_csv(own / "results" / "found.csv").query("document == 'b2'")["id"][:2]
    photograph, x, *rest = second.split(".")
    moved = ".".join([photograph, f"{int(x, 16) + 3:x}", *rest])
    summary = rerun(own, exclude_samples=[first, moved])
    assert not summary["search"] and not summary["compare"] and not summary["warnings"]
    assert {first, second}.isdisjoint(read_csv(own / "results" / "found.csv")["id"])
    skipped = read_csv(own / "results" / "skipped.csv")
    assert set(skipped.loc[skipped["reason"].str.contains("exclude_samples"), "id"]) == {first, second}


@pytest.mark.parametrize("name", ["labelme", "found.csv"])
def test_corrections_replace_what_was_found(made, own, name):
    if name == "labelme":
        (own / name).mkdir()
        data = json.loads((made / "results" / name / "b1.png.json").read_bytes())
        (own / name / "b1.json").write_text(json.dumps(data | {"shapes": data["shapes"][:40]}))
    else:
        write_csv(own / name, read_csv(made / "results" / name).query("document == 'b1'")[:40])
    summary = rerun(own, corrections=own / name)
    assert not summary["learn"] and not summary["search"]
    assert (
        read_csv(own / "results" / "samples.csv").query("document == 'b1'")["source"].tolist()
        == ["marked"] * 40
    )
    assert "b1" not in set(read_csv(own / "results" / "found.csv")["document"])


@pytest.mark.parametrize("name", ["labelme", "labelme/b1.png.json", "found.csv"])
def test_a_result_is_refused_as_input_and_stays_where_it_is(own, name):
    results = own / "results"
    before = files(results, "*.csv"), files(results / "labelme")
    with pytest.raises(SamehandError, match="lies among the results"):
        rerun(own, corrections=results / name)
    with pytest.raises(SamehandError, match="lies among the results"):
        run_here(results / name, results)
    assert (files(results, "*.csv"), files(results / "labelme")) == before


def test_the_longest_name_gets_a_labelme_file_that_corrects_its_photograph(own):
    longest = own / "pages" / f"{'β' * 125}.png"
    (own / "pages" / "b1.png").rename(longest)
    rerun(own, labelme=True)
    shutil.copytree(own / "results" / "labelme", own / "labelme")
    summary = rerun(own, corrections=own / "labelme")
    assert not summary["letters_found"] and not summary["warnings"]
    assert longest.stem in set(read_csv(own / "results" / "samples.csv")["document"])


def test_a_document_that_is_left_out_still_trains_the_finder(own):
    summary = rerun(own, exclude_documents=["Marked"])
    assert hands(own / "results") == [["a2"], ["b1", "b2"]]
    assert not summary["learn"] and not summary["search"] and summary["cells_computed"] == 0


def test_the_workflow_on_two_cores_finds_the_same(made, tmp_path):
    run = [*command(made / "marks.csv", tmp_path / "out", cores=2), "--pages", made / "pages"]
    ResultsFolder(tmp_path / "out").create()  # It is given the finder, which is slow to learn again.
    shutil.copytree(made / "results" / "work" / "finders", tmp_path / "out" / "work" / "finders")
    assert "4 photographs to search" in call([*run, "--dry-run"])
    call(run)
    assert answer(tmp_path / "out") == answer(made / "results")
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert 'class="patches"' in page and " found" in words(tmp_path / "out", "answer")
    assert "a1.png · in Marked" in words(tmp_path / "out", "photographs")
    assert "Deleted 0 unused files" in call([*SAMEHAND, "prune", tmp_path / "out"])


def test_a_dry_run_shows_the_search_where_nothing_else_is_due(own):
    Image.new("L", (300, 200)).save(own / "pages" / "new.png")
    words = [*command(own / "marks.csv", own / "results"), "--pages", own / "pages", "--dry-run", "--verbose"]
    assert "Search 1 photograph" in call(words)


def test_photographs_alone_give_verdicts_hands_and_dates(made, tmp_path):
    (tmp_path / "known.csv").write_text("document,date\na1,AD 150\n")
    summary = run_here(made / "pages", results := tmp_path / "out", known=tmp_path / "known.csv")
    assert hands(results) == [["a1", "a2"], ["b1", "b2"]] and "Found 2 hands in 4" in summary["said"]
    nearest = read_csv(results / "neighbours.csv").query("rank == '1'")
    assert nearest["neighbour"].tolist() == ["a2", "a1", "b2", "b1"]
    pairs = read_csv(results / "pairs.csv", ["log10_lr"])
    same = pairs["document_a"].str[0] == pairs["document_b"].str[0]
    assert set(pairs["evidence"]) == set(nearest["evidence"]) == {"strokes"}
    assert (pairs["verdict"] == "consistent").equals(same) and (pairs["log10_lr"] > 0).equals(same)
    hand_of = dict(read_csv(results / "hands.csv")[["document", "hand"]].to_numpy())
    lines = read_csv(results / "lines.csv").groupby(["document", "hand"]).size()
    assert lines.to_dict() == dict.fromkeys(hand_of.items(), 8)
    write_report(results, results)
    assert "rests on the shapes of the strokes" in words(results, "answer")
    assert "one more gets one from its hand" in words(results, "dates")
    assert all(f"{name}.png" in words(results, "photographs") for name in SETUPS)


def test_a_turned_page_keeps_its_hand_and_its_own_coordinates_and_a_copy_is_no_evidence(own):
    pages, results = own / "pages", own / "results"
    upright = {
        name: read_csv(results / f"{name}.csv", BOX).query("document == 'b2'") for name in ("lines", "found")
    }
    (size,) = read_csv(results / "photographs.csv").query("document == 'b2'")["letter_size"]
    (page := Image.open(pages / "b2.png")).transpose(Image.Transpose.ROTATE_90).save(pages / "b2.png")
    small = Image.open(pages / "a2.png")
    small.resize((small.width * 4 // 5, small.height * 4 // 5)).save(pages / "web.jpg")
    rerun(own)
    table = read_csv(results / "photographs.csv", ["letter_size"]).set_index("document")
    assert table.loc["b2", "turned"] == "90" and "on its side" in table.loc["b2", "note"]
    assert table.loc["b2", "letter_size"] == pytest.approx(float(size), rel=0.1)
    assert "copy of a2.png" in table.loc["web", "note"]
    assert hands(results) == [["Marked", "a2"], ["b1", "b2"], ["web"]]
    assert "second copy" in read_csv(results / "hands.csv").set_index("document").loc["web", "reason"]
    for name, before in upright.items():
        after = read_csv(results / f"{name}.csv", BOX).query("document == 'b2'")
        was = np.array([before["y"] + before["height"] / 2, page.width - before["x"] - before["width"] / 2]).T
        now = np.array([after["x"] + after["width"] / 2, after["y"] + after["height"] / 2]).T
        assert np.mean(cdist(was, now).min(axis=1) < 15) > 0.8
    assert set(after["turn"]) == {"90"}


def test_the_regions_of_one_photograph_share_its_labelme_file(own):
    page = Image.open(own / "pages" / "b2.png")
    region = f"b2.png,0,{page.height // 2},{page.width},{page.height // 2},Lower half"
    (own / "pages" / "regions.csv").write_text(f"image,x,y,width,height,document\n{region}\n")
    rerun(own, labelme=True)
    found = read_csv(own / "results" / "found.csv", BOX).query("document in ['b2', 'Lower half']")
    is_low = found["y"] + found["height"] / 2 >= page.height // 2
    assert is_low.equals(found["document"] == "Lower half") and 0 < is_low.mean() < 1
    assert len(json.loads((own / "results" / "labelme" / "b2.png.json").read_bytes())["shapes"]) == len(found)


@pytest.mark.parametrize(
    ("blank", "shown"), [(1, "and 1 stays undecided"), (4, "No writing could be compared")]
)
def test_a_blank_photograph_is_undecided_and_says_why(own, blank, shown):
    for shade, name in enumerate(list(SETUPS)[:blank]):
        Image.new("L", (300, 200), 200 + shade).save(own / "pages" / f"{name}.png")
    assert f"those of {4 - blank} of 4 photographs" in run_here(own / "pages", own / "results")["said"]
    assert "blank" in read_csv(own / "results" / "hands.csv")["reason"][0]
    write_report(own / "results", own / "page")
    assert shown in words(own / "page", "answer")
    assert re.findall(r"strokes in (\d)", words(own / "page", "methods")) == (["3"] if blank == 1 else [])


def test_awkward_names_of_photographs_stay_text_and_can_be_corrected(own):
    names = {"a2": '=1+"x",<b>{a}', "b1": "<img src=x> &amp;", "b2": os.fsdecode(b"caf\xe9")}
    for name, awkward in names.items():
        (own / "pages" / f"{name}.png").rename(own / "pages" / f"{awkward}.png")
    (warning,) = rerun(own)["warnings"]
    assert r"not UTF-8, such as caf\xe9.png" in warning
    write_report(own / "results", own / "page")
    for section in "nearest", "photographs":
        assert all(name in words(own / "page", section) for name in (names["a2"], names["b1"], r"caf\xe9"))
    (own / "pages" / f"{names['b2']}.png").rename(own / "pages" / "café.png")
    renamed = rerun(own, labelme=True)
    assert renamed["letters_found"] and not renamed["search"]
    shutil.copy(own / "results" / "found.csv", own)
    shutil.copytree(own / "results" / "labelme", own / "labelme")
    for name in "found.csv", "labelme":
        summary = rerun(own, corrections=own / name)
        assert not summary["letters_found"] and not summary["warnings"]


@pytest.mark.parametrize("by", ["pattern", "table"])
def test_photographs_are_joined_into_documents(own, by):
    if by == "table":
        (own / "pages" / "pages.csv").write_text("image,document\na1.png,a\na2,a\nb1.png,b\nb2.png,b\n")
    else:
        for path in list((own / "pages").iterdir()):
            path.rename(path.with_name(f"{path.name[0]}_{path.name[1:]}"))
    run_here(own / "pages", own / "results", pattern="{document}_{side}" if by == "pattern" else None)
    assert read_csv(own / "results" / "photographs.csv")["document"].tolist() == list("aabb")
    assert read_csv(own / "results" / "hands.csv")["document"].tolist() == ["a", "b"]


def test_a_flat_folder_of_clips_is_not_taken_for_photographs(tmp_path):
    (tmp_path / "clips").mkdir()
    for number in range(3):
        Image.new("L", (40, 50), number).save(tmp_path / "clips" / f"Α_d_{number}.png")
    with pytest.raises(SamehandError, match="set `pattern`"):
        run_here(tmp_path / "clips", tmp_path / "results")
