"""Which files are photographs, of which documents, and in what order."""

import os
from dataclasses import replace

import numpy as np
import pytest

from samehand.corpus.found import Find, admit, rejected_places
from samehand.corpus.images import headers
from samehand.corpus.letters.cut import cut_clips
from samehand.corpus.material import read_material
from samehand.corpus.photographs.album import list_album
from samehand.corpus.photographs.working_copy import header_fault
from samehand.errors import SamehandError
from samehand.settings import load_settings
from tests.corpus.albums import MARKS, listed, read, write_photos
from tests.corpus.writers import ring_clip, write_clip, write_json, write_text
from tests.files.books import WRITERS, leaf, write_pdf

THREE = "P1.jpg", "P2.jpg", "P3.jpg"


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_book_is_read_page_by_page_and_hashed_once(tmp_path, suffix, monkeypatch):
    book = WRITERS[suffix](tmp_path / f"book.{suffix}", [leaf(number, (300, 300)) for number in range(11)])
    hashed, digest = [], headers._digest
    monkeypatch.setattr(headers, "_digest", lambda *given: hashed.append(given) or digest(*given))
    for corpus in (tmp_path, book):
        material = read(corpus)
        assert listed(material, "name", "document") == [
            (f"{book.name}#{n}", f"book#{n}") for n in range(1, 12)
        ]
        assert len(set(listed(material, "digest"))) == 11 and not material.corpus.warnings
    assert len(hashed) == 1


@pytest.mark.parametrize("suffix", WRITERS)
def test_marks_and_corrections_lie_on_the_page_that_they_name(tmp_path, suffix):
    WRITERS[suffix](tmp_path / "in" / f"b.{suffix}", [leaf(1), leaf(2), leaf(3)])
    write_text(tmp_path / "in/marks.csv", f"{MARKS}α,b.{suffix}#2,10,20,30,40")
    mine = write_text(tmp_path / "mine.csv", f"{MARKS}β,D:\\scans\\b.{suffix}#3,10,20,30,40")
    material = read(tmp_path / "in", pages=tmp_path / "in", corrections=mine)
    clips = {
        s.document: clip.pixels for s, clip in cut_clips(material.corpus.samples, load_settings(), print)
    }
    assert clips.keys() == {"b#2", "b#3"} and not material.corpus.warnings + material.corpus.passed_over
    assert all(np.array_equal(clips[f"b#{n}"], leaf(n)[20:60, 10:40]) for n in (2, 3))
    assert material.settled == [material.photos[2].image_digest]


def test_an_article_is_no_book_and_a_broken_pdf_is_named(tmp_path):
    write_pdf(write_photos(tmp_path, "p.png") / "edition.pdf", [None] * 30 + [leaf(1)])
    write_pdf(tmp_path / "leaf.pdf", [leaf(2)])
    write_text(tmp_path / "lost.pdf", "<html>Not found</html>")
    material = read(tmp_path)
    assert listed(material, "name", "document") == [("leaf.pdf", "leaf"), ("p.png", "p")]
    article, lost = material.corpus.warnings
    assert article.startswith("edition.pdf: this PDF holds text") and lost.startswith(
        "lost.pdf: the PDF is damaged"
    )


@pytest.mark.parametrize("depth", range(1, 5))
@pytest.mark.parametrize("marked", [False, True])
def test_equal_names_in_different_folders_stay_apart(tmp_path, depth, marked):
    stems = [f"{'Library/' * (depth - 1)}MS {book}/{side}" for book in (1, 2) for side in ("1r", "2r")]
    write_photos(tmp_path, *(f"{stem}.jpg" for stem in stems))
    if marked:
        write_text(tmp_path / "marks.csv", f"{MARKS}α,{stems[0]}.jpg,10,20,30,40")
    material = read(tmp_path, pages=tmp_path if marked else None)
    assert listed(material, "document") == list(material.corpus.documents) == stems
    assert [sample.document for sample in material.corpus.samples] == stems[:marked]
    joined = read(tmp_path, pages=tmp_path if marked else None, pattern="{document}/{page}")
    assert joined.corpus.documents == ("MS 1", "MS 2")


