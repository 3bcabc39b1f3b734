import cv2
import numpy as np
import pytest

from samehand.errors import SamehandError
from samehand.page import networks
from samehand.page.analysis import read_page
from samehand.page.drawing import overlay
from samehand.page.reading import Reading
from samehand.page.straighten import straightened, upright
from samehand.page.turning import with_turn
from tests.page.pages import PROSE, TINT, centres, line_of, printed_on, reading_of, skewed, written


def assert_read_in_order(points, reading, lines):
    numbers = line_of(points, reading)
    assert len(reading.lines) == lines
    assert np.mean(numbers >= 0) > 0.95
    assert (np.diff(numbers[numbers >= 0]) >= 0).all()


def test_lines_are_found_in_order_among_rulers_cards_labels_and_drawings():
    setup = {"length": 18, "ruler": True, "card": True, "label": "KENT MEN 12", "drawing": True}
    reading = reading_of(**setup)
    assert_read_in_order(centres(written(**setup)), reading, 6)
    assert (reading.turned, reading.light_ink, reading.refusal, reading.notes) == (0, False, "", ())


@pytest.mark.parametrize("height", [10, 70])
def test_the_letter_size_follows_the_resolution(height):
    assert reading_of(letter_height=height).letter_size / height == pytest.approx(
        reading_of().letter_size / 20, rel=0.12
    )


def test_a_negative_is_read_as_light_ink():
    reading = read_page(255 - cv2.cvtColor(written().pixels, cv2.COLOR_RGB2GRAY))
    assert reading.light_ink
    assert_read_in_order(centres(written()), reading, 6)


def test_columns_are_read_one_after_the_other_without_the_facing_page_or_a_gloss():
    left, right, facing = (written(seed=seed, lines=8, backing=None) for seed in (1, 2, 3))
    small = written(seed=4, lines=15, backing=None, letter_height=11).pixels
    gloss = np.pad(small, ((0, len(left.pixels) - len(small)), (0, 0), (0, 0)), mode="edge")
    reading = read_page(np.hstack([gloss, left.pixels, right.pixels, facing.pixels[:, :110]]))
    points = np.vstack([centres(left), centres(right) + np.array([left.pixels.shape[1], 0])])
    assert_read_in_order(points + np.array([gloss.shape[1], 0]), reading, 16)
    assert [line.column for line in reading.lines] == [0] * 8 + [1] * 8


def test_columns_whose_short_lines_begin_at_the_right_are_read_from_the_right():
    column = written(lines=8, backing=None).pixels.copy()
    for line in 1, 4, 7:
        column[28 + 35 * line : 63 + 35 * line, :170] = TINT
    reading = read_page(np.hstack([column, np.roll(column, 35, axis=0)]), turn=0)
    assert reading.lines[0].centre[:, 0].min() > column.shape[1] > reading.lines[-1].centre[:, 0].max()


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_turned_page_is_set_upright(turns):
    pixels = np.rot90(written().pixels, turns).copy()
    reading = read_page(pixels)
    assert (reading.turned, reading.vertical) == (90 * turns, False)
    page = upright(pixels, reading, level=False)
    assert (page.grey == cv2.cvtColor(written().pixels, cv2.COLOR_RGB2GRAY)).all()
    assert_read_in_order(page.to_photograph(centres(written())), reading, 6)
    assert overlay(reading).shape == written().pixels.shape


def test_a_skewed_page_is_levelled():
    pixels, matrix = skewed(written().pixels, 20)
    reading = read_page(pixels)
    assert (reading.turned, reading.skew) == (0, pytest.approx(-20, abs=1))
    assert "skewed by 20°" in reading.notes[0]
    assert_read_in_order(centres(written()) @ matrix[:, :2].T + matrix[:, 2], reading, 6)
    page = upright(pixels, reading, zoom=0.5)
    assert max(np.ptp(page.from_photograph(line.centre)[:, 1]) for line in reading.lines) < 4


def test_a_stated_turn_wins_and_may_make_the_script_vertical():
    assert read_page(written().pixels, turn=-180).turned == 180
    reading = read_page(np.rot90(written().pixels, -1).copy(), turn=0)
    assert (reading.turned, reading.vertical) == (0, True)
    assert all(line.centre[-1, 1] > line.centre[0, 1] for line in reading.lines)
    assert (np.diff([line.centre[0, 0] for line in reading.lines]) < 0).all()


def test_two_half_turns_change_nothing():
    again = with_turn(with_turn(reading_of(), 180), 0)
    assert (again.boxes() == reading_of().boxes()).all()
    assert (with_turn(reading_of(), 180).boxes() == reading_of().boxes()[::-1]).all()


