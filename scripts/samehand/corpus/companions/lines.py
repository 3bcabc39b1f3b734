"""The lines of writing that an ALTO or PAGE file gives for a photograph."""

import functools
import hashlib
import html
import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from xml.etree.ElementTree import Element

from samehand.corpus import regions
from samehand.corpus.companions.rows import ImageNames
from samehand.corpus.formats.marks import Size, declared_size
from samehand.corpus.regions import Point
from samehand.errors import PassingFault, SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.listing import natural_key, stem_of, suffix_of
from samehand.files.markup import read_xml
from samehand.files.paged import split_page
from samehand.files.text import require_size

_ROOT = re.compile(rb"<(\w+:)?(alto|PcGts)[\s>]", re.IGNORECASE)
_LINE = re.compile(rb"<(\w+:)?TextLine[\s>]")
_PAGE = re.compile(rb"<(?:\w+:)?Page[\s>]")
_IMAGE = re.compile(rb"""imageFilename\s*=\s*(?:"([^"]+)"|'([^']+)')|<(?:\w+:)?fileName>([^<]+)<""")
_ENDING = re.compile(r"(?i)([._-](alto|page|pagexml))?\.(xml|alto)$")
_PDF_PAGE = re.compile(r"(?i)(\.pdf)_page_(\d+)\.\w+$")  # As eScriptorium names them.
_UNUSED = "its lines are not used, since"
_TAKEN = "the one of its name, or else with most lines, is taken"
_OWN_FOLDERS = ("alto", "page", "pagexml", "xml", "ocr")
_IMAGE_FOLDERS = ("", "images", "pages", "img", "jpg", "tif")
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_OVERRUN = 1.05  # Of the side of the page.

Warn = Callable[[str], None]


@dataclass(frozen=True)
class LinesFile:
    """The file at ``path``, whose bytes have this ``digest``. Its ``page`` is meant, counted from 1."""

    name: str
    path: str
    digest: str
    page: int = 1
    encoding: str | None = None


@dataclass(frozen=True)
class GivenLines:
    """Outlines or baselines, in reading order, on a page of ``size`` if that is declared."""

    shapes: list[list[Point]]
    size: Size | None


@dataclass(frozen=True)
class _Export:
    """A ``file`` with so many ``lines`` and ``pages``, for the image of its name or the one that it names."""

    file: LinesFile
    lines: int
    pages: int
    namesakes: list[str]
    named: list[str]


def find_lines(
    folder: Path, files: Sequence[str], images: ImageNames, encoding: str | None, warn: Warn, of_strays: Warn
) -> tuple[dict[str, LinesFile], list[str]]:
    """The file of lines for each image, and the names of all such files. A warning names each unused one.

    Of several, that of the image's own name is taken, and then the one with most lines. None is parsed.
    """
    exports = [export for name in files if (export := _export(folder, name, images, encoding))]
    offers: dict[str, list[tuple[_Export, int]]] = defaultdict(list)
    of_books = defaultdict(list)
    for export in exports:
        meant, name = export.namesakes or export.named, export.file.name
        pages = [split_page(image)[1] or 1 for image in meant]
        if book := _book_of(export, images):
            of_books[posixpath.dirname(name), tuple(book)].append(export)
        elif not meant:
            of_strays(f"{name}: {_UNUSED} no one photograph has its name, or the name that it gives")
        elif export.named and not set(meant) & set(export.named):
            warn(f"{name}: {_UNUSED} it is named after {meant[0]} but says that it is for {export.named[0]}")
        elif export.pages > 1 and export.pages != max(pages):
            warn(f"{name}: {_UNUSED} it has {export.pages} pages, and {split_page(meant[0])[0]} {max(pages)}")
        else:
            for image, page in zip(meant, pages, strict=True):
                offers[image].append((export, page if export.pages > 1 else 1))
    for (_, book_pages), own in of_books.items():
        # Tools count pages from 0 or from 1, and libraries add cover sheets, so only a whole set is sure.
        if len(own) == len(book_pages):
            for image, export in zip(
                book_pages, sorted(own, key=lambda e: natural_key(e.file.name)), strict=True
            ):
                offers[image].append((export, 1))
            continue
        file = split_page(book_pages[0])[0]
        for export in own:
            warn(
                f"{export.file.name}: {_UNUSED} there is not one such file for each of the {len(book_pages)} "
                f"pages of {file}; call that of the third page {stem_of(posixpath.basename(file))}#3.xml"
            )
    chosen = {}
    for image, offered in offers.items():
        best, page = max(
            offered, key=lambda offer: (bool(offer[0].namesakes), offer[0].lines / offer[0].pages)
        )
        chosen[image] = replace(best.file, page=page)
    used = {file.name for file in chosen.values()}
    for name in dict.fromkeys(export.file.name for offered in offers.values() for export, _ in offered):
        if name not in used:
            warn(f"{name}: {_UNUSED} several files give lines for one photograph, and {_TAKEN}")
    return chosen, [export.file.name for export in exports]


def _export(folder: Path, name: str, images: ImageNames, encoding: str | None) -> _Export | None:
    if suffix_of(name) not in (".xml", ".alto") or not (data := _with_lines(folder / name)):
        return None
    file = LinesFile(name, str(folder / name), hashlib.sha256(data).hexdigest(), encoding=encoding)
    declared = _IMAGE.search(data)
    written = b"".join(filter(None, declared.groups())).decode("utf-8", "replace") if declared else ""
    written = _PDF_PAGE.sub(r"\1#\2", html.unescape(written).strip())
    named = list(images.match(name, [written], lambda _: None, twins=True)) if written else []
    pages = max(1, len(_PAGE.findall(data)))
    return _Export(file, len(_LINE.findall(data)), pages, _namesakes(name, images), named)


