"""Each edit means to a run what it showed in the workbench, and can be undone."""

import base64
import io
import json
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from PIL import Image, ImageDraw

from samehand.corpus.found import Find, admit, rejected_places
from samehand.corpus.letters.cut import cut_clips
from samehand.corpus.material import read_material
from samehand.dating.known import read_known
from samehand.files.spreadsheet import write_csv
from samehand.workflow.plan.start import training_digest
from tests.workbench.folders import ODD, boxes, find_id, rows

ONE, TWO, TEN = "page 1.jpg", "page 2.jpg", "page 10.jpg"


def settings_of(bench):
    return bench.session.project().settings


def as_run_reads(bench):
    return read_material(settings_of(bench))


def mark_all(bench, document, count):
    for letter, box in boxes(document)[:count]:
        bench.edit("mark", image=f"{document}.jpg", letter=letter, box=box)


def meaning(bench):
    """All that the page is told, but for what only dates it."""
    state = bench.get("state")
    pages = [bench.get("photograph", image=own["name"]) for own in state["photographs"]]
    return {key: value for key, value in state.items() if key not in ("revision", "isStale")}, pages


def painting(size, *strokes):
    picture, file = Image.new("RGBA", size), io.BytesIO()
    for stroke in strokes:
        ImageDraw.Draw(picture).line(stroke, "green", 20)
    picture.save(file, "PNG")
    return base64.b64encode(file.getvalue()).decode()


def test_every_edit_can_be_undone_and_redone(bench, folder, results):
    finds = bench.get("sheet", letter="Α")["items"]
    mark = {"image": ONE, "letter": "ϙ", "box": [5, 5, 30, 30]}
    moved = mark | {"box": [6, 6, 40, 40]}
    edits = [
        ("turn", {"images": [ONE, TWO], "by": -90}),
        ("known", {"document": "page 1", "hand": "Zenon", "date": "257 BC"}),
        ("exclude", {"documents": ["page 1", "page 2"], "excluded": True}),
        ("join", {"images": [ONE, TWO], "document": "P.Test 1"}),
        ("join", {"images": [TWO]}),
        ("book", {"images": [TWO, TEN], "book": "Codex"}),
        ("order", {"images": [TEN, TWO]}),
        ("folios", {"pages": [{"image": TEN, "folio": "1r"}]}),
        ("region", {"image": ONE, "to": [100, 100, 200, 90], "document": "Subscription"}),
        ("region", {"image": ONE, "box": [100, 100, 200, 90], "to": [90, 90, 50, 50]}),
        ("region", {"image": ONE, "box": [90, 90, 50, 50]}),
        ("writing", {"writing": "carved"}),
        ("mark", mark),
        ("move", mark | {"to": moved["box"]}),
        ("paint", moved | {"painting": painting((200, 200), (30, 30, 170, 170))}),
        ("judge", {"verdict": "accept", "items": finds[:21]}),
        ("judge", {"verdict": "accept", "items": finds[21:22], "letter": "Λ"}),
        ("learn", {}),
        ("judge", {"verdict": "reject", "items": finds[20:24]}),
        ("delete", moved),
        ("era", {"era": "bc"}),
        ("judge", {"verdict": "reset", "items": finds[19:22]}),
    ]
    states, history = [meaning(bench)], []
    for name, values in edits:
        history.append(bench.edit(name, **values))
        states.append(meaning(bench))
        assert states[-1] != states[-2], name
    redo = []
    for steps, state in zip(reversed(history), reversed(states[:-1]), strict=True):
        redo.append(bench.undo(steps))
        assert meaning(bench) == state
    assert len(as_run_reads(bench).photos) == 4
    for steps in reversed(redo):
        bench.undo(steps)
    assert meaning(bench) == states[-1]


