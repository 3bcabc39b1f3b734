"""What is known of an image file without cutting anything from it: its digest and its header."""

import functools
import hashlib
import stat
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from samehand.errors import UnusableLetter
from samehand.files import limits, paged

if TYPE_CHECKING:
    from samehand.files.images import Page

# How the files begin that may have over eight bits: TIFF, PPM and JPEG 2000. PNG says so in its header.
_MAY_BE_DEEP = (b"II", b"MM", b"P2", b"P3", b"P5", b"P6", b"Pf", b"\0\0\0\x0cjP", b"\xff\x4f")


@dataclass(eq=False)
class Photograph:
    """An image file, or why there is none. ``name`` is its path within the corpus, or as written."""

    name: str
    path: Path | None = None
    digest: str = ""
    embedded: bytes | None = None
    fault: str = ""
    may_be_deep: bool = False

    @classmethod
    def from_file(cls, name: str, path: Path) -> "Photograph":
        """Read the file for its digest, and a book only once for all its pages."""
        file, page = paged.file_of(path), paged.split_page(path.name)[1]
        try:
            status = file.stat()
            if not stat.S_ISREG(status.st_mode):
                return cls(name, fault=f"the image is no ordinary file: {name}")
            if not status.st_size:
                return cls(name, fault=f"the image file is empty: {name}")
            if status.st_size > limits.IMAGE_BYTES:
                return cls(
                    name, fault=f"the image is over the limit of {limits.IMAGE_BYTES >> 30} GB: {name}"
                )
            if page is None:
                digest, may_be_deep = _digest(file, status.st_size)
                return cls(name, path, digest, may_be_deep=may_be_deep)
            digest = _digest_of_book(
                file, status.st_size, status.st_ino, status.st_mtime_ns, status.st_ctime_ns
            )
        except OSError as error:
            return cls(name, fault=f"the image cannot be read: {name} ({error.strerror})")
        # The name of the file alone may mean its first page too, so the two have one digest.
        return cls(
            name, path, digest if page == 1 else hashlib.sha256(f"{digest}#{page}".encode()).hexdigest()
        )

    @classmethod
    def from_bytes(cls, name: str, holder: Path, data: bytes) -> "Photograph":
        """An image within the annotation file ``holder``."""
        return cls(name, holder, hashlib.sha256(data).hexdigest(), data, may_be_deep=_may_be_deep(data))

    @functools.cached_property
    def header(self) -> tuple[int, int, bool]:
        """Upright width and height, and whether the file stores the image on its side."""
        try:
            with self._page() as page:
                return *page.size(), page.size() != page.size(as_stored=True)
        except UnusableLetter as error:
            self.fault = f"{error}: {self.name}"
            raise UnusableLetter(self.fault) from None

    @functools.cached_property
    def is_revised(self) -> bool:
        """May its pixels differ from those of the first release, whose traces may still be stored?

        A PDF's do, and the tones of some deep images. Only a small image is decoded to see.
        """
        if self.path and paged.file_of(self.path).suffix.lower() == ".pdf":
            return True
        if not self.may_be_deep:
            return False
        from samehand.files.images import SAMPLED_PIXELS

        try:
            with self._page() as page:
                width, height = page.size()
                if not page.is_deep() or width * height > SAMPLED_PIXELS:
                    return page.is_deep()
                page.decode()
                return page.is_stretched
        except UnusableLetter:
            return False  # Cutting will say why.

    def _page(self) -> "Page":
        from samehand.files.images import Page  # Folders and most tables never need Pillow here.

        assert self.path is not None
        return Page(self.embedded or self.path, str(self.path))


def _digest(path: Path, size: int) -> tuple[str, bool]:
    """The digest of a file, and whether it may have over eight bits a sample."""
    with path.open("rb", buffering=0) as file:
        head = file.read(min(size, 2**20))
        digest = hashlib.sha256(head)
        while block := file.read(min(size, 2**20)):
            digest.update(block)
    return digest.hexdigest(), _may_be_deep(head)


@functools.lru_cache(maxsize=4096)
def _digest_of_book(path: Path, size: int, *_stamp: int) -> str:
    return _digest(path, size)[0]


def _may_be_deep(head: bytes) -> bool:
    return head.startswith(_MAY_BE_DEEP) or (head.startswith(b"\x89PNG") and head[24:25] == b"\x10")
