from pathlib import Path

import cv2
import numpy as np
import pytest
from PIL import Image

from samehand.corpus.letters.marked import read_corpus
from samehand.corpus.samples import Clip, Sample
from samehand.outline import documents
from samehand.outline.documents import trace_document, trace_samples
from samehand.outline.manner import (
    KNOWN_CARVING,
    NOT_POLLED,
    Vote,
    awaited_votes,
    corpus_kind,
    decided_together,
    manners_by_key,
    manners_in_document,
)
from samehand.outline.trace import trace
from samehand.settings import load_settings
from tests.carving import carved
from tests.drawing import alpha, overlap, painted

SETTINGS = load_settings()
INK = [painted(alpha(size)) for size in (50, 60, 70, 80)]
STONE = [carved(seed=seed) for seed in range(4)]
DARK, LIGHT, CUT = Vote(-5, -5), Vote(-5, 5), Vote(5, 0)


def manners(pictures, **settings):
    return {each.manner for each in trace_document([Clip(p) for p in pictures], load_settings(settings))}


def sample(document, image, key):
    return Sample(key, document, "Α", "", Path(image), key)


def test_ink_its_negative_and_carving_are_told_apart():
    assert manners(INK) == {"dark"}
    assert manners([255 - pixels for pixels in INK]) == {"light"}
    assert manners(STONE) == {"carved"}


def hairlines(count):
    """Light letters one pixel thick, small on a black ground."""
    for shift in range(count):
        pixels = np.zeros((64, 64), np.uint8)
        strokes = np.array([[24, 42], [25, 22], [38, 42 - shift], [40, 22]])
        yield cv2.polylines(pixels, [strokes], False, 170, 1, cv2.LINE_AA)


@pytest.mark.parametrize("ink", ["light", "dark"])
def test_hairlines_on_a_clean_ground_are_traced_in_their_own_polarity(ink):
    clips = [Clip(pixels if ink == "light" else 255 - pixels) for pixels in hairlines(6)]
    found = trace_document(clips, SETTINGS)
    assert [(each.manner, each.outline.digest) for each in found] == [
        (ink, trace(c, ink).digest) for c in clips
    ]


@pytest.mark.parametrize(("count", "inverted"), [(20, False), (20, True), (120, False)])
def test_two_negatives_among_a_document_s_clips_keep_their_own_polarity(tmp_path, count, inverted):
    (tmp_path / "d" / "Α").mkdir(parents=True)
    for size in range(45, 45 + count):
        pixels = painted(alpha(size))
        Image.fromarray(255 - pixels if (size < 47) != inverted else pixels).save(
            tmp_path / f"d/Α/{size}.png"
        )
    found = list(trace_samples(read_corpus(tmp_path, SETTINGS).samples, SETTINGS, {}))
    assert len(found) == count
    for cutting, traced in found:
        assert overlap(traced.outline, alpha(int(cutting.sample.image.stem))) > 0.75


STONES, PAPYRI = [[CUT] * 20] * 9, [[DARK] * 20] * 9
PAINTED_STONE, ROUGH_PAPYRUS = [Vote(-1, -1)] * 20, [Vote(1.5, -5)] * 5


@pytest.mark.parametrize(
    ("others", "own", "expected"),
    [
        ([], PAINTED_STONE, "dark"),
        (STONES, PAINTED_STONE, "carved"),
        (STONES, PAPYRI[0], "dark"),
        (STONES + PAPYRI, PAINTED_STONE, "dark"),
        (STONES + PAPYRI[:2], PAINTED_STONE, "dark"),
        ([], ROUGH_PAPYRUS, "carved"),
        (PAPYRI, ROUGH_PAPYRUS, "dark"),
        (PAPYRI, STONES[0], "carved"),
    ],
)
def test_a_doubtful_document_follows_a_corpus_of_one_kind_and_a_clear_one_does_not(others, own, expected):
    assert set(manners_in_document(own, SETTINGS, corpus_kind([*others, own]))) == {expected}


def test_settings_override():
    assert manners(INK, writing="carved") == {"carved"}
    assert manners(STONE, writing="ink", ink="dark") == {"dark"}
    assert manners(INK, ink="light") == {"light"}


