import pytest

from samehand.errors import SamehandError
from tests.corpus.writers import reasons, survey, write_json, write_text


def labelme(folder, *shapes, **settings):
    boxes = [
        {"shape_type": "rectangle", "points": [[9 * n, 0], [9 * n + 9, 9]], **s} for n, s in enumerate(shapes)
    ]
    return survey(write_json(folder / "p.json", {"imagePath": "p.png", "shapes": boxes}), **settings)


def letters(corpus):
    return "".join(sample.letter for sample in corpus.samples)


@pytest.mark.parametrize(
    ("label", "field"),
    [
        ("letter", lambda text: {"description": text}),
        ("Glyph", lambda text: {"attributes": {"reading": text, "state": "torn"}}),
        ("legible", lambda text: {"attributes": {"letter": text, "grade": "a"}}),
    ],
)
def test_one_label_for_all_gives_way_to_the_field_with_the_letters(folder, label, field):
    corpus = labelme(folder, *({"label": label, "group_id": 1, **field(text)} for text in "αβγ"))
    assert letters(corpus) == "αβγ"
    assert f"{label!r} is not a letter" in corpus.warnings[0]


def test_names_of_signs_are_not_given_up_for_a_grade(folder):
    corpus = labelme(folder, *({"label": sign, "description": g} for sign in ("ka", "ro") for g in "ab"))
    assert (letters(corpus), corpus.warnings) == ("kakaroro", ())


def test_labels_that_are_no_letters_are_pointed_out(folder):
    assert "the only label is 'ink'" in labelme(folder, *[{"label": "ink"}] * 3).warnings[0]
    assert "'damaged'" in labelme(folder, *({"label": label} for label in ("α", "β", "damaged"))).warnings[0]


def test_the_setting_names_the_field(folder):
    shapes = [{"label": "x", "attributes": {"greek": "α"}}, {"label": "y"}]
    for name in ("greek", "Attributes.Greek"):
        corpus = labelme(folder, *shapes, label_field=name)
        assert (letters(corpus), reasons(corpus)) == ("α", ["the letter has no label"])
    assert letters(labelme(folder, {"label": "sign", "description": "α"}, label_field="label")) == "sign"
    with pytest.raises(SamehandError, match=r"no mark has a field 'latin'; the fields are attributes\.greek"):
        labelme(folder, *shapes, label_field="latin")


@pytest.mark.parametrize("header", ["letter,Lesung", "note,Lesung", "Lesung,Lesung 2"])
def test_the_setting_names_a_column(folder, header):
    path = write_text(folder / "t.csv", f"{header},image,x,y,w,h\nx,α,p.png,1,1,9,9")
    assert letters(survey(path, label_field=header.split(",")[1])) == "α"


def test_the_setting_names_a_purpose(folder):
    body = [{"purpose": "tagging", "value": "torn"}, {"purpose": "commenting", "value": "ka"}]
    path = write_json(folder / "a.json", {"body": body, "target": "p.png#xywh=1,1,9,9"})
    assert letters(survey(path, label_field="commenting")) == "ka"


def test_files_without_the_field_keep_their_labels(folder):
    write_text(folder / "t.csv", "letter,image,x,y,w,h\nβ,p.png,20,1,9,9")
    labelme(folder, {"label": "x", "description": "α"})
    corpus = survey(folder, label_field="description")
    assert (letters(corpus), "t.csv" in corpus.warnings[0]) == ("αβ", True)
