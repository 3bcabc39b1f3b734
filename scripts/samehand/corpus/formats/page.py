"""PAGE XML, in all its versions: the glyphs of one page."""

import re
from xml.etree.ElementTree import Element

from samehand.corpus import regions
from samehand.corpus.formats.marks import FROM_AN_ENGINE, MarkFile, declared_size
from samehand.errors import UnusableLetter

_ENGINES = re.compile(r"(?i)kraken|tesser|calamari|ocropus|abbyy|finereader|pylaia")


def recognises(root: Element) -> bool:
    """Is this a PAGE file?"""
    return root.tag.lower() == "pcgts"


def read(reading: MarkFile, root: Element) -> None:
    """Mark each Glyph. Lines and words are not letters, and are passed over."""
    reading.format, reading.one_image = "PAGE XML", True
    for page in root.iter("Page"):
        within = {glyph: region for region in page.iter("TextRegion") for glyph in region.iter("Glyph")}
        for position, glyph in enumerate(page.iter("Glyph"), start=1):
            with reading.mark(f"glyph {glyph.get('id') or position}") as mark:
                mark.image = page.get("imageFilename", "").strip() or reading.path.stem
                mark.size = declared_size(page.get("imageWidth"), page.get("imageHeight"))
                mark.letter = _label(glyph)
                mark.region = _region(glyph.find("Coords"))
                mark.tilt = _tilt(page, within.get(glyph, page))
    if not reading.marks:
        reading.warn("has no Glyph elements; lines and words are not enough")
    elif _ENGINES.search(root.findtext("Metadata/Creator", "")) or any(
        text.get("conf", "").startswith("0") for text in root.iterfind(".//Glyph/TextEquiv")
    ):
        reading.warnings.append(FROM_AN_ENGINE)


def _tilt(page: Element, region: Element) -> float:
    """A region's ``orientation`` replaces the page's. Editors write 0 on regions that they never measured."""
    skew = regions.number(region.get("orientation") or 0) or regions.number(page.get("orientation") or 0)
    return skew + regions.number(region.get("readingOrientation") or 0)


def _label(glyph: Element) -> str:
    """Of several readings, the one with the lowest index is the main one."""
    best = min(glyph.findall("TextEquiv"), key=_index, default=None)
    return "" if best is None else best.findtext("Unicode") or best.findtext("PlainText") or ""


def _index(text: Element) -> float:
    try:
        return int(text.get("index", ""))
    except ValueError:
        return float("inf")


def _region(coords: Element | None) -> regions.Region:
    if coords is None:
        raise UnusableLetter("the glyph has no Coords")
    # Until 2013 each point was an element of its own.
    given = coords.get("points") or [[point.get("x"), point.get("y")] for point in coords.iter("Point")]
    return regions.polygons([regions.points(given)])