def test_ink_has_the_outline_that_it_has_alone():
    found = trace_document([Clip(pixels) for pixels in INK], SETTINGS)
    assert [each.outline.digest for each in found] == [trace(Clip(pixels)).digest for pixels in INK]


def test_a_drawing_among_carvings_is_traced_as_it_is():
    drawing = Clip(np.where(alpha() > 0.5, 0, 255).astype(np.uint8))
    *_, found = trace_document([*map(Clip, STONE), drawing], SETTINGS)
    assert found.vote is None and found.outline.digest == trace(drawing).digest


@pytest.mark.parametrize(
    ("votes", "expected"),
    [
        ([DARK] * 9 + [Vote(90, 3.5)], ["dark"] * 10),
        ([DARK] * 9 + [LIGHT], ["dark"] * 9 + ["light"]),
        ([LIGHT] * 9 + [DARK], ["light"] * 10),
        ([DARK] * 6 + [LIGHT] * 4, ["dark"] * 6 + ["light"] * 4),
        ([CUT, CUT, CUT, DARK, None], ["carved"] * 4 + ["auto"]),
        ([KNOWN_CARVING] * 3 + [DARK], ["redrawn"] * 3 + ["dark"]),
        ([Vote(1.5, 1.5)], ["dark"]),
    ],
)
def test_the_document_outvotes_a_clip(votes, expected):
    assert manners_in_document(votes, SETTINGS) == expected


def test_a_clip_in_two_documents_has_one_manner_whatever_the_order():
    samples = [
        sample(document, key, key) for document, keys in {"p": "abx", "s": "cdex"}.items() for key in keys
    ]
    votes = dict.fromkeys("abx", DARK) | dict.fromkeys("cde", CUT)
    expected = dict.fromkeys("abx", "dark") | dict.fromkeys("cde", "carved")
    assert (
        manners_by_key(samples, votes, SETTINGS) == manners_by_key(samples[::-1], votes, SETTINGS) == expected
    )


def polled(truth):
    """The manners of one document whose clips would vote so, and how many were asked."""
    samples = [sample("d", "i", f"{number:03}") for number in range(len(truth))]
    votes = dict.fromkeys((each.key for each in samples), NOT_POLLED)
    while awaited := awaited_votes(samples, votes):
        votes |= {key: truth[int(key)] for key in awaited}
    return list(manners_by_key(samples, votes, SETTINGS).values()), sum(
        v != NOT_POLLED for v in votes.values()
    )


def test_a_poll_for_dark_ink_spares_the_other_clips_their_vote():
    assert polled([CUT] + [DARK] * 99) == (["dark"] * 100, 40)


def test_any_other_poll_has_every_clip_vote():
    assert polled([DARK, DARK, LIGHT] * 30) == (["dark", "dark", "light"] * 30, 90)
    assert polled([CUT] * 90) == (["carved"] * 90, 90)


def test_votes_left_from_an_earlier_run_do_not_overturn_a_poll():
    samples = [sample("d", "i", f"{number:03}") for number in range(100)]
    votes = {each.key: DARK if int(each.key) < 40 else CUT for each in samples}
    assert set(manners_by_key(samples, votes, SETTINGS).values()) == {"dark"}


def test_groups_part_no_document_image_or_key():
    samples = [sample(*names) for names in ("a1k", "z9z", "a2l", "b2m", "c3m")]
    assert decided_together(samples) == [[samples[0], *samples[2:]], [samples[1]]]


def test_clips_that_do_not_fit_in_memory_are_cut_again(tmp_path, monkeypatch):
    (tmp_path / "stone" / "Α").mkdir(parents=True)
    for number, pixels in enumerate(STONE):
        Image.fromarray(pixels).save(tmp_path / "stone" / "Α" / f"{number}.png")
    monkeypatch.setattr(documents, "MOST_HELD", 2 * STONE[0].nbytes)
    found = trace_samples(read_corpus(tmp_path, SETTINGS).samples, SETTINGS, {})
    expected = trace_document([Clip(pixels) for pixels in STONE], SETTINGS)
    assert sorted(each.outline.digest for _, each in found) == sorted(
        each.outline.digest for each in expected
    )
