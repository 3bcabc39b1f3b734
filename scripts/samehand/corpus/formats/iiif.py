"""IIIF manifests, in JSON-LD: the image that each canvas shows, and which part of it, turned how."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import unquote

from samehand.corpus import regions
from samehand.corpus.formats.marks import Mark, MarkFile, Size, declared_size
from samehand.corpus.regions import Point, Region
from samehand.errors import UnusableLetter
from samehand.files.markup import as_object, as_text, listed, objects

Node = dict[str, Any]

_CHILDREN = (
    *("items", "annotations", "first", "next", "contains", "@graph"),
    *("sequences", "canvases", "images", "otherContent", "resources"),  # IIIF 2
)


def nodes(value: Any) -> Iterator[Node]:
    """Each object, and those that it holds as a page holds annotations."""
    for node in objects(value):
        yield node
        for key in _CHILDREN:
            if key in node:
                yield from nodes(node[key])


def type_of(node: Node) -> str:
    """The type without its prefix, so that ``sc:Canvas`` and ``Canvas`` are one."""
    return next(iter(words(node.get("type", node.get("@type")))), "")


def words(value: Any) -> list[str]:
    """Terms without their prefixes."""
    return [as_text(term).rpartition(":")[2] for term in listed(value)]


def id_of(value: Any) -> str:
    """The address of a thing, which may be given by its address alone."""
    return as_text(value.get("id", value.get("@id")) if isinstance(value, dict) else value)


def options(value: Any) -> list[Any]:
    """The members of a value, with each choice opened, the preferred first."""
    found = []
    for item in listed(value):
        if isinstance(item, dict) and type_of(item) in ("Choice", "List", "Composite"):
            found += [option for key in ("default", "items", "item") for option in options(item.get(key))]
        else:
            found.append(item)
    return found


def bodies(annotation: Node) -> list[Any]:
    """What an annotation says. IIIF 2 calls it the resource."""
    return options(annotation.get("body", annotation.get("resource")))


def targets(annotation: Node) -> list[Any]:
    """What an annotation is about."""
    return listed(annotation.get("target", annotation.get("on")))


def selectors(resource: Any) -> list[Node]:
    """The selectors of a target or a body."""
    return list(objects(options(as_object(resource).get("selector"))))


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


def read_canvas(reading: MarkFile, canvas: Node) -> None:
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