def test_straightened_lines_have_their_ink_in_the_middle():
    for strip in straightened(written().pixels, reading_of(), letter=30, height=1):
        assert strip.grey.shape == strip.surface.shape and len(strip.grey) == 30
        assert strip.grey[8:22].mean() < strip.grey[[0, -1]].mean() - 20


@pytest.mark.parametrize("baselines", [False, True])
def test_given_lines_take_the_place_of_detection(baselines):
    page = written(backing=None)
    boxes = [np.array([[28, top], [308, top], [308, top + 33], [28, top + 33]]) for top in (133, 63)]
    reading = read_page(page.pixels, lines=[box[2:] - [0, 6] for box in boxes] if baselines else boxes)
    assert reading.source == "given"
    assert [line.centre[:, 1].mean() for line in reading.lines] == pytest.approx([150, 80], abs=3)
    assert reading.letter_size == pytest.approx(reading_of().letter_size, rel=0.15)


def test_only_what_is_usable_is_read():
    pixels = written(backing=None).pixels.copy()
    usable = np.ones(pixels.shape[:2], bool)
    usable[133:] = False
    reading = read_page(pixels, usable)
    assert len(reading.lines) == 3 and not reading.surface[135:].any()
    assert read_page(pixels, np.zeros_like(usable)).refusal


@pytest.mark.parametrize(
    "pixels",
    [
        written(lines=0, ruler=True, card=True, drawing=True).pixels,
        np.kron(
            np.random.default_rng(0).integers(0, 256, (4, 6, 3), np.uint8), np.ones((60, 60, 1), np.uint8)
        ),
        np.full((200, 300), 255, np.uint8),
        np.random.default_rng(0).integers(0, 256, (200, 200), np.uint8),
        np.zeros((1, 1), np.uint8),
        np.random.default_rng(0).integers(0, 256, (17, 2000, 3), np.uint8),
    ],
    ids=["drawing", "colour card", "white", "noise", "one pixel", "sliver"],
)
def test_a_page_without_writing_is_refused(pixels):
    reading = read_page(pixels)
    assert "no writing was found" in reading.refusal
    assert reading.lines == () and Reading.from_arrays(reading.to_arrays()).refusal == reading.refusal


def test_a_printed_card_is_refused():
    card = np.full((220, 480, 3), 230, np.uint8)
    for number, text in enumerate(PROSE):
        card = printed_on(card, text, 20, 45 + 45 * number)
    reading = read_page(card)
    assert "print" in reading.refusal and not reading.surface.any()


def test_a_printed_caption_is_left_out():
    page = written(length=22, backing=None)
    pixels = np.pad(page.pixels, ((0, 60), (0, 0), (0, 0)), mode="edge")
    reading = read_page(printed_on(pixels, PROSE[3], 30, len(pixels) - 25))
    assert_read_in_order(centres(page), reading, 6)
    assert "printed lines" in reading.notes[0] and not reading.surface[-32, 50:400].any()


def test_a_tiled_watermark_is_left_out():
    pixels = marked = written(lines=14, length=22, backing=None).pixels
    for y in range(40, len(pixels), 97):
        marked = printed_on(marked, "ALL RIGHTS RESERVED BY THE LIBRARY", 20, y)
    reading = read_page(cv2.addWeighted(pixels, 0.55, marked, 0.45, 0))
    assert any("watermark" in note for note in reading.notes)
    assert reading.surface[32::97, 30:400].mean() < 0.2 < 0.9 < reading.surface[80::97, 30:400].mean()


def test_show_through_is_blank_but_faint_writing_is_read():
    faint = written(backing=None, letter_height=30, ink=(190, 160, 118)).pixels
    assert len(read_page(faint).lines) == 6
    assert "show through" in read_page(cv2.GaussianBlur(faint[:, ::-1], (0, 0), 1.8)).refusal


def test_a_reading_is_stored_whole(tmp_path):
    reading = reading_of()
    np.savez(tmp_path / "page.npz", **reading.to_arrays())
    with np.load(tmp_path / "page.npz") as arrays:
        again = Reading.from_arrays(arrays)
    np.testing.assert_equal(again.to_arrays(), reading.to_arrays())
    assert (again.size, again.summary.letters) == (reading.size, reading.summary.letters)
    with pytest.raises(SamehandError, match="version 0"):
        Reading.from_arrays({**reading.to_arrays(), "version": np.array(0)})
    with pytest.raises(SamehandError, match="incomplete"):
        Reading.from_arrays({"version": reading.to_arrays()["version"]})


def test_a_missing_model_is_named():
    with pytest.raises(SamehandError, match=r"absent\.onnx"):
        networks.load_network(networks.published("absent.onnx"))
