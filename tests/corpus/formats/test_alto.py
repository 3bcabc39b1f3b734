import pytest

from samehand.errors import SamehandError
from tests.corpus.writers import survey, write_text

GLYPH = '<Glyph CONTENT="α" HPOS="20" VPOS="32" WIDTH="104" HEIGHT="120"/>'


def read(folder, content=GLYPH, unit="pixel", size=""):
    description = f"<Description><MeasurementUnit>{unit}</MeasurementUnit></Description>"
    text = f"<alto>{description}<Layout><Page {size}>{content}</Page></Layout></alto>"
    return survey(write_text(folder / "p.xml", text))


def test_inches_become_pixels_without_a_warning(folder):
    corpus = read(folder, unit="inch1200", size='WIDTH="640" HEIGHT="400"')
    assert (corpus.samples[0].region.box, corpus.warnings) == ((5, 8, 31, 38), ())


@pytest.mark.parametrize(
    ("shape", "box"),
    [
        ('<Polygon POINTS="1,2 9,2 5,8"/>', (1, 2, 9, 8)),
        ('<Polygon POINTS="1 2 9 2 5 8"/>', (1, 2, 9, 8)),
        ('<Circle HPOS="20" VPOS="30" RADIUS="5"/>', (15, 25, 25, 35)),
        ('<Ellipse HPOS="20" VPOS="30" HLENGTH="10" VLENGTH="4" ROTATION="90"/>', (18, 25, 22, 35)),
    ],
)
def test_shapes(folder, shape, box):
    assert read(folder, f'<Glyph CONTENT="α"><Shape>{shape}</Shape></Glyph>').samples[0].region.box == box


def test_glyphs_from_an_engine_get_a_warning(folder):
    assert "OCR engine" in read(folder, GLYPH.replace("/>", ' GC="0.9"/>')).warnings[0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"unit": "cubit"}, "MeasurementUnit"),
        ({"unit": "mm10"}, "needs a WIDTH"),
        ({"content": f"{GLYPH}</Page><Page>{GLYPH}"}, "several pages"),
    ],
)
def test_units_and_pages_are_not_guessed(folder, changes, cause):
    with pytest.raises(SamehandError, match=cause):
        read(folder, **changes)


def test_a_rotated_block(folder):
    assert read(folder, f'<TextBlock ROTATION="90">{GLYPH}</TextBlock>').samples[0].turns == 1
