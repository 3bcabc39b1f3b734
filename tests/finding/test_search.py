from dataclasses import replace

import cv2
import numpy as np
import pytest

from samehand.finding import detection
from samehand.finding.features import to_grey
from samehand.finding.search import ENOUGH, accepted, find_letters
from tests.finding.pages import page_of, right_finds


def true_size(page):
    return np.median([(box.width + box.height) / 2 for box in page.boxes])


@pytest.mark.parametrize("height", [15, 32, 90])
def test_letters_and_their_size_are_found_at_any_resolution(finder, height):
    page = page_of(letter_height=height)
    finds = find_letters(finder, page.pixels)
    assert right_finds(finds, page) >= 0.9 * max(len(page.boxes), len(finds.letters))
    assert finds.letter_size == pytest.approx(true_size(page), rel=0.12)
    assert finds.reason == ""
    assert (np.diff(finds.confidence) <= 0).all()
    assert 0 < finds.confidence.min() <= finds.confidence.max() <= 1


def test_found_boxes_are_as_tight_as_the_marks(finder):
    page = page_of()
    found = np.median(find_letters(finder, page.pixels).boxes[:, 2:], axis=0)
    assert found == pytest.approx(np.median([(box.width, box.height) for box in page.boxes], axis=0), rel=0.1)


def test_grey_and_another_tint_serve_as_well(finder):
    page = page_of(tint=(150, 150, 120), ink=(70, 50, 40), backing=(20, 20, 20))
    finds = find_letters(finder, cv2.cvtColor(page.pixels, cv2.COLOR_RGB2GRAY))
    assert right_finds(finds, page) >= 0.9 * len(page.boxes)


@pytest.mark.parametrize("turns", [1, 2])
def test_a_turned_page_is_searched_upright_and_its_boxes_lie_on_the_photograph(finder, turns):
    page = page_of(lines=6)
    pixels = np.rot90(page.pixels, turns).copy()
    finds = find_letters(finder, pixels)
    boxes, (height, width) = finds.boxes, pixels.shape[:2]
    for _ in range(turns):
        x, y, across, down = boxes.T
        boxes, height, width = np.column_stack([height - y - down, x, down, across]), width, height
    assert right_finds(replace(finds, boxes=boxes), page) >= 0.9 * max(len(page.boxes), len(boxes))


def test_a_negative_is_searched_as_dark_ink(finder):
    page = page_of()
    assert right_finds(find_letters(finder, 255 - page.pixels), page) >= 0.9 * len(page.boxes)


def test_rulers_cards_labels_and_drawings_give_no_letters(finder):
    page = page_of(length=18, ruler=True, card=True, label="KENT MEN 12", drawing=True)
    finds = find_letters(finder, page.pixels)
    assert right_finds(finds, page) >= 0.9 * len(page.boxes)
    x, y = (finds.boxes[:, :2] + finds.boxes[:, 2:] // 2).T
    assert page.sheet[y, x].all()
    assert y.max() < max(box.y + box.height for box in page.boxes)


@pytest.mark.parametrize(
    "pixels",
    [
        page_of(lines=0, ruler=True, card=True, drawing=True).pixels,
        page_of(lines=0, backing=None).pixels,
        np.full((300, 400), 255, np.uint8),
        np.zeros((300, 400, 3), np.uint8),
        np.random.default_rng(0).integers(0, 256, (300, 300), np.uint8),
        np.zeros((1, 1), np.uint8),
        np.random.default_rng(0).integers(0, 256, (14, 3000, 3), np.uint8),
    ],
    ids=["props", "bare sheet", "white", "black", "noise", "one pixel", "sliver"],
)
def test_a_page_without_writing_gives_a_reason_and_no_letters(finder, pixels):
    finds = find_letters(finder, pixels)
    assert (finds.letters, finds.boxes.shape, len(finds.confidence)) == ([], (0, 4), 0)
    assert "like the marked letters" in finds.reason


def test_a_little_writing_on_a_large_sheet_is_found(finder):
    page = page_of(letter_height=20, backing=None)
    ground = page.pixels[:20]
    large = np.pad(ground, ((0, 1480), (0, 1500 - ground.shape[1]), (0, 0)), mode="symmetric")
    large[: len(page.pixels), : page.pixels.shape[1]] = page.pixels
    assert right_finds(find_letters(finder, large), page) >= 0.9 * len(page.boxes)


def test_boxes_stay_within_a_photograph_that_cuts_letters(finder):
    pixels = page_of(backing=None).pixels[60:-60, 52:-52]
    boxes = find_letters(finder, pixels).boxes
    assert len(boxes) > 20
    assert (boxes[:, :2] >= 0).all() and (boxes[:, 2:] > 0).all()
    assert (boxes[:, :2] + boxes[:, 2:] <= pixels.shape[1::-1]).all()


def test_the_bands_of_a_large_page_leave_no_seam(finder, monkeypatch):
    page = page_of(lines=6)
    whole = detection.detect(finder, to_grey(page.pixels), true_size(page))
    monkeypatch.setattr(detection, "_BAND_PIXELS", 1)
    banded = detection.detect(finder, to_grey(page.pixels), true_size(page))
    assert len(whole.boxes) >= len(page.boxes)
    assert np.sort(banded.boxes, axis=0) == pytest.approx(np.sort(whole.boxes, axis=0), abs=0.01)


def test_doubtful_letters_are_given_only_where_sure_ones_are_few():
    assert accepted(np.repeat([0.6, 0.25], [ENOUGH + 5, 50])).sum() == ENOUGH + 5
    assert accepted(np.repeat([0.6, 0.25], [10, 2 * ENOUGH])).sum() == ENOUGH
    assert accepted(np.repeat([0.6, 0.25, 0.1], [10, 5, 50])).sum() == 15
    assert accepted(np.repeat([0.95, 0.4], [10, 5])).sum() == 10
