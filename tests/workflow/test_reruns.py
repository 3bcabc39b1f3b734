"""After any change the results are those of a clean run, and only the affected work is done."""

import csv
import os
import random
import shutil
from collections import Counter
from importlib import metadata

import numpy as np
import pytest
from PIL import Image

from samehand.errors import SamehandError
from samehand.files.spreadsheet import read_csv
from samehand.store.gallery import read_pictures
from tests.workflow.driving import (
    CELLS,
    DOCUMENTS,
    LETTERS,
    answer,
    files,
    run_here,
    small_corpus,
    subfolders,
)


def clean(corpus, **settings):
    fresh = corpus.parent / "clean"
    shutil.rmtree(fresh, ignore_errors=True)
    run_here(corpus, fresh, **settings)
    return answer(fresh)


def stored(results, kind="*"):
    return files(results / "work", f"{kind}/*.h5")


def clips(folder):
    return sorted(folder.rglob("*.png"))


@pytest.fixture(scope="module")
def strangers(tmp_path_factory):
    """Other documents with the same letters."""
    return small_corpus(tmp_path_factory.mktemp("strangers") / "corpus", seed=6)


def test_a_first_run_computes_every_cell_and_accounts_for_every_letter(corpus, tmp_path):
    Image.new("L", (40, 40), 255).save(subfolders(corpus / "b")[0] / "blank.png")
    found = run_here(corpus, tmp_path / "out", max_samples=3)
    assert found["cells_computed"] == found["cells_total"] == CELLS
    samples, skipped = (read_csv(tmp_path / "out" / name) for name in ("samples.csv", "skipped.csv"))
    assert found["letters_used"] == len(samples) == DOCUMENTS * LETTERS * 3
    assert found["letters_skipped"] == len(skipped) == len(clips(corpus)) - len(samples)
    assert sum("max_samples" not in reason for reason in skipped["reason"]) == 1
    assert read_pictures(tmp_path / "out").keys() == {*samples["id"], *skipped["id"]}


def test_touching_and_moving_compute_nothing(corpus, results, expected, tmp_path):
    before = stored(results)
    moved = tmp_path / "elsewhere"
    moved.mkdir()
    corpus, results = corpus.rename(moved / "corpus"), results.rename(moved / "results")
    assert run_here(corpus, results)["cells_computed"] == 0
    assert stored(results) == before
    for path in moved.rglob("*"):
        os.utime(path)
    assert run_here(corpus, results)["cells_computed"] == 0
    assert answer(results) == expected and stored(results).keys() == before.keys()


def test_a_rerun_with_nothing_to_do_keeps_the_results_and_says_so(corpus, tmp_path):
    first = run_here(corpus, tmp_path / "out")
    page = files(tmp_path / "out", "report.html")
    second = run_here(corpus, tmp_path / "out")
    assert (first["cells_computed"], second["cells_computed"], second["run"]) == (CELLS, 0, first["run"])
    assert files(tmp_path / "out", "report.html") == page and "No attribution changed" in second["said"]


@pytest.mark.parametrize("change", [{"scheme": "paper"}, {"alpha": 0.01}, {"exclude_documents": ["d"]}])
def test_statistics_and_selection_compute_nothing(corpus, results, change):
    assert run_here(corpus, results, **change)["cells_computed"] == 0
    assert answer(results) == clean(corpus, **change)


def test_editing_the_known_table_makes_the_report_again_and_no_cell(corpus, results, tmp_path):
    known = tmp_path / "known.csv"
    known.write_text("document,date\nb,200 BC\n")
    first = run_here(corpus, results, known=known)
    known.write_text("document,date\nb,100 BC\n")
    second = run_here(corpus, results, known=known)
    assert second["run"] != first["run"] and second["cells_computed"] == 0


def test_an_unclear_date_is_named_before_any_work(corpus, tmp_path):
    (tmp_path / "known.csv").write_text("document,date\nb,long ago\n")
    with pytest.raises(SamehandError, match=r"known\.csv, row 2"):
        run_here(corpus, tmp_path / "out", known=tmp_path / "known.csv")
    assert not stored(tmp_path / "out")


