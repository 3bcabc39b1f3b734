import io
from dataclasses import replace

import cv2
import numpy as np
import pytest

from lab.datasets.treatments import thickened
from samehand.errors import SamehandError
from samehand.files.images import load_image
from samehand.page.analysis import read_page
from samehand.page.ink import LETTER
from samehand.page.reading import Line
from samehand.strokes.describe import describe, ribbon_of
from samehand.strokes.patches import matching_patches
from samehand.strokes.stored import PageStrokes, best_lines, line_pictures
from tests.strokes.pages import LINES, page_of, reading_of


def test_the_same_pixels_give_the_same_arrays_which_survive_a_file(strokes):
    file = io.BytesIO()
    np.savez_compressed(file, **describe(page_of(0, 1).pixels, reading_of(0, 1)).to_arrays())
    assert file.tell() < 1_000_000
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


def test_strokes_of_version_2_still_give_patches(strokes):
    arrays = {**strokes(0, 1).to_arrays(), "version": np.array(2)}
    for name in ("lines", "line_boxes", "length", "grain", "carved"):
        del arrays[name]
    old = PageStrokes.from_arrays(arrays)
    assert len(matching_patches(old, strokes(0, 2), 4)) == 4
    assert best_lines(old, 3) == []


@pytest.mark.parametrize("version", [3, 4])
def test_strokes_of_versions_3_and_4_still_give_lines(strokes, version):
    old = PageStrokes.from_arrays({**strokes(0, 1).to_arrays(), "version": np.array(version)})
    assert len(best_lines(old, 3)) == 3


def test_every_line_has_places_and_they_lie_on_its_ink(strokes):
    found = strokes(0, 1)
    assert len(line_pictures(found)) == LINES
    assert np.bincount(found.lines, minlength=LINES).min() > len(found.lines) / LINES / 2
    within = found.positions.astype(int) - found.line_boxes[found.lines, :2]
    assert (within >= 0).all() and (within < found.line_boxes[found.lines, 2:]).all()
    page = found.picture()
    assert np.median(page[found.positions[:, 1], found.positions[:, 0]]) < np.median(page) - 80


def test_the_best_lines_are_those_in_a_row_with_most_ink(strokes):
    found = replace(strokes(0, 1), lines=np.array([0, 4, 4, 5, 5, 5], np.uint16))
    for best, expected in zip(best_lines(found, 2), line_pictures(found)[4:6], strict=True):
        assert np.array_equal(best, expected)


def test_of_a_very_full_page_a_part_of_every_line_is_taken():
    whole = ribbon_of(page_of(0, 1).pixels, reading_of(0, 1))
    part = ribbon_of(page_of(0, 1).pixels, reading_of(0, 1), whole.grey.size // 3)
    assert part.widths == pytest.approx(whole.widths / 3, abs=LETTER / 4)


def test_a_broader_pen_swells_the_letters_but_not_the_ribbon(real_data):
    fine = load_image(next((real_data / "collections/montfaucon/pages").glob("montfaucon001.*")))
    reading = read_page(fine, turn=0)
    broad = thickened(fine, reading.letter_size)
    swollen = replace(reading, letter_size=read_page(broad, turn=0).letter_size)
    assert swollen.letter_size > 1.08 * reading.letter_size
    lengths = [ribbon_of(*page, 10**8).widths.sum() for page in ((fine, reading), (broad, swollen))]
    assert lengths[1] == pytest.approx(lengths[0], rel=0.04)


def test_a_rough_ground_has_more_grain(strokes):
    pixels = page_of(0, 1).pixels
    noise = cv2.GaussianBlur(np.random.default_rng(0).normal(0, 120, pixels.shape[:2]), (0, 0), 1.5)
    rough = describe((pixels + noise[..., None]).clip(0, 255).astype(np.uint8), reading_of(0, 1))
    assert rough.grain > 1.3 * strokes(0, 1).grain > 0


def test_ink_is_not_taken_for_a_carving(strokes):
    assert strokes(0, 1).carved < 0


def test_a_refused_reading_gives_its_reason():
    with pytest.raises(SamehandError, match="it is print"):
        describe(page_of(0, 1).pixels, replace(reading_of(0, 1), lines=(), refusal="it is print"))


@pytest.mark.parametrize("case", ["one letter", "flat", "off the surface"])
def test_lines_with_hardly_any_ink_are_too_little(case):
    pixels, reading = page_of(0, 1).pixels, reading_of(0, 1)
    start = reading.lines[0].centre[0]
    one_letter = Line(np.array([start, start + np.float32([reading.letter_size, 0])]), reading.letter_size)
    cases = {
        "one letter": (pixels, replace(reading, lines=(one_letter,))),
        "flat": (np.full_like(pixels, 200), reading),
        "off the surface": (pixels, replace(reading, surface=np.zeros_like(reading.surface))),
    }
    with pytest.raises(SamehandError, match="too little writing"):
        describe(*cases[case])
