import cv2
import numpy as np
import pytest

from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.page.surface import writing_surface

SCRIBE = corpus_scribes(hands=4, letters=10, seed=1)["scribe-01"]
PROPS = {"ruler": True, "card": True, "label": "P. Synth. inv. 12"}


def assert_found(pixels, sheet):
    mask = writing_surface(pixels).mask(pixels.shape)
    near_sheet = cv2.dilate(sheet.astype(np.uint8), np.ones((13, 13), np.uint8)) > 0
    assert mask[sheet].mean() > 0.97
    assert (mask & ~near_sheet).sum() < 0.002 * sheet.sum()


@pytest.mark.parametrize("grey", [False, True], ids=["colour", "grey"])
@pytest.mark.parametrize(
    "setup",
    [
        Setup(**PROPS),
        Setup(backing=(12, 12, 14), **PROPS),
        Setup(backing=(200, 235, 205), tint=(130, 85, 50), letter_height=20, **PROPS),
        Setup(tint=(50, 48, 52), ink=(230, 225, 210), **PROPS),
        Setup(backing=None),
    ],
    ids=["light backing", "dark backing", "green backing", "light ink", "no backing"],
)
def test_the_sheet_is_found_without_backing_holes_or_props(setup, grey):
    page = draw_page(SCRIBE, 1, setup)
    assert_found(cv2.cvtColor(page.pixels, cv2.COLOR_RGB2GRAY) if grey else page.pixels, page.sheet)


def test_fragments_of_different_tints_are_all_found():
    pages = [
        draw_page(SCRIBE, 2, Setup(tint=tint), line_length=9) for tint in ((214, 184, 136), (150, 105, 70))
    ]
    assert_found(np.hstack([page.pixels for page in pages]), np.hstack([page.sheet for page in pages]))


def test_a_backing_of_cloth_is_left_out():
    page = draw_page(SCRIBE, 2, Setup(backing=(40, 60, 120), **PROPS))
    weave = cv2.GaussianBlur(np.random.default_rng(0).normal(0, 25, page.sheet.shape), (0, 0), 1)
    assert_found((page.pixels + weave[..., None]).clip(0, 255).astype(np.uint8), page.sheet)


def test_clean_paper_under_uneven_light_is_whole():
    page = draw_page(SCRIBE, 3, Setup(backing=None))
    clean = np.pad(np.where(page.pixels[..., 0] < 110, 20, 250), 150, constant_values=250)
    lit = (clean * np.linspace(0.55, 1, clean.shape[1])).astype(np.uint8)
    assert_found(lit, np.ones(lit.shape, bool))


@pytest.mark.parametrize("shape", [(1, 1), (3, 4000), (200, 300), (200, 300, 3)])
def test_a_blank_is_all_surface_at_any_size(shape):
    mask = writing_surface(np.full(shape, 200, np.uint8)).mask((70, 50))
    assert mask.shape == (70, 50) and mask.dtype == bool and mask.all()
