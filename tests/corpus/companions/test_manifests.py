import json

import pytest

from samehand.cli.commands.check_photographs import book_order
from samehand.errors import SamehandError
from tests.corpus.albums import listed, read, write_photos
from tests.corpus.writers import write_text
from tests.files.books import leaf, write_pdf

IDS, LABELS = ["e205", "a71c", "3b9d"], ["1r", "1v", "2r"]


def manifest(version, ids=IDS, **more):
    canvases = []
    for name, label in zip(ids, LABELS, strict=False):
        service = f"https://example.org/iiif/{name}"
        canvas = {"id": f"https://example.org/canvas/c{label}", "width": 480, "height": 340}
        if version == 3:
            body = {"id": f"{service}/full/max/0/default.jpg", "type": "Image"}
            painted = {"type": "Annotation", "motivation": "painting", "body": body, "target": canvas["id"]}
            canvas |= {"type": "Canvas", "label": {"none": [label]}, "items": [{"items": [painted]}]}
        else:
            body = {"@id": "https://example.org/get", "@type": "dctypes:Image", "service": {"@id": service}}
            painted = {"@type": "oa:Annotation", "motivation": "sc:painting", "resource": body}
            canvas |= {"@type": "sc:Canvas", "label": [{"@value": label}], "images": [painted]}
        canvases.append(canvas)
    if version == 3:
        return json.dumps({"type": "Manifest", "items": canvases, **more})
    return json.dumps({"@type": "sc:Manifest", "sequences": [{"canvases": canvases, **more}]})


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    ("file", "ids", "saved"),
    [
        ("manifest.json", IDS, IDS),
        ("MS 7 (1).json", IDS, [f"images/{name}" for name in IDS]),
        ("manifest", ["ms%2Fz.jp2", "bsb:y", "x"], ["ms_z", "bsb_y", "x"]),
        ("manifest.json", IDS, [f"MS7_{name}_full_max_0_default" for name in IDS]),
        ("manifest.json", IDS, [f"iiif/{name}/full/max/0/default" for name in IDS]),
        ("manifest.json", IDS, LABELS),
        ("manifest.json", IDS, ["p9", "p10", "p11"]),
    ],
)
def test_a_manifest_gives_order_labels_and_direction(tmp_path, version, file, ids, saved):
    names = [f"{name}.jpg" for name in saved]
    write_text(
        write_photos(tmp_path, *names) / file, manifest(version, ids, viewingDirection="right-to-left")
    )
    material = read(tmp_path, book=True)
    assert listed(material, "name", "folio") == list(zip(names, LABELS, strict=True))
    assert set(listed(material, "book", "direction")) == {(tmp_path.name, "rtl")}
    assert material.corpus.warnings == material.corpus.passed_over == ()


def test_the_users_word_goes_before_the_librarys(tmp_path):
    write_photos(tmp_path, *(f"{name}.jpg" for name in IDS))
    write_text(tmp_path / "manifest.json", manifest(3, viewingDirection="right-to-left"))
    write_text(tmp_path / "pages.csv", "image,folio\n3b9d.jpg,x\na71c.jpg,")
    material = read(tmp_path, book=True, direction="ltr")
    assert listed(material, "document", "folio") == [("e205", "1r"), ("3b9d", "x"), ("a71c", "1v")]
    assert set(listed(material, "direction")) == {"ltr"}
    assert material.photos[0].digest != read(tmp_path, book=True).photos[0].digest


def test_each_manifest_is_a_book_and_what_none_shows_is_loose(tmp_path):
    write_photos(tmp_path, "A/1.jpg", "A/2.jpg", "B/1.jpg", "B/2.jpg", "chart.jpg")
    write_text(tmp_path / "A/manifest.json", manifest(2, ["2", "1"]))
    write_text(tmp_path / "B/manifest.json", manifest(3, ["1", "3", "2"]))
    material = read(tmp_path, book=True)
    expected = [("A/2.jpg", "A"), ("A/1.jpg", "A"), ("B/1.jpg", "B"), ("B/2.jpg", "B"), ("chart.jpg", "")]
    assert listed(material, "name", "book") == expected
    lacking, stray = material.corpus.warnings
    assert "1 of its 3 pages" in lacking and "chart.jpg" in stray


def test_a_manifest_that_cannot_give_the_order_says_so(tmp_path):
    write_text(write_photos(tmp_path, "x.jpg", "y.jpg", "z.jpg") / "manifest.json", manifest(3))
    assert "its order is not used" in read(tmp_path, book=True).corpus.warnings[0]
    for broken in manifest(3)[:-9], "<html>Too many requests</html>":
        write_text(tmp_path / "manifest.json", broken)
        with pytest.raises(SamehandError, match="not valid JSON"):
            read(tmp_path, book=True)
        assert [text[:26] for text in read(tmp_path).corpus.warnings] == ["manifest.json is not read:"]


@pytest.mark.parametrize("settings", [{}, {"book": True}])
@pytest.mark.parametrize("given", ["manifest.json", ".", "https://example.org/iiif/manifest"])
def test_a_manifest_or_an_address_alone_gets_advice(tmp_path, given, settings):
    write_text(tmp_path / "manifest.json", manifest(3))
    with pytest.raises(SamehandError, match="downloads nothing: save the images"):
        read(tmp_path / given, **settings)


@pytest.mark.parametrize("more", [[], ["cover.jpg"]])
def test_the_pages_of_a_book_may_lie_two_folders_deep(tmp_path, more):
    names = ["ms/A/1r.jpg", "ms/A/1v.jpg", "ms/B/1r.jpg"]
    assert listed(read(write_photos(tmp_path, *names, *more), book=True), "name") == [*more, *names]


def test_check_prints_the_order(tmp_path):
    write_pdf(write_photos(tmp_path / "ms", "1r.jpg", "ir.jpg") / "b.pdf", [leaf(1), leaf(2), leaf(3)])
    write_text(tmp_path / "ms/pages.csv", "image,folio\n1r.jpg,1 recto")
    assert [
        line.strip() for line in book_order(read(tmp_path / "ms", book=True, direction="rtl").photos, False)
    ] == [
        "Order of the book ms (2 pages; read from the right):",
        "1  ir.jpg",
        "2  1r.jpg, folio 1 recto",
        "Order of the book b (3 pages; read from the right):",
        "1  b.pdf#1 to b.pdf#3",
    ]


def test_labels_do_not_shuffle_two_books_together(tmp_path):
    names = [f"{book}_{label}.jpg" for book in "AB" for label in LABELS]
    write_text(write_photos(tmp_path, *names) / "manifest.json", manifest(3))
    assert listed(read(tmp_path, book=True), "name") == names
