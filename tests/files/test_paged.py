"""Pages of a PDF or TIFF, by the name ``book.pdf#3``."""

import numpy as np
import pypdfium2 as pdfium
import pytest
import tifffile
from PIL import Image

from samehand.errors import SamehandError
from samehand.files.images import Page, load_image
from samehand.files.listing import natural_key
from tests.files.books import WRITERS, leaf, write_pdf, write_tiff


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_page_has_its_own_pixels(tmp_path, suffix):
    pages = [leaf(1), leaf(2, (333, 251)), leaf(3)]
    book = WRITERS[suffix](tmp_path / f"book.{suffix}", pages)
    for number, pixels in enumerate(pages, 1):
        assert np.array_equal(load_image(f"{book}#{number}"), pixels)
    assert np.array_equal(load_image(f"{book}#page=2"), pages[1])
    for number in (0, 4):
        with pytest.raises(SamehandError, match=rf"{suffix}#{number}: .*has pages 1 to 3"):
            load_image(f"{book}#{number}")


@pytest.mark.parametrize("dpi", [72, 96, 137, 400, 600])
def test_a_scan_keeps_its_resolution(tmp_path, dpi):
    pixels = leaf(dpi, (1001, 707))
    assert np.array_equal(load_image(write_pdf(tmp_path / "a.pdf", [pixels], dpi)), pixels)


def test_a_page_is_turned_as_a_viewer_turns_it(tmp_path):
    assert np.array_equal(load_image(write_pdf(tmp_path / "a.pdf", [leaf(1)], 72, 90)), np.rot90(leaf(1), -1))


def test_a_scan_within_a_form_keeps_its_resolution(tmp_path):
    inner, outer = pdfium.PdfDocument(write_pdf(tmp_path / "in.pdf", [leaf(1)], 72)), pdfium.PdfDocument.new()
    page, form = outer.new_page(120, 160), inner.page_as_xobject(0, outer).as_pageobject()
    form.transform(pdfium.PdfMatrix().scale(0.5, 0.5))
    page.insert_obj(form)
    page.gen_content()
    outer.save(tmp_path / "out.pdf")
    assert np.array_equal(load_image(tmp_path / "out.pdf"), leaf(1))


def test_a_pdf_that_cannot_be_used_says_why(tmp_path):
    book = write_pdf(tmp_path / "book.pdf", [leaf(1), leaf(2)])
    with pytest.raises(SamehandError, match="has 2 pages; say which"):
        load_image(book)
    book.write_bytes(book.read_bytes()[:500])
    with pytest.raises(SamehandError, match=r"book\.pdf#1: the PDF is damaged"):
        load_image(f"{book}#1")


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_one_page_is_decoded_without_the_others(tmp_path, dtype):
    pages = [leaf(number).astype(dtype) * (np.iinfo(dtype).max // 255) for number in range(3)]
    book = write_tiff(tmp_path / "book.tif", pages, compression="zlib")
    with tifffile.TiffFile(book) as file:
        starts = [page.dataoffsets[0] for page in file.pages]
    data = bytearray(book.read_bytes())
    for start in starts[:2]:
        data[start : start + 99] = bytes(99)
    book.write_bytes(data)
    assert np.array_equal(load_image(f"{book}#3"), leaf(2))
    with pytest.raises(SamehandError, match="damaged"):
        load_image(f"{book}#2")


def test_the_pages_of_a_tiff_may_be_of_different_kinds(tmp_path):
    colour = Image.fromarray(leaf(1))
    pages = [colour.convert(mode) for mode in ("P", "1", "CMYK", "RGB", "L")]
    pages[0].save(tmp_path / "a.tif", save_all=True, append_images=pages[1:])
    for number, page in enumerate(pages, 1):
        shown = page.convert("L" if page.mode in ("1", "L") else "RGB")
        assert np.array_equal(load_image(tmp_path / f"a.tif#{number}"), shown)


def test_an_image_of_one_page_has_no_second(tmp_path):
    with Page(write_tiff(tmp_path / "a.tif", [leaf(1)]).with_name("a.tif#1")) as page:
        assert (page.count, page.size()) == (1, (240, 320))


def test_natural_order():
    names = [
        "1.jpg",
        "2r.jpg",
        "2V.jpg",
        "3.tif",
        "3a.jpg",
        "10.jpg",
        "b.pdf#9",
        "b.pdf#10",
        "q2/1.jpg",
        "Q10/1.jpg",
    ]
    assert sorted(set(names), key=natural_key) == names
