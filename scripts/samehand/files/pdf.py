"""The scan on each page of a PDF, drawn without its margins at its finest resolution, through PDFium."""

import atexit
import functools
import io
import math
import os
import re
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, NamedTuple

import pypdfium2 as pdfium
from PIL import Image

from samehand.errors import UnusableLetter
from samehand.files import limits

_PLAIN_SCALE = 300 / 72  # Pixels to a point, for a drawing.
_FEWEST_PATHS = 100  # Of a drawing. Fewer are the rules and frames of a page of text.
_LEAST_SCAN = 0.05  # Share of the page. A smaller picture is a logo or a stamp.
_LEAST_PART = 1 / 3  # Of the largest picture, for another that lies apart from it.
_GAP = 1.5  # Points between the strips or tiles of one scan.
# PDFium rounds the edges of a picture outwards, and would blur a scan to make it one pixel larger.
_INSET = 0.1
_PAGES_TRIED = 24
_KEPT_BYTES, _BLOCK_BYTES, _DICTIONARY_BYTES = 2**27, 2**24, 2**12
_LOCK = threading.Lock()  # PDFium allows one call at a time, even on different files.

#: Left, bottom, right and top, in points.
_Area = tuple[float, float, float, float]
_Size = tuple[int, int]


class _Picture(NamedTuple):
    """It covers this ``area`` of its page, with ``scale`` pixels to a point."""

    area: _Area
    scale: float


def count_pages(source: Path | bytes) -> int:
    """How many pages there are. None is opened."""
    with _opened(source) as book:
        return len(book.document)


def is_mostly_text(source: Path | bytes) -> bool:
    """Is this an article or an edition? It has no scan, or far more pages of text than cover sheets make."""
    with _opened(source) as book:
        count, scans = len(book.document), 0
        tried = range(0, count, math.ceil(count / _PAGES_TRIED))
        for index in tried:
            with suppress(pdfium.PdfiumError), closing(book.document[index]) as page:
                scans += _scan(page, {}) is not None
    return not scans or (count > _PAGES_TRIED and 4 * scans < len(tried))


def page_size(source: Path | bytes, number: int) -> _Size:
    """Width and height in pixels of the page with this number, counted from 1. Nothing is decoded."""
    with _opened(source) as book, closing(book.page(number)) as page:
        return _view(page, book.masks)[0]


def render(source: Path | bytes, number: int) -> Image.Image:
    """The scan as a viewer shows it, without readers' comments and highlights."""
    with _opened(source) as book, closing(book.page(number)) as page:
        (width, height), matrix = _view(page, book.masks)
        for picture in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE]):
            x, y = (_INSET / side for side in _pixels(picture, book.masks))
            picture.set_matrix(
                pdfium.PdfMatrix(1 - 2 * x, 0, 0, 1 - 2 * y, x, y).multiply(picture.get_matrix())
            )
        book.spent = _KEPT_BYTES  # PDFium may keep what it decodes.
        with closing(pdfium.PdfBitmap.new_native(width, height, pdfium.raw.FPDFBitmap_BGR)) as bitmap:
            bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
            whole = pdfium.raw.FS_RECTF(0, 0, width, height)
            pdfium.raw.FPDF_RenderPageBitmapWithMatrix(bitmap, page, matrix, whole, 0)
            image: Image.Image = bitmap.to_pil()
    return image


def _view(page: pdfium.PdfPage, masks: dict[_Size, _Size]) -> tuple[_Size, pdfium.raw.FS_MATRIX]:
    """The size in pixels of what is drawn, and the map onto those from the page as it is shown."""
    sheet, scan = page.get_bbox(), _scan(page, masks)
    if scan is None and sum(1 for _ in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_PATH])) < _FEWEST_PATHS:
        raise UnusableLetter("this page of the PDF holds no scan, as a cover sheet or a page of text does")
    area, scale = scan or (sheet, _PLAIN_SCALE)
    across, down = area[2] - area[0], area[3] - area[1]
    margins = [area[0] - sheet[0], sheet[3] - area[3], sheet[2] - area[2], area[1] - sheet[1]]  # Clockwise.
    turns = page.get_rotation() // 90
    left, top = margins[-turns], margins[1 - turns]
    across, down = (down, across) if turns % 2 else (across, down)
    scale = min(scale, 0.99 * math.sqrt(limits.SEARCHED_PIXELS / (across * down)))
    width, height = max(1, round(across * scale)), max(1, round(down * scale))
    a, d = width / across, height / down
    return (width, height), pdfium.raw.FS_MATRIX(a, 0, 0, d, -a * left, -d * top)


def _pixels(picture: pdfium.PdfImage, masks: dict[_Size, _Size]) -> _Size:
    """Its width and height, or those of its mask if that is finer."""
    size = picture.get_px_size()
    width, height = map(max, size, masks.get(size, (1, 1)))
    return width, height


