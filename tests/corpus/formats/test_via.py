import base64
import io
import math

import pytest

from samehand.errors import SamehandError
from tests.corpus import exports
from tests.corpus.writers import DOCUMENTS, boxes_of, contents, page, reasons, survey, write_json

RECT = {"name": "rect", "x": 5, "y": 8, "width": 26, "height": 30}


def read(folder, shape=RECT, attributes=None, file=None, **settings):
    """As version 1 exports it, with the regions by number."""
    region = {"shape_attributes": shape, "region_attributes": attributes or {"name": "α"}}
    data = {"p.png9": {"filename": "p.png", "regions": {"0": region}, "file_attributes": file or {}}}
    return survey(write_json(folder / "via.json", data), **settings)


def read_3(folder, *entries):
    data = {"attribute": {"1": {"aname": "name", "type": 1}, "2": {"aname": "Document", "type": 1}}}
    data |= {"file": {"1": {"fname": "p.png"}}, "view": {"1": {"fid_list": ["1"]}}}
    metadata = {f"m{n}": {"vid": "1", "av": {"1": "α"}, **entry} for n, entry in enumerate(entries)}
    return survey(write_json(folder / "via.json", data | {"metadata": metadata}))


@pytest.mark.parametrize(
    ("shape", "box"),
    [
        ({"name": "circle", "cx": 20, "cy": 30, "r": 5}, (15, 25, 25, 35)),
        ({"name": "ellipse", "cx": 20, "cy": 30, "rx": 10, "ry": 4, "theta": math.pi / 2}, (16, 20, 24, 40)),
    ],
)
def test_round_shapes(folder, shape, box):
    assert boxes_of(read(folder, shape)) == [("α", box)]


def test_a_point_is_no_letter(folder):
    assert reasons(read(folder, {"name": "point", "cx": 1, "cy": 1}))[0].endswith(": point")


@pytest.mark.parametrize(
    ("attributes", "letter"),
    [
        ({"kind": {"α": True, "β": False}}, "α"),
        ({"anything": "ka"}, "ka"),
        ({"sign": "ka", "state": "b"}, "ka"),
    ],
)
def test_the_attribute_that_holds_the_letter(folder, attributes, letter):
    assert read(folder, attributes=attributes).samples[0].letter == letter


@pytest.mark.parametrize(("names", "other"), [("label", "quality"), ("translit", "Hand"), ("name", "q")])
def test_a_grade_is_not_the_letter(folder, names, other):
    letters = ["aleph", "bet", "gimel"]
    regions = [
        {"shape_attributes": RECT | {"x": 40 * n}, "region_attributes": {names: letter, other: "ABA"[n]}}
        for n, letter in enumerate(letters)
    ]
    corpus = survey(write_json(folder / "via.json", {"p": {"filename": "p.png", "regions": regions}}))
    assert [sample.letter for sample in corpus.samples] == letters
    assert corpus.notes == (f"VIA: the letters are taken from the field {names!r}, and not from {other}",)


def data_url(document):
    page(document).save(file := io.BytesIO(), "PNG")
    return "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()


def inline_1(images):
    regions = [{"shape_attributes": RECT, "region_attributes": {"name": "α"}}]
    return {
        n: {"filename": name, "base64_img_data": url, "regions": regions}
        for n, (name, url) in enumerate(images)
    }


def inline_3(images):
    files = {str(n): {"fname": name, "loc": 4, "src": url} for n, (name, url) in enumerate(images)}
    metadata = {n: {"vid": n, "av": {"1": "α"}, "xy": [2, 5, 8, 26, 30]} for n in files}
    return {"attribute": {"1": {"aname": "name", "type": 1}}, "file": files, "metadata": metadata}


@pytest.mark.parametrize("project", [inline_1, inline_3])
@pytest.mark.parametrize(("names", "second"), [("ab", "b"), ("aa", "via-2")])
def test_images_within_a_project(tmp_path, project, names, second):
    images = [(f"{name}.png", data_url(document)) for name, document in zip(names, DOCUMENTS, strict=False)]
    path = write_json(tmp_path / "via.json", project(images))
    expected = [page(document).crop((5, 8, 31, 38)).tobytes() for document in DOCUMENTS[:2]]
    assert [(document, clip[1]) for document, _, clip, *_ in contents(path)] == [
        ("a", expected[0]),
        (second, expected[1]),
    ]
    assert not survey(path).warnings


def test_of_two_likely_attributes_neither_is_guessed(folder):
    attributes = {"reading": "α", "grade": "b"}
    assert "`label_field` may name one of grade, reading" in reasons(read(folder, attributes=attributes))[0]
    assert read(folder, attributes=attributes, label_field="Reading").samples[0].letter == "α"


def test_an_attribute_of_the_image_names_the_document(folder):
    assert read(folder, file={"Document": "007"}).documents == ("007",)
    assert read_3(folder, {"xy": [], "av": {"2": "007"}}, {"xy": [2, 5, 8, 26, 30]}).documents == ("007",)


@pytest.mark.parametrize(
    ("xy", "box"),
    [
        ([3, 20, 30, 5], (15, 25, 25, 35)),
        ([4, 20, 30, 10, 4], (10, 26, 30, 34)),
        ([8, 5, 20, 12, 8, 31, 22, 14, 38], (5, 8, 31, 38)),
        ([9, 23, 34, 15, 30, 20, 25], (15, 25, 25, 35)),
    ],
)
def test_the_shapes_of_version_3(folder, xy, box):
    assert boxes_of(read_3(folder, {"xy": xy})) == [("α", box)]


def test_option_numbers_never_pass_for_letters(tmp_path):
    path = exports.via_3_csv(tmp_path)
    path.write_text(path.read_text("utf-8").replace("# ATTRIBUTE", "# OTHER"), "utf-8")
    with pytest.raises(SamehandError, match="ATTRIBUTE"):
        survey(path)
