import math

import numpy as np
import pytest

from samehand.corpus import regions
from samehand.corpus.formats import svg
from samehand.errors import UnusableLetter
from tests.corpus.writers import boxes_of, cut, page, reasons, survey, write_json

BOX = (16, 10, 48, 40)
TARGET = "https://example.org/p.png#xywh=16,10,32,30"


def read(folder, **fields):
    return survey(write_json(folder / "a.json", {"type": "Annotation", "target": TARGET, **fields}))


def selected(**selector):
    return {"source": "p.png", "selector": selector}


@pytest.mark.parametrize(
    "target",
    [
        TARGET,
        [{"id": TARGET}],
        selected(type="FragmentSelector", value="xywh=pixel:16.2,9.9,31.7,30"),
        selected(type="FragmentSelector", value="xywh=percent:10,10,20,30"),
        selected(type="iiif:ImageApiSelector", region="pct:10,10,20,30"),
        selected(
            type="SvgSelector", value='<svg:svg><svg:rect x="16" y="10" width="32" height="30"/></svg:svg>'
        ),
        selected(
            type="SvgSelector", value='<svg><path d="M16,10l16,0l0,0l16,0v30h-32z" data="{"a":1}"/></svg>'
        ),
    ],
)
def test_targets(folder, target):
    corpus = read(folder, target=target, bodyValue="α")
    assert [(s.region.box, s.region.rings) for s in corpus.samples] == [(BOX, ())]
    assert not corpus.warnings


@pytest.mark.parametrize(
    "body",
    [
        "α",
        {"type": "TextualBody", "value": "<p>&alpha;</p>", "format": "text/html"},
        [{"purpose": "commenting", "value": "x"}, {"purpose": "tagging", "value": "α"}],
        [{"purpose": "tagging", "value": "damaged"}, {"purpose": "tagging", "value": "α"}],
        {"type": "SpecificResource", "source": {"id": "https://example.org/a", "label": {"el": ["α"]}}},
        {"purpose": "classifying", "value": {"label": "α"}},
        [{"purpose": "commenting", "value": "α"}, {"purpose": "tagging", "value": "damaged"}],
        {"purpose": "describing", "value": {"script": "greek", "character": "α"}},
        {"format": "application/json", "value": '{"script": "greek", "character": "α"}'},
        {"purpose": "classifying", "source": "glyph", "properties": {"reading": "α", "state": "torn"}},
        {"type": "Choice", "items": [{"value": "α"}, {"value": "alpha"}]},
    ],
)
def test_bodies(folder, body):
    assert [sample.letter for sample in read(folder, body=body).samples] == ["α"]


def test_each_target_is_a_letter(folder):
    assert len(read(folder, bodyValue="α", target=[TARGET, "p.png#xywh=1,1,9,9"]).samples) == 2


@pytest.mark.parametrize(
    ("target", "cause"), [("p.png", "no region"), ("p.png#xywh=mm:1,1,9,9", "pixels or percent")]
)
def test_faults(folder, target, cause):
    assert cause in reasons(read(folder, bodyValue="α", target=target))[0]


def test_iiif_2_with_the_list_in_its_own_file(folder):
    canvas = "https://example.org/canvas/1"
    image = {"@id": "https://example.org/p/full/full/0/default.jpg", "@type": "dctypes:Image"}
    painting = {"@type": "oa:Annotation", "motivation": "sc:painting", "resource": image, "on": canvas}
    canvases = [{"@id": canvas, "@type": "sc:Canvas", "width": 320, "height": 200, "images": [painting]}]
    write_json(folder / "manifest.json", {"@type": "sc:Manifest", "sequences": [{"canvases": canvases}]})
    choice = {"@type": "oa:Choice", "default": {"@type": "oa:FragmentSelector", "value": "xywh=32,20,64,60"}}
    resources = [
        painting | {"resource": {"@type": "cnt:ContentAsText", "chars": "α"}, "on": f"{canvas}#xywh=2,2,8,8"},
        {"@type": "oa:Annotation", "on": [{"full": canvas, "selector": choice}]}
        | {"resource": [{"@type": "dctypes:Text", "chars": "<p>x</p>"}, {"@type": "oa:Tag", "chars": "β"}]},
    ]
    path = write_json(folder / "list.json", {"@type": "sc:AnnotationList", "resources": resources})
    for corpus in (survey(path), survey(folder)):
        assert [(s.letter, s.region.box) for s in corpus.samples] == [("α", (1, 1, 5, 5)), ("β", BOX)]