@pytest.mark.parametrize("labels", [("α", "β"), ("aleph", "bet"), ("AB08", "AB31", "AB57")])
def test_large_clips_stay_clips(tmp_path, labels):
    for number, name in enumerate(f"{document}/{label}" for document in "pq" for label in labels):
        (tmp_path / name).mkdir(parents=True)
        ring_clip().resize((500 + number, 500)).save(tmp_path / name / "1.png")
    material = read(tmp_path)
    assert (len(material.corpus.samples), material.photos) == (2 * len(labels), ())


BESIDE = {
    "notes.txt": "P1.jpg was taken on 12 3 2020 4 times",
    "notes on P1.txt": "Inv. 12 34 56 78, from the Fayum.\nBought in Cairo.\nSee the catalogue.",
    "P1.json": '{"crop": {"x": 1, "y": 2}}',
    "P2.json": "{// exported by the camera",
    "P1.xml": "",
    "P1.hocr": "<html/>",
    "P1.jpg.xmp": "<x/>",
    "tropy.json": '{"@context": "https://tropy.org/v1", "photo": [{"path": "P1.jpg"}]}',
    "coco.json": '{"images": [], "annotations": [], "categories": []}',
    "catalogue.csv": "file,label\nP1.jpg,f. 1 recto\nP2.jpg,f. 1 verso",
    "letters.csv": "image,document,label\nP1.jpg,MS 1,recto\nP2.jpg,MS 1,verso",
    "logo.svg": "<svg/>",
    "documents.csv": "image,document\nP1.jpg,MS 1",
    "regions.csv": "region,period\nFayum,Roman",
    "scan.dat": "x",
}


@pytest.mark.parametrize("name", BESIDE)
def test_photographs_stay_photographs_and_what_lies_beside_them_is_named(tmp_path, name):
    write_text(write_photos(tmp_path, *THREE) / name, BESIDE[name])
    for material in read(tmp_path), read(tmp_path, pages=tmp_path), read(None, pages=tmp_path):
        assert listed(material, "document") == ["P1", "P2", "P3"] and not material.corpus.skipped
        assert name in " ".join(material.corpus.warnings + material.corpus.passed_over)


@pytest.mark.parametrize("marks", ["", MARKS])
def test_the_workbenchs_files_need_no_word(tmp_path, marks):
    files = {"samehand.yaml": "pages: .", "known.csv": "document,hand\nP1,A", "marks.csv": marks}
    files |= {
        "learnt.csv": MARKS,
        "regions.csv": "image,x,y,width,height,document",
        "pages.csv": "image,document",
    }
    for name, text in files.items():
        write_text(write_photos(tmp_path, *THREE) / name, text)
    material = read(
        tmp_path, pages=tmp_path, known=tmp_path / "known.csv", learn_from=tmp_path / "learnt.csv"
    )
    assert not material.corpus.warnings + material.corpus.passed_over and not material.training_marks
    assert len(material.photos) == len(read(tmp_path).photos) == 3


@pytest.mark.parametrize("stray", ["old/rejects/P9.jpg", "old/a/P9.jpg"])
def test_a_stray_image_makes_no_folder_of_clips(tmp_path, stray):
    assert len(read(write_photos(tmp_path, *THREE, stray)).photos) == 4


def test_a_broken_sidecar_is_no_loss_of_marks(tmp_path):
    write_text(write_photos(tmp_path, *THREE) / "marks.csv", f"{MARKS}α,P1.jpg,10,20,30,40")
    write_text(tmp_path / "camera.json", "{// " + "x" * 999)
    corpus = read(tmp_path, pages=tmp_path).corpus
    assert (len(corpus.samples), corpus.skipped) == (1, ()) and "camera.json" in corpus.warnings[0]