def test_a_run_reads_the_documents_turns_regions_and_marks_that_are_shown(bench):
    bench.edit("join", images=[ONE, TEN], document="P.Test 1")
    bench.edit("turn", images=[TWO], by=-90)
    bench.edit("region", image=ONE, to=[300, 0, 9000, 200], document="Subscription")
    bench.edit("region", image=ONE, to=[0, 250, 200, 100])
    for image, box in (
        (ONE, [80, 70, 30, 30]),
        (ONE, [380, 70, 30, 30]),
        (ONE, [80, 270, 30, 30]),
        (TWO, [9, 9, 40, 40]),
    ):
        bench.edit("mark", image=image, letter="α", box=box)
    material, state = as_run_reads(bench), bench.get("state")
    assert material.corpus.warnings == ()
    assert {(photo.name, photo.document) for photo in material.photos} == {
        (image, document["name"]) for document in state["documents"] for image in document["images"]
    }
    assert {photo.name: photo.turn for photo in material.photos if photo.turn} == {TWO: 270}
    assert [(own.document, own.turns) for own in material.corpus.samples] == [
        ("P.Test 1", 0),
        ("Subscription", 0),
        ("page 2", 3),
    ]
    assert {own["name"]: own["samples"] for own in state["documents"] if own["samples"]} == {
        "P.Test 1": 1,
        "Subscription": 1,
        "page 2": 1,
    }


def test_a_book_has_the_order_that_is_shown(bench):
    bench.edit("turn", images=[TEN], by=180)
    assert [own["name"] for own in bench.get("state")["photographs"] if own["name"] != f"{ODD}.jpg"] == [
        ONE,
        TWO,
        TEN,
    ]
    bench.edit("book", images=[ONE, TWO, TEN], book="Codex")
    bench.edit("order", images=[TEN, ONE, TWO])
    assert [photo.name for photo in as_run_reads(bench).photos if photo.book == "Codex"] == [TEN, ONE, TWO]
    assert "page of a book" in bench.refusal("join", images=[ONE, TWO], document="X")
    bench.edit("book", images=[ONE, TWO, TEN], book="")
    assert not any(photo.book for photo in as_run_reads(bench).photos)


def test_the_pages_of_a_pdf_are_photographs(bench, folder):
    first, second = (Image.open(folder / name) for name in (ONE, TEN))
    first.save(folder / "codex.pdf", save_all=True, append_images=[second])
    (folder / "pages.csv").write_text("image,document\ncodex.pdf,Codex\n")
    bench.edit("turn", images=["codex.pdf#2"], by=90)
    bench.edit("mark", image="codex.pdf#1", letter="α", box=boxes("page 1")[0][1])
    material = as_run_reads(bench)
    assert [(p.name, p.document, p.turn) for p in material.photos if "#" in p.name[-2:]] == [
        ("codex.pdf#1", "Codex", None),
        ("codex.pdf#2", "Codex", 90),
    ]
    assert [own.document for own in material.corpus.samples] == ["Codex"]
    assert Image.open(io.BytesIO(bench.fetch("thumbnail", image="codex.pdf#2").data)).width == 400


def test_one_more_mark_teaches_only_when_asked(bench):
    def training():
        return training_digest(as_run_reads(bench), settings_of(bench))

    mark_all(bench, "page 1", 19)
    assert "at least 20" in bench.refusal("learn")
    assert training() == ""
    mark_all(bench, "page 2", 1)
    bench.edit("learn")
    first = training()
    mark_all(bench, "page 10", 1)
    assert (training(), len(as_run_reads(bench).corpus.samples)) == (first, 21)
    assert bench.get("state")["learning"] | {"least": 0} == {
        "marks": 21,
        "learnt": 20,
        "changed": 1,
        "least": 0,
        "source": None,
    }
    bench.edit("learn")
    assert training() not in ("", first)


def test_a_folder_whose_letters_were_learnt_before_keeps_its_finder(bench, folder):
    lines = [f"{ONE},{letter},{','.join(map(str, box))}\n" for letter, box in boxes("page 1")[:25]]
    (folder / "marks.csv").write_text("".join(["image,letter,x,y,width,height\n", *lines]))
    (folder / "samehand.yaml").write_text("pages: .\n")
    before = training_digest(as_run_reads(bench), settings_of(bench))
    mark_all(bench, "page 2", 1)
    assert training_digest(as_run_reads(bench), settings_of(bench)) == before != ""


