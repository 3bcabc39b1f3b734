"""What every format gives: letters as the file states them, before any image is looked for."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from samehand.corpus import regions
from samehand.corpus.regions import Region, number
from samehand.errors import SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.markup import as_text

Size = tuple[float, float]

FROM_AN_ENGINE = (
    "some glyphs come from an OCR engine, whose boxes are often narrower than the letters; "
    "look at the contact sheet of `samehand check`"
)


@dataclass(slots=True)
class Mark:
    """One letter in one file.

    ``letter`` is the format's own label, and ``fields`` are the other texts that may hold the letter.
    ``image`` is a path or URL as written, ``alias`` another name to try, and ``embedded`` an image inside
    the file, with its number if the file may hold several. ``size`` is the image's width and height as
    declared. With ``relative``, that size is only the unit of the region, such as 100 for percent. The letter
    stands upright once turned clockwise by ``tilt`` degrees. A ``document`` of None is left to the image.
    A ``fault`` says why the mark is unusable.
    """

    origin: str
    letter: str = ""
    fields: Mapping[str, str] | None = None
    image: str = ""
    alias: str = ""
    embedded: bytes | None = None
    embedded_number: int | None = None
    document: str | None = None
    region: Region | None = None
    size: Size | None = None
    relative: bool = False
    tilt: float = 0
    fault: str = ""


@dataclass
class MarkFile:
    """All that the file or folder ``path`` says. ``name`` is its path within the corpus.

    ``format`` is the name of an annotation file's format, and empty for other files. A file of a format
    with ``one_image`` is usually named after it. With ``upright``, regions are on the upright image, even
    if the declared size is that before its EXIF rotation.

    Some files describe the images of others: ``canvases`` moves a mark from an IIIF canvas to its image,
    and ``owners`` gives the document that an image belongs to. A folder of annotation files lists its
    ``images``, and any folder the files that are ``passed_over``. It is ``unmarked`` if it holds images
    and nothing that marks or names their letters.
    """

    path: Path
    name: str
    format: str = ""
    one_image: bool = False
    upright: bool = False
    marks: list[Mark] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    canvases: dict[str, Callable[[Mark], None]] = field(default_factory=dict)
    owners: dict[str, str] = field(default_factory=dict)
    images: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)
    unmarked: bool = False
    notes: list[str] = field(default_factory=list)

    def note(self, message: str) -> None:
        """Say how this file was read, where there was a choice. It is no warning."""
        self.notes.append(f"{self.name}: {message}")

    def warn(self, message: str) -> None:
        """Add a warning about this file."""
        self.warnings.append(f"{self.name}: {message}")

    def note_repeats(self, images: Iterable[str]) -> None:
        """Warn if the file lists several images under one name."""
        if repeated := [name for name, count in Counter(images).items() if name and count > 1]:
            self.warn(f"lists several images called {repeated[0][:200]}, and all are taken to be one file")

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


def text_fields(values: Any, prefix: str = "") -> dict[str, str]:
    """The texts in a JSON object, with dotted names for those in objects within it."""
    found: dict[str, str] = {}
    for name, value in values.items() if isinstance(values, dict) else ():
        if isinstance(value, dict):
            found |= text_fields(value, f"{prefix}{name}.")
        elif text := as_text(value[0] if isinstance(value, list) and len(value) == 1 else value):
            found[f"{prefix}{name}"] = text
    return found


def joined(parts: Sequence[Region]) -> Region:
    """One region for the parts of a letter."""
    if len(parts) == 1:
        return parts[0]
    if any(part.runs for part in parts):
        from samehand.corpus import masks  # OpenCV is slow to import.

        return masks.union(parts)
    return regions.polygons(ring for part in parts for ring in regions.outlines(part))


def not_an_area(shape: Any) -> UnusableLetter:
    """The fault of a point, a line or another shape that encloses no letter."""
    return UnusableLetter(f"the shape is no rectangle, polygon, circle or mask: {str(shape)[:40]}")
