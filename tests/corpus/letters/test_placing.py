"""Exports whose photographs were resized out of proportion."""

import pytest

from samehand.errors import SamehandError
from tests.corpus.albums import write_photos
from tests.corpus.writers import cut, survey, write_text

HASH = ".rf." + "a" * 32


def export(folder, stems, size, readme):
    for stem in stems:
        write_photos(folder, f"train/images/{stem}.png", size=size)
        write_text(folder / f"train/labels/{stem}.txt", "0 0.5 0.5 0.1 0.1")
    write_text(folder / "classes.txt", "α")
    if readme:
        write_text(folder / "README.roboflow.txt", f"Pre-processing:\n* Resize to 640x640 ({readme})")
    return folder


@pytest.mark.parametrize(
    ("ending", "size", "readme", "is_refused"),
    [
        (HASH, (640, 640), "Stretch", True),
        (HASH, (640, 480), "Stretch to", True),
        (HASH, (640, 640), "Fit (black edges)", False),
        (HASH, (500, 500), "", True),
        (HASH, (640, 480), "", False),
        ("", (416, 416), "", True),
        ("", (500, 500), "", False),
    ],
)
def test_a_stretched_export_is_refused(tmp_path, ending, size, readme, is_refused):
    export(tmp_path, [f"{name}{ending}" for name in "pq"], size, readme)
    for path in (tmp_path, tmp_path / "train"):
        if is_refused:
            with pytest.raises(SamehandError, match="export without resizing"):
                survey(path)
        assert len(survey(path, square_pages=is_refused).samples) == 2


@pytest.mark.parametrize(
    ("row", "said"),
    [("200,200,40,40,1200,1000", "cropped after it was marked"), ("10,20,4,5,,", "in percent")],
)
def test_boxes_that_would_miss_their_letters_are_refused(tmp_path, row, said):
    write_photos(tmp_path, "p.png", size=(1200, 900))
    rows = "".join(f"\n{letter},p.png,{row}" for letter in "αβγ")
    corpus = survey(
        write_text(tmp_path / "t.csv", f"letter,image,x,y,width,height,image_width,image_height{rows}")
    )
    assert [said in record.reason for record in corpus.skipped] == [True] * 3


@pytest.mark.parametrize(
    ("marked", "box", "shape"), [("1280,640", "80,80", (80, 80)), ("1000,1000", "100,200", (96, 64))]
)
def test_letters_get_back_the_proportions_that_are_stated(tmp_path, marked, box, shape):
    write_photos(tmp_path, "p.png", size=(640, 640 if shape == (80, 80) else 480))
    titles = "letter,image,x,y,width,height,image_width,image_height"
    ((_, clip),) = cut(write_text(tmp_path / "t.csv", f"{titles}\nα,p.png,0,0,{box},{marked}"))
    assert clip.pixels.shape == shape
