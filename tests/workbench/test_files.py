"""Edits keep whatever else is in the user's files, and lose nothing to another writer or a kill."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from samehand.settings import read_config
from samehand.workbench.project.config import with_setting
from tests.workbench.folders import ODD, rows

MARK = {"image": "page 1.jpg", "letter": "α", "box": [80, 70, 30, 32]}
BY_HAND = (
    "Marks of the first season\r\n"
    "File;Note;Label;X;Y;Width;Height\r\n"
    'page 1;"torn; see\r\nthe verso";β;10,0;20;30;40\r\n'
    "# to do: the margins\r\n"
    "lost.jpg;;γ;1;2;3;4\r\n"
)


def test_a_table_keeps_its_dialect_its_columns_and_rows_that_mean_nothing_to_us(bench, folder):
    (folder / "marks.csv").write_bytes(BY_HAND.encode())
    (shown,) = bench.get("photograph", image="page 1.jpg")["letters"]
    assert (shown["letter"], shown["box"]) == ("β", [10, 20, 30, 40])
    added = bench.edit("mark", **MARK)
    assert (folder / "marks.csv").read_bytes().decode() == f"{BY_HAND}page 1.jpg;;α;80;70;30;32\r\n"
    deleted = bench.edit("delete", **shown)
    assert "torn" not in (folder / "marks.csv").read_text()
    bench.undo(deleted)
    bench.undo(added)
    text = (folder / "marks.csv").read_bytes().decode()
    assert text == BY_HAND


def test_undo_leaves_what_was_done_meanwhile_by_hand_or_in_another_tab(open_bench, folder):
    first, second = open_bench(), open_bench()
    steps = first.edit("mark", **MARK)
    second.edit("mark", **MARK | {"letter": "β", "box": [200, 70, 30, 32]})
    head, *lines = (folder / "marks.csv").read_text("utf-8-sig").splitlines()
    by_hand = [f"{head},note", "page 2.jpg,γ,5,5,20,20,mine", *(f"{line}," for line in lines)]
    (folder / "marks.csv").write_text("\n".join(by_hand))
    redo = first.undo(steps)
    assert [(row["letter"], row["note"]) for row in rows(folder / "marks.csv")] == [("γ", "mine"), ("β", "")]
    first.undo(redo)
    assert [row["letter"] for row in rows(folder / "marks.csv")] == ["γ", "α", "β"]


def test_undo_is_refused_where_the_same_thing_has_changed(bench, folder):
    steps = bench.edit("turn", images=["page 1.jpg"], by=90)
    bench.edit("turn", images=["page 1.jpg"], by=90)
    before = (folder / "pages.csv").read_bytes()
    assert bench.post("edit/replay", steps=steps).status_code == 409
    assert (folder / "pages.csv").read_bytes() == before


def test_two_servers_at_once_lose_no_mark(open_bench, folder):
    benches = [open_bench(), open_bench()]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda n: benches[n % 2].edit("mark", **MARK | {"box": [9 * n, 0, 9, 9]}), range(24)))
    assert sorted(int(row["x"]) for row in rows(folder / "marks.csv")) == list(range(0, 216, 9))


def test_a_write_that_fails_leaves_the_old_file_and_says_so(bench, folder, monkeypatch):
    bench.edit("mark", **MARK)
    before = {path.name: path.read_bytes() for path in folder.iterdir()}

    def half(path, data):
        with path.open("wb") as file:
            file.write(data[: len(data) // 2])
        raise OSError(28, os.strerror(28))

    monkeypatch.setattr(Path, "write_bytes", half)
    assert "marks.csv: No space left" in bench.refusal("mark", **MARK | {"box": [9, 9, 30, 30]})
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == before
    assert len(bench.get("photograph", image="page 1.jpg")["letters"]) == 1


@pytest.mark.parametrize(
    ("name", "text", "fault"),
    [
        ("marks.csv", 'image,letter,x,y,width,height\n"page 1.jpg,α,1,2,3,4\n', "never closed"),
        ("marks.csv", "image,letter,xmin,ymin,xmax,ymax\n", "has no column"),
        ("samehand.yaml", "wrtiing: ink\n", "did you mean 'writing'"),
    ],
)
def test_a_file_at_fault_is_named_and_left_alone(bench, folder, name, text, fault):
    (folder / name).write_text(text)
    state = bench.get("state")
    assert len(state["photographs"]) == 4
    assert name in state["problems"][0] and fault in state["problems"][0]
    assert fault in bench.refusal("mark", **MARK)
    assert (folder / name).read_text() == text


def test_names_stay_text_in_a_spreadsheet_and_in_the_settings(bench, folder):
    bench.edit("mark", image=f"{ODD}.jpg", letter="=1+1", box=[5, 5, 20, 20])
    bench.edit("exclude", documents=[ODD, "007", "null", "a: b"], excluded=True)
    assert [(row["image"], row["letter"]) for row in rows(folder / "marks.csv")] == [(f"'{ODD}.jpg", "'=1+1")]
    assert bench.get("photograph", image=f"{ODD}.jpg")["letters"][0]["letter"] == "=1+1"
    assert read_config(folder / "samehand.yaml")["exclude_documents"] == [ODD, "007", "null", "a: b"]


@pytest.mark.parametrize(
    ("before", "value", "after"),
    [
        ("", ["a"], "letters:\n  - a\n"),
        ("# Ours\nink: dark", ["a"], "# Ours\nink: dark\nletters:\n  - a\n"),
        ("letters: [a,\n  b] # few\nink: dark\n", ["a"], "# few\nletters:\n  - a\nink: dark\n"),
        (
            "letters:\n- a # torn\n- b\n\n# Ink\nink: dark\n",
            ["a"],
            "letters:\n  - a # torn\n\n# Ink\nink: dark\n",
        ),
        ("Letters: 'a # b' # why\nink: dark\n", ["c"], "letters: # why\n  - c\nink: dark\n"),
        ("letters:\nink: dark\n", ["a"], "letters:\n  - a\nink: dark\n"),
        ("  letters: a\n  ink: dark\n", None, "  ink: dark\n"),
    ],
)
def test_a_setting_changes_and_the_comments_stay(before, value, after):
    assert with_setting(before, "letters", value) == after
