"""What is shown: pictures that lie where their coordinates say, and the last results whatever a run does."""

import io
import json
import os
import shutil
import threading
import time
from datetime import UTC, datetime

import numpy as np
import pytest
from PIL import Image

from samehand.corpus.letters.duplicates import overlap
from samehand.hands.rule import CAP
from samehand.results.folder import ResultsFolder
from samehand.workbench import contents, pictures
from samehand.workbench.citation import book_sentence, pair_sentence
from samehand.workbench.project.marks import edges_of
from tests.workbench.folders import ODD, boxes, write_results


def picture(response):
    assert response.status_code == 200, response.text
    return np.asarray(Image.open(io.BytesIO(response.data)).convert("L"))


def bright(pixels):
    rows, columns = np.nonzero(pixels > 127)
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


@pytest.mark.parametrize("suffix", ["jpg", "png"])
def test_tiles_clips_and_thumbnails_show_the_photograph_as_the_user_has_it(
    bench, folder, monkeypatch, suffix
):
    monkeypatch.setattr(pictures, "_STRIP_PIXELS", 500_000)
    upright = np.zeros((1201, 1999), np.uint8)
    upright[600:680, 1100:1300] = 255
    exif = Image.Exif()
    exif[274] = 6  # Stored on its side.
    Image.fromarray(np.rot90(upright)).save(folder / (image := f"wide.{suffix}"), exif=exif)
    assert bench.get("photograph", image=image)["size"] == [1999, 1201]
    assert bright(picture(bench.fetch("tile", image=image, level=0, column=2, row=1))) == (76, 88, 276, 168)
    assert bright(picture(bench.fetch("tile", image=image, level=2))) == (275, 150, 325, 170)
    assert bench.fetch("tile", image=image, level=3).status_code == 400
    assert bright(picture(bench.fetch("clip", image=image, box="1000,500,400,400", side=100))) == (
        25,
        25,
        75,
        45,
    )
    assert bright(picture(bench.fetch("clip", image=image, box="1000,500,400,400", side=100, turn=90))) == (
        55,
        25,
        75,
        75,
    )
    assert bright(picture(bench.fetch("thumbnail", image=image))) == (220, 120, 260, 136)


def test_a_damaged_photograph_is_named_and_stops_nothing(bench, folder):
    (folder / "torn.jpg").write_bytes(b"\xff\xd8 and no more")
    assert len(bench.get("state")["photographs"]) == 5
    assert "torn.jpg: the image is damaged" in bench.fetch("api/photograph", image="torn.jpg").json["error"]


def test_the_last_results_stay_while_a_run_has_withdrawn_them(open_bench, folder, results):
    early = open_bench()
    hands = early.get("state")["hands"]
    ResultsFolder(results).withdraw()
    assert not (results / "run.json").exists()
    for bench in early, open_bench():
        assert bench.get("state")["hands"] == hands == ["Hand 1", "Hand 2"]
        assert len(bench.get("photograph", image="page 1.jpg")["lines"]) == 6
        assert bench.fetch("results/report.html").status_code == 200
    write_results(folder, results, {"scribe-01": "Zenon", "scribe-02": "Hand 2"})
    shutil.rmtree(results / "work" / "previous")
    assert early.get("state")["hands"] == ["Hand 2", "Zenon"]


def test_results_are_said_to_be_older_than_an_edit_or_its_undoing(bench, folder, results):
    assert not bench.get("state")["isStale"]
    steps = bench.edit("region", image="page 1.jpg", to=[0, 0, 90, 90])
    assert bench.get("state")["isStale"]
    write_results(folder, results)
    assert not bench.get("state")["isStale"]
    bench.undo(steps)
    assert bench.get("state")["isStale"] and not (folder / "regions.csv").exists()


@pytest.mark.parametrize("is_open", [True, False])
def test_results_are_judged_by_content_and_not_by_dates(open_bench, folder, out, is_open):
    page = shutil.copy(folder / "page 1.jpg", folder / "new.jpg")
    write_results(folder, out)
    bench, held = open_bench(), page.read_bytes()

    def is_stale():
        return (bench if is_open else open_bench()).get("state")["isStale"]

    assert not is_stale()
    page.touch()
    assert not is_stale()
    page.write_bytes(held[:-9] + bytes(7) + held[-2:])
    os.utime(page, (0, 0))
    assert is_stale()
    page.write_bytes(held)
    assert not is_stale()
    page.unlink()
    assert is_stale()