def test_a_pattern_for_pages_settles_a_doubtful_folder(tmp_path):
    write_photos(tmp_path, "MS/A/1.jpg", "MS/B/2.jpg")
    assert len(read(tmp_path).corpus.samples) == 2
    assert listed(read(tmp_path, pattern="{document}/{page}"), "document") == ["A", "B"]


def test_a_book_beside_clips_is_no_loss(tmp_path):
    write_clip(write_photos(tmp_path, "book/1.jpg") / "T/α/1.png")
    corpus = read(tmp_path).corpus
    assert (len(corpus.samples), corpus.skipped, corpus.passed_over) == (1, (), ("book/",))
    assert corpus.warnings == ("the photographs in book are not used; to search them, give --pages",)


def test_thumbnails_make_no_folder_of_clips(tmp_path):
    write_photos(tmp_path, *THREE, size=(900, 700))
    write_photos(
        tmp_path, *(f"cache/{side}/{name}" for name in THREE for side in ("small", "tiny")), size=(90, 70)
    )
    assert set(THREE) <= set(listed(read(tmp_path), "name"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("export.json", '{"images": [{"id": 1'),
        ("labels/P1.txt", "α;1;1;9;9"),
        ("t.csv", "letter,x,y\nα,1,1"),
    ],
)
def test_marks_that_cannot_be_read_stop_a_run(tmp_path, name, text):
    write_text(write_photos(tmp_path / "train", "images/P1.jpg", "images/P2.jpg") / name, text)
    with pytest.raises(SamehandError, match=name):
        read(tmp_path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
@pytest.mark.parametrize("name", ["a.jpg", "a.tif", "a.pdf", "a.xml", "a.csv", "a.txt", "a/b/c.png"])
def test_a_named_pipe_is_named(tmp_path, name):
    (write_photos(tmp_path, *THREE) / name).parent.mkdir(exist_ok=True, parents=True)
    os.mkfifo(tmp_path / name)
    material = read(tmp_path)
    faulty = [photo.name for photo in material.photos if header_fault(photo)]
    assert name in " ".join([*faulty, *material.corpus.warnings, *material.corpus.passed_over])
    assert len(material.photos) - len(faulty) == 3


@pytest.mark.parametrize("table", ["Pages.csv", "PAGES.TSV", "pages.csv.csv"])
@pytest.mark.parametrize(
    ("titles", "path"),
    [
        ("image,document", "C:\\scans\\{}.jpg"),
        ("Filename,Shelfmark", "./{}.JPG"),
        ("file;Document", "scans/{}.tif"),
        ("image,document", "https://host/iiif/{}/full/max/0/default.jpg"),
    ],
)
def test_a_table_of_pages_however_it_is_written(tmp_path, table, titles, path):
    rows = [f"{path.format(name)},{document}" for name, document in (("P1", "A"), ("p2", "A"), ("P3", "B"))]
    text = "\n".join([titles.replace(";", ","), *rows])
    material = read(write_text(write_photos(tmp_path, *THREE) / table, text).parent)
    assert listed(material, "document") == ["A", "A", "B"]
    assert not material.corpus.warnings + material.corpus.passed_over


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("image,document\nlost.jpg,A", "no photograph is found for 1 row, such as lost.jpg"),
        ("image,document\n1.jpg,A", "1.jpg fits both a/1.jpg and b/1.jpg"),
        ("image,document\nC:/x/2.jpg,A\nC:/y/2.jpg,B", "both fit a/2.jpg"),
        ("image,document\nc/2.jpg,A", "no photograph is found"),
        ("image,Handschrift\na/1.jpg,A", "no column `document`"),
        ("Bild,document\na/1.jpg,A", "no column 'image'"),
    ],
)
def test_a_row_that_is_unclear_joins_nothing(tmp_path, text, said):
    write_text(write_photos(tmp_path, "a/1.jpg", "a/2.jpg", "b/1.jpg") / "pages.csv", text)
    material = read(tmp_path)
    assert listed(material, "document") == ["a/1", "2", "b/1"]
    assert [w for w in material.corpus.warnings if w.startswith("pages.csv") and said in w]
    assert "letter" not in " ".join(material.corpus.warnings)


