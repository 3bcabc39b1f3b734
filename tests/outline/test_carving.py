import numpy as np
import pytest

from samehand.corpus.samples import Clip
from samehand.errors import SamehandError, UnusableLetter
from samehand.outline import carving, networks
from samehand.outline.carving import GUESS, INCOMPLETE, NO_CUT
from samehand.outline.trace import trace
from tests.carving import carved
from tests.drawing import alpha, overlap


@pytest.mark.parametrize("raised", [False, True])
@pytest.mark.parametrize("bearing", [-2.0, -0.8, 0.0, 2.5])
def test_a_groove_is_traced_whole_in_any_light(bearing, raised):
    clip = Clip(carved(bearing=bearing, raised=raised))
    outline = trace(clip, "carved")
    assert len(outline.rings) == 2
    # The even stroke is about half as wide as this groove.
    assert overlap(outline, alpha()) > 0.4


@pytest.mark.parametrize("seed", range(4))
def test_bare_stone_is_refused_with_the_reason(seed):
    with pytest.raises(UnusableLetter) as refusal:
        trace(Clip(carved(np.zeros((80, 80)), seed=seed)), "carved")
    assert str(refusal.value) in (NO_CUT, GUESS, INCOMPLETE)


@pytest.mark.parametrize(("stem", "bar", "reason"), [(0.55, 0.0, GUESS), (0.99, 0.35, INCOMPLETE)])
def test_doubt_is_refused_with_its_reason(monkeypatch, stem, bar, reason):
    chances = np.full((96, 96), 0.01 if bar else 0.03, np.float32)
    chances[10:18, 10:86] += bar
    chances[10:86, 45:51] = stem
    monkeypatch.setattr(carving, "_stroke_probabilities", lambda *_: chances)
    monkeypatch.setattr(carving, "_around", lambda *_: np.s_[0:96, 0:96])
    with pytest.raises(UnusableLetter, match=reason):
        trace(Clip(carved(alpha(96))), "carved")


def test_nothing_outside_the_polygon_is_traced():
    inside = np.zeros((80, 80), bool)
    inside[:, :44] = True
    assert np.concatenate(trace(Clip(carved(), inside), "carved").rings)[:, 0].max() < 45


def test_a_loose_box_gives_the_same_letter():
    cover = np.pad(alpha(), 50)
    assert overlap(trace(Clip(carved(cover)), "carved"), cover) > 0.4


@pytest.mark.parametrize("shape", [(1, 300), (300, 2), (4, 4), (5, 900, 3)])
def test_a_sliver_is_traced_or_refused(shape):
    pixels = np.random.default_rng(0).integers(0, 255, shape, dtype=np.uint8)
    try:
        assert trace(Clip(pixels), "carved").rings
    except UnusableLetter as refusal:
        assert str(refusal)


def test_the_weights_are_small():
    assert 0 < sum(path.stat().st_size for path in networks.WEIGHTS.iterdir()) < 2e6


def test_damaged_weights_are_named(tmp_path, monkeypatch):
    (tmp_path / "judge.onnx").write_bytes(b"not a network")
    monkeypatch.setattr(networks, "WEIGHTS", tmp_path)
    with pytest.raises(SamehandError, match=r"judge\.onnx is missing or damaged"):
        networks.run_network("judge", carved())
