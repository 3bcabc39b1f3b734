from dataclasses import replace

import cv2
import numpy as np
import pytest

from samehand.page.analysis import read_page
from samehand.page.checks.copies import matches
from samehand.page.reading import PageSummary
from samehand.page.review import PageDecision, review
from tests.page.pages import reading_of, skewed, written

PAGE = {"lines": 9, "length": 18}


@pytest.fixture(scope="module")
def corpus():
    """Two pages by each of two scribes."""
    return {
        f"{scribe}-{seed}": reading_of(scribe, seed, **PAGE).summary for scribe in (0, 1) for seed in (1, 2)
    }


def resaved(pixels):
    small = cv2.resize(pixels, None, fx=0.7, fy=0.7, interpolation=cv2.INTER_AREA)
    return cv2.imdecode(cv2.imencode(".jpg", small, [cv2.IMWRITE_JPEG_QUALITY, 50])[1], cv2.IMREAD_COLOR)


def test_separate_upright_pages_are_left_as_they_are(corpus):
    assert set(review({**corpus, "blank": PageSummary()}).values()) == {PageDecision()}
    assert review({}) == {}


@pytest.mark.parametrize(
    "copy",
    [
        resaved,
        lambda pixels: np.rot90(resaved(pixels), 2).copy(),
        lambda pixels: pixels[100:, 120:],
        lambda _: skewed(written(0, 1, **PAGE, letter_height=16, tint=(170, 170, 150), ruler=True).pixels, 8)[
            0
        ],
    ],
    ids=["resized", "upside down", "cropped", "photographed again"],
)
def test_a_copy_gives_way_to_the_fuller_and_sharper_page(corpus, copy):
    decisions = review({**corpus, "-copy": read_page(copy(written(0, 1, **PAGE).pixels)).summary})
    assert {name: decision.copy_of for name, decision in decisions.items() if decision.copy_of} == {
        "-copy": "0-1"
    }
    assert "copy of 0-1" in decisions["-copy"].notes[0]


@pytest.mark.parametrize(("blur", "contrast", "noise"), [(1.5, 1, 0), (1.2, 0.3, 3), (0.1, 0.3, 2)])
def test_a_blurred_or_faint_copy_gives_way_though_it_is_larger(corpus, blur, contrast, noise):
    worse = cv2.GaussianBlur(written(0, 1, **PAGE).pixels.astype(np.float32), (0, 0), blur)
    worse = cv2.resize(contrast * worse + (1 - contrast) * 190, None, fx=1.3, fy=1.3)
    worse += np.random.default_rng(0).normal(0, noise, worse.shape[:2])[..., None]
    decisions = review({**corpus, "-copy": read_page(worse.clip(0, 255).astype(np.uint8)).summary})
    assert (decisions["-copy"].copy_of, decisions["0-1"].copy_of) == ("0-1", "")


def test_overlapping_photographs_are_both_kept_and_named():
    pixels = written(0, 5, lines=16, length=18, backing=None).pixels
    decisions = review({"top": read_page(pixels[:375]).summary, "foot": read_page(pixels[235:]).summary})
    assert [(one.copy_of, one.shares) for one in decisions.values()] == [("", ("foot",)), ("", ("top",))]


def test_many_copies_of_one_page_are_linked_by_few_pairs(corpus):
    pages = {f"{number:03}": corpus["0-1"] for number in range(200)}
    assert {decision.copy_of for decision in review(pages).values()} == {"", "000"}
    assert sum(not decision.copy_of for decision in review(pages).values()) == 1
    assert len(list(matches(list(pages.values())))) < 10 * len(pages)


def strange(seed, turned=0, inverted=False):
    """A page in a script that neither the recogniser nor the training pages know."""
    shape = np.random.default_rng(0).normal(size=1024) + np.random.default_rng(seed).normal(0, 0.6, 1024)
    shape *= (-1 if inverted else 1) / np.linalg.norm(shape)
    return PageSummary(letters=100, letter_size=30, turned=turned, asymmetry=shape.astype(np.float16))


@pytest.mark.parametrize(
    ("turned", "inverted", "right"), [(0, True, 180), (270, True, 90), (270, False, 270)]
)
def test_the_other_pages_settle_one_that_cannot_be_read(turned, inverted, right):
    decisions = review(
        {str(seed): strange(seed) for seed in range(1, 5)} | {"5": strange(5, turned, inverted)}
    )
    decision = decisions.pop("5")
    assert (decision.turned, decision.unclear) == (right, False)
    assert f"{right}°" in decision.notes[0]
    assert set(decisions.values()) == {PageDecision()}


def test_alone_such_a_page_is_unclear_only_if_it_is_on_its_side():
    assert review({"page": strange(1, 0, True)})["page"] == PageDecision()
    decision = review({"page": strange(1, 270)})["page"]
    assert decision.unclear and "no verdict" in decision.notes[0]


def test_a_corpus_that_is_all_upside_down_is_turned(corpus):
    inverted = {
        name: replace(page, log_odds=-page.log_odds, asymmetry=-page.asymmetry)
        for name, page in corpus.items()
    }
    assert {decision.turned for decision in review(inverted).values()} == {180}


def test_a_stated_turn_is_kept_but_doubted_if_it_alone_sets_a_page_upside_down(corpus):
    stated = read_page(written(0, 7, **PAGE).pixels, turn=180).summary
    decision = review({**corpus, "stated": stated})["stated"]
    assert (decision.turned, decision.unclear) == (180, True) and "take the turn away" in decision.notes[0]
    assert review({"stated": stated})["stated"] == PageDecision(turned=180)


def test_a_stated_turn_that_is_right_is_not_doubted(corpus):
    stated = read_page(np.rot90(written(0, 7, **PAGE).pixels, 2).copy(), turn=180).summary
    assert review({**corpus, "stated": stated})["stated"] == PageDecision(turned=180)