def test_a_placeholder_is_no_turn_and_joins_no_photographs(tmp_path):
    write_text(write_photos(tmp_path, "p.jpg") / "pages.csv", "image,document,turn\np.jpg,NA,NA")
    material = read(tmp_path)
    assert listed(material, "document", "turn") == [("NA", None)]
    write_text(write_photos(tmp_path, "q.jpg") / "pages.csv", "image,document\np.jpg,NA\nq.jpg,NA")
    with pytest.raises(SamehandError, match="row 3: 'NA' would join"):
        read(tmp_path)


def test_each_folder_may_have_its_table(tmp_path):
    write_photos(tmp_path, "a/1.jpg", "b/1.jpg")
    for folder in "ab":
        write_text(tmp_path / folder / "pages.csv", f"image,document\n1.jpg,{folder.upper()}")
    assert listed(read(tmp_path), "document") == ["A", "B"]


@pytest.mark.parametrize(
    ("rows", "said"),
    [("P1.jpg,A,left", "row 2: the turn 'left'"), ("P1.jpg,A,\nP1.jpg,B,", "row 3: P1.jpg already")],
)
def test_a_faulty_row_is_an_error(tmp_path, rows, said):
    write_text(write_photos(tmp_path, *THREE) / "pages.csv", f"image,document,turn\n{rows}")
    with pytest.raises(SamehandError, match=f"pages.csv, {said}"):
        read(tmp_path)


def test_a_turn_reaches_the_marks_and_changes_no_id(tmp_path):
    write_text(write_photos(tmp_path, *THREE) / "marks.csv", f"{MARKS}α,P1.jpg,10,20,30,40")
    before = read(tmp_path, pages=tmp_path)
    write_text(tmp_path / "pages.csv", "image,turn\nP1.jpg,-90°\nP2.jpg,0")
    after = read(tmp_path, pages=tmp_path)
    assert listed(after, "turn") == [270, 0, None]
    assert [a == b for a, b in zip(listed(before, "digest"), listed(after, "digest"), strict=True)] == [
        0,
        0,
        1,
    ]
    (old,), (new,) = before.corpus.samples, after.corpus.samples
    assert (new.turns, new.id) == (3, old.id) and new.key != old.key
    assert list(after.training_marks) == list(read(tmp_path).corpus.samples) == [new]


def test_a_table_of_pages_names_the_document_of_marks_that_name_none(tmp_path):
    write_text(write_photos(tmp_path / "in", *THREE) / "pages.csv", "image,document\nP1,A\nP2,A\nP3,B")
    marks = write_text(tmp_path / "marks.csv", f"{MARKS}α,in/P1.jpg,10,20,30,40\n,in/P1.jpg,1,1,9,9")
    material = read(marks, pages=tmp_path / "in")
    assert (material.corpus.documents, material.corpus.samples[0].document) == (("A", "B"), "A")


def test_a_book_is_in_natural_order_and_each_file_of_pages_is_another(tmp_path):
    folder = write_photos(tmp_path / "codex", "q10/1.jpg", "q2/10.jpg", "q2/9.jpg", "a.jpg")
    write_pdf(folder / "b.pdf", [leaf(1), leaf(2)])
    order = ["a.jpg", "q2/9.jpg", "q2/10.jpg", "q10/1.jpg"]
    expected = [*((name, "codex") for name in order), ("b.pdf#1", "b"), ("b.pdf#2", "b")]
    assert listed(read(folder, book=True), "name", "book") == expected
    assert [(p.name, p.book) for p in list_album(folder, load_settings({"book": True}), print)] == expected
    assert set(listed(read(folder), "book")) == {""}


