import numpy as np
import pytest

from tests.corpus import writers
from tests.corpus.writers import cut, survey, write_text


def read(folder, content, page=""):
    namespace = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2010-03-19"
    text = f'<PcGts xmlns="{namespace}"><Page imageFilename="p.png" {page}>{content}</Page></PcGts>'
    return survey(write_text(folder / "p.xml", text))


def test_point_elements_and_the_lowest_index(folder):
    points = "".join(f'<Point x="{x}" y="{y}"/>' for x, y in ((-2, 8), (31, 8), (31, 38), (-2, 38)))
    texts = "".join(
        f'<TextEquiv index="{index}"><Unicode>{text}</Unicode></TextEquiv>'
        for index, text in ((10, "λ"), (2, "α"), (3, "δ"))
    )
    (sample,) = read(folder, f'<Glyph id="g1"><Coords>{points}</Coords>{texts}</Glyph>').samples
    assert (sample.letter, sample.region.box, sample.origin) == ("α", (-2, 8, 31, 38), "p.xml, glyph g1")


def test_words_are_not_letters(folder):
    corpus = read(folder, '<Word><Coords points="0,0 9,0 9,9"/></Word>')
    assert not corpus.samples
    assert "no Glyph" in corpus.warnings[0]


GLYPH = '<Glyph><Coords points="5,8 31,8 31,38 5,38"/><TextEquiv {}><Unicode>α</Unicode></TextEquiv></Glyph>'


@pytest.mark.parametrize(
    ("page", "region", "turns"),
    [
        ('orientation="90"', 'orientation="0"', 1),
        ('orientation="-88.5"', "", 3),
        ('orientation="90"', 'orientation="180"', 2),
        ("", 'readingOrientation="90"', 1),
        ('orientation="0.8"', "", 0),
    ],
)
def test_letters_are_turned_upright_and_keep_their_ids(folder, page, region, turns):
    (plain,) = read(folder, GLYPH.format("")).samples
    corpus = read(folder, f"<TextRegion {region}>{GLYPH.format('')}</TextRegion>", page)
    ((sample, clip),) = cut(folder)
    assert np.array_equal(clip.pixels, writers.page().crop((5, 8, 31, 38)).rotate(-90 * turns, expand=True))
    assert (sample.id, sample.key == plain.key, corpus.warnings) == (plain.id, not turns, ())


def test_a_slant_is_pointed_out(folder):
    assert "aslant" in read(folder, GLYPH.format(""), 'orientation="30"').warnings[0]


def test_glyphs_from_an_engine_get_a_warning(folder):
    assert "OCR engine" in read(folder, GLYPH.format('conf="0.93"')).warnings[0]
