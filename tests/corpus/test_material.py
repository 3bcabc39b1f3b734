"""How marks, photographs and corrections come together, before anything is learnt."""

import json

import pytest
from PIL import ExifTags, Image

from samehand.corpus.material import read_material
from samehand.errors import SamehandError
from samehand.settings import load_settings
from samehand.workflow.plan.start import training_digest
from tests.corpus.writers import write_clip, write_json, write_text

HEADER = "document,letter,image,x,y,width,height\n"
BOXES = [(10, 20, 40, 60), (110, 20, 140, 60)]


@pytest.fixture
def given(tmp_path):
    """Reads the photographs p and q. On p, which is the document T, an α and a β are marked."""
    (tmp_path / "pages").mkdir()
    for shade, name in enumerate("pq"):
        Image.new("L", (400, 300), shade).save(tmp_path / "pages" / f"{name}.png")
    write_text(tmp_path / "marks.csv", f"{HEADER}T,α,pages/p.png,10,20,30,40\nT,β,pages/p.png,110,20,30,40")
    paths = {"corpus": tmp_path / "marks.csv", "pages": tmp_path / "pages"}
    return lambda **settings: read_material(load_settings(paths | settings))


def documents(material):
    return [photo.document for photo in material.photos]


def test_marks_that_are_left_out_do_not_teach_but_keep_their_place_and_their_photograph(given):
    alpha, beta = given().training_marks
    for setting in {"exclude_samples": [alpha.id]}, {"exclude_letters": ["α"]}, {"letters": ["β"]}:
        material = given(**setting)
        assert material.training_marks == list(material.corpus.samples) == [beta]
        assert list(material.marked.values()) == [BOXES] and not material.corpus.warnings
    assert documents(given(exclude_samples=[alpha.id, beta.id])) == ["T", "q"]


def test_ids_of_finds_and_of_marks_go_in_one_list_from_the_command_line(given):
    material = given(exclude_samples=f"f0a1b2c.1.2.1e.28,{given().training_marks[0].id}")
    assert len(material.training_marks) == 1 and not material.corpus.warnings


def test_the_faulty_marks_of_a_document_that_is_left_out_are_no_loss(given, tmp_path):
    with (tmp_path / "marks.csv").open("a") as marks:
        marks.write("\nU,a,lost.png,1,1,30,40")
    assert [record.chosen for record in given().corpus.skipped] == [False]
    assert [record.chosen for record in given(exclude_documents=["U"]).corpus.skipped] == [True]


@pytest.mark.parametrize(
    ("orientation", "turn"), [(5, "TRANSPOSE"), (6, "ROTATE_90"), (7, "TRANSVERSE"), (8, "ROTATE_270")]
)
def test_a_mark_on_the_stored_pixels_keeps_its_place_on_the_upright_page(given, tmp_path, orientation, turn):
    upright, exif = Image.new("L", (400, 300)), Image.Exif()
    upright.paste(255, BOXES[0])
    stored = upright.transpose(Image.Transpose[turn])
    exif[ExifTags.Base.Orientation] = orientation
    stored.save(tmp_path / "pages" / "p.png", exif=exif)
    box = ",".join(map(str, stored.getbbox()))
    titles = "letter,image,xmin,ymin,xmax,ymax,image_width,image_height"
    write_text(tmp_path / "marks.csv", f"{titles}\nα,pages/p.png,{box},300,400")
    material = given()
    assert material.training_marks[0].as_stored and list(material.marked.values()) == [BOXES[:1]]


def test_the_corpus_may_be_the_folder_of_photographs_with_marks_or_without(given, tmp_path):
    pages = tmp_path / "pages"
    assert documents(given(corpus=pages)) == ["p", "q"]
    write_text(pages / "marks.csv", f"{HEADER}T,α,q.png,10,20,30,40")
    material = given(corpus=pages)
    assert documents(material) == ["p", "T"] and not material.corpus.warnings


def test_marks_that_come_without_their_images_are_on_the_pages(given, tmp_path):
    export = write_text(tmp_path / "exports" / "today" / "marks.csv", f"{HEADER}T,α,q.png,10,20,30,40")
    assert documents(given(corpus=export)) == ["p", "T"]


def test_an_archive_or_the_raw_twin_of_a_photograph_is_no_document(given, tmp_path):
    for name in "all.zip", "catalogue.pdf", "q.CR2", "r.CR2":
        write_text(tmp_path / "pages" / name, "x")
    material = given()
    assert [photo.name for photo in material.photos if photo.fault] == ["r.CR2"]
    assert material.corpus.documents == ("T", "q", "r.CR2")
    assert [warning.partition(":")[0] for warning in material.corpus.warnings] == ["all.zip", "catalogue.pdf"]


def test_a_clip_that_is_left_out_is_no_photograph(given, tmp_path):
    for seed, letter in enumerate("αβ"):
        write_clip(tmp_path / "pages" / "T" / letter / "1.png", seed)
    assert documents(given(corpus=tmp_path / "pages", letters=["α"])) == ["p", "q"]


def test_a_labelme_file_that_lost_every_shape_settles_its_photograph(given, tmp_path):
    write_json(tmp_path / "mine" / "q.json", {"imagePath": "..\\elsewhere\\q.png", "shapes": []})
    material = given(corrections=tmp_path / "mine")
    assert material.settled == [material.photos[1].digest]
    write_text(tmp_path / "mine" / "q.json", json.dumps({"imagePath": "other.png", "shapes": []}))
    with pytest.raises(SamehandError, match="mine: no letter to work on"):
        given(corrections=tmp_path / "mine")


def test_a_correction_yields_to_a_mark_and_can_be_left_out(given, tmp_path):
    rows = "x,γ,pages/p.png,12,21,30,40\nx,γ,pages/p.png,210,20,30,40"
    corrections = write_text(tmp_path / "mine.csv", HEADER + rows)
    *marks, corrected = given(corrections=corrections).corpus.samples
    assert (len(marks), corrected.document, corrected.region.box) == (2, "T", (210, 20, 240, 60))
    material = given(corrections=corrections, exclude_samples=[corrected.id])
    assert [record.id for record in material.corpus.skipped] == [corrected.id]
    assert not material.corpus.warnings
    assert given(corrections=corrections, letters=["α"]).settled == material.settled != []


def test_corrections_that_fail_alike_are_one_warning(given, tmp_path):
    rows = [f"x,γ,{image},{x},20,30,40" for image in ("pages/q.png", "lost.png") for x in (110, 210)]
    (warning,) = given(
        corrections=write_text(tmp_path / "mine.csv", HEADER + "\n".join(rows))
    ).corpus.warnings
    assert warning.startswith("2 corrections cannot be used, such as mine.csv, row 4")


def test_the_lesson_changes_with_all_that_learning_reads_and_with_no_name(given, tmp_path):
    def training(**settings):
        return training_digest(given(corpus=tmp_path / "clips"), load_settings(settings))

    for seed, name in enumerate(["a/α", "a/β", "b/γ"]):
        write_clip(tmp_path / "clips" / name / "1.png", seed)
    first = training()
    (tmp_path / "clips" / "a").rename(tmp_path / "clips" / "z")
    assert training() == first
    assert first not in (training(ink="light"), training(writing="carved"))
    (tmp_path / "clips" / "z" / "β").rename(tmp_path / "clips" / "b" / "β")
    assert training() != first
