"""TEI and EpiDoc: the zones of a facsimile that hold one letter each, and the images that show them."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from samehand.corpus import regions
from samehand.corpus.formats.marks import Mark, MarkFile, Size, declared_size
from samehand.corpus.formats.tei_letters import ID, POINTERS, Transcription, is_called_letter
from samehand.errors import SamehandError, UnusableLetter

_CORNERS = ("ulx", "uly", "lrx", "lry")
_NO_FIELDS = {ID, *_CORNERS, "points", "rotate", *POINTERS}
_REDUCED = re.compile(r"(?i)thumb|preview|(?<![a-z])(small|icon|low|lowres|tn)(?![a-z])")


@dataclass(frozen=True)
class _SurfaceImages:
    """The images of a surface, best first, and the surface or zone that each shows whole."""

    graphics: list[Element]
    frame: Element


def recognises(root: Element) -> bool:
    """Is this a TEI file with zones?"""
    is_tei = root.tag.lower() in ("tei", "teicorpus", "facsimile", "sourcedoc")
    return is_tei and root.find(".//zone") is not None


def read(reading: MarkFile, root: Element) -> None:
    """Mark each zone that is called a letter, or whose text is one. Lines and words are passed over."""
    reading.format = "TEI"
    text = Transcription(root)
    views = {surface: _view(reading, surface, text) for surface in root.iter("surface")}
    others, sources = 0, set()
    for position, zone in enumerate(root.iter("zone"), start=1):
        if zone.find("graphic") is not None and zone.find(".//zone") is None and not is_called_letter(zone):
            continue  # It only says what part of the surface a photograph shows.
        if (letter := text.letter(zone)) is None:
            others += 1
            continue
        sources.add(letter.source)
        with reading.mark(f"zone {zone.get(ID) or position}") as mark:
            mark.letter = letter.text
            mark.fields = {name: value for name, value in letter.fields.items() if name not in _NO_FIELDS}
            mark.region, mark.tilt = _region(zone), -regions.number(zone.get("rotate") or 0)
            _place(mark, mark.region, list(text.ancestors(zone)), views)
    reading.notes += (f"TEI: letters are taken from {source}" for source in sorted(sources) if source)
    if others:
        reading.warn(
            f'zones that are not one letter are passed over: {others:,}; type="letter" marks one as such'
        )


def _region(area: Element) -> regions.Region:
    if points := area.get("points"):
        return regions.polygons([regions.points(points)])
    if not _has_place(area):
        raise UnusableLetter("the zone has no points, and no ulx, uly, lrx and lry")
    return regions.between(*(area.get(name) or 0 for name in _CORNERS))


def _has_place(area: Element) -> bool:
    """A surface may leave out its upper left corner."""
    return bool(area.get("points")) or all(map(area.get, _CORNERS[2 if area.tag == "surface" else 0 :]))


def _place(
    mark: Mark, region: regions.Region, around: list[Element], views: dict[Element, _SurfaceImages | str]
) -> None:
    """A zone is in its surface's units. An image shows the whole of the surface or zone that holds it."""
    for position, surface in enumerate(around):
        if surface.tag != "surface":
            continue
        if view := views[surface]:
            break
        region = _on_outer_surface(region, surface, around[position + 1 :])
    else:
        raise UnusableLetter("the zone's surface has no graphic")
    if isinstance(view, str):
        raise UnusableLetter(view)
    mark.image, mark.alias, *_ = *(graphic.get("url", "") for graphic in view.graphics), ""
    if _has_place(view.frame):
        left, top, right, bottom = _region(view.frame).box
        mark.size, mark.relative = declared_size(right - left, bottom - top), True
        mark.region = region.moved(lambda point: (point[0] - left, point[1] - top))
    else:
        mark.size, mark.region = _declared(view.graphics[0]), region