def test_no_answer_waits_for_a_digest(bench, folder, results, monkeypatch):
    may_read, digest = threading.Event(), contents.file_digest
    monkeypatch.setattr(contents, "file_digest", lambda path: may_read.wait() and digest(path))
    assert not bench.get("state")["isStale"]
    may_read.set()
    bench.session.contents._reader.join()
    may_read.clear()
    (folder / "page 1.jpg").touch()
    unsure = bench.get("state")
    assert unsure["isStale"] and bench.get("pulse")["revision"] != unsure["revision"]
    may_read.set()
    bench.session.contents._reader.join()
    sure = bench.get("state")
    assert not sure["isStale"] and bench.get("pulse")["revision"] == sure["revision"]


def test_an_edit_during_a_run_is_told_after_a_restart(open_bench, folder, out):
    name = f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}"[:-3] + "abcd"
    time.sleep(0.02)  # The clock of files is coarser.
    open_bench().edit("turn", images=["page 1.jpg"], by=90)
    summary = write_results(folder, out) / "run.json"
    summary.write_text(json.dumps(json.loads(summary.read_text()) | {"run": name}))
    assert open_bench().get("state")["isStale"]


def test_a_regions_warning_is_its_own(bench, folder, out):
    bench.edit("region", image="page 1.jpg", to=[0, 0, 90, 90], document="Note")
    with (write_results(folder, out) / "photographs.csv").open("a") as table:
        table.write("page 1.jpg,Note,too little writing,,0\r\n")
    shown = bench.get("photograph", image="page 1.jpg")
    assert (shown["note"], shown["regionNotes"]) == ("", {"Note": "too little writing"})


def test_a_sentence_gives_a_capped_ratio_as_a_bound_with_the_error_rate_and_the_cautions():
    summary = {
        "digest": "ab" * 32,
        "corpus_digest": "cd" * 32,
        "cautions": ["it is worn. So less is decided"],
    }
    summary["reference"] = {"strokes": {"pairs": [300, 9000], "misleading": [1, 2]}}
    sentence = pair_sentence(
        "A", "B", {"verdict": "different", "log10_lr": str(CAP[0]), "evidence": "strokes"}, summary
    )
    assert f"ratio at most −{-CAP[0]:.1f} for one hand" in sentence and "digest abababababab)" in sentence
    assert sentence.endswith(
        "2 of 9,000 pairs by two hands and 1 of 300 by one. The run cautions: it is worn."
    )
    for stints in [{}], [{"first_image": name, "last_image": name} for name in "12"]:
        assert book_sentence("Codex", stints, str, summary).endswith(sentence.partition("). ")[2])


def test_sentences_quote_the_verdict_its_weight_and_its_source(bench, results):
    assert bench.get("pair", a="page 2", b="page 1")["sentence"] == (
        "The writing of page 2 and page 1 is consistent with one hand (log₁₀ likelihood ratio at least "
        f"+{CAP[1]:.1f} for one hand, against this corpus, from letter forms and strokes; samehand 9.9, "
        "4 documents, digest 0123456789ab)."
    )
    assert bench.get("pair", a="page 1", b="page 10")["pair"]["verdict"] == "different"
    assert bench.get("pair", a=ODD, b="page 10")["pair"]["verdict"] == "consistent"
    assert bench.get("pair", a="page 1", b="page")["pair"] is None
    bench.edit("folios", pages=[{"image": "page 2.jpg", "folio": "1v"}])
    sentence = bench.get("state")["stints"]["Codex"]["sentence"]
    assert f"within fol. 1v (log₁₀ likelihood ratio at least +{-CAP[0]:.1f} for a change, " in sentence
    bench.edit("folios", pages=[{"image": "page 2.jpg", "folio": "2"}])
    assert "within p. 2 (" in bench.get("state")["stints"]["Codex"]["sentence"]


def test_a_form_is_found_in_another_document_of_another_size(bench):
    box = ",".join(map(str, boxes("page 1", "Ε")[0][1]))
    query = {"image": "page 1.jpg", "box": box, "zoom": 1 / 30, "target": "page 2.jpg", "target_zoom": 1 / 45}
    places = bench.get("forms", **query, document="page 2")["places"][:5]
    true = [edges_of(box) for _, box in boxes("page 2", "Ε")]
    assert [max(overlap(edges_of(own["box"]), other) for other in true) > 0.5 for own in places] == [True] * 5


def test_finds_lie_on_a_photograph_whose_name_looks_like_a_formula(bench, results):
    assert len(bench.get("photograph", image=f"{ODD}.jpg")["letters"]) == len(boxes(ODD))
