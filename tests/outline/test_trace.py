from contextlib import suppress

import cv2
import numpy as np
import pytest

from samehand.corpus.samples import Clip
from samehand.errors import UnusableLetter
from samehand.outline.shapes import prepare
from samehand.outline.trace import trace
from tests.drawing import alpha, overlap, painted

COVER = alpha()


@pytest.mark.parametrize(
    "pixels",
    [
        pytest.param(painted(COVER), id="papyrus"),
        pytest.param(painted(COVER)[..., 1], id="grey"),
        pytest.param(255 - painted(COVER), id="negative"),
        pytest.param(255 - painted(COVER)[..., 1], id="grey negative"),
        pytest.param(painted(COVER, (210, 40, 30), (215, 200, 170)), id="red ink"),
        pytest.param(painted(COVER, (240, 240, 235), (130, 70, 40)), id="white paint on clay"),
        pytest.param(painted(COVER, (150, 120, 85), noise=2), id="faded"),
        pytest.param((painted(COVER) * np.linspace(0.55, 1.2, 80)[:, None]).astype(np.uint8), id="shadow"),
        pytest.param(np.where(COVER > 0.5, 0, 255).astype(np.uint8), id="binary"),
        pytest.param((COVER > 0.5).astype(np.uint8), id="binary, ones on zeros"),
    ],
)
def test_finds_the_letter_and_its_counter(pixels):
    outline = trace(Clip(pixels))
    assert len(outline.rings) == 2
    assert overlap(outline, COVER) > 0.8


def test_a_hole_that_shows_the_backing_is_not_taken_for_the_ground():
    pixels = painted(COVER)
    pixels[:45, :18] = pixels[:35, 60:] = 250
    outline = trace(Clip(pixels))
    assert overlap(outline, COVER) > 0.8
    assert outline.quality < trace(Clip(painted(COVER))).quality


def test_brown_fibres_specks_and_a_neighbour_are_left_out():
    pixels = painted(COVER)
    pixels[8::9] = np.minimum(pixels[8::9], (155, 95, 40))
    pixels[12:14, 62:64] = pixels[10:40, :7] = 40
    outline = trace(Clip(pixels))
    assert len(outline.rings) == 2
    assert overlap(outline, COVER) > 0.8


def test_separate_parts_are_kept_even_at_the_edge_of_a_tight_box():
    xi = np.zeros((60, 60))
    xi[:8, 4:56] = xi[26:34, 14:46] = xi[52:, 4:56] = 1
    assert len(trace(Clip(painted(xi))).rings) == 3


@pytest.mark.parametrize("binary", [False, True])
def test_a_disc_is_traced_between_pixels(binary):
    y, x = np.mgrid[:90, :90] + 0.5
    cover = np.clip(33.3 - np.hypot(x - 44.3, y - 46.6) + 0.5, 0, 1)
    (ring,) = trace(Clip(painted(cover.round() if binary else cover, noise=0))).rings
    radii = np.hypot(*(ring - (44.3, 46.6)).T)
    assert radii.mean() == pytest.approx(33.3, abs=0.3)
    assert radii.std() < 0.2


def test_a_small_letter_in_a_large_clip_keeps_its_detail():
    cover = np.pad(COVER, ((30, 290), (200, 120)))
    outline = trace(Clip(painted(cover)))
    assert len(outline.rings) == 2
    assert overlap(outline, cover) > 0.8


def test_a_hairline_survives():
    pixels = cv2.circle(np.full((400, 400), 255, np.uint8), (200, 200), 180, 0, 1)
    radii = [np.hypot(*(ring - 200.5).T).mean() for ring in trace(Clip(pixels)).rings]
    assert radii == pytest.approx([180, 180], abs=9)


def test_a_traced_mask_is_used_as_it_is():
    mask = COVER > 0.5
    mask[10:40, :7] = True  # In a photograph this would be a neighbour.
    outline = trace(Clip(np.zeros(mask.shape, np.uint8), traced=mask))
    assert len(outline.rings) == 3
    assert overlap(outline, mask.astype(float)) > 0.9


def test_a_mask_and_its_binary_image_give_one_outline():
    mask = COVER > 0.5
    image = np.where(mask, 0, 255).astype(np.uint8)
    assert trace(Clip(image)).digest == trace(Clip(image, traced=mask)).digest


def test_ink_outside_a_loose_polygon_is_ignored():
    cover = np.pad(COVER, ((0, 0), (0, 30)))
    pixels = painted(cover)
    pixels[10:70, 78:95] = 30
    inside = np.broadcast_to(np.arange(110) < 76, cover.shape)
    assert overlap(trace(Clip(pixels, inside=inside)), cover) > 0.8


def test_the_setting_overrides_the_polarity():
    pixels = np.where(COVER > 0.5, 0, 255).astype(np.uint8)
    assert overlap(trace(Clip(pixels), "light"), 1 - COVER) > 0.8


@pytest.mark.parametrize("size", [16, 64, 300])
@pytest.mark.parametrize("noise", [0, 2, 25])
def test_a_blank_clip_is_refused(size, noise):
    with pytest.raises(UnusableLetter, match="blank"):
        trace(Clip(painted(np.zeros((size, size)), noise=noise)))


def test_a_clip_of_a_few_pixels_is_refused():
    with pytest.raises(UnusableLetter, match="too small: 3 by 2"):
        trace(Clip(np.eye(2, 3, dtype=np.uint8)))


@pytest.mark.filterwarnings("error")
def test_any_clip_gives_finite_shapes_or_a_reason():
    random, outlines = np.random.default_rng(0), []
    for _ in range(400):
        height, width = random.choice([1, 2, 4, 7, 30, 200], 2)
        coarse = random.integers(0, 256, (*random.integers(1, 7, 2), 3), np.uint8)
        pixels = cv2.resize(coarse, (width, height), interpolation=int(random.integers(2)))
        pixels = [pixels, pixels[..., 0], pixels[..., 0] // 128][random.integers(3)]
        mask = random.random((height, width)) < random.choice([0, 0.02, 0.5, 1])
        with suppress(UnusableLetter):
            outlines.append(
                trace(Clip(pixels, **[{}, {"inside": mask}, {"traced": mask}][random.integers(3)]))
            )
    assert len(outlines) > 100
    assert all(0 <= outline.quality <= 1 for outline in outlines)
    assert all(np.isfinite(array).all() for array in vars(prepare(outlines)).values())
