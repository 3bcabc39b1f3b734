import io

import cv2
import numpy as np
import pytest

from samehand.errors import SamehandError
from samehand.strokes import describe as describing
from samehand.strokes import scale
from samehand.strokes.describe import describe
from samehand.strokes.records import PageStrokes

SHEET = (214, 184, 136)


def taken_as_writing(strokes, shape):
    preview = cv2.imdecode(np.frombuffer(strokes.preview, np.uint8), cv2.IMREAD_COLOR).astype(int)
    red = preview[..., 2] - preview[..., 1] > 70
    return cv2.resize(red.astype(np.uint8), shape[1::-1], interpolation=cv2.INTER_NEAREST) > 0


def test_the_same_pixels_give_the_same_arrays_which_survive_a_file(page, strokes):
    file = io.BytesIO()
    np.savez(file, **describe(page(0, 1).pixels).to_arrays())
    assert file.tell() < 600_000
    file.seek(0)
    with np.load(file, allow_pickle=False) as arrays:
        read = PageStrokes.from_arrays(arrays).to_arrays()
    for name, array in strokes(0, 1).to_arrays().items():
        assert np.array_equal(read[name], array), name


def test_another_version_or_a_missing_array_is_refused(strokes):
    arrays = strokes(0, 1).to_arrays()
    with pytest.raises(SamehandError, match="version 99"):
        PageStrokes.from_arrays({**arrays, "version": np.array(99)})
    del arrays["codes"]
    with pytest.raises(SamehandError, match=r"incomplete \(codes\)"):
        PageStrokes.from_arrays(arrays)


def test_the_size_of_the_writing_follows_the_resolution(strokes):
    ratios = np.array([strokes(1, 1, letter_height=height).letter_size / height for height in (16, 32, 70)])
    assert ratios.max() < 1.15 * ratios.min()
    assert 0.8 < ratios.mean() < 1.5


def test_a_large_page_of_small_writing_is_described_in_part(page, strokes, monkeypatch):
    monkeypatch.setattr(scale, "_FINEST_AREA", 100_000)
    monkeypatch.setattr(describing, "_MOST_PIXELS", 200_000)
    written = np.tile(page(1, 1, backing=None).pixels, (2, 2, 1))
    pixels = np.hstack([np.full_like(written, np.median(written, axis=(0, 1))), written])
    found = describe(pixels)
    assert found.letter_size == pytest.approx(strokes(1, 1).letter_size, rel=0.15)
    columns = np.nonzero(taken_as_writing(found, pixels.shape))[1]
    assert columns.min() >= written.shape[1] and np.ptp(columns) < 0.6 * written.shape[1]


def test_light_ink_is_recognised(strokes):
    assert strokes(0, 1, tint=(45, 42, 50), ink=(235, 230, 215)).light_ink
    assert not strokes(0, 1).light_ink


def test_letters_are_taken_as_writing_but_no_ruler_card_label_or_drawing(page, strokes):
    setup = {"ruler": True, "card": True, "label": "P. SYNTH. INV. 12", "drawing": True}
    drawn = page(2, 1, **setup)
    taken = taken_as_writing(strokes(2, 1, **setup), drawn.pixels.shape)
    in_letters = np.zeros_like(taken)
    for box in drawn.boxes:
        in_letters[box.y - 3 : box.y + box.height + 3, box.x - 3 : box.x + box.width + 3] = True
    ink = drawn.sheet & (drawn.pixels[..., 0] < 100)
    assert taken[ink & in_letters].mean() > 0.85
    assert taken[ink & ~in_letters].mean() < 0.33
    assert not taken[:, :80].any() and not taken[-80:].any()


@pytest.mark.parametrize("shape", [(1, 1), (2, 5000), (300, 400), (300, 400, 3)])
@pytest.mark.parametrize("noise", [0, 12])
def test_a_blank_frame_is_refused(shape, noise):
    pixels = np.random.default_rng(0).normal(180, noise, shape).clip(0, 255).astype(np.uint8)
    with pytest.raises(SamehandError, match="no writing"):
        describe(pixels)


def test_bare_papyrus_with_a_ruler_and_a_label_is_refused(page):
    drawn = page(0, 1, ruler=True, label="P. SYNTH. INV. 12")
    pixels = drawn.pixels.copy()
    fibres = cv2.GaussianBlur(
        np.random.default_rng(0).normal(0, 50, drawn.sheet.shape), (0, 0), 6, sigmaY=0.8
    )
    pixels[drawn.sheet] = (np.array(SHEET) + fibres[drawn.sheet, None]).clip(0, 255)
    with pytest.raises(SamehandError, match="no writing"):
        describe(pixels)


def test_faint_flecks_are_refused_but_equally_faint_writing_is_not(strokes):
    rng = np.random.default_rng(0)
    flecked = np.full((600, 600), 180, np.uint8)
    for x, y, across, down in rng.integers((0, 0, -3, -3), (600, 600, 4, 4), (900, 4)).tolist():
        cv2.line(flecked, (x, y), (x + across, y + down), 160, 2)
    with pytest.raises(SamehandError, match="no writing"):
        describe(flecked)
    assert len(strokes(0, 1, ink=(190, 163, 120)).codes) > 1000


def test_two_letters_are_too_little(page):
    drawn = page(0, 1, backing=None)
    box = drawn.boxes[1]
    letters = drawn.pixels[box.y - 8 : box.y + box.height + 8, : box.x + box.width]
    with pytest.raises(SamehandError, match="too little writing"):
        describe(np.pad(letters, ((150, 150), (150, 150), (0, 0)), mode="median"))
