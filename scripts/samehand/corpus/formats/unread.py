"""Name the files that may hold letters in a format that is not read, and say what to do instead."""

import os
import re
from contextlib import suppress
from pathlib import Path

from samehand.corpus.names import is_letter_like
from samehand.errors import SamehandError
from samehand.files.listing import IMAGE_SUFFIXES, suffix_of

FORMAT = "not read"  # Stands for the format of an annotation file that no module reads.
READ = "COCO, LabelMe, VIA, YOLO, DOTA, Pascal VOC, CVAT, Label Studio, W3C, PAGE, ALTO or TEI zones"
_EXPORT = "export the marks as COCO, or as a table with the columns letter, image, x, y, width, height"
_CONVERT = "this kind of image is not read; convert it to PNG, JPEG or TIFF"
_DOWNLOAD = (
    "samehand downloads nothing: save the images in one folder, each under its IIIF identifier and with the "
    "manifest beside them if there is one, and give that folder"
)
_MANIFEST = re.compile(r'"@?type"\s*:\s*"(sc:)?(Manifest|Canvas)"')
_HEAD_BYTES = 2**18

_IMAGES = frozenset(
    {".jxl", ".jxr", ".psd", ".psb", ".xcf", ".svg", ".eps", ".ai", ".tga", ".pcx", ".exr", ".emf", ".wmf"}
    | {".dng", ".cr2", ".cr3", ".nef", ".arw", ".orf", ".raf", ".rw2", ".iiq", ".3fr", ".raw", ".ptm", ".rti"}
    | {".djvu", ".fits"}
)
_BY_SUFFIX = {
    ".hocr": "hOCR is not read; export ALTO or PAGE XML with glyphs",
    ".box": f"Tesseract's box files are not read; {_EXPORT}",
    ".tpy": f"Tropy projects are not read; {_EXPORT}",
    ".roi": "ImageJ selections are not read; measure their bounding rectangles into a table",
    ".geojson": f"GeoJSON is not read; {_EXPORT}",
    **dict.fromkeys((".jsonl", ".ndjson"), f"JSON Lines are not read; {_EXPORT}"),
    **dict.fromkeys((".tfrecord", ".parquet", ".mat"), f"this format is not read; {_EXPORT}"),
    **dict.fromkeys((".ttl", ".rdf"), "RDF is not read; export the annotations as JSON-LD"),
}
_CONTAINERS = {
    **dict.fromkeys(
        (".xls", ".xlsb", ".ods", ".numbers"), "this kind of workbook is not read; save it as xlsx"
    ),
    **dict.fromkeys((".zip", ".7z", ".rar", ".tar", ".tgz", ".gz"), "archives are not read; unpack it"),
}
# A format, and words that all occur near the start of its files.
_BY_CONTENT = (
    ("Tropy's export", ('"photo"', '"selection"', '"x"')),
    ("Create ML", ('"annotations"', '"coordinates"', '"label"', '"image')),
    ("GeoJSON", ('"Feature', '"geometry"', '"coordinates"')),
    ("Supervisely", ('"classTitle"',)),
    ("VoTT", ('"asset"', '"regions"')),
    ("Datumaro", ('"items"', '"label_id"')),
    ("Labelbox", ('"data_row"',)),
    ("Label Studio's CSV", ('""original_width""',)),
)
# Libraries and archives hand these out with their photographs, whether or not anything was marked.
_SIDECARS = (
    ("Tropy's export", ("tropy.org",)),
    ("ABBYY XML", ("<charParams",)),
    ("hOCR", ("ocr_page", "bbox")),
)
_SIDECAR_SUFFIXES = (".hocr", ".tpy", ".ttl", ".rdf", ".jsonl", ".ndjson", ".parquet", ".mat")
_ROW_OF_A_MARK = re.compile(
    r"(?:([^\s,;]{1,20})[ \t,;]+)?(?:-?[\d.]{1,20}[ \t,;]+){3,}[\d.]{1,20}((?:[ \t,;]+[^\s,;]{1,20}){0,2})"
)
_FEWEST_ROWS = 3
_MARKUP = (".json", ".jsonld", ".xml", ".alto", ".tei")
_MARKUP_OF_MARKS = re.compile(
    r'"(annotations|categories|images|shapes|regions|imagePath|_via_\w+)"|<(\w+:)?(Glyph|annotations?|zone)\b'
)
_TITLES_OF_MARKS = re.compile(r"(?im)(^|[,;\t])\W?(letter|x|xmin|left|polygon)\W?([,;\t]|$)")
_TEXTS = (".json", ".jsonld", ".xml", ".txt", ".csv", ".tsv", ".tab", ".html", ".htm", ".yaml", ".yml")
_COORDINATES = re.compile(
    r"(?im)[\"'<\s,;](bbox|boxes|polygons?|points|coords|coordinates|x_?min|x1|ulx|hpos|x|left)(\"\s*:|=|>)"
    r"|([ \t,;\[]{1,9}-?[\d.]{1,20}){4}"
)
_AN_IMAGE = re.compile("(?i)" + "|".join(rf"\w\{suffix}\b" for suffix in sorted(IMAGE_SUFFIXES)))


