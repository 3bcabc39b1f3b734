"""The pages of a PDF, each drawn at the resolution of its scan, through PDFium."""

import io
import math
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pypdfium2 as pdfium
from PIL import Image

from samehand.errors import UnusableLetter
from samehand.files import limits

_PLAIN_SCALE = 300 / 72  # Pixels to a point, for a page with no scan.
_LEAST_SCAN = 0.05  # Share of the page. A smaller picture is a logo or a stamp.
# PDFium rounds the edges of a picture outwards, and would blur a scan to make it one pixel larger.
_INSET = 0.1
_PAGES_TRIED = 12
_LOCK = threading.Lock()  # PDFium allows one call at a time, even on different files.


def count_pages(source: Path | bytes) -> int:
    """How many pages there are. None is opened."""
    with _document(source) as document:
        return len(document)


def holds_scans(source: Path | bytes) -> bool:
    """Do most pages, of a few from all through the file, show a picture? Those of an article do not."""
    with _document(source) as document:
        scanned = []
        for index in range(0, len(document), math.ceil(len(document) / _PAGES_TRIED)):
            with suppress(pdfium.PdfiumError), closing(document[index]) as page:
                scanned.append(bool(_scan_scale(page)))
    return 2 * sum(scanned) >= len(scanned)


def page_size(source: Path | bytes, number: int) -> tuple[int, int]:
    """Width and height in pixels of the page with this number, counted from 1. Nothing is decoded."""
    with _document(source) as document, closing(document[number - 1]) as page:
        return _size(page)


def render(source: Path | bytes, number: int) -> Image.Image:
    """The page as a viewer shows it, without readers' comments and highlights."""
    with _document(source) as document, closing(document[number - 1]) as page:
        width, height = _size(page)
        with closing(pdfium.PdfBitmap.new_native(width, height, pdfium.raw.FPDFBitmap_BGR)) as bitmap:
            bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
            across, down = (width - 2 * _INSET) / page.get_width(), (height - 2 * _INSET) / page.get_height()
            matrix = pdfium.raw.FS_MATRIX(across, 0, 0, down, _INSET, _INSET)
            whole = pdfium.raw.FS_RECTF(0, 0, width, height)
            pdfium.raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, whole, 0)
            image: Image.Image = bitmap.to_pil()
    return image


def _size(page: pdfium.PdfPage) -> tuple[int, int]:
    width, height = page.get_size()
    largest = 0.99 * math.sqrt(limits.SEARCHED_PIXELS / (width * height))
    scale = min(_scan_scale(page) or _PLAIN_SCALE, largest)
    return max(1, round(width * scale)), max(1, round(height * scale))


def _scan_scale(page: pdfium.PdfPage) -> float:
    """Pixels to a point in the finest of the large pictures, since a scan may come in layers; or 0."""
    scales, covered = [0.0], 0.0
    for picture in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]):
        matrix, holder = picture.get_matrix(), picture.container
        while holder is not None:
            matrix, holder = matrix.multiply(holder.get_matrix()), holder.container
        across, down = math.hypot(matrix.a, matrix.b), math.hypot(matrix.c, matrix.d)
        if share := across * down / math.prod(page.get_size()):
            width, height = picture.get_px_size()
            covered += share
            scales.append(max(width / across, height / down) * (share >= _LEAST_SCAN))
    # A scan may also be cut into many small tiles.
    return float(max(scales) or (_PLAIN_SCALE if covered > 0.5 else 0))


@contextmanager
def _document(source: Path | bytes) -> Iterator[pdfium.PdfDocument]:
    with _LOCK, io.BytesIO(source) if isinstance(source, bytes) else source.open("rb") as file:
        try:
            document = pdfium.PdfDocument(file)
        except pdfium.PdfiumError as error:
            if error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY):
                raise UnusableLetter("the PDF is locked; save a copy with no password") from None
            raise UnusableLetter("the PDF is damaged, or was not downloaded whole") from None
        with closing(document):
            if len(document) > limits.PAGES:
                raise UnusableLetter(f"the file has more pages than the limit of {limits.PAGES:,}")
            try:
                yield document
            except pdfium.PdfiumError:
                raise UnusableLetter("this page of the PDF is damaged") from None