def test_finds_are_accepted_relabelled_and_rejected(bench, folder, results):
    first, second, third = bench.get("sheet", letter="Α", document="page 1")["items"][:3]
    bench.edit("judge", verdict="accept", items=[first])
    bench.edit("judge", verdict="accept", items=[second], letter="Λ")
    bench.edit("judge", verdict="reject", items=[third])
    states = [own["state"] for own in bench.get("sheet", letter="Α", document="page 1")["items"][:4]]
    assert states == ["accepted", "relabelled", "rejected", "found"]
    assert [own["box"] for own in bench.get("sheet", letter="Λ")["items"]] == [second["box"]]
    assert [own.letter for own in as_run_reads(bench).corpus.samples] == ["Α", "Λ"]
    assert settings_of(bench).exclude_samples == (third["id"],)


def test_a_find_that_the_last_run_left_out_as_rejected_can_be_reopened(bench, folder, results):
    photo = as_run_reads(bench).photos[1]
    name = find_id(folder, "page 1", [9, 9, 30, 30])
    _, (skipped,) = admit(photo, [Find("Ω", 9, 9, 30, 30, 1)], (), rejected_places([name]))
    write_csv(results / "skipped.csv", pd.DataFrame([asdict(skipped)]))
    summary = json.loads((results / "run.json").read_text())
    (results / "run.json").write_text(json.dumps(summary | {"files": summary["files"] | {"skipped.csv": ""}}))
    (folder / "samehand.yaml").write_text(f"exclude_samples: {name}\n")
    (find,) = bench.get("sheet", letter="Ω")["items"]
    assert (find["image"], find["box"], find["state"]) == (ONE, [9, 9, 30, 30], "rejected")
    bench.edit("judge", verdict="reset", items=[find])
    assert settings_of(bench).exclude_samples == ()


def test_a_rejection_by_an_earlier_finders_id_is_shown_and_can_be_lifted(bench, folder, results):
    letter, (x, y, width, height) = boxes("page 1")[0]
    earlier = find_id(folder, "page 1", [x + 1, y - 1, width, height])
    earlier = earlier[:7] + earlier[earlier.index(".") :]  # With the six digits of earlier releases.
    (folder / "samehand.yaml").write_text(f"exclude_samples: [s0123456789, {earlier}]\n")
    find = bench.get("sheet", letter=letter, document="page 1")["items"][0]
    assert find["state"] == "rejected"
    bench.edit("judge", verdict="reset", items=[find])
    assert settings_of(bench).exclude_samples == ("s0123456789",)


@pytest.mark.parametrize("turn", [0, 90])
def test_a_run_takes_a_painted_outline_as_it_was_painted(bench, turn):
    mark = {"image": ONE, "letter": "Γ", "box": [80, 70, 40, 60]}
    bench.edit("turn", images=[ONE], by=turn)
    bench.edit("mark", **mark)
    width, height = (300, 200) if turn else (200, 300)
    bench.edit(
        "paint",
        **mark,
        painting=painting((width, height), (30, 20, 30, height - 20), (20, 30, width - 20, 30)),
    )
    settings = settings_of(bench)
    ((_, clip),) = cut_clips(as_run_reads(bench).corpus.samples, settings, pytest.fail)
    assert np.abs(np.subtract(clip.traced.shape, (height / 5 - 8, width / 5 - 8))).max() <= 1
    assert clip.traced[1].mean() > 0.9 and clip.traced[:, 1].mean() > 0.9 and not clip.traced[6:, 6:].any()
    assert "Nothing is painted" in bench.refusal("paint", **mark, painting=painting((9, 9)))


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
def test_an_outline_lies_on_its_letter_however_the_page_is_turned(bench, turn):
    x, y, width, height = boxes("page 2", "Ε")[1][1]
    bench.edit("turn", images=[TWO], by=turn)
    (outline,) = bench.get("outlines", image=TWO, boxes=f"{x - 3},{y - 14},{width + 6},{height + 18}")[
        "outlines"
    ]
    points = np.concatenate(outline["rings"])
    assert outline["manner"] == "dark"
    assert np.abs([*points.min(0), *points.max(0)] - np.array([x, y, x + width, y + height])).max() < 4