def _on_outer_surface(region: regions.Region, inner: Element, around: list[Element]) -> regions.Region:
    """A surface within another, such as a patch, has units of its own only if a zone says where it lies."""
    if not _has_place(inner) or not any(element.tag == "surface" for element in around):
        return region
    grid = _region(inner).box
    if not _holds(grid, region.box):
        raise UnusableLetter("the zone lies outside its inner surface, so its units are unclear")
    holder = next(element for element in around if element.tag in ("zone", "surface"))
    if holder.tag == "surface" or not _has_place(holder) or _holds(place := _region(holder).box, grid):
        return region
    if grid[2] <= grid[0] or grid[3] <= grid[1]:
        raise UnusableLetter("the zone's surface has no extent")
    across, down = ((place[i + 2] - place[i]) / (grid[i + 2] - grid[i]) for i in (0, 1))
    return region.moved(lambda p: (place[0] + (p[0] - grid[0]) * across, place[1] + (p[1] - grid[1]) * down))


def _holds(outer: tuple[float, ...], inner: tuple[float, ...]) -> bool:
    """Does the centre of one box lie in the other, which is not the smaller?"""
    return all(
        outer[i] <= (inner[i] + inner[i + 2]) / 2 <= outer[i + 2]
        and inner[i + 2] - inner[i] <= outer[i + 2] - outer[i]
        for i in (0, 1)
    )


def _view(reading: MarkFile, surface: Element, text: Transcription) -> _SurfaceImages | str:
    """What shows a surface. Else why that is unclear, or "" if nothing does."""
    graphics, frame = surface.findall("graphic"), surface
    for named in () if graphics else text.pointed(surface, "facs", "corresp", "sameAs"):
        if graphics := [named] if named.tag == "graphic" else named.findall("graphic"):
            frame = surface if _has_place(surface) or named.tag != "surface" else named
            break
    if not graphics and (address := surface.get("facs", "#")) and not address.startswith("#"):
        graphics = [Element("graphic", url=address)]
    if not graphics and (framing := surface.findall("zone[graphic]")):
        if len(framing) > 1:
            return "the surface has several images of its parts; give each a surface of its own"
        graphics, frame = framing[0].findall("graphic"), framing[0] if _has_place(framing[0]) else surface
    parent = text.parents[surface]
    if not graphics and parent.tag in ("facsimile", "sourceDoc") and len(parent.findall("surface")) == 1:
        graphics = parent.findall("graphic")
    return _SurfaceImages(_best_first(reading, graphics, frame), frame) if graphics else ""


def _best_first(reading: MarkFile, graphics: list[Element], frame: Element) -> list[Element]:
    """The largest first, and no thumbnail. Zones in pixels mean the first image that holds them."""
    if len(graphics) == 1:
        return graphics
    sizes = {graphic: _measured(reading, graphic) or _declared(graphic) for graphic in graphics}
    kept = [graphic for graphic in graphics if not _REDUCED.search(" ".join(graphic.attrib.values()))]
    kept = kept or graphics
    if _has_place(frame):
        kept.sort(key=lambda graphic: -math.prod(sizes[graphic] or (0,)))
    else:
        reach = _reach(frame)
        kept = [g for g in kept if all(map(float.__le__, reach, sizes[g] or reach))] or kept
        if len({sizes[graphic] for graphic in kept} - {None}) > 1:
            reading.warn(
                f"its zones may be in the pixels of several graphics, and {kept[0].get('url')} is taken; "
                "lrx and lry on the surface would say"
            )
    reading.note(f"of a surface's {len(graphics)} graphics, {kept[0].get('url')} is used")
    return kept


def _reach(surface: Element) -> Size:
    """How far the zones of a surface begin to the right and down."""
    across = down = 0.0
    for zone in surface.iter("zone"):
        with suppress(UnusableLetter):
            left, top, *_ = _region(zone).box
            across, down = max(across, float(left)), max(down, float(top))
    return across, down


def _declared(graphic: Element) -> Size | None:
    return declared_size(*(graphic.get(name, "").removesuffix("px") for name in ("width", "height")))


def _measured(reading: MarkFile, graphic: Element) -> Size | None:
    from samehand.files.images import Page  # Most files never need Pillow here.

    path = reading.path.parent / unquote(graphic.get("url", ""))
    with suppress(SamehandError, UnusableLetter, OSError, ValueError):
        if path.is_file():
            with Page(path) as page:
                return declared_size(*page.size())
    return None
