"""Synthetic books: PDFs and TIFFs whose pages differ."""

import numpy as np
import pypdfium2 as pdfium
import tifffile
from PIL import Image


def leaf(number, size=(240, 320)):
    """Noise, which shows any shift or resampling."""
    return np.random.default_rng(number).integers(0, 256, (size[1], size[0], 3), np.uint8)


def write_pdf(path, pages, dpi=150, rotation=0):
    """Each of ``pages`` is an array, which is stored without loss, or None for a page with no picture."""
    path.parent.mkdir(parents=True, exist_ok=True)
    document = pdfium.PdfDocument.new()
    for pixels in pages:
        height, width = (side * 72 / dpi for side in ((300, 200) if pixels is None else pixels.shape[:2]))
        page = document.new_page(width, height)
        if pixels is not None:
            picture = pdfium.PdfImage.new(document)
            picture.set_bitmap(pdfium.PdfBitmap.from_pil(Image.fromarray(pixels)))
            picture.set_matrix(pdfium.PdfMatrix().scale(width, height))
            page.insert_obj(picture)
        page.gen_content()
        page.set_rotation(rotation)
    document.save(path)
    return path


def write_tiff(path, pages, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    with tifffile.TiffWriter(path) as file:
        for pixels in pages:
            file.write(pixels, metadata=None, **options)
    return path


WRITERS = {"pdf": write_pdf, "tif": write_tiff}
