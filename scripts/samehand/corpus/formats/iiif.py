"""IIIF canvases: the image that each shows, and which part of it, turned how."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from samehand.corpus import regions
from samehand.corpus.formats.linked import Node, bodies, id_of, nodes, selectors, targets, type_of, words
from samehand.corpus.formats.marks import Mark, Reading, Size, declared_size
from samehand.corpus.regions import Point, Region
from samehand.errors import UnusableLetter
from samehand.files.markup import as_object, as_text, listed, objects

PERCENT = (100, 100)


def fragment_box(fragment: str) -> tuple[Region, bool]:
    """The box in ``x,y,w,h``, and whether a prefix says that it is in percent."""
    unit, _, numbers = unquote(fragment).partition("&")[0].rpartition(":")
    if unit.strip() not in ("", "pixel", "percent", "pct") or numbers.count(",") != 3:
        raise UnusableLetter(f"the fragment is not x,y,w,h in pixels or percent: {fragment[:60]}")
    return regions.box(*numbers.split(",")), unit.strip() in ("percent", "pct")


def image_request(resource: Any) -> tuple[str, str]:
    """The region and the rotation that a resource asks of the Image API. Each is empty if it asks nothing."""
    asked = next((s for s in selectors(resource) if type_of(s) == "ImageApiSelector"), {})
    region, rotation = as_text(asked.get("region")), as_text(asked.get("rotation"))
    return "" if region == "full" else region, "" if rotation == "0" else rotation


def painting(annotation: Node) -> Node | None:
    """The body with which this annotation paints an image on its canvas. IIIF 2 paints text too."""
    if "painting" not in words(annotation.get("motivation", "painting")):
        return None
    is_said = "motivation" in annotation
    for body in objects(bodies(annotation)):
        is_text = bool(body.keys() & {"value", "chars", "@value"})
        if type_of(body) == "Image" or (
            is_said and type_of(body) in ("", "SpecificResource") and not is_text
        ):
            return body
    return None


def read_canvas(reading: Reading, canvas: Node) -> None:
    """Note how marks on this canvas get to the first image that is painted on it."""
    size = declared_size(canvas.get("width"), canvas.get("height"))
    for node in nodes([*listed(canvas.get("items")), *listed(canvas.get("images"))]):
        if body := painting(node):
            if size is None:
                reading.warn(f"the canvas {id_of(canvas)} has no size, so its units are taken as pixels")
            source = body.get("source", body.get("full", body))
            stated = as_object(source)
            target = next(iter(targets(node)), "")
            places = [id_of(target), *(as_text(selector.get("value")) for selector in selectors(target))]
            whole = f"0,0,{size[0]:g},{size[1]:g}" if size else ""
            is_part = any(size and place.partition("xywh=")[2] not in ("", whole) for place in places)
            full_size = declared_size(stated.get("width"), stated.get("height"))
            view = _View(id_of(source), size, full_size, *image_request(body), is_part)
            reading.canvases.setdefault(id_of(canvas), view.place)


@dataclass(frozen=True)
class _View:
    """A canvas of ``size`` shows the ``part`` of an image of ``full_size``, turned by ``rotation``."""

    image: str
    size: Size | None
    full_size: Size | None
    part: str
    rotation: str
    covers_part: bool

    def place(self, mark: Mark) -> None:
        """Move a mark from the canvas to the image. Raises UnusableLetter."""
        mark.image, mark.size = self.image, mark.size or self.size
        if self.covers_part:
            raise UnusableLetter("the image covers only part of its canvas, which is not read")
        if mark.region is None or not (self.part or self.rotation):
            return
        if self.rotation not in ("", "90", "180", "270", "360") or self.part == "square" or not mark.size:
            raise UnusableLetter(
                "the canvas has no size, or shows its image mirrored, squared or aslant, which is not read"
            )
        turns = int(self.rotation or 0) // 90
        part, in_percent = fragment_box(self.part or "pct:0,0,100,100")
        (left, top, right, bottom), (across, down) = part.box, mark.size

        def on_image(point: Point) -> Point:
            x, y = point[0] / across, point[1] / down
            for _ in range(turns):
                x, y = y, 1 - x
            return left + x * (right - left), top + y * (bottom - top)

        mark.region, mark.tilt = mark.region.moved(on_image), mark.tilt + 90 * turns
        mark.size, mark.relative = PERCENT if in_percent else self.full_size, in_percent
