from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from samehand.corpus.clip import Clip
from samehand.corpus.read import read_corpus
from samehand.corpus.records import Sample
from samehand.outline import documents
from samehand.outline.documents import trace_document, trace_samples
from samehand.outline.manner import (
    SAYS_REDRAWN,
    UNASKED,
    Vote,
    awaited_votes,
    decided_together,
    manners_by_key,
    manners_in_document,
)
from samehand.outline.trace import trace
from samehand.settings import load_settings
from tests.carving import carved
from tests.drawing import alpha, painted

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
        ([DARK] * 9 + [Vote(90, 90)], ["dark"] * 10),
        ([LIGHT] * 9 + [DARK], ["light"] * 10),
        ([DARK] * 6 + [LIGHT] * 4, ["dark"] * 6 + ["light"] * 4),
        ([CUT, CUT, CUT, DARK, None], ["carved"] * 4 + ["auto"]),
        ([SAYS_REDRAWN] * 3 + [DARK], ["redrawn"] * 3 + ["dark"]),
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
    votes = dict.fromkeys((each.key for each in samples), UNASKED)
    while awaited := awaited_votes(samples, votes):
        votes |= {key: truth[int(key)] for key in awaited}
    return list(manners_by_key(samples, votes, SETTINGS).values()), sum(v != UNASKED for v in votes.values())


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
