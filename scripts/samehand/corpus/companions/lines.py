"""The lines of writing that an ALTO or PAGE file gives for a photograph."""

import functools
import hashlib
import html
import posixpath
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from samehand.corpus import regions
from samehand.corpus.companions.rows import ImageNames
from samehand.corpus.formats.marks import Size, declared_size
from samehand.corpus.regions import Point
from samehand.errors import PassingFault, SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.listing import suffix_of
from samehand.files.markup import read_xml
from samehand.files.paged import split_page
from samehand.files.text import require_size

_ROOT = re.compile(rb"<(\w+:)?(alto|PcGts)[\s>]", re.IGNORECASE)
_LINE = re.compile(rb"<(\w+:)?TextLine[\s>]")
_PAGE = re.compile(rb"<(?:\w+:)?Page[\s>]")
_IMAGE = re.compile(rb"""imageFilename\s*=\s*(?:"([^"]+)"|'([^']+)')|<(?:\w+:)?fileName>([^<]+)<""")
_ENDING = re.compile(r"(?i)([._-](alto|page|pagexml))?\.(xml|alto)$")
_OWN_FOLDERS = ("alto", "page", "pagexml", "xml", "ocr")
_IMAGE_FOLDERS = ("", "images", "pages", "img", "jpg", "tif")
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")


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


def find_lines(
    folder: Path, files: Sequence[str], images: ImageNames, encoding: str | None, warn: Callable[[str], None]
) -> dict[str, LinesFile]:
    """The file of lines for each image: that of its own name, or else one that names it. None is parsed."""
    found: dict[str, LinesFile] = {}
    by_content = defaultdict(list)
    for name in files:
        if suffix_of(name) not in (".xml", ".alto") or not (data := _with_lines(folder / name)):
            continue
        digest, count = hashlib.sha256(data).hexdigest(), len(_PAGE.findall(data))
        named = _namesakes(name, images)
        is_namesake = bool(named)
        if not named and (declared := _IMAGE.search(data)):
            written = html.unescape(b"".join(filter(None, declared.groups())).decode("utf-8", "replace"))
            named = list(images.match(name, [written.strip()], lambda _: None))
            named = named if count > 1 or len(named) == 1 else []  # One page of a book, but which?
        pages = [split_page(image)[1] or 1 for image in named]
        if count != max(pages, default=count) and (count > 1 or len(set(pages)) > 1):
            warn(f"{name}: its lines are not used, since its pages ({count}) are not those of {named[0]}")
            continue
        for image, page in zip(named, pages, strict=True):
            file = LinesFile(name, str(folder / name), digest, page if count > 1 else 1, encoding)
            if is_namesake:
                found.setdefault(image, file)
            else:
                by_content[image].append(file)
    return {image: own[0] for image, own in by_content.items() if len(own) == 1} | found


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
        return GivenLines(_whole(_page_shape, _in_reading_order(page)), size)
    size = declared_size(page.get("WIDTH"), page.get("HEIGHT"))
    unit = (root.findtext("Description/MeasurementUnit") or "pixel").strip().lower()
    if size is None and unit != "pixel":
        raise SamehandError(f"{path}: measures in {unit}, so its Page needs a WIDTH and a HEIGHT")
    return GivenLines(_whole(_alto_shape, list(page.iter("TextLine"))), size)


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