def test_known_hands_and_dates_are_checked_and_follow_a_join(bench, folder):
    (folder / "known.csv").write_text("Document,Scribe,TM\npage 1,Zenon,665\n")
    assert "Not saved: " in bench.refusal("known", document="page 2", date="the year of the flood")
    bench.edit("known", document="page 2", date="257/6 BC")
    bench.edit("known", document="page 10", hand="Apollonios")
    assert "two known hands" in bench.refusal("join", images=[ONE, TEN], document="P.Test 1")
    bench.edit("join", images=[ONE, TWO], document="P.Test 1")
    known = read_known(settings_of(bench))
    assert known.hands == {"P.Test 1": "Zenon", "page 10": "Apollonios"}
    assert (known.typed, rows(folder / "known.csv")[0]["TM"]) == ({"P.Test 1": "257/6 BC"}, "665")


def test_a_table_of_marks_that_names_documents_goes_on_naming_them(bench, folder):
    (folder / "marks.csv").write_text(f"document,image,letter,x,y,width,height\nRecto,{ONE},α,80,70,30,30\n")
    bench.edit("mark", image=ONE, letter="β", box=[180, 70, 30, 30])
    bench.edit("mark", image=TWO, letter="γ", box=[180, 70, 30, 30])
    assert [own.document for own in as_run_reads(bench).corpus.samples] == ["Recto", "Recto", "page 2"]
    bench.edit("join", images=[ONE, TWO], document="Both")
    assert {own.document for own in as_run_reads(bench).corpus.samples} == {"Both"}


def test_marks_from_another_tool_are_shown_and_teach_but_are_not_edited(bench, folder):
    shapes = [
        {"label": letter, "shape_type": "rectangle", "points": [[x, y], [x + width, y + height]]}
        for letter, (x, y, width, height) in boxes("page 1")[:20]
    ]
    (folder / "page 1.json").write_text(json.dumps({"version": "5", "imagePath": ONE, "shapes": shapes}))
    mark_all(bench, "page 2", 1)
    bench.edit("learn")
    shown = bench.get("photograph", image=ONE)["letters"]
    assert [(own["letter"], own["box"]) for own in shown] == boxes("page 1")[:20]
    assert "page 1.json" in bench.refusal("judge", verdict="reject", items=shown[:1])
    assert len(as_run_reads(bench).training_marks) == 21 == bench.get("state")["learning"]["marks"]
    bench.edit("join", images=[ONE, TWO], document="Both")
    assert {own.document for own in as_run_reads(bench).corpus.samples} == {"Both"}


@pytest.mark.parametrize(
    ("name", "values", "fault"),
    [
        ("mark", {"image": ONE, "letter": "?", "box": [1, 1, 9, 9]}, "question mark"),
        ("mark", {"image": ONE, "letter": "α" * 501, "box": [1, 1, 9, 9]}, "500 characters"),
        ("mark", {"image": ONE, "letter": "α", "box": [9000, 1, 9, 9]}, "outside page 1.jpg"),
        ("mark", {"image": ONE, "letter": "α", "box": [1, 1, "nan", 9]}, "no valid box"),
        ("mark", {"image": "../x.jpg", "letter": "α", "box": [1, 1, 9, 9]}, "no photograph"),
        ("move", {"image": ONE, "box": [1, 1, 9, 9], "to": [2, 2, 9, 9]}, "changed meanwhile"),
        (
            "judge",
            {"verdict": "reject", "items": [{"image": ONE, "box": [1, 1, 9, 9], "id": "x"}]},
            "no valid id",
        ),
        ("turn", {"images": ONE, "by": 90}, "no valid images"),
        ("replay", {"steps": [{"setting": "results", "value": "/"}]}, "no valid setting"),
        ("replay", {"steps": [{"table": "../x", "changes": []}]}, "no valid table"),
    ],
)
def test_a_bad_request_is_refused_and_writes_nothing(bench, folder, name, values, fault):
    assert fault in bench.refusal(name, **values)
    assert {path.suffix for path in folder.iterdir()} == {".jpg"}


