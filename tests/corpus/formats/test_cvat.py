import numpy as np
import pytest

from tests.corpus.writers import boxes_of, cut, reasons, survey, write_text


def write(folder, shapes):
    return write_text(folder / "a.xml", f'<annotations><image name="p.png">{shapes}</image></annotations>')


def test_a_box_turns_clockwise_about_its_centre(folder):
    path = write(folder, '<box label="α" xtl="30" ytl="45" xbr="70" ybr="55" rotation="45.00"/>')
    ((sample, clip),) = cut(path, polygons="loose")
    assert sample.region.box == (32, 32, 68, 68)
    assert (clip.inside[8, 8], clip.inside[8, -8]) == (True, False)


def test_an_ellipse_with_its_letter_in_an_attribute(folder):
    shape = '<ellipse label="glyph" cx="20" cy="30" rx="10" ry="4" rotation="90">{}</ellipse>'
    corpus = survey(write(folder, shape.format('<attribute name="reading">α</attribute>')))
    assert boxes_of(corpus) == [("α", (16, 20, 24, 40))]


def test_a_mask_runs_along_its_rows(folder):
    ((sample, clip),) = cut(
        write(folder, '<mask label="α" rle="0, 2, 2, 2" left="2" top="1" width="3" height="2"/>')
    )
    assert sample.region.box == (2, 1, 5, 3)
    assert np.array_equal(clip.traced, [[1, 1, 0], [0, 1, 1]])


def test_grouped_outlines_are_one_letter_but_grouped_boxes_are_not(folder):
    polygons = "".join(f'<polygon label="ξ" group_id="1" points="0,{y};9,{y};4,{y + 3}"/>' for y in (0, 6))
    boxes = "".join(
        f'<box label="α" group_id="2" xtl="{x}" ytl="0" xbr="{x + 9}" ybr="9"/>' for x in (20, 30)
    )
    assert [letter for letter, _ in boxes_of(survey(write(folder, polygons + boxes)))] == ["ξ", "α", "α"]


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ('<polyline label="α" points="1,1;9,9"/>', "polyline"),
        ('<mask label="α" rle="1, 2" left="0" top="0" width="2" height="2"/>', "do not add up"),
    ],
)
def test_faults(folder, shape, cause):
    assert cause in reasons(survey(write(folder, shape)))[0]


def test_tracks_are_named(folder):
    corpus = survey(write_text(folder / "a.xml", '<annotations><track label="α"/></annotations>'))
    assert "CVAT for images" in corpus.warnings[0]