def test_a_document_that_sorts_first_costs_only_its_own_cells(corpus, results, strangers):
    before = stored(results)
    shutil.copytree(strangers / "b", corpus / "a")
    found = run_here(corpus, results)
    assert found["cells_computed"] == LETTERS * (DOCUMENTS + 1)
    assert before.items() <= stored(results).items()
    assert [row["document"] for row in found["changes"] if row["change"] == "added"] == ["a"]
    assert answer(results) == clean(corpus)


def test_only_new_letters_are_traced(corpus, results, strangers, monkeypatch):
    from samehand.outline import documents

    calls, original = [], documents.trace
    monkeypatch.setattr(documents, "trace", lambda *arguments: calls.append(1) or original(*arguments))
    shutil.copytree(strangers / "b", corpus / "a")
    run_here(corpus, results)
    assert run_here(corpus, results, max_samples=2)["cells_computed"] > 0
    assert len(calls) == len(clips(corpus / "a"))


def test_two_documents_with_the_same_content(corpus, results):
    shutil.copytree(corpus / "b", corpus / "copy")
    assert run_here(corpus, results)["cells_computed"] == LETTERS
    assert answer(results) == clean(corpus)
    assert len(read_csv(results / "pairs.csv")) == 10


def test_from_one_corpus_to_another_and_back(corpus, results, strangers, expected):
    assert run_here(strangers, results)["cells_computed"] == CELLS
    assert answer(results) != expected
    assert run_here(corpus, results)["cells_computed"] == 0
    assert answer(results) == expected


def test_a_registration_setting_computes_everything_and_says_why(corpus, results, capsys):
    traces = stored(results, "traces")
    found = run_here(corpus, results, rho=2.5)
    assert found["cells_computed"] == CELLS and stored(results, "traces") == traces
    assert "rho changed from 1.0 to 2.5" in found["said"] and "rho changed" in capsys.readouterr().err
    assert answer(results) == clean(corpus, rho=2.5)


def test_a_new_kernel_computes_everything_and_says_why(corpus, results, monkeypatch):
    monkeypatch.setattr("samehand.store.shards.KERNEL_VERSION", 1000)
    found = run_here(corpus, results)
    assert found["cells_computed"] == CELLS and "kernel_version changed" in found["said"]


@pytest.mark.parametrize("recorded", [True, False])
def test_work_is_made_again_after_a_library_changed(corpus, results, monkeypatch, recorded):
    if not recorded:  # As in release 0.3.2.
        (results / "work" / "libraries.json").unlink()
    traces, version = stored(results, "traces"), metadata.version
    monkeypatch.setattr(metadata, "version", lambda name: "99" if name == "pillow" else version(name))
    found = run_here(corpus, results, exclude_documents=["b"])
    assert found["cells_computed"] == found["cells_total"] and "pillow changed from" in found["said"]
    assert len(stored(results, "traces")) > len(traces)
    assert run_here(corpus, results)["cells_computed"] == LETTERS * DOCUMENTS


def test_results_do_not_depend_on_batching_or_tiles(corpus, expected, monkeypatch):
    assert clean(corpus, cells_per_job=1) == expected
    assert len(stored(corpus.parent / "clean", "shards")) == CELLS
    monkeypatch.setattr("samehand.workflow.plan.batches.TILE_SAMPLES", 10)
    assert clean(corpus, cores=3, job_seconds=0.01) == expected
    assert len(stored(corpus.parent / "clean", "traces")) > 3


def test_a_run_that_loses_most_letters_stops(corpus, results):
    for number, clip in enumerate(clips(corpus)[10:]):
        Image.new("L", (30 + number, 40), 255).save(clip)
    with pytest.raises(SamehandError, match="max_skipped"):
        run_here(corpus, results)
    assert not (results / "hands.csv").exists()


@pytest.mark.parametrize("documents", [["blank"], ["b"], ["b", "blank"]])
def test_one_document_and_one_without_a_usable_letter(corpus, tmp_path, documents):
    (corpus / "blank" / "Α").mkdir(parents=True)
    Image.new("L", (40, 40), 255).save(corpus / "blank" / "Α" / "1.png")
    found = run_here(corpus, tmp_path / "out", documents=documents, max_skipped=1)
    assert found["cells_total"] == LETTERS * ("b" in documents)
    hands = read_csv(tmp_path / "out" / "hands.csv")
    assert list(hands["document"]) == documents
    assert set(hands[hands["document"] == "blank"]["status"]) <= {"undecided"}


