import numpy as np

from samehand.example import synthetic
from samehand.example.pages import Setup, draw_page

SCRIBE = synthetic.corpus_scribes(hands=4, letters=10, seed=1)["scribe-02"]


def test_the_seed_fixes_the_pixels():
    first, again, other = (draw_page(SCRIBE, seed, lines=3) for seed in (1, 1, 2))
    assert np.array_equal(first.pixels, again.pixels)
    assert first.boxes == again.boxes != other.boxes


def test_the_boxes_hold_all_the_ink_and_are_tight():
    page = draw_page(SCRIBE, 1, Setup(backing=None), lines=4)
    ink = page.pixels[..., 0] < 100
    outside = ink.copy()
    for box in page.boxes:
        inside = np.s_[box.y : box.y + box.height, box.x : box.x + box.width]
        rows, columns = np.nonzero(ink[inside])
        assert np.ptp(rows) >= box.height - 7 and np.ptp(columns) >= box.width - 7
        outside[inside] = False
    assert outside.sum() < 0.002 * ink.sum()
    assert {box.letter for box in page.boxes} == set(SCRIBE.forms)


def test_another_setup_shows_the_same_text():
    plain = draw_page(SCRIBE, 3, Setup(holes=0), lines=3)
    setup = Setup(letter_height=64, tint=(150, 90, 60), holes=0, ruler=True, card=True, label="P. 1")
    large = draw_page(SCRIBE, 3, setup, lines=3)
    assert [box.letter for box in plain.boxes] == [box.letter for box in large.boxes]
    assert np.allclose([2 * box.height for box in plain.boxes], [box.height for box in large.boxes], atol=5)
    assert (large.pixels[~large.sheet].max(axis=1) < 60).any()


def test_the_scribes_are_those_who_wrote_the_clips(tmp_path, monkeypatch):
    writers = []
    monkeypatch.setattr(synthetic, "drift", lambda scribe, rng: writers.append(scribe) or scribe)
    synthetic.write_corpus(tmp_path, hands=4, documents=4, letters=10, samples=1, seed=1)
    scribes = synthetic.corpus_scribes(hands=4, letters=10, seed=1)
    rows = (tmp_path / "truth.csv").read_text("utf-8-sig").split()[1:]
    for row, writer in zip(rows, writers, strict=True):
        scribe = scribes[row.split(",")[1]]
        assert scribe.slant == writer.slant
        assert np.array_equal(scribe.forms["Ω"].controls, writer.forms["Ω"].controls)
