import pytest
from PIL import Image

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
        (f'<zone {AT} type="character"/>', '<c xml:id="c">α</c><linkGrp><link target="#c #z"/></linkGrp>'),
        (f"<zone {AT}/>", '<c corresp="#z">α</c><note corresp="#z">b</note><w facs="#z">αι</w>'),
        (f'<zone {AT}><ptr target="#c"/></zone>', '<c xml:id="c">α</c>'),
        (f'<zone {AT} type="letter" n="α"><note>worn</note></zone>', ""),
        (f"<zone {AT}><desc>worn</desc>α</zone>", ""),
        (f'<zone {AT} type="letter"><line><unclear>α</unclear></line></zone>', ""),
        (f"<zone {AT}/>", '<c facs="#z"><choice> <reg>Α</reg> <orig>α</orig> </choice></c>'),
        (f"<zone {AT}/>", '<choice><corr><c facs="#z">β</c></corr><sic><c facs="#z">α</c></sic></choice>'),
        (f"<zone {AT}/>", '<c facs="#z"><app><rdg>β</rdg><lem>α</lem></app><note>x</note></c>'),
        (f"<zone {AT}/>", '<c facs="#z">α<ex>υτος</ex></c>'),
        (f'<zone><line><zone {AT} type="grapheme"><g>α</g></zone></line></zone>', None),
        (f"<line><zone {AT}>α</zone></line>", ""),
        (f"<surface><zone {AT}>α</zone></surface>", ""),
        (f'<surface ulx="2" uly="2" lrx="90" lry="90"><zone {AT}>α</zone></surface>', ""),
        (
            '<zone ulx="5" uly="8" lrx="57" lry="68"><surface ulx="0" uly="0" lrx="100" lry="100">'
            '<zone ulx="0" uly="0" lrx="50" lry="50">α</zone></surface></zone>',
            None,
        ),
    ],
)
def test_where_the_letter_stands(folder, zone, rest):
    """Where the rest is None, an outer zone is passed over."""
    corpus = read(folder, GRAPHIC + zone, rest or "")
    assert (boxes_of(corpus), len(corpus.warnings)) == (FOUND, rest is None)


@pytest.mark.parametrize(
    "rest", ['<c facs="#z">α</c><c facs="#z">ι</c>', '<supplied><c facs="#z">α</c></supplied>']
)
def test_a_zone_of_two_letters_or_of_a_lost_one_is_passed_over(folder, rest):
    corpus = read(folder, f"{GRAPHIC}<zone {AT}/>", rest)
    assert not corpus.samples and "passed over: 1" in corpus.warnings[0]


def test_the_type_of_a_zone_is_not_its_letter(folder):
    assert "no label" in reasons(read(folder, f'{GRAPHIC}<zone {AT} type="character"/>'))[0]


@pytest.mark.parametrize("attributes", ['lrx="160" lry="100"', ""])
@pytest.mark.parametrize(
    "first", ['url="q.png"', 'url="q.png" width="4px" height="3px"', 'url="x/thumb.png"']
)
def test_of_several_graphics_the_thumbnail_is_not_taken(folder, first, attributes):
    Image.open(folder / "p.png").resize((4, 3)).save(folder / "q.png")
    corpus = read(folder, f"<graphic {first}/>{GRAPHIC}<zone {AT}>α</zone>", attributes=attributes)
    assert (boxes_of(corpus), corpus.samples[0].image.name) == (FOUND, "p.png")
    assert "a.xml: of a surface's 2 graphics, p.png is used" in corpus.notes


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
