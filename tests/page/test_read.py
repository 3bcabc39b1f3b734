import cv2
import numpy as np
import pytest

from samehand.errors import SamehandError
from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.page import networks
from samehand.page.analysis import read_page
from samehand.page.drawing import overlay
from samehand.page.reading import Reading
from samehand.page.straighten import mapped, straightened, upright
from samehand.page.turning import with_turn
from tests.page.pages import PROSE, TINT, centres, line_of, printed_on, reading_of, skewed, worn, written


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


@pytest.mark.parametrize("direction", ["auto", "ltr", "rtl"])
def test_a_stated_direction_orders_the_pages_of_an_opening(direction):
    left, right = (written(seed=seed, backing=None).pixels for seed in (1, 2))
    reading = read_page(np.hstack([left, right]), direction=direction)
    stored = with_turn(Reading.from_arrays(reading.to_arrays()), 0)
    assert (stored.lines[0].centre[0, 0] > left.shape[1]) == (direction == "rtl")
    assert stored.summary.guessed_order == (direction == "auto")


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
    assert max(np.ptp(mapped(line.centre, page.matrix)[:, 1]) for line in reading.lines) < 4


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


def box(left, top, right, bottom):
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]])


@pytest.mark.parametrize(
    "lines",
    [[box(2, 2, 26, 16)], [box(25, 25, 315, 240)], [box(25, 25, 315, 133), box(25, 133, 315, 240)]],
    ids=["page number", "one block", "paragraphs"],
)
def test_given_lines_that_are_no_lines_are_set_aside(lines):
    reading = read_page(written(backing=None).pixels, lines=lines)
    assert (reading.source, len(reading.lines), reading.summary.partial) == ("detector", 6, False)
    assert "ALTO or PAGE" in reading.notes[0]


@pytest.mark.parametrize("count", [1, 6])
def test_a_page_is_partial_if_its_given_lines_leave_most_of_it_out(count):
    lines = [box(28, 28 + 35 * line, 308, 61 + 35 * line) for line in range(count)]
    reading = read_page(written(backing=None).pixels, lines=lines)
    assert (reading.source, len(reading.lines)) == ("given", count)
    assert (
        reading.summary.partial == any("outside the lines" in note for note in reading.notes) == (count == 1)
    )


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


@pytest.mark.parametrize(
    ("pixels", "reason"),
    [
        (np.full((200, 300), 255, np.uint8), "blank"),
        (np.random.default_rng(0).integers(0, 256, (200, 200), np.uint8), "has marks"),
        (np.zeros((9, 9), np.uint8), "too small"),
    ],
)
def test_only_a_blank_page_is_called_blank(pixels, reason):
    refusal = read_page(pixels).refusal
    assert reason in refusal and ("blank" in refusal) == (reason == "blank")


@pytest.mark.parametrize("wear", [np.copy, worn])
def test_a_printed_card_is_refused(wear):
    card = np.full((220, 480, 3), 230, np.uint8)
    for number, text in enumerate(PROSE):
        card = printed_on(card, text, 20, 45 + 45 * number)
    reading = read_page(wear(card))
    assert "print" in reading.refusal and not reading.surface.any()


@pytest.mark.parametrize("seed", [3, 9])
def test_neat_capitals_of_few_shapes_are_no_print(seed):
    scribe = list(corpus_scribes(hands=2, letters=5, seed=2).values())[1]
    reading = read_page(draw_page(scribe, seed, Setup(40), lines=8, line_length=16).pixels)
    assert (len(reading.lines), reading.notes) == (8, ())


def test_a_printed_caption_is_left_out():
    page = written(length=22, backing=None)
    pixels = np.pad(page.pixels, ((0, 60), (0, 0), (0, 0)), mode="edge")
    reading = read_page(printed_on(pixels, PROSE[3], 30, len(pixels) - 25))
    assert_read_in_order(centres(page), reading, 6)
    assert "printed lines" in reading.notes[0] and not reading.surface[-32, 50:400].any()