@pytest.mark.parametrize(
    ("shape", "area"),
    [
        ('<circle cx="9" cy="9" r="10"/>', 100 * math.pi),
        ('<g transform="scale(2)"><ellipse rx="5" ry="2" transform="rotate(30 4 4)"/></g>', 40 * math.pi),
        ('<path d="M0 0a10 10 0 0 1 20 0z"/>', 50 * math.pi),
        ('<path d="M0 0Q5 15 10 0z"/>', 50),
    ],
)
def test_svg_shapes_have_their_areas(shape, area):
    assert regions.area(*svg.read(f"<svg>{shape}</svg>")[0].rings) == pytest.approx(area, rel=0.02)


@pytest.mark.parametrize(
    "shape", ["", '<path d="L1"/>', '<path d="M0 0 1"/>', '<rect transform="matrix(1)"/>']
)
def test_bad_svg(shape):
    with pytest.raises(UnusableLetter):
        svg.read(f"<svg>{shape}</svg>")


def test_a_target_in_the_edition_is_no_letter(folder):
    image = selected(type="FragmentSelector", value="xywh=16,10,32,30")
    image["source"] = "https://example.org/iipsrv.fcgi?IIIF=/scans/p.tif"
    text = {"source": "https://example.org/a.xml", "selector": {"type": "XPathSelector", "value": "//l"}}
    corpus = read(folder, bodyValue="α", target=[image, text])
    assert (boxes_of(corpus), corpus.documents, corpus.skipped) == ([("α", BOX)], ("p",), ())


def test_an_upload_is_found_by_its_label(folder):
    target = selected(value="xywh=16,10,32,30") | {
        "source": "https://example.org/part/0b1c",
        "label": "p.png",
    }
    assert read(folder, bodyValue="α", target=target).documents == ("p",)


@pytest.mark.parametrize("size", ['width="160" height="100"', 'width="100%"', ""])
def test_a_view_box_scales(folder, size):
    drawing = f'<svg viewBox="0 0 80 50" {size}><rect x="8" y="5" width="16" height="15"/></svg>'
    assert boxes_of(read(folder, bodyValue="α", target=selected(type="SvgSelector", value=drawing))) == [
        ("α", BOX)
    ]
    target = selected(type="SvgSelector", value=drawing.replace("0 0 80", "8 5 80"))
    assert "viewBox" in reasons(read(folder, bodyValue="α", target=target))[0]


def manifest(folder, size, box, **selector):
    source = {"type": "Image", "id": "https://example.org/p/full/max/0/default.jpg"}
    body = {
        "type": "SpecificResource",
        "source": source,
        "selector": {"type": "ImageApiSelector", **selector},
    }
    canvas = {"type": "Canvas", "id": "https://example.org/c", "width": size[0], "height": size[1]}
    canvas["items"] = [{"type": "Annotation", "motivation": "painting", "body": body, "target": canvas["id"]}]
    canvas["annotations"] = [{"type": "Annotation", "bodyValue": "α", "target": f"{canvas['id']}#xywh={box}"}]
    return write_json(folder / "manifest.json", {"type": "Manifest", "items": [canvas]})


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize("part", ["full", "16,10,80,60", "pct:10,10,50,60"])
def test_a_canvas_that_shows_a_turned_part_of_its_image(folder, degrees, part):
    shown = (page() if part == "full" else page().crop((16, 10, 96, 70))).rotate(-degrees, expand=True)
    path = manifest(folder, shown.size, "3,7,20,30", region=part, rotation=str(degrees))
    ((_, clip),) = cut(path)
    assert np.array_equal(clip.pixels, shown.crop((3, 7, 23, 37)))
    assert not survey(path).skipped


@pytest.mark.parametrize("rotation", ["!0", "22.5"])
def test_a_canvas_that_is_mirrored_or_aslant(folder, rotation):
    assert "not read" in reasons(survey(manifest(folder, (160, 100), "3,7,20,30", rotation=rotation)))[0]
