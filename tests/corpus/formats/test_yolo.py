import shutil

import pytest

from samehand.errors import SamehandError
from tests.corpus import exports
from tests.corpus.writers import LETTERS, boxes_of, reasons, survey, write_text

LINE = "1 0.1125 0.23 0.1625 0.3"
BOX = (5, 8, 31, 38)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("classes.txt", "x\nN\n"),
        ("obj.names", "x\r\nN"),
        ("data.yaml", "nc: 2\nnames: ['x', N]"),
        ("set.yml", "names:\n  1: N"),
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