def test_a_table_orders_several_books_and_leaves_the_rest_loose(tmp_path):
    write_photos(tmp_path, *(f"{n}.jpg" for n in range(1, 7)))
    rows = "3.jpg,MS,X,1r\n2.jpg,,Y,1r\n1.jpg,MS,X,1v\n4.jpg,letter,,\n5.jpg,letter,,"
    write_text(tmp_path / "pages.csv", f"image,document,book,folio\n{rows}")
    write_text(tmp_path / "marks.csv", f"{MARKS}α,1.jpg,10,20,30,40")
    material = read(tmp_path, book=True)
    assert listed(material, "document", "book", "folio", "part_of") == [
        *(("3", "X", "1r", "MS"), ("1", "X", "1v", "MS"), ("2", "Y", "1r", "")),
        *(("letter", "", "", ""), ("letter", "", "", ""), ("6", "", "", "")),
    ]
    assert material.corpus.documents == ("1", "2", "3", "6", "letter")
    assert material.corpus.samples[0].document == "1"


def test_pages_that_a_table_does_not_list_keep_their_places(tmp_path):
    write_pdf(tmp_path / "b.pdf", [leaf(n) for n in range(5)])
    write_text(tmp_path / "pages.csv", "image,turn\nb.pdf#4,\nb.pdf#2,90")
    assert listed(read(tmp_path, book=True), "document") == ["b#1", "b#4", "b#3", "b#2", "b#5"]
    write_text(tmp_path / "pages.csv", "image,turn,document\nb.pdf,180,MS\nb.pdf#5,0,")
    assert listed(read(tmp_path), "document", "turn") == [("MS", 180)] * 4 + [("MS", 0)]


def test_learn_from_replaces_the_marks_only_for_learning(tmp_path):
    write_text(write_photos(tmp_path, *THREE) / "marks.csv", f"{MARKS}α,P1.jpg,10,20,30,40")
    write_text(tmp_path / "learnt.csv", f"{MARKS}β,P1.jpg,110,20,30,40")
    write_text(tmp_path / "mine/found.csv", f"{MARKS}γ,P2.jpg,10,20,30,40")
    settings = {
        "pages": tmp_path,
        "corrections": tmp_path / "mine/found.csv",
        "learn_from": tmp_path / "learnt.csv",
    }
    material = read(tmp_path, **settings)
    assert [sample.letter for sample in material.corpus.samples] == ["α", "γ"]
    assert [sample.letter for sample in material.training_marks] == ["β"]
    without = read(tmp_path, exclude_samples=[material.training_marks[0].id], **settings)
    assert not without.training_marks and not without.corpus.warnings
    (tmp_path / "learnt.csv").rename(tmp_path / "mine/learnt.csv")
    material = read(tmp_path, **settings | {"learn_from": tmp_path / "mine"})
    assert sorted(sample.letter for sample in material.training_marks) == ["β", "γ"]
    assert [sample.letter for sample in material.corpus.samples] == ["α", "γ"]


def test_a_setting_for_photographs_that_has_none_gets_a_warning(tmp_path):
    marks = write_text(write_photos(tmp_path, "p.jpg") / "marks.csv", f"{MARKS}α,p.jpg,10,20,30,40")
    (warning,) = read(marks, book=True).corpus.warnings
    assert "book" in warning and "--pages" in warning


def test_clips_to_learn_from_are_no_photographs(tmp_path):
    write_clip(write_photos(tmp_path, *THREE) / "signs/T/α/1.png")
    material = read(tmp_path, learn_from=tmp_path / "signs")
    assert (len(material.training_marks), material.corpus.documents) == (1, ("P1", "P2", "P3"))


@pytest.mark.skipif(os.sep != "/", reason="a backslash is no part of a name there")
def test_a_backslash_may_be_part_of_a_name(tmp_path):
    folder = write_photos(tmp_path / "in", "a\\b.png", "a/b.png", "c\\d.png")
    write_text(tmp_path / "mine/found.csv", f"{MARKS}α,{folder}/a\\b.png,10,20,30,40")
    write_json(tmp_path / "mine/d.json", {"imagePath": f"{folder}/c\\d.png", "shapes": []})
    write_text(folder / "pages.csv", "image,document\na\\b.png,A\na/b.png,B\nc\\d.png,C")
    material = read(None, pages=folder, corrections=tmp_path / "mine")
    assert {p.name: p.document for p in material.photos} == {"a\\b.png": "A", "a/b.png": "B", "c\\d.png": "C"}
    assert {p.document for p in material.photos if p.image_digest in material.settled} == {"A", "C"}
    assert [(sample.document, sample.image.name) for sample in material.corpus.samples] == [("A", "a\\b.png")]


