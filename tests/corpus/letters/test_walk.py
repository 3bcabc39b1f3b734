"""Every file of a corpus folder is used or named."""

import pytest
from PIL import Image

from samehand.corpus.letters.marked import read_corpus
from samehand.errors import SamehandError
from samehand.settings import load_settings
from tests.corpus.writers import reasons, survey, write_clip, write_text

UNREAD = [
    ("items.json", '{"@graph": [{"photo": [{"path": "p.png", "selection": [{"x": 1}]}]}]}', "Tropy"),
    ("a.json", '[{"image": "p.png", "annotations": [{"label": "α", "coordinates": {}}]}]', "Create ML"),
    ("p.json", '{"things": [{"bbox": [1, 1, 9, 9]}]}', "seems to hold marks"),
    ("a.xml", '<set><image file="p.png"><box top="1" left="1"/></image></set>', "seems to hold marks"),
    ("p.txt", "1,1,9,1,9,9,1,9,α", "seems to hold marks"),
    ("p.box", "α 1 1 9 9 0", "Tesseract"),
    ("p.hocr", "<html/>", "hOCR"),
]


def refusal(path, **settings):
    with pytest.raises(SamehandError) as raised:
        read_corpus(path, load_settings(settings))
    return raised.value


@pytest.mark.parametrize(("name", "text", "said"), UNREAD, ids=range(len(UNREAD)))
def test_another_format_is_named_with_what_to_export(folder, name, text, said):
    for path in (write_text(folder / name, text), folder):
        error = refusal(path)
        assert f"{name}: " in str(error) and said in str(error) and "export" in str(error)
        assert "pattern" not in str(error)
    assert not survey(folder).unmarked
    write_text(folder / "t.csv", "letter,image,x,y,w,h\nα,p.png,1,1,9,9")
    assert [said in warning for warning in survey(folder).warnings] == [True]


@pytest.mark.parametrize(("name", "said"), [("a.ods", "as xlsx"), ("a.zip", "unpack")])
def test_what_cannot_be_opened_is_named(tmp_path, name, said):
    for path in (write_text(tmp_path / name, "x"), tmp_path):
        assert f"{name}: " in str(refusal(path)) and said in str(refusal(path))


def test_a_second_table_is_read_or_named(folder):
    write_text(folder / "a.csv", "letter,image,x,y,w,h\nα,p.png,1,1,9,9")
    write_text(folder / "b.txt", "letter\timage\tx\ty\tw\th\nβ\tp.png\t9\t1\t9\t9")
    write_text(folder / "c.csv", "Zeichen,image,a,b,c,d\nγ,p.png,1,9,9,9")
    write_text(folder / "d.csv", "Zeichen,Bild,a,b,c,d\nγ,p.png,1,9,9,9")
    (folder / "notes.txt").write_bytes("é".encode("cp1252"))
    corpus = survey(folder)
    assert [sample.letter for sample in corpus.samples] == ["α", "β"]
    assert "c.csv is not read: the table has no column 'letter'" in corpus.warnings[0]
    assert "d.csv: seems to hold marks" in corpus.warnings[1]
    assert corpus.passed_over == ("notes.txt",)


def test_a_table_of_clips_without_letters_is_no_table_of_pages(folder):
    write_text(folder / "a.csv", "letter,image,x,y,w,h\nα,p.png,1,1,9,9")
    write_text(folder / "b.csv", "document,letters,image\nb,α,1.png")
    assert "b.csv" in survey(folder).warnings[0]


def test_clips_of_a_kind_that_is_not_read_are_left_out(tmp_path):
    write_clip(tmp_path / "a/α/1.png")
    for name in ("a/α/1.psd", "b/α/1.JXL"):
        write_text(tmp_path / name, "x")
    corpus = survey(tmp_path)
    assert (corpus.documents, corpus.passed_over, corpus.warnings) == (("a", "b"), ("a/α/1.psd",), ())
    assert reasons(corpus) == ["this kind of image is not read; convert it to PNG, JPEG or TIFF"]


def test_any_folder_of_photographs_beside_clips_is_passed_over_but_no_misplaced_clip(tmp_path):
    for name in "a/α/1.png", "a/β/1.png", "b/α/1.png", "book/1.png":
        write_clip(tmp_path / name)
    (tmp_path / "scans").mkdir()
    Image.new("L", (900, 700), 200).save(tmp_path / "scans/1.png")
    corpus = survey(tmp_path)
    assert ([own.origin for own in corpus.skipped], corpus.passed_over) == (["book/1.png"], ("scans/",))
    assert "the photographs in scans are not used" in corpus.warnings[0]


def test_a_folder_is_unmarked_if_it_has_images_that_nothing_marks(tmp_path):
    assert not survey(tmp_path).unmarked
    write_clip(tmp_path / "p.png")
    write_text(tmp_path / "pages.csv", "image,document\np.png,a")
    write_text(tmp_path / "edition.xml", '<TEI><facsimile><graphic url="p.png"/></facsimile></TEI>')
    write_text(tmp_path / "about.pdf", "x")
    for settings in ({}, {"pattern": "{document}_{side}"}):
        assert survey(tmp_path, **settings).unmarked
    assert not survey(tmp_path, pattern="{letter}_{document}").unmarked
    lines = write_text(tmp_path / "p.xml", "<PcGts><Page/></PcGts>")
    assert not survey(tmp_path).unmarked
    lines.unlink()
    write_text(tmp_path / "a/α/1.png", "")
    assert not survey(tmp_path).unmarked


@pytest.mark.parametrize("rows", ["A,γ,p.png,1,9,9,9", "A,γ,p.png,1,9,9,9\nA,δ,p.png,9,9,9,9"])
def test_a_table_of_boxes_under_other_titles_is_no_table_of_pages(folder, rows):
    write_text(folder / "a.csv", "letter,image,x,y,w,h\nα,p.png,1,1,9,9")
    write_text(folder / "b.csv", f"document,Zeichen,image,x0,y0,breite,hoehe\n{rows}")
    corpus = survey(folder)
    assert corpus.documents == ("p",)
    assert corpus.warnings[0].startswith("b.csv is not read: the table has no column 'letter'")


def test_a_file_that_marks_nothing_is_listed(folder):
    write_text(folder / "a.csv", "letter,image,x,y,w,h\nα,p.png,1,1,9,9")
    for name, text in ("b.csv", "letter,image,x,y,w,h"), ("c", "x"), ("d.pdf", "x"):
        write_text(folder / name, text)
    write_clip(folder / "e.png")
    assert survey(folder).passed_over == ("b.csv", "c", "d.pdf", "e.png")


def test_an_annotation_that_names_itself_is_on_its_namesake(folder):
    shape = '{"label": "α", "shape_type": "rectangle", "points": [[1, 1], [9, 9]]}'
    write_text(folder / "p.json", f'{{"imagePath": "p.json", "shapes": [{shape}]}}')
    assert [sample.image.name for sample in survey(folder).samples] == ["p.png"]
