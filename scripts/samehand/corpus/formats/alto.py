"""ALTO 4: the glyphs of a page."""

from xml.etree.ElementTree import Element

from samehand.corpus import regions
from samehand.corpus.formats.marks import FROM_AN_ENGINE, MarkFile, declared_size
from samehand.errors import SamehandError, UnusableLetter

_UNITS = ("pixel", "mm10", "inch1200")
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")


def recognises(root: Element) -> bool:
    """Is this an ALTO file?"""
    return root.tag.lower() == "alto"


def read(reading: MarkFile, root: Element) -> None:
    """Mark each Glyph. Millimetres and inches become pixels through the size of the page."""
    reading.format, reading.one_image = "ALTO", True
    unit = (root.findtext("Description/MeasurementUnit") or "pixel").strip().lower()
    if unit not in _UNITS:
        raise SamehandError(f"{reading.path}: the MeasurementUnit {unit!r} is none of {', '.join(_UNITS)}")
    image = (root.findtext("Description/sourceImageInformation/fileName") or "").strip()
    pages = [page for page in root.iter("Page") if page.find(".//Glyph") is not None]
    if len(pages) > 1:
        raise SamehandError(f"{reading.path}: has several pages but can name only one image; split it")
    if not pages:
        reading.warn("has no Glyph elements; lines and words are not enough")
        return
    size = declared_size(pages[0].get("WIDTH"), pages[0].get("HEIGHT"))
    if size is None and unit != "pixel":
        raise SamehandError(f"{reading.path}: measures in {unit}, so its Page needs a WIDTH and a HEIGHT")
    glyphs = list(pages[0].iter("Glyph"))
    # A block's ROTATION is that of its text, anticlockwise. An inner block comes later, and so prevails.
    blocks = (block for block in pages[0].iter() if block.tag.endswith("Block") and block.get("ROTATION"))
    tilts = {glyph: block.get("ROTATION") for block in blocks for glyph in block.iter("Glyph")}
    for position, glyph in enumerate(glyphs, start=1):
        with reading.mark(f"glyph {glyph.get('ID') or position}") as mark:
            mark.letter, mark.image = glyph.get("CONTENT", ""), image or reading.path.stem
            mark.size, mark.relative = size, unit != "pixel"
            mark.region, mark.tilt = _region(glyph), regions.number(tilts.get(glyph, 0))
    # GC is an engine's confidence in a glyph.
    if root.find("Description/OCRProcessing") is not None or any(glyph.get("GC") for glyph in glyphs):
        reading.warnings.append(FROM_AN_ENGINE)


def _region(glyph: Element) -> regions.Region:
    if (polygon := glyph.find("Shape/Polygon")) is not None:
        return regions.polygons([regions.points(polygon.get("POINTS", ""))])
    if (circle := glyph.find("Shape/Circle")) is not None:
        return regions.ellipse(*map(circle.get, ("HPOS", "VPOS", "RADIUS", "RADIUS")))
    if (oval := glyph.find("Shape/Ellipse")) is not None:
        x, y, width, height = (regions.number(oval.get(n)) for n in ("HPOS", "VPOS", "HLENGTH", "VLENGTH"))
        anticlockwise = regions.number(oval.get("ROTATION", 0))
        return regions.ellipse(x, y, width / 2, height / 2, -anticlockwise)
    if absent := [name for name in _BOX if glyph.get(name) is None]:
        raise UnusableLetter(f"the glyph has no {' or '.join(absent)}")
    return regions.box(*map(glyph.get, _BOX))