def test_the_id_of_a_find_tells_photographs_apart_and_an_old_one_still_works(tmp_path):
    (photo,) = read(write_photos(tmp_path, "p.png")).photos
    finds = [Find("α", 16, 32, 30, 40, 0.9)]
    ((sample, _),), _ = admit(photo, finds, (), {})
    start, place = sample.id[:7], ".10.20.1e.28"
    assert sample.id == f"f{photo.digest[:14]}{place}"
    for name, is_rejected in (sample.id, True), (start + place, True), (f"{start}00000000{place}", False):
        assert bool(admit(photo, finds, (), rejected_places([name]))[1]) == is_rejected


EDITION = '<TEI xmlns="http://www.tei-c.org/ns/1.0">{}<div type="edition"><ab><lb/>D M</ab></div></TEI>'
LINE_ZONE = '<facsimile><surface><zone type="line" ulx="1" uly="2" lrx="90" lry="20"/></surface></facsimile>'


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.xml", EDITION.format("")),
        ("P.XML", EDITION.format(LINE_ZONE)),
        ("p.xml", EDITION.format(LINE_ZONE + "&mdash;")),
        ("p.txt", "1 D(is) M(anibus)\n2 [Fl]avio"),
        ("p.txt", "Inv. 12, recto\nlines 1, 2, 3, 4, 7 are damaged"),
        ("p.jpg.txt", "1, 2, 3, 4, 7"),
        ("p.txt", "recto 1, 2, 3, 4\nverso 5, 6, 7, 9\nmargin 11, 12, 13, 14"),
    ],
)
def test_a_text_beside_a_photograph_is_its_edition(tmp_path, name, text):
    path = write_text(write_photos(tmp_path, "p.jpg", "q.jpg") / name, text)
    material = read(tmp_path)
    assert listed(material, "edition") == [str(path), ""]
    assert material.corpus.warnings == material.corpus.passed_over == ()
    assert listed(read(tmp_path / "p.jpg"), "edition") == [str(path)]


def test_marks_and_lines_are_no_edition(tmp_path):
    write_text(write_photos(tmp_path, "p.jpg", "q.jpg", "r.jpg") / "p.txt", "0 0.5 0.5 0.1 0.1")
    write_text(tmp_path / "q.xml", "<alto><Page/></alto>")
    letter = LINE_ZONE.replace('"line"', '"letter" n="α"').replace("<zone", '<graphic url="r.jpg"/><zone')
    write_text(tmp_path / "r.xml", EDITION.format(letter))
    material = read(tmp_path, pages=tmp_path)
    assert listed(material, "edition") == [""] * 3 and len(material.corpus.samples) == 2


def test_photographs_may_be_named_one_by_one(tmp_path):
    write_photos(tmp_path, "x/a/1.jpg", "y/b/1.jpg", "y/b/2.jpg", "x/a/2.jpg")
    write_text(tmp_path / "x/a/pages.csv", "image,turn\n1.jpg,90\n2.jpg,180")

    def named(*names):
        return read_material(replace(load_settings(), corpus=tuple(str(tmp_path / name) for name in names)))

    material = named("x/a/1.jpg", "y/b/1.jpg", "y/b/2.jpg")
    expected = [("a/1.jpg", "a/1", 90), ("b/1.jpg", "b/1", None), ("2.jpg", "2", None)]
    assert listed(material, "name", "document", "turn") == expected
    assert material.photos[1].path == str(tmp_path / "y/b/1.jpg") and not material.corpus.passed_over
    for other, said in ("x/3.jpg", "no such photograph"), ("y", "either one folder"):
        with pytest.raises(SamehandError, match=said):
            named("x/a/1.jpg", other)
