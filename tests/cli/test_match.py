import json
import math
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw

from samehand.cli import main

GAMMA = np.array([(-25, -40), (30, -40), (30, -24), (-9, -24), (-9, 40), (-25, 40)])
SECOND = "$x^$ 字.png"


@pytest.fixture(autouse=True)
def letters(tmp_path, monkeypatch):
    """The second must be made 1.5 times as large and turned by 8 degrees to fit the first."""
    monkeypatch.chdir(tmp_path)
    cos, sin = math.cos(math.radians(8)), math.sin(math.radians(8))
    for name, points in ("a.png", GAMMA @ [[cos, sin], [-sin, cos]] * 3), (SECOND, GAMMA * 2):
        image = Image.new("L", (340, 340), 230)
        ImageDraw.Draw(image).polygon((points + 170).ravel().tolist(), 30)
        image.save(name)


def test_it_prints_the_fit_and_draws_both_letters(capsys, recwarn):
    assert main(["match", "a.png", SECOND]) == 0
    printed = {line[:16].strip(): line[16:32] for line in capsys.readouterr().out.splitlines()}
    assert [float(printed[key]) for key in ("a", "b", "rotation")] == pytest.approx([1.5, 1.5, 8], rel=0.06)
    assert float(printed["xi"]) < 0.03
    colours = {colour for _, colour in Image.open("match.png").convert("RGB").getcolors(1 << 24)}
    assert {(0, 114, 178), (213, 94, 0)} <= colours
    assert not [warning for warning in recwarn if "Glyph" in str(warning.message)]
    assert main(["match", "a.png", "a.png"]) == 0  # Its own figure may be replaced.


@pytest.mark.parametrize(("name", "signature"), [("out/fit.svg", SECOND.encode()), ("fit.PDF", b"%PDF")])
def test_the_ending_chooses_the_format(name, signature, capsys):
    assert main(["match", "a.png", SECOND, "--out", name, "--json"]) == 0
    assert signature in Path(name).read_bytes()
    assert json.loads(capsys.readouterr().out)["rotation"] == pytest.approx(math.radians(8), abs=0.01)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["a.png", "absent.png"], "absent.png"),
        (["a.png", "match.png", "--out", "fit.png"], "match.png: blank"),
        (["a.png", SECOND, "--out", "fit.doc"], "must end in"),
        (["a.png", SECOND, "--out", "a.png"], "one of the two letters"),
        (["a.png", SECOND], "samehand did not make it"),
    ],
)
def test_bad_input_gets_a_message_and_nothing_is_overwritten(words, message, capsys):
    Image.new("L", (40, 40), 200).save("match.png")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    assert main(["match", *words]) == 1
    assert message in capsys.readouterr().err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