def _book_of(export: _Export, images: ImageNames) -> list[str]:
    """The pages of the PDF or TIFF of which this is one, as ``book_0003.xml`` is of ``book.pdf``."""
    if export.pages > 1:
        return []
    unnumbered = re.sub(r"(?i)[\W_]*(p|page)?[\W_]*\d+$", "", _ENDING.sub("", export.file.name))
    meant = export.namesakes or export.named or _namesakes(f"{unnumbered}.xml", images)
    return meant if meant[1:] and all(split_page(image)[1] for image in meant) else []


def _with_lines(path: Path) -> bytes:
    """The bytes of an ALTO or PAGE file that has lines, without the zeros of UTF-16."""
    with suppress(SamehandError, OSError):
        require_size(path, limits.TEXT_BYTES)
        data = path.read_bytes().replace(b"\0", b"")
        if _ROOT.search(data, 0, 2**14) and _LINE.search(data):
            return data
    return b""


def _namesakes(name: str, images: ImageNames) -> list[str]:
    """Beside the file. From a folder such as alto, also above that or in a folder of images next to it."""
    folder, file = posixpath.split(name)
    places = [folder]
    if posixpath.basename(folder).casefold() in _OWN_FOLDERS:
        places += [posixpath.join(posixpath.dirname(folder), sibling) for sibling in _IMAGE_FOLDERS]
    stems = dict.fromkeys((file.rpartition(".")[0], _ENDING.sub("", file)))
    return next(
        filter(None, (images.at(posixpath.join(place, stem)) for place in places for stem in stems)), []
    )


def read_lines(file: LinesFile) -> GivenLines:
    """Raises SamehandError if the file cannot be understood, and PassingFault if it has changed."""
    path = Path(file.path)
    if hashlib.sha256(_with_lines(path)).hexdigest() != file.digest:
        raise PassingFault(f"{path} changed or became unreadable during the run. Run again.")
    root = _parsed(path, file.digest, file.encoding)
    pages = list(root.iter("Page"))
    if len(pages) < file.page:
        raise SamehandError(f"{path}: has no Page element")
    page = pages[file.page - 1]
    if root.tag.lower() == "pcgts":
        size = declared_size(page.get("imageWidth"), page.get("imageHeight"))
        shapes = _whole(_page_shape, _in_reading_order(page))
    else:
        size = declared_size(page.get("WIDTH"), page.get("HEIGHT"))
        unit = (root.findtext("Description/MeasurementUnit") or "pixel").strip().lower()
        if size is None and unit != "pixel":
            raise SamehandError(f"{path}: measures in {unit}, so its Page needs a WIDTH and a HEIGHT")
        shapes = _whole(_alto_shape, list(page.iter("TextLine")))
    if size:
        beyond = [s for s in shapes if any(x > _OVERRUN * size[0] or y > _OVERRUN * size[1] for x, y in s)]
        if 4 * len(beyond) > len(shapes):
            raise SamehandError(
                f"{path}: it declares a page of {size[0]:g}×{size[1]:g}, and they run beyond that"
            )
    return GivenLines(shapes, size)


@functools.lru_cache(maxsize=1)
def _parsed(path: Path, _digest: str, encoding: str | None) -> Element:
    """One file may serve all the pages of a book."""
    return read_xml(path, encoding)


def _whole(
    shapes_of: Callable[[Element], Iterator[list[Point]]], lines: Sequence[Element]
) -> list[list[Point]]:
    """The best shape of each line that has any."""
    shapes = []
    for line in lines:
        with suppress(UnusableLetter, StopIteration):
            shapes.append(next(shape for shape in shapes_of(line) if len(set(shape)) > 1))
    return shapes


def _in_reading_order(page: Element) -> list[Element]:
    order = [ref for ref in page.iter("RegionRefIndexed") if ref.get("index", "").isdecimal()]
    rank = {ref.get("regionRef"): int(ref.get("index", "")[:9]) for ref in order}
    within = {
        line: region.get("id") for region in page.iter("TextRegion") for line in region.iter("TextLine")
    }
    return sorted(page.iter("TextLine"), key=lambda line: rank.get(within.get(line), limits.ROWS))


def _page_shape(line: Element) -> Iterator[list[Point]]:
    for tag in ("Coords", "Baseline"):
        if (shape := line.find(tag)) is not None:
            given = shape.get("points") or [[point.get("x"), point.get("y")] for point in shape.iter("Point")]
            yield regions.points(given) if given else []


def _alto_shape(line: Element) -> Iterator[list[Point]]:
    if (polygon := line.find("Shape/Polygon")) is not None and polygon.get("POINTS"):
        yield regions.points(polygon.get("POINTS"))
    for parts in ([line], list(line.iter("String"))):
        corners = []
        for part in parts:
            with suppress(UnusableLetter):
                corners += regions.corners(regions.box(*map(part.get, _BOX)))
        yield regions.corners(regions.bounds(corners)) if corners else []
    if len(line.get("BASELINE", "").split()) > 1:
        yield regions.points(line.get("BASELINE"))
