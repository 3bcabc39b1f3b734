import numpy as np
import pytest

from samehand.errors import SamehandError
from samehand.evidence.strokes.compare import ratio_matrix, reliability
from samehand.example.pages import draw_page
from samehand.page.analysis import read_page
from samehand.strokes import VECTOR_VERSION, codebook
from samehand.strokes.describe import describe
from samehand.strokes.vectors import StrokeVector, page_vector, pooled
from tests.hands.points import weighed
from tests.strokes.pages import LINES, SCRIBES, WITHIN, made_vector

LOOKS = (
    {"letter_height": 22, "tint": (140, 95, 60), "ruler": True, "card": True, "label": "P. SYNTH. INV. 12"},
    {"letter_height": 44, "tint": (235, 230, 215), "ink": (110, 70, 40), "backing": (15, 15, 15)},
    {"tint": (45, 42, 50), "ink": (235, 230, 215), "drawing": True},
)


def test_a_hand_draws_pages_together_and_colour_resolution_and_ruler_do_not(strokes):
    """A look has one seed, so its pages share their fibres too."""
    pages = [strokes(hand, seed, **look) for hand in range(3) for seed, look in enumerate(LOOKS)]
    weights = weighed([page_vector(page) for page in pages])
    same = weights.first // 3 == weights.second // 3
    assert weights.log10_lr[same].min() > max(0, weights.log10_lr[~same].max())


def test_a_few_lines_are_noisier_than_a_page_but_hardly_less_like_their_hand(strokes):
    whole, few = page_vector(strokes(0, 1)), page_vector(strokes(0, 1), range(3))
    assert few.length == pytest.approx(whole.length * 3 / LINES, rel=0.25)
    assert reliability([few]) < reliability([whole])
    ratios = ratio_matrix([whole, few], [page_vector(strokes(0, 2)), page_vector(strokes(1, 1))])
    assert ratios[1] == pytest.approx(ratios[0], abs=0.12)
    assert ratios[:, 0].min() > ratios[:, 1].max() + 0.1


def test_a_script_is_about_as_remote_in_a_few_lines_as_in_a_page():
    pixels = draw_page(SCRIBES[0], 1, lines=20, line_length=32).pixels
    page = describe(pixels, read_page(pixels, turn=0))
    whole, few = page_vector(page), page_vector(page, range(5))
    assert few.within < 0.85 * whole.within
    assert few.remoteness == pytest.approx(whole.remoteness, rel=0.25)


def test_many_pages_do_not_make_a_script_familiar():
    pages = [made_vector(0, page, own=0, within=0.6) for page in range(12)]
    assert pooled(pages).remoteness == pytest.approx(pages[0].remoteness, rel=0.1)


def test_lines_without_ink_give_a_vector_that_is_no_evidence(strokes):
    weights = weighed([page_vector(strokes(0, 1), []), page_vector(strokes(0, 2))])
    assert np.isnan(weights.log10_lr).all() and weights.writing[0] == 0


def test_pooling_takes_no_notice_of_order_or_copies_and_lessens_noise():
    pages = [made_vector(0, page) for page in range(4)]
    document = pooled(pages)
    assert np.array_equal(pooled([*pages[::-1], pages[1]]).codes, document.codes)
    assert document.length == 4 * pages[0].length
    assert document.noise == pytest.approx(pages[0].noise / 4)
    assert document.within / WITHIN == pytest.approx(0.9 + 0.1 / 4, abs=0.08)
    with pytest.raises(ValueError, match="without a photograph"):
        pooled([])


def test_a_scrap_counts_for_little_beside_a_full_page():
    full, scrap = made_vector(0, 0, length=1000), made_vector(1, 0, length=10)
    assert ratio_matrix([pooled([full, scrap])], [made_vector(0, 1)])[0, 0] > 0.8


def test_a_vector_survives_its_arrays_and_another_version_is_refused():
    vector = made_vector(0, 0)
    arrays = vector.to_arrays()
    for name, array in StrokeVector.from_arrays(arrays).to_arrays().items():
        assert np.array_equal(array, arrays[name])
    with pytest.raises(SamehandError, match="version 99"):
        StrokeVector.from_arrays({**arrays, "version": np.array(99)})
    del arrays["noise"]
    with pytest.raises(SamehandError, match=r"incomplete \(noise\)"):
        StrokeVector.from_arrays(arrays)


def test_the_shipped_codebook_is_of_this_version_and_a_damaged_one_is_named(tmp_path, monkeypatch):
    with np.load(codebook.SHIPPED) as arrays:
        assert arrays["version"] == VECTOR_VERSION
    (cut := tmp_path / "codebook.npz").write_bytes(codebook.SHIPPED.read_bytes()[:1000])
    monkeypatch.setattr(codebook, "SHIPPED", cut)
    with pytest.raises(SamehandError, match=r"codebook\.npz is missing or damaged"):
        codebook.shipped_codebook.__wrapped__()