def test_no_judgement_deletes_or_changes_back_what_she_made(bench, folder, results):
    drawn, painted, relabelled = bench.get("sheet", letter="Α", document="page 1")["items"][:3]
    x, y, width, height = drawn["box"]
    own = drawn | {"box": [x - 1, y - 1, width + 2, height + 2]}
    bench.edit("mark", **own)
    bench.edit("judge", verdict="accept", items=[painted])
    bench.edit("paint", **painted, painting=painting((200, 200), (30, 30, 170, 170)))
    bench.edit("judge", verdict="accept", items=[relabelled], letter="Λ")
    before = rows(folder / "marks.csv")
    for verdict in "reject", "reset":
        for item in own, own | {"id": None}, painted:
            assert "mark of your own" in bench.refusal("judge", verdict=verdict, items=[item])
    bench.edit("judge", verdict="accept", items=[relabelled])
    assert "marked already" in bench.refusal("mark", **drawn | {"letter": "Λ"})
    assert rows(folder / "marks.csv") == before
    bench.edit("delete", **painted)
    assert settings_of(bench).exclude_samples == (painted["id"],)


def test_an_edit_that_is_sent_twice_is_made_once(bench, folder):
    assert bench.edit("turn", images=[ONE], by=90, key="k") == bench.edit(
        "turn", images=[ONE], by=90, key="k"
    )
    assert bench.session.project().photos[ONE].turn == 90


def test_a_book_leaves_a_joined_pdf_alone_and_a_pdf_can_leave_its_book(bench, folder):
    Image.open(folder / ONE).save(
        folder / "will.pdf", save_all=True, append_images=[Image.open(folder / TEN)]
    )
    pages = ["will.pdf#1", "will.pdf#2"]
    bench.edit("join", images=pages, document="Will")
    bench.edit("known", document="Will", hand="Zenon")

    def will():
        shown = {own["name"]: own["known"] for own in bench.get("state")["documents"]}
        return [
            (p.book, shown[p.document]) for p in as_run_reads(bench).photos if p.name in pages
        ], "Will" in shown

    bench.edit("book", images=[ONE, TWO], book="Codex")
    assert will() == ([("", "Zenon")] * 2, True)
    bench.edit("book", images=pages, book="Codex")
    assert will() == ([("Codex", "Zenon")] * 2, False)
    bench.edit("book", images=pages, book="")
    assert will() == ([("", "Zenon")] * 2, True)


def test_what_is_known_follows_a_separation_and_goes_with_a_region(bench, folder):
    bench.edit("join", images=[ONE, TWO], document="Both")
    bench.edit("region", image=TEN, to=[0, 0, 90, 90], document="Note")
    for document in "Both", "Note":
        bench.edit("known", document=document, hand="Zenon")
    bench.edit("exclude", documents=["Both", "Note"], excluded=True)
    bench.edit("join", images=[ONE, TWO])
    bench.edit("region", image=TEN, box=[0, 0, 90, 90])
    assert read_known(settings_of(bench)).hands == {"page 1": "Zenon", "page 2": "Zenon"}
    assert settings_of(bench).exclude_documents == ("page 1", "page 2")
    assert bench.get("state")["strays"] == []


def test_a_date_is_refused_for_its_own_fault_alone(bench, folder):
    (folder / "known.csv").write_text("document,date\npage 1,soon\npage 10,1345\npage 2,s. xv\n")
    bench.edit("known", document=ODD, date="AD 1400")
    assert "'later'" in (message := bench.refusal("known", document="page 2", date="later"))
    assert "soon" not in message and "row" not in message
    assert bench.post("edit/known", document="page 2", date="30 BC").json["wantsEra"]
    assert {own["name"]: own["date"] for own in bench.get("state")["documents"]}["page 1"] == "soon"
