"""Files of several pages. The third page of ``book.pdf`` goes by the name and the path ``book.pdf#3``."""

import re
from pathlib import Path

PAGED_SUFFIXES = (".pdf", ".tif", ".tiff")
HEAD_BYTES = 1024

_PAGE = re.compile(r"(?is)(.*\.(?:pdf|tiff?|json))#(?:page=)?(\d{1,9})")
_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+", b"MM*\0", b"II\0*")
_LARGE_PAGE_BYTES = 8_000_000


def split_page(name: str) -> tuple[str, int | None]:
    """The name of the file, and the number of the page if one is named."""
    found = _PAGE.fullmatch(name) if "#" in name else None
    return (found[1], int(found[2])) if found else (name, None)


def with_page(name: str, number: int | None) -> str:
    """Undo `split_page`."""
    return name if number is None else f"{name}#{number}"


def file_of(path: Path) -> Path:
    """The file in which the image at ``path`` lies."""
    name, number = split_page(path.name)
    return path if number is None else path.with_name(name)


def stored_bytes(path: Path) -> int:
    """The size of an image's file, but for one page of a book no more than a page is likely to take."""
    size = file_of(path).stat().st_size
    return size if file_of(path) == path else min(size, _LARGE_PAGE_BYTES)


def is_tiff(head: bytes) -> bool:
    """Does a TIFF file begin so?"""
    return head.startswith(_TIFF)


def is_pdf(head: bytes) -> bool:
    """Does a PDF begin so? Some servers put blank lines first."""
    return head[:HEAD_BYTES].lstrip(b"\xef\xbb\xbf \t\r\n\0").startswith(b"%PDF-")
