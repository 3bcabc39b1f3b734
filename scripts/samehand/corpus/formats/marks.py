"""What every format gives: letters as the file states them, before any image is looked for."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from samehand.corpus.regions import Region, number
from samehand.errors import SamehandError, UnusableLetter
from samehand.files import limits

Size = tuple[float, float]


@dataclass(slots=True)
class Mark:
    """One letter in one file.

    ``image`` is a path or URL as written, and ``size`` the image's width and height as declared. With
    ``relative``, that size is only the unit of the region, such as 100 for percent. ``embedded`` is an
    image inside the file. A ``document`` of None is left to the image. A ``fault`` says why the mark
    cannot be used.
    """

    origin: str
    letter: str = ""
    image: str = ""
    document: str | None = None
    region: Region | None = None
    size: Size | None = None
    relative: bool = False
    embedded: bytes | None = None
    fault: str = ""


@dataclass
class Reading:
    """All that the file or folder ``path`` says. ``name`` is its path within the corpus.

    Some files describe the images of others: ``canvases`` gives the image and size behind an IIIF canvas,
    and ``owners`` the document that an image belongs to. A folder of annotation files lists its ``images``.
    """

    path: Path
    name: str
    marks: list[Mark] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    canvases: dict[str, tuple[str, Size | None]] = field(default_factory=dict)
    owners: dict[str, str] = field(default_factory=dict)
    images: list[str] = field(default_factory=list)

    @contextmanager
    def mark(self, place: str) -> Iterator[Mark]:
        """Add a mark to fill in. If that raises UnusableLetter, the mark is kept with its fault."""
        if len(self.marks) >= limits.ROWS:
            raise SamehandError(f"{self.path}: more letters than the limit of {limits.ROWS:,}")
        mark = Mark(f"{self.name}, {place}")
        self.marks.append(mark)
        try:
            yield mark
        except UnusableLetter as error:
            mark.fault = str(error)


def declared_size(width: Any, height: Any) -> Size | None:
    """The size that a file declares, or None where it is absent or a placeholder such as 0."""
    try:
        size = number(width), number(height)
    except UnusableLetter:
        return None
    return size if min(size) >= 1 else None
