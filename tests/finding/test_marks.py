from dataclasses import replace

import numpy as np
import pytest
from PIL import ExifTags, Image

from samehand.corpus.regions import Region
from samehand.errors import PassingFault
from samehand.finding import marks
from samehand.finding.features import LETTER
from samehand.finding.marks import read_marks
from samehand.settings import load_settings
from tests.finding.pages import clipped, marked, page_of

SETTINGS = load_settings()
STORED = {2: "FLIP_LEFT_RIGHT", 3: "ROTATE_180", 5: "TRANSPOSE", 6: "ROTATE_90", 8: "ROTATE_270"}


@pytest.mark.parametrize("height", [16, 70])
def test_a_page_is_brought_to_the_working_scale(tmp_path, height):
    (sheet,) = read_marks(marked(page_of(letter_height=height), tmp_path / "page.png"), SETTINGS).sheets
    assert np.median(sheet.boxes[:, 2:].mean(1)) == pytest.approx(LETTER, rel=0.01)
    assert all(cutting.grey.min() < 110 for cutting in sheet.cuttings())


@pytest.mark.parametrize("orientation", STORED)
def test_marks_on_the_stored_pixels_of_a_turned_photograph_are_turned_too(tmp_path, orientation):
    page, turn = page_of(ruler=True), Image.Transpose[STORED[orientation]]
    samples, exif = marked(page, tmp_path / "upright.png"), Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    Image.fromarray(page.pixels).transpose(turn).save(tmp_path / "turned.png", exif=exif)

    def as_stored(sample):
        mask = Image.new("1", page.pixels.shape[1::-1])
        mask.paste(1, sample.region.box)
        region = Region(mask.transpose(turn).getbbox())
        return replace(sample, image=tmp_path / "turned.png", region=region, as_stored=True)

    (upright,), (turned,) = (read_marks(s, SETTINGS).sheets for s in (samples, [*map(as_stored, samples)]))
    np.testing.assert_array_equal(turned.boxes, upright.boxes)
    np.testing.assert_array_equal(turned.grey, upright.grey)


def test_useless_marks_are_passed_over(tmp_path):
    good = marked(page_of(), tmp_path / "page.png")
    Image.new("L", (30, 30), 200).save(tmp_path / "blank.png")
    bad = [
        replace(good[0], key="outside", region=Region((9000, 0, 9030, 30))),
        replace(good[0], key="speck", region=Region((50, 50, 52, 52))),
        replace(good[0], key="blank", image=tmp_path / "blank.png", region=None),
    ]
    assert read_marks([*good, *bad, good[0]], SETTINGS).light_ink == {False: len(good)}


def test_the_setting_overrules_the_judgement_of_the_ink(tmp_path):
    samples = marked(page_of(), tmp_path / "page.png")
    assert list(read_marks(samples, load_settings({"ink": "light"})).light_ink) == [True]


def test_of_too_many_clips_a_rare_letter_loses_none(tmp_path, monkeypatch):
    samples = clipped(page_of(), tmp_path)
    samples[:2] = [replace(sample, letter="rare") for sample in samples[:2]]
    monkeypatch.setattr(marks, "_MOST_CLIPS", 12)
    letters = [cutting.letter for cutting in read_marks(samples, SETTINGS).cuttings]
    assert (len(letters), letters.count("rare")) == (12, 2)


def test_a_file_that_cannot_be_opened_is_a_passing_fault(tmp_path):
    samples = marked(page_of(), tmp_path / "page.png")
    (tmp_path / "page.png").unlink()
    with pytest.raises(PassingFault, match=r"page\.png"):
        read_marks(samples, SETTINGS)


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_letters_that_lie_on_their_sides_are_stood_up(tmp_path, turns):
    page = page_of()
    upright = marked(page, tmp_path / "upright.png")[0]
    Image.fromarray(np.rot90(page.pixels, turns)).save(tmp_path / "lying.png")
    mask = Image.new("1", page.pixels.shape[1::-1])
    mask.paste(1, upright.region.box)
    region = Region(mask.rotate(90 * turns, expand=True).getbbox())
    lying = replace(upright, image=tmp_path / "lying.png", region=region, turns=turns)
    (expected,), (turned,) = (read_marks([sample], SETTINGS).sheets for sample in (upright, lying))
    assert turned.boxes == pytest.approx(expected.boxes, abs=0.01)
    assert turned.grey == pytest.approx(expected.grey.astype(int), abs=2)


@pytest.mark.parametrize("light", [False, True])
def test_the_ink_of_black_and_white_clips_is_the_rarer_tone(tmp_path, light):
    page = page_of(backing=None)
    two_toned = np.uint8(255) * ((page.pixels[..., 0] < 110) == light)
    read = read_marks(clipped(replace(page, pixels=two_toned), tmp_path), SETTINGS)
    assert list(read.light_ink) == [light]
