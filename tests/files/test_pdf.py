"""The scan on a page of a PDF, however it is laid out."""

import numpy as np
import pytest

from samehand.errors import SamehandError
from samehand.files import pdf
from samehand.files.images import load_image
from tests.files.books import leaf, write_pdf

SCAN = leaf(1)
FOOTER = "BT /F 9 Tf 20 12 Td (Digitised by a library) Tj ET"
ARTICLE = "BT /F 20 Tf 24 TL 10 480 Td " + "(A printed line of an article on papyri, and more) ' " * 12 + "ET"


def write_page(path, pictures, text="", entries=""):
    """A page of 400 by 500 points. A picture is its pixels, x, y, width, height, and perhaps a mask."""
    objects, names, content = [], "", ""

    def add(described, data=None):
        stream = b"" if data is None else b"\nstream\n%b\nendstream" % data
        objects.append(f"<<{described} /Length {len(data or '')}>>".encode() + stream)
        return len(objects)

    def image(pixels, more):
        return add(
            f"/Subtype /Image /Width {pixels.shape[1]} /Height {pixels.shape[0]} {more}", pixels.tobytes()
        )

    for pixels, x, y, width, height, *mask in pictures:
        more = "/BitsPerComponent 8 /ColorSpace /DeviceRGB"
        if mask:
            more += f" /SMask {image(mask[0], '/BitsPerComponent 8 /ColorSpace /DeviceGray')} 0 R"
        number = image(pixels, more)
        names += f"/I{number} {number} 0 R "
        content += f"q {width} 0 0 {height} {x} {y} cm /I{number} Do Q "
    font = "/Font <</F <</Type /Font /Subtype /Type1 /BaseFont /Helvetica>>>>"
    drawn = add("", (content + text).encode())
    resources = f"/Resources <</XObject <<{names}>> {font}>>"
    page = add(f"/Type /Page /MediaBox [0 0 400 500] /Contents {drawn} 0 R {resources} {entries}")
    root = add(f"/Type /Catalog /Pages {add(f'/Type /Pages /Count 1 /Kids [{page} 0 R]')} 0 R")
    body = b"".join(b"%d 0 obj\n%b\nendobj\n" % each for each in enumerate(objects, 1))
    path.write_bytes(b"%%PDF-1.4\n%btrailer <</Root %d 0 R>>\n%%%%EOF" % (body, root))
    return path


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("crop", ["", "/CropBox [7 5 390 480]"])
def test_margins_footers_and_logos_are_no_part_of_the_scan(tmp_path, turns, crop):
    pictures = [(SCAN, 31.3, 90.7, 270, 360), (leaf(2), 330, 10, 40, 50)]
    path = write_page(tmp_path / "a.pdf", pictures, FOOTER, f"/Rotate {90 * turns} {crop}")
    assert np.array_equal(load_image(path), np.rot90(SCAN, -turns))


@pytest.mark.parametrize(("across", "down"), [(240, 8), (240, 1), (40, 40)])
def test_strips_and_tiles_keep_their_resolution(tmp_path, across, down):
    places = [(x, y) for y in range(0, 320, down) for x in range(0, 240, across)]
    parts = [
        (SCAN[y : y + down, x : x + across], 50 + x / 2, 400 - (y + down) / 2, across / 2, down / 2)
        for x, y in places
    ]
    assert np.array_equal(load_image(write_page(tmp_path / "a.pdf", parts)), SCAN)


def test_ink_in_a_fine_mask_is_drawn_as_finely(tmp_path):
    ink = (SCAN[..., 0] > 200).astype(np.uint8) * 255
    ground, black = np.full((80, 60, 3), 255, np.uint8), np.zeros((40, 30, 3), np.uint8)
    path = write_page(tmp_path / "a.pdf", [(ground, 20, 20, 300, 400), (black, 20, 20, 300, 400, ink)])
    assert np.array_equal(load_image(path), 255 - ink)


def test_a_fine_stamp_does_not_enlarge_the_scan(tmp_path):
    path = write_page(tmp_path / "a.pdf", [(SCAN, 0, 0, 300, 400), (leaf(2), 10, 10, 30, 40)])
    assert load_image(path).shape == SCAN.shape


@pytest.mark.parametrize("pictures", [[], [(SCAN, 10, 10, 100, 130)]], ids=["text", "with a figure"])
def test_a_page_of_text_is_no_scan(tmp_path, pictures):
    path = write_page(tmp_path / "a.pdf", pictures, ARTICLE)
    assert pdf.is_mostly_text(path)
    with pytest.raises(SamehandError, match="holds no scan"):
        load_image(path)


def test_the_hidden_text_of_ocr_is_no_print(tmp_path):
    path = write_page(tmp_path / "a.pdf", [(SCAN, 10, 10, 120, 160)], f"3 Tr {ARTICLE}")
    assert np.array_equal(load_image(path), SCAN)


@pytest.mark.parametrize(
    ("sheets", "scans", "is_text"), [(2, 1, False), (9, 1, False), (5, 30, False), (40, 3, True)]
)
def test_cover_sheets_make_no_article(tmp_path, sheets, scans, is_text):
    assert pdf.is_mostly_text(write_pdf(tmp_path / "a.pdf", [None] * sheets + [SCAN[:40]] * scans)) == is_text
