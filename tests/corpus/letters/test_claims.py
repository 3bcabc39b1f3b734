"""An image is found where only one file can be meant, and two images never become one without a word."""

import base64

import pytest

from tests.corpus.writers import reasons, survey, write_clip, write_json, write_text


def labelme(path, image, embedded=None):
    shapes = [{"label": "α", "shape_type": "rectangle", "points": [[1, 1], [20, 20]]}]
    data = embedded and base64.b64encode(embedded).decode()
    return write_json(path, {"imagePath": image, "imageData": data, "shapes": shapes})


def table(folder, *images, name="t.csv"):
    rows = "".join(f"α,{image},{n},1,9,9\n" for n, image in enumerate(images))
    return write_text(folder / name, f"letter,image,x,y,w,h\n{rows}")


@pytest.fixture
def picture(tmp_path_factory):
    return lambda seed: write_clip(tmp_path_factory.mktemp("picture") / "a.png", seed).read_bytes()


def test_a_neighbours_image_never_stands_in(tmp_path, picture):
    write_clip(tmp_path / "a/recto.png")
    labelme(tmp_path / "a/recto.json", "recto.png")
    labelme(tmp_path / "b/recto.json", "recto.png")
    assert "not found" in reasons(survey(tmp_path))[0]
    labelme(tmp_path / "b/recto.json", "recto.png", picture(1))
    assert [(s.document, s.embedded) for s in survey(tmp_path).samples] == [
        ("a/recto", False),
        ("b/recto", True),
    ]
    own = write_clip(tmp_path / "b/recto.jpg")
    assert survey(tmp_path).samples[1].image == own


def test_an_image_renamed_with_its_annotations(tmp_path, picture):
    write_clip(tmp_path / "P.Oxy 1.png")
    for embedded in (None, picture(1)):
        labelme(tmp_path / "P.Oxy 1.json", "IMG_1.png", embedded)
        assert (survey(tmp_path).documents, survey(tmp_path).warnings) == (("P.Oxy 1",), ())
    write_clip(tmp_path / "IMG_1.png", 2)
    assert "marks IMG_1.png, as it says, and not P.Oxy 1.png" in survey(tmp_path).warnings[0]


def test_two_embedded_images_of_one_name(tmp_path, picture):
    for seed, name in enumerate("ab"):
        labelme(tmp_path / f"{name}.json", "image.png", picture(seed))
    assert survey(tmp_path).documents == ("a", "b")


@pytest.mark.parametrize("start", ["https://example.org/", "D:/scans/", "gone/"])
def test_two_paths_with_one_ending(tmp_path, start):
    path = table(tmp_path, f"{start}a/1.png", f"{start}b/1.png")
    flat = write_clip(tmp_path / "1.png")
    assert ["two images would become one" in reason for reason in reasons(survey(path))] == [True, True]
    flat.unlink()
    write_clip(tmp_path / "a/1.png")
    assert [sample.origin for sample in survey(path).samples] == ["t.csv, row 2"]
    write_clip(tmp_path / "b/1.png", 1)
    assert survey(path).documents == ("a/1", "b/1")


def test_two_urls_in_two_files(tmp_path):
    write_clip(tmp_path / "1.png")
    table(tmp_path, "https://example.org/a/1.png")
    table(tmp_path, "https://example.org/b/1.png", name="u.csv")
    assert not survey(tmp_path).samples
    table(tmp_path, "https://example.com/a/1.png", name="u.csv")
    assert "both taken to be 1.png" in survey(tmp_path).warnings[0]


@pytest.mark.parametrize(
    ("written", "guessed"),
    [
        ("..\\..\\media\\upload\\4\\P 1.png", False),
        ("/data/upload/4/0123abcd-P_1.png", False),
        ("https://example.org/get?file=P%201.png&size=max", False),
        ("old/P 1.tif", True),
        ("P%201.png", True),
    ],
)
def test_the_only_file_that_can_be_meant(tmp_path, written, guessed):
    image = write_clip(tmp_path / "images/P 1.png")
    corpus = survey(table(tmp_path, written))
    assert corpus.samples[0].image == image
    assert ["by name alone" in warning for warning in corpus.warnings] == [True] * guessed


def test_two_images_that_differ_only_in_their_suffix(tmp_path):
    write_clip(tmp_path / "p.png"), write_clip(tmp_path / "p.bmp")
    assert "both count as the document 'p'" in survey(table(tmp_path, "p.png", "p.bmp")).warnings[0]


def test_roboflows_copies_of_one_photograph(tmp_path):
    names = [write_clip(tmp_path / f"A_jpg.rf.{str(n) * 32}.jpg", 50 * n).name for n in range(2)]
    corpus = survey(table(tmp_path, *names), square_pages=True)
    assert ["both come from A.jpg" in record.reason for record in corpus.skipped] == [True, True]