def image(name: str) -> str:
    """Advice for an image of a kind that is not read. Else ``""``."""
    return _CONVERT if suffix_of(name) in _IMAGES else ""


def container(name: str) -> str:
    """Advice for a file that may hold images or tables, but cannot be opened. Else ``""``."""
    return _CONTAINERS.get(suffix_of(name), "")


def manifest(path: Path) -> str:
    """Advice for an IIIF manifest that comes without its images, whatever it was saved as. Else ``""``."""
    with suppress(OSError):
        if suffix_of(path.name) in (".json", ".jsonld", "") and _MANIFEST.search(head_of(path)):
            return f"an IIIF manifest only lists images, and {_DOWNLOAD}"
    return ""


def refuse_address(path: Path | str) -> None:
    """Raise SamehandError for a web address, even one that has since been made an absolute path."""
    if (found := re.search(r"(?i)(?:^|/)(https?:|ftp:)/+(.*)", str(path))) and not os.path.exists(path):  # noqa: PTH110
        raise SamehandError(f"{found[1]}//{found[2]}: this is a web address, and {_DOWNLOAD}")


def is_about_images(warning: str) -> bool:
    """Does a warning end in the advice of `image` or `container`?"""
    return warning.endswith((_CONVERT, *_CONTAINERS.values()))


def annotation(path: Path, has_namesake: bool = False) -> str:
    """Advice for a file that seems to hold marks, or ``""``. ``has_namesake`` if an image has its name."""
    if suffix_of(path.name) not in _TEXTS or not path.is_file():
        return _BY_SUFFIX.get(suffix_of(path.name), "")
    try:
        head = head_of(path)
    except OSError as error:
        return f"cannot be read ({error.strerror})"
    for name, words in (*_BY_CONTENT, *_SIDECARS):
        if all(word in head for word in words):
            return f"{name} is not read; {_EXPORT}"
    is_web_page = suffix_of(path.name).startswith(".htm")
    if not is_web_page and _COORDINATES.search(head) and (has_namesake or _AN_IMAGE.search(head)):
        return f"seems to hold marks, in a format that is not read; {_EXPORT}"
    return ""


def surely_marks(path: Path) -> bool:
    """Was a file for which `annotation` has advice made to mark letters? Else it may be a mere sidecar."""
    suffix = suffix_of(path.name)
    if suffix not in _TEXTS:
        return suffix not in _SIDECAR_SUFFIXES
    with suppress(OSError):
        head = head_of(path)
        if any(all(word in head for word in words) for _, words in _BY_CONTENT):
            return True
        lines = [line.strip()[:500] for line in head.splitlines()[:100] if line.strip()]
        rows = list(filter(None, map(_ROW_OF_A_MARK.fullmatch, lines)))
        # Notes list numbers too, as in "lines 1, 2, 3, 7 are lost", but not row upon row, nor for a letter.
        is_table = sum(", " not in row[0] for row in rows) >= _FEWEST_ROWS
        words = (word for row in rows for word in (row[1] or "", row[2].strip(" \t,;")))
        has_letter = any(word.isalpha() and is_letter_like(word) for word in words)
        return 2 * len(rows) >= len(lines) and (is_table or has_letter)
    return False


def meant_as_marks(path: Path) -> bool:
    """Does a file that cannot be read begin as annotations do?"""
    with suppress(OSError):
        head = head_of(path)
        if suffix_of(path.name) in _MARKUP:
            return bool(_MARKUP_OF_MARKS.search(head))
        return suffix_of(path.name) == ".txt" or bool(_TITLES_OF_MARKS.search(head[:2000]))
    return True


def head_of(path: Path) -> str:
    """The start of a file in any encoding, good enough to tell its kind. Raises OSError."""
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        start = file.read(_HEAD_BYTES).replace(b"\0", b"")
    return start.removeprefix(b"\xff\xfe").removeprefix(b"\xfe\xff").decode("utf-8-sig", "replace")
