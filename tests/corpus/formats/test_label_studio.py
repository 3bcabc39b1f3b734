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


@pytest.mark.parametrize("label", ["Handwriting", "Minuscule"])
def test_a_transcription_goes_before_a_label_that_all_regions_share(folder, label):
    results = [
        part | {"id": letter}
        for x, letter in ((0, "α"), (25, "β"))
        for part in (result(labels=[label], **BOX | {"x": x}), result("transcription", text=[letter]))
    ]
    assert boxes_of(read(folder, {"result": results})) == [("α", (0, 10, 20, 40)), ("β", PIXELS)]


def test_a_grade_is_not_the_label(folder):
    results = [result("quality", labels=["A"], **BOX), result(labels=["aleph"], **BOX)]
    assert boxes_of(read(folder, {"result": results})) == [("aleph", PIXELS)]


FIRST, THIRD = (BOX | SIZE | {"x": x} for x in (0, 50))
SECOND = {"points": [[25, 10], [37.5, 10], [30, 40]]} | SIZE
SHORT = {"ocr": "p.png", "id": 1, "bbox": [FIRST, THIRD], "poly": [SECOND]}
LABELS = [shape | {"labels": ["Text"]} for shape in (FIRST, SECOND, THIRD)]


@pytest.mark.parametrize("second", ["β", SECOND | {"text": ["β", "worn"]}])
def test_short_texts_follow_the_order_in_which_regions_were_drawn(folder, second):
    task = SHORT | {"label": LABELS, "transcription": ["α", second, "γ"]}
    found = boxes_of(survey(write_json(folder / "a.json", [task])))
    assert [(letter, box[0]) for letter, box in found] == [("α", 0), ("β", 40), ("γ", 80)]


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ({"label": LABELS, "transcription": ["α", "β"]}, "which region lacks its text"),
        ({"label": LABELS, "transcription": "α"}, "which region lacks its text"),
        ({"transcription": ["α", "β", "γ"]}, "which text goes with which region"),
    ],
)
def test_short_texts_that_cannot_be_placed_are_not_guessed(folder, more, reason):
    found = reasons(survey(write_json(folder / "a.json", [SHORT | more])))
    assert len(found) == 3 and all(reason in each and "full JSON" in each for each in found)


def test_only_one_short_annotation_of_a_task_counts(folder):
    tasks = [
        {"image": "p.png", "id": 1, "annotation_id": n, "label": [BOX | SIZE | {"rectanglelabels": [letter]}]}
        for n, letter in enumerate("αβ")
    ]
    assert boxes_of(survey(write_json(folder / "a.json", tasks))) == [("β", PIXELS)]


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
