import pytest

from tests.corpus.writers import boxes_of, reasons, survey, write_text

AT = 'xml:id="z" ulx="5" uly="8" lrx="31" lry="38"'
FOUND = [("α", (5, 8, 31, 38))]
GRAPHIC = '<graphic url="p.png"/>'


def read(folder, surface, rest="", attributes="", **settings):
    text = f"<TEI><facsimile><surface {attributes}>{surface}</surface></facsimile>{rest}</TEI>"
    return survey(write_text(folder / "a.xml", text), **settings)


@pytest.mark.parametrize(
    ("zone", "rest"),
    [
        (f"<zone {AT}>α</zone>", ""),
        (f"<zone {AT}><g>α</g></zone>", ""),
        (f'<zone {AT} n="α"/>', ""),
        (f'<zone {AT} corresp="#c"/>', '<c xml:id="c">α</c>'),
        (f"<zone {AT}/>", '<seg facs="#other #z">α</seg>'),
        (f"<zone {AT}/>", '<g facs="#z" ref="#a2"/><glyph xml:id="a2"><mapping>α</mapping></glyph>'),
    ],
)
def test_where_the_letter_stands(folder, zone, rest):
    corpus = read(folder, GRAPHIC + zone, rest)
    assert (boxes_of(corpus), corpus.warnings) == (FOUND, ())


def test_lines_and_words_are_counted_and_passed_over(folder):
    line = f'<zone type="line" points="0,0 99,0 99,50"><zone {AT}>α</zone></zone>'
    others = '<zone xml:id="w" ulx="1" uly="1" lrx="9" lry="9"/><zone points="0,0 9,0 9,9"><g>κ</g>αι</zone>'
    corpus = read(folder, GRAPHIC + line + others, '<w facs="#w">η</w>')
    assert boxes_of(corpus) == FOUND
    assert "passed over: 3" in corpus.warnings[0]


@pytest.mark.parametrize(
    ("surface", "attributes"),
    [
        (
            '<graphic url="p.png" width="320px" height="200px"/>'
            '<zone ulx="10" uly="16" lrx="62" lry="76">α</zone>',
            "",
        ),
        (f"<zone {AT}>α</zone>", 'facs="p.png"'),
        (
            f'<zone ulx="100" uly="100" lrx="260" lry="200">{GRAPHIC}</zone>'
            '<zone ulx="105" uly="108" lrx="131" lry="138">α</zone>',
            'ulx="0" uly="0" lrx="900" lry="900"',
        ),
    ],
)
def test_what_the_image_shows(folder, surface, attributes):
    assert boxes_of(read(folder, surface, attributes=attributes)) == FOUND


def test_a_rotated_zone_is_turned_back(folder):
    assert read(folder, f'{GRAPHIC}<zone {AT} rotate="90">α</zone>').samples[0].turns == 3


def test_a_letter_in_an_attribute(folder):
    assert boxes_of(read(folder, f'{GRAPHIC}<zone {AT} type="letter" ana="#α"/>', label_field="ana")) == FOUND


def test_a_surface_without_an_image(folder):
    assert "no graphic" in reasons(read(folder, f"<zone {AT}>α</zone>"))[0]
