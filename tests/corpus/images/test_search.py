import unicodedata

import pytest

from samehand.corpus.images.search import ImageFinder
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.listing import list_files
from tests.corpus.writers import write_text


@pytest.fixture
def root(tmp_path):
    for name in ("scans/Πάπ 1.JPG", "scans/P.Oxy.12.png", "a/α/1.png", "b/α/1.png", "b/α/2.png"):
        write_text(tmp_path / "corpus" / unicodedata.normalize("NFD", name), "")
    return tmp_path / "corpus"


@pytest.mark.parametrize(
    ("written", "found"),
    [
        ("scans\\Πάπ 1.jpg", "Πάπ 1.JPG"),
        ("./Scans/Πάπ 1.JPG", "Πάπ 1.JPG"),
        ("C:\\Users\\x\\Πάπ 1.jpg", "Πάπ 1.JPG"),
        ("/elsewhere/P.Oxy.12.tif", "P.Oxy.12.png"),
        ("P.Oxy.12", "P.Oxy.12.png"),
        ("https://example.org/iiif/x%2FP.Oxy.12.jp2/full/max/0/default.jpg", "P.Oxy.12.png"),
        ("https://example.org/iiif/P.Oxy.12/info.json", "P.Oxy.12.png"),
    ],
)
def test_an_image_is_found_however_it_is_written(root, written, found):
    assert unicodedata.normalize("NFC", ImageFinder(root, None).find(written, root).path.name) == found


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("a/α/2.png", "not found"),
        ("a/Α/1.png", "not found"),
        ("1.png", "several"),
        ("https://example.org/9.png", "nothing is downloaded"),
        ("", "no image"),
        ("x" * 5000, "not found"),
    ],
    ids=range(6),
)
def test_another_image_never_stands_in(root, written, cause):
    with pytest.raises(UnusableLetter, match=cause):
        ImageFinder(root, None).find(written, root)


def test_the_images_setting(root, tmp_path):
    marks = write_text(tmp_path / "x/y/marks.json", "").parent
    found = ImageFinder(marks, root / "scans").find("./images/set/P.Oxy.12.png", marks)
    assert found.path == root / "scans/P.Oxy.12.png"


def test_listing_passes_over_clutter_and_loops(tmp_path):
    for name in ("a/1.png", "a/._1.png", "__MACOSX/a/1.png", "~$t.xlsx", "out/.samehand", "out/1.png"):
        write_text(tmp_path / name, "")
    (tmp_path / "a/loop").symlink_to(tmp_path)
    (tmp_path / "b").symlink_to(tmp_path / "a")
    assert list_files(tmp_path, print) == ["a/1.png", "b/1.png"]
    write_text(tmp_path / ("d/" * 70) / "1.png", "")
    with pytest.raises(SamehandError, match="nested"):
        list_files(tmp_path, print)