def test_the_printed_lines_of_a_form_are_left_out_and_named():
    pixels = written(lines=8, length=22, backing=None).pixels.copy()
    for number, text in enumerate(PROSE):
        pixels[28 + 70 * number : 63 + 70 * number] = TINT
        pixels = printed_on(pixels, text, 30, 52 + 70 * number, size=19)
    reading = read_page(pixels)
    assert [line.centre[:, 1].mean() for line in reading.lines] == pytest.approx([80, 150, 220, 290], abs=5)
    assert reading.notes == ("has printed lines, which are left out: 1, 3, 5, 7 of the 8 found",)


def test_printed_labels_are_cut_from_the_lines_that_they_begin():
    pixels = np.pad(written(lines=4, length=18, backing=None).pixels, ((0, 0), (200, 0), (0, 0)), mode="edge")
    for number, text in enumerate(
        ("Name of the father", "Name of the mother", "Their residence", "Their trade")
    ):
        pixels = printed_on(pixels, text, 200 - 10 * len(text), 53 + 35 * number, size=20)
    reading = read_page(pixels)
    assert [line.centre[0, 0] for line in reading.lines] == pytest.approx([230] * 4, abs=25)
    assert "printed lines" in reading.notes[0]


@pytest.mark.parametrize("mirrored", [True, False])
def test_beside_writing_show_through_is_left_out_and_faded_ink_is_not(mirrored):
    own, other = (
        written(1, seed, lines, backing=None, letter_height=30).pixels for seed, lines in ((1, 4), (2, 7))
    )
    faint = cv2.GaussianBlur(other[:, :: -1 if mirrored else 1], (0, 0), 1) * 0.55 + 0.45 * np.array(TINT)
    reading = read_page(np.vstack([own, faint.astype(np.uint8)]))
    note = "has lines that show through from the other side, which are left out: 5 to 11 of the 11 found"
    assert (len(reading.lines), reading.notes) == ((4, (note,)) if mirrored else (11, ()))


def test_a_roll_is_read_like_its_columns():
    column = written(backing=None).pixels
    reading = read_page(np.tile(column, (1, 24, 1)))
    assert [line.column for line in reading.lines] == np.repeat(range(24), 6).tolist()
    assert (reading.turned, reading.summary.partial) == (0, False)
    assert reading.letter_size == pytest.approx(reading_of(backing=None).letter_size, rel=0.06)


def test_a_page_of_many_small_lines_is_read():
    block = written(lines=10, length=20, backing=None, letter_height=12).pixels[17:227]
    reading = read_page(np.pad(np.tile(block, (11, 1, 1)), ((60, 60), (900, 900), (0, 0)), mode="edge"))
    assert len(reading.lines) == 110 and not reading.summary.partial


def test_a_page_with_much_ink_outside_its_lines_is_partial():
    scribble = np.full((600, len(written(backing=None).pixels[0]), 3), TINT, np.uint8)
    starts = np.random.default_rng(0).uniform(0, scribble.shape[1::-1], (1500, 1, 2))
    strokes = starts + np.random.default_rng(1).normal(0, 6, (1500, 3, 2))
    cv2.polylines(scribble, strokes.astype(np.int32), False, (40, 30, 20), 2)
    reading = read_page(np.vstack([written(backing=None).pixels, scribble]))
    assert reading.summary.partial and "much ink outside" in reading.notes[-1]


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


def test_a_reading_of_the_first_version_still_opens():
    later = {f"summary_{name}" for name in ("sharpness", "stated", "partial", "guessed_order")}
    arrays = {name: array for name, array in reading_of().to_arrays().items() if name not in later}
    old = Reading.from_arrays({**arrays, "version": np.array(1), "summary_version": np.array(1)})
    assert (old.boxes() == reading_of().boxes()).all() and not old.summary.partial


def test_a_missing_model_is_named():
    with pytest.raises(SamehandError, match=r"absent\.onnx"):
        networks.load_network(networks.published("absent.onnx"))
