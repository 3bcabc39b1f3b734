import pytest

from tests.corpus.writers import boxes_of, reasons, survey, write_json

SIZE = {"original_width": 160, "original_height": 100}
BOX = {"x": 25, "y": 10, "width": 12.5, "height": 30}
PIXELS = (40, 10, 60, 40)


def result(name="label", **value):
    return {"id": "a", "from_name": name, "to_name": "image", **SIZE, "value": value}


def read(folder, *annotations, **settings):
    task = {"id": 1, "data": {"ocr": "/data/upload/1/0123abcd-p.png"}, "annotations": annotations}
    return survey(write_json(folder / "a.json", [task]), **settings)


@pytest.mark.parametrize(
    ("value", "box"),
    [
        (BOX | {"rotation": 90}, (10, 10, 40, 30)),
        ({"x": 25, "y": 50, "radiusX": 12.5, "radiusY": 10, "rotation": 90}, (30, 30, 50, 70)),
    ],
)
def test_rotation_is_in_pixels_and_about_x_and_y(folder, value, box):
    assert boxes_of(read(folder, {"result": [result(labels=["α"], **value)]})) == [("α", box)]


def test_the_template_for_ocr_gives_one_letter_for_three_results(folder):
    results = [
        result("bbox", **BOX),
        result(labels=["Text"], **BOX),
        result("transcription", text=["α"], **BOX),
    ]
    assert boxes_of(read(folder, {"result": [*results, {"type": "relation"}]})) == [("α", PIXELS)]
    short = {"ocr": "p.png", "bbox": [BOX | SIZE], "label": [BOX | SIZE | {"labels": ["Text"]}]}
    corpus = survey(write_json(folder / "a.json", [short | {"transcription": "α"}]))
    assert boxes_of(corpus) == [("α", PIXELS)]


def test_only_one_annotation_of_a_task_counts(folder):
    first, second, third = ({"result": [result(rectanglelabels=[letter], **BOX)]} for letter in "αβγ")
    corpus = read(folder, first, second, third | {"was_cancelled": True})
    assert boxes_of(corpus) == [("β", PIXELS)]
    assert "several annotations" in corpus.warnings[0]
    assert boxes_of(read(folder, first | {"ground_truth": True}, second)) == [("α", PIXELS)]


def test_an_image_that_was_turned_for_marking(folder):
    corpus = read(folder, {"result": [result(labels=["α"], **BOX) | {"image_rotation": 270}]})
    assert (boxes_of(corpus), corpus.samples[0].turns) == ([("α", PIXELS)], 3)


def test_what_is_not_read_is_named(folder):
    assert "brush" in reasons(read(folder, {"result": [result(brushlabels=["α"], rle=[0, 1])]}))[0]
    task = {"data": {"image": "p.png"}, "annotations": [], "predictions": [{"result": [result(**BOX)]}]}
    assert "only predictions" in survey(write_json(folder / "a.json", [task])).warnings[0]
