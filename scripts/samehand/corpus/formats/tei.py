"""TEI and EpiDoc: the zones of a facsimile that hold one letter each."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from xml.etree.ElementTree import Element

from samehand.corpus import regions
from samehand.corpus.formats.marks import Mark, Reading, declared_size
from samehand.corpus.names import is_letter_like
from samehand.errors import UnusableLetter

_ID = "{http://www.w3.org/XML/1998/namespace}id"
_CORNERS = ("ulx", "uly", "lrx", "lry")
_LETTERS = {"c", "g", "char", "character", "glyph", "graph", "grapheme", "letter", "sign"}
_LARGER = {"w", "word", "l", "lb", "line", "textline", "p", "pb", "cb", "ab", "div", "textregion", "column"}


def recognises(root: Element) -> bool:
    """Is this a TEI file with zones?"""
    is_tei = root.tag.lower() in ("tei", "teicorpus", "facsimile", "sourcedoc")
    return is_tei and root.find(".//zone") is not None


def read(reading: Reading, root: Element) -> None:
    """Mark each zone that is called a letter, or whose text is one. Lines and words are passed over."""
    reading.format = "TEI"
    by_id = {element.get(_ID, ""): element for element in root.iter() if element.get(_ID)}
    pointing = defaultdict(list)
    for element in root.iter():
        for name in _pointers(element, "facs"):
            pointing[name].append(element)
    parents = {
        child: parent for parent in root.iter() for child in parent if child.tag in ("surface", "zone")
    }
    others = 0
    for position, zone in enumerate(root.iter("zone"), start=1):
        if zone.find("graphic") is not None and zone.find(".//zone") is None and not _kinds(zone) & _LETTERS:
            continue  # It only says what part of the surface a photograph shows.
        pointed = (by_id[name] for name in _pointers(zone, "corresp", "start") if name in by_id)
        linked = [*pointing.get(zone.get(_ID, ""), ()), *pointed, *zone.iterfind("c"), *zone.iterfind("g")]
        letter = _letter(zone, linked, by_id)
        if letter is None:
            others += 1
            continue
        with reading.mark(f"zone {zone.get(_ID) or position}") as mark:
            attributes = {name: text for element in (*linked, zone) for name, text in element.items()}
            mark.letter = letter
            mark.fields = {
                name: attributes[name].lstrip("#") for name in attributes.keys() - {_ID, *_CORNERS}
            }
            mark.region, mark.tilt = _region(zone), -regions.number(zone.get("rotate") or 0)
            _place(mark, zone, parents, by_id)
    if others:
        reading.warn(
            f'zones that are not one letter are passed over: {others:,}; type="letter" marks one as such'
        )


def _pointers(element: Element, *attributes: str) -> Iterator[str]:
    return (word.rpartition("#")[2] for name in attributes for word in element.get(name, "").split())


def _kinds(zone: Element) -> set[str]:
    return {zone.get(name, "").lstrip("#").lower() for name in ("type", "subtype", "rendition")}


def _letter(zone: Element, linked: list[Element], by_id: Mapping[str, Element]) -> str | None:
    """The text of a zone that is one letter, which may be empty, and None for any other zone."""
    if zone.find("zone") is not None or zone.find("line") is not None:
        return None
    own = "".join(zone.itertext()).strip()
    inner = [
        e for e in linked if e not in list(zone) or (len(zone) == 1 and own == "".join(e.itertext()).strip())
    ]
    kinds = _kinds(zone) | {element.tag for element in inner} | {k for e in inner for k in _kinds(e)}
    texts = [*(_text(element, by_id) for element in inner), own]
    text = next(filter(None, texts), "")
    if not text and is_letter_like(zone.get("n", "")):
        text = zone.get("n", "")
    return text if kinds & _LETTERS or (is_letter_like(text) and not kinds & _LARGER) else None


def _text(element: Element, by_id: Mapping[str, Element]) -> str:
    """An empty ``g`` refers to a declared character, which may give its standard form."""
    if text := "".join(element.itertext()).strip():
        return text
    name = next(_pointers(element, "ref"), "")
    return (by_id[name].findtext("mapping", "").strip() if name in by_id else "") or name


def _region(zone: Element) -> regions.Region:
    if points := zone.get("points"):
        return regions.polygons([regions.points(points)])
    if not _has_corners(zone):
        raise UnusableLetter("the zone has no points, and no ulx, uly, lrx and lry")
    return regions.between(*map(zone.get, _CORNERS))


def _has_corners(element: Element) -> bool:
    return all(map(element.get, _CORNERS))


def _place(
    mark: Mark, zone: Element, parents: Mapping[Element, Element], by_id: Mapping[str, Element]
) -> None:
    """A zone is in its surface's units. An image shows the whole of the surface or zone that holds it."""
    surface = zone
    while surface.tag == "zone":
        surface = parents[surface]
    graphics, frame = _graphics(surface, parents.get(surface), by_id)
    mark.image, mark.alias, *_ = *(graphic.get("url", "") for graphic in graphics), ""
    if frame.tag == "surface" and frame.get("lrx") and frame.get("lry"):
        left, top, right, bottom = (regions.number(frame.get(name) or 0) for name in _CORNERS)
    elif frame.tag == "zone":
        left, top, right, bottom = _region(frame).box
    else:
        mark.size = declared_size(*(graphics[0].get(n, "").removesuffix("px") for n in ("width", "height")))
        return
    mark.size, mark.relative = declared_size(right - left, bottom - top), True
    mark.region = mark.region and mark.region.moved(lambda point: (point[0] - left, point[1] - top))


def _graphics(
    surface: Element, parent: Element | None, by_id: Mapping[str, Element]
) -> tuple[list[Element], Element]:
    """The images of a surface, and the surface or zone that they show."""
    if graphics := surface.findall("graphic"):
        return graphics, surface
    if address := surface.get("facs"):
        named = by_id.get(address.removeprefix("#"), Element("graphic", url=address))
        return list(named.iter("graphic")) or [named], surface
    framing = surface.findall("zone[graphic]")
    if len(framing) > 1:
        raise UnusableLetter("the surface has several images of its parts; give each a surface of its own")
    if framing:
        has_place = _has_corners(framing[0]) or framing[0].get("points")
        return framing[0].findall("graphic"), framing[0] if has_place else surface
    is_alone = parent is not None and parent.tag == "facsimile" and len(parent.findall("surface")) == 1
    if parent is not None and is_alone and (graphics := parent.findall("graphic")):
        return graphics, surface
    raise UnusableLetter("the zone's surface has no graphic")
