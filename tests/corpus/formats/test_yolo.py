import shutil

import pytest

from samehand.errors import SamehandError
from tests.corpus import exports
from tests.corpus.writers import DOCUMENTS, LETTERS, boxes_of, page, reasons, survey, write_json, write_text

LINE = "1 0.1125 0.23 0.1625 0.3"
BOX = (5, 8, 31, 38)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("classes.txt", "x\nN\n"),
        ("classes.txt", " \nN\nx\n"),
        ("classes.txt", "\u3000\r\nN\r\n\r\n"),
        ("obj.names", "x\r\nN"),
        ("data.yaml", "nc: 2\nnames: ['x', N]"),
        ("set.yml", "names:\n  1: N"),
        ("Classes.txt", "x, N"),
        ("classes.txt", "1: N\n0: x"),
        ("labelmap.txt", "0 x\n1 N\n"),
    ],
)
def test_lists_of_classes(folder, name, text):
    write_text(folder / name, text)
    for path in (write_text(folder / "p.txt", LINE), folder):
        corpus = survey(path)
        assert (boxes_of(corpus), corpus.warnings, corpus.passed_over) == ([("N", BOX)], (), ())


def test_without_a_list_letters_are_numbers(folder):
    corpus = survey(write_text(folder / "p.txt", f"{LINE} 0.87\n"))
    assert boxes_of(corpus) == [("1", BOX)]
    assert "classes.txt" in corpus.warnings[0]


def test_two_lists_that_differ(folder):
    for name, text in (("classes.txt", "α\nβ"), ("data.yaml", "names: [β, α]"), ("p.txt", LINE)):
        write_text(folder / name, text)
    with pytest.raises(SamehandError, match="name the classes differently"):
        survey(folder)


def test_label_studio_s_own_numbers_go_before_its_list(folder):
    write_text(folder / "classes.txt", "α\nβ")
    categories = [{"id": "1", "name": "α"}, {"id": "0", "name": "β"}]
    write_json(folder / "notes.json", {"categories": categories, "info": {"contributor": "Label Studio"}})
    assert boxes_of(survey(write_text(folder / "p.txt", LINE))) == [("α", BOX)]


def test_doubts_about_a_list_are_told(folder):
    write_text(folder / "data.yaml", "nc: 3\nnames: [α, β]")
    assert "nc: 3 but names 2" in survey(write_text(folder / "p.txt", LINE)).warnings[0]
    write_text(folder / "labels/classes.txt", "β\nα")
    corpus = survey(write_text(folder / "labels/p.txt", LINE), images=folder)
    assert boxes_of(corpus) == [("α", BOX)] and "labels/classes.txt is followed" in corpus.warnings[0]


@pytest.mark.parametrize(
    "text",
    [f"{LINE} 90", f"{LINE} -0.4\n{LINE} 0.4", f"{LINE} 0.7 0.9", "YOLO_OBB\n1 18 23 30 26 -88.5"],
)
def test_an_angle_is_no_confidence(folder, text):
    corpus = survey(write_text(folder / "p.txt", text))
    assert not corpus.samples and all("an angle" in reason for reason in reasons(corpus)) and corpus.skipped


@pytest.mark.parametrize(
    "line",
    [
        "1 0.03125 0.08 0.19375 0.08 0.19375 0.38 0.03125 0.38 0.9",
        "5 8 31 8 31 38 5 38 β 0",
        "imagesource:x\ngsd:null\n5.0 8.0 31.0 8.0 31.0 38.0 5.0 38.0 β",
    ],
)
def test_oriented_boxes_by_their_corners(tmp_path, line):
    (tmp_path / "train/images").mkdir(parents=True)
    page().save(tmp_path / "train/images/p.png")
    write_text(tmp_path / "train" / ("labelTxt" if "β" in line else "labels") / "p.txt", line)
    write_text(tmp_path / "data.yaml", "names: [α, β]")
    assert boxes_of(survey(tmp_path)) == [("β", BOX)]


def test_images_mirror_labels_at_any_depth(tmp_path):
    write_text(tmp_path / "data.yaml", "names: [α, β]")
    for name, document in zip("AB", DOCUMENTS, strict=False):
        write_text(tmp_path / f"labels/train/box/{name}/recto.txt", LINE)
        (tmp_path / f"images/train/box/{name}").mkdir(parents=True)
        page(document).save(tmp_path / f"images/train/box/{name}/recto.png")
    for path in tmp_path, tmp_path / "data.yaml", tmp_path / "labels":
        assert [(s.letter, s.image.parent.name) for s in survey(path).samples] == [("β", "A"), ("β", "B")]


def test_key_points_are_no_polygon(folder):
    write_text(folder / "data.yaml", "names: [α, β]\nkpt_shape: [2, 2]")
    assert boxes_of(survey(write_text(folder / "p.txt", f"{LINE} 0.1 0.1 0.9 0.9"))) == [("β", BOX)]


def test_each_bad_line_is_reported(folder):
    write_text(folder / "classes.txt", "α\nβ")
    corpus = survey(write_text(folder / "p.txt", f"{LINE}\n2 0.5 0.5 0.1 0.1\n0 18 23 26 30\n0 0.5"))
    for reason, cause in zip(reasons(corpus), ["no name", "not fractions", "four numbers"], strict=True):
        assert cause in reason


def test_labels_mean_the_image_of_their_own_subset(tmp_path):
    exports.yolo(tmp_path)
    shutil.copytree(tmp_path / "images/train", tmp_path / "images/val")
    for path in (tmp_path, tmp_path / "labels"):
        assert [sample.image.parent.name for sample in survey(path).samples] == ["train"] * len(LETTERS)