def _scan(page: pdfium.PdfPage, masks: dict[_Size, _Size]) -> _Picture | None:
    """All the strips, tiles and layers of a page's scan as one, without the logos that lie apart from it."""
    sheet, pictures, printed = page.get_bbox(), [], 0.0
    for item in page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE, pdfium.raw.FPDF_PAGEOBJ_TEXT]):
        outer, holder = pdfium.PdfMatrix(), item.container
        while holder is not None:
            outer, holder = outer.multiply(holder.get_matrix()), holder.container
        area = _common(outer.on_rect(*item.get_bounds()), sheet)
        if item.type == pdfium.raw.FPDF_PAGEOBJ_TEXT:
            mode = pdfium.raw.FPDFTextObj_GetTextRenderMode(item)
            printed += _extent(area) * (mode != pdfium.raw.FPDF_TEXTRENDERMODE_INVISIBLE)
        elif _extent(area):
            matrix, (width, height) = item.get_matrix().multiply(outer), _pixels(item, masks)
            scale = max(width / math.hypot(matrix.a, matrix.b), height / math.hypot(matrix.c, matrix.d))
            pictures.append(_Picture(area, scale))
    parts = _joined([picture.area for picture in pictures])
    largest = max(map(_extent, parts), default=0)
    # A figure takes less room than the text round it, but the text that OCR lays on a full scan may not.
    if largest <= max(_LEAST_SCAN * _extent(sheet), min(printed, _extent(sheet) / 2)):
        return None
    area = functools.reduce(_around, (part for part in parts if _extent(part) >= _LEAST_PART * largest))
    covered = 0.0
    for picture in sorted(pictures, key=lambda picture: -picture.scale):
        covered += _extent(_common(picture.area, area))
        if covered >= _LEAST_SCAN * largest:  # So a small, fine stamp does not set the scale.
            break
    return _Picture(area, picture.scale)


def _joined(areas: list[_Area]) -> list[_Area]:
    """The bounds of each group of areas that touch."""
    groups: list[_Area] = []
    for area in areas:
        while near := [group for group in groups if _touch(group, area)]:
            groups = [group for group in groups if group not in near]
            area = functools.reduce(_around, near, area)
        groups.append(area)
    return groups


def _touch(first: _Area, second: _Area) -> bool:
    left, bottom, right, top = _common(first, second)
    return max(left - right, bottom - top) <= _GAP


def _common(a: _Area, b: _Area) -> _Area:
    return max(a[0], b[0]), max(a[1], b[1]), min(a[2], b[2]), min(a[3], b[3])


def _around(a: _Area, b: _Area) -> _Area:
    return min(a[0], b[0]), min(a[1], b[1]), max(a[2], b[2]), max(a[3], b[3])


def _extent(area: _Area) -> float:
    return max(0, area[2] - area[0]) * max(0, area[3] - area[1])


def _mask_sizes(file: BinaryIO) -> dict[_Size, _Size]:
    """The size of the finest mask on the pictures of each size.

    PDFium does not tell of masks. But the dictionary of a picture is never compressed or encrypted.
    """
    sizes, masked, block = {}, set(), b""
    file.seek(0)
    while more := file.read(_BLOCK_BYTES):
        block = block[-2 * _DICTIONARY_BYTES :] + more
        for found in re.finditer(rb"/Subtype\s*/Image", block):
            start = block.rfind(b"obj", max(0, found.start() - _DICTIONARY_BYTES), found.start())
            end = block.find(b"stream", found.end(), found.end() + _DICTIONARY_BYTES)
            number = re.search(rb"(\d+)\s+\d+\s+\Z", block[max(0, start - 24) : max(0, start)])
            entries = dict(re.findall(rb"/(Width|Height|S?Mask)\s+(\d{1,9})", block[start : max(0, end)]))
            if number and entries.keys() >= {b"Width", b"Height"}:
                size = sizes[number[1]] = int(entries[b"Width"]), int(entries[b"Height"])
                masked.add((size, entries.get(b"SMask") or entries.get(b"Mask")))
    pairs = [(size, sizes[mask]) for size, mask in masked if mask in sizes]
    return dict(sorted(pairs, key=lambda pair: math.prod(pair[1])))


@dataclass
class _OpenFile:
    """A PDF that stays open from page to page. PDFium keeps each page's bytes: so far it has ``spent``."""

    source: Path | bytes
    size: int
    spent: float = 0

    @functools.cached_property
    def document(self) -> pdfium.PdfDocument:
        try:
            document = pdfium.PdfDocument(self._file(), autoclose=True)
        except pdfium.PdfiumError as error:
            if error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY):
                raise UnusableLetter("the PDF is locked; save a copy with no password") from None
            raise UnusableLetter("the PDF is damaged, or was not downloaded whole") from None
        if len(document) > limits.PAGES:
            raise UnusableLetter(f"the file has more pages than the limit of {limits.PAGES:,}")
        return document

    @functools.cached_property
    def masks(self) -> dict[_Size, _Size]:
        with self._file() as file:
            return _mask_sizes(file)

    def page(self, number: int) -> pdfium.PdfPage:
        self.spent += self.size / len(self.document)
        return self.document[number - 1]

    def close(self) -> None:
        if (document := vars(self).pop("document", None)) is not None:
            document.close()
        self.spent = 0

    def _file(self) -> BinaryIO:
        return io.BytesIO(self.source) if isinstance(self.source, bytes) else self.source.open("rb")


_LAST: dict[object, _OpenFile] = {}


@atexit.register
def _close_last() -> None:
    while _LAST:
        _LAST.popitem()[1].close()


@contextmanager
def _opened(source: Path | bytes) -> Iterator[_OpenFile]:
    """Opening a PDF takes time in proportion to its pages, so the last one stays open."""
    status = None if isinstance(source, bytes) else source.stat()
    # A forked process must not share the place in the file with its parent.
    key = source, os.getpid(), status and (status.st_ino, status.st_size, status.st_mtime_ns)
    with _LOCK:
        if key not in _LAST:
            _close_last()
            _LAST[key] = _OpenFile(source, status.st_size if status else _KEPT_BYTES)
        try:
            yield (book := _LAST[key])
        except pdfium.PdfiumError:
            book.close()  # The cause may be a read error, which PDFium would remember.
            raise UnusableLetter("this page of the PDF is damaged") from None
        if book.spent >= _KEPT_BYTES:
            book.close()