def test_a_reason_follows_a_renamed_file(corpus, results):
    (subfolders(corpus / "b")[0] / "torn.png").write_bytes(clips(corpus)[0].read_bytes()[:60])
    run_here(corpus, results)
    (corpus / "b").rename(corpus / "z")
    assert run_here(corpus, results)["letters_skipped"] == 1
    assert answer(results) == clean(corpus)


def write_pages(corpus, folder, stick_out=0):
    """The corpus as one page a document and a table of boxes."""
    folder.mkdir(exist_ok=True)
    rows = [("document", "letter", "image", "x", "y", "width", "height")]
    for document in subfolders(corpus):
        page = Image.new("L", (200 * len(clips(document)), 200), 255)
        for place, path in enumerate(clips(document)):
            clip = Image.open(path).convert("L")
            page.paste(clip, (200 * place, 0))
            rows.append((document.name, path.parent.name, f"{document.name}.png", 200 * place, 0, *clip.size))
        page.save(folder / f"{document.name}.png")
    rows[1] = (*rows[1][:3], -stick_out, *rows[1][4:])
    with (folder / "letters.csv").open("w", encoding="utf-8", newline="") as table:
        csv.writer(table).writerows(rows)
    return folder / "letters.csv"


def test_repainting_one_letter_of_a_page(corpus, tmp_path):
    run_here(write_pages(corpus, tmp_path / "pages"), tmp_path / "out")
    clip = clips(corpus / "d")[0]
    Image.fromarray(np.asarray(Image.open(clip))[::-1]).save(clip)
    table = write_pages(corpus, tmp_path / "pages")
    assert run_here(table, tmp_path / "out")["cells_computed"] == DOCUMENTS
    run_here(table, tmp_path / "clean")
    assert answer(tmp_path / "out") == answer(tmp_path / "clean")


def test_a_warning_lasts_as_long_as_its_cause(corpus, tmp_path):
    table = write_pages(corpus, tmp_path / "pages", stick_out=3)
    warnings = run_here(table, tmp_path / "out")["warnings"]
    assert warnings == ["b.png: boxes that stick out of the image are clipped"]
    assert run_here(table, tmp_path / "out", scheme="paper")["warnings"] == warnings
    assert run_here(write_pages(corpus, tmp_path / "pages"), tmp_path / "out")["warnings"] == []


def edit(corpus, strangers, chance, step):
    """Make one random change, and return the most cells that it may cost."""
    documents = subfolders(corpus)
    document = chance.choice(documents)
    clip, stranger = chance.choice(clips(document)), chance.choice(clips(strangers))
    kind = ["add document", "edit", "rename", "delete", "older", "remove", "add", "relabel"][step % 8]
    name = f"{chance.choice('aezΩ')}{step}"
    if kind == "add document":
        shutil.copytree(chance.choice(subfolders(strangers)), corpus / name)
        return LETTERS * (len(documents) + 1)
    if kind in ("rename", "remove"):
        document.rename(corpus / name) if kind == "rename" else shutil.rmtree(document)
        return 0
    if kind == "edit":
        Image.fromarray(np.asarray(Image.open(clip))[::-1]).save(clip)
    elif kind == "delete":
        clip.unlink()
    elif kind == "older":
        shutil.copy(stranger, clip)
        os.utime(clip, (1e9, 1e9))
    elif kind == "add":
        shutil.copy(stranger, clip.with_stem(name))
    else:
        clip.rename(chance.choice(subfolders(document)) / f"{name}.png")
    return len(documents) * (2 if kind == "relabel" else 1)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_random_edits_against_a_clean_run(corpus, results, strangers, seed):
    chance, costs = random.Random(seed), Counter()
    for step in chance.sample(range(16), 12):
        before, most = stored(results), edit(corpus, strangers, chance, step)
        settings = {"scheme": chance.choice(["paper", "calibrated"])}
        found = run_here(corpus, results, cells_per_job=chance.choice([0, 2, 7]), **settings)
        assert found["cells_computed"] <= most and before.items() <= stored(results).items()
        assert answer(results) == clean(corpus, **settings)
        costs[bool(found["cells_computed"])] += 1
    assert costs[True] and costs[False]
