"""Label Studio's exports JSON and JSON-MIN, whose coordinates are percentages of the upright image."""

from typing import Any

from samehand.corpus import regions
from samehand.corpus.formats.marks import Mark, Reading, declared_size, not_an_area
from samehand.corpus.names import is_letter_like
from samehand.errors import UnusableLetter
from samehand.files.listing import IMAGE_SUFFIXES, suffix_of
from samehand.files.markup import as_object, as_text, listed, objects

Node = dict[str, Any]

_SHAPE_KEYS = {"x", "points", "rle", "vertices", "imageDataURL"}
_TEXT_KEYS = ("text", "choices", "taxonomy")


def recognises(data: Any) -> bool:
    """Is this JSON value a list of Label Studio's tasks, or one of them?"""
    return any(_is_task(task) or _short_shapes(task) for task in map(_as_task, objects(data)))


def read(reading: Reading, data: Any) -> None:
    """Mark each region of one annotation of each task."""
    reading.format = "Label Studio"
    for position, task in enumerate(map(_as_task, objects(data)), start=1):
        given = task["data"] if _is_task(task) else task
        results = _results(reading, task) if _is_task(task) else _from_short(task)
        by_id: dict[object, list[Node]] = {}
        for number, result in enumerate(results):
            by_id.setdefault(as_text(result.get("id")) or number, []).append(result)
        shapes = (parts for parts in by_id.values() if any(map(_is_shape, map(_value, parts))))
        for number, parts in enumerate(shapes, start=1):
            with reading.mark(f"task {as_text(task.get('id')) or position}, region {number}") as mark:
                mark.document = as_text(given.get("document")) or None
                _read_texts(mark, parts)
                shape = next(part for part in parts if _is_shape(_value(part)))
                mark.image = _image(given, shape)
                _read_shape(mark, shape)
    if any(mark.tilt for mark in reading.marks):
        reading.warn("some images were turned while they were marked, and their letters are turned likewise")


def _as_task(node: Node) -> Node:
    """Cloud storage keeps each annotation in a file, with its task inside."""
    if "result" in node and isinstance(node.get("task"), dict):
        return node["task"] | {"annotations": [node]}
    return node


def _is_task(node: Node) -> bool:
    return isinstance(node.get("data"), dict) and bool(
        node.keys() & {"annotations", "completions", "predictions"}
    )


def _is_shape(value: Node) -> bool:
    return bool(value.keys() & _SHAPE_KEYS)


def _value(result: Node) -> Node:
    return as_object(result.get("value"))


def _results(reading: Reading, task: Node) -> list[Node]:
    """Several annotations of a task mark the same letters, so only one counts."""
    annotations = objects(task.get("annotations", task.get("completions")))
    kept = [each for each in annotations if each.get("result") and not each.get("was_cancelled")]
    if len(kept) > 1:
        reading.warn("of a task's several annotations, only the ground truth is read, or else the last")
    if not kept and task.get("predictions"):
        reading.warn("tasks that have only predictions are not read; accept these as annotations first")
    best: Node = max(reversed(kept), key=lambda annotation: bool(annotation.get("ground_truth")), default={})
    return list(objects(best.get("result")))


def _short_shapes(task: Node) -> list[tuple[str, list[Node]]]:
    found = ((name, list(objects(values))) for name, values in task.items() if isinstance(values, list))
    return [(name, nodes) for name, nodes in found if nodes and "original_width" in nodes[0]]


def _from_short(task: Node) -> list[Node]:
    """The results that JSON-MIN abridges. It drops their ids, so a region is known by its place."""
    results = []
    for name, values in _short_shapes(task):
        for value in values:
            place = repr([value.get(key) for key in ("x", "y", "width", "height", "points", "item_index")])
            results.append(value | {"id": place, "from_name": name, "value": value})
    places = list(dict.fromkeys(result["id"] for result in results))
    for name, given in task.items():
        texts = given if isinstance(given, list) else [given] if name == "transcription" else []
        if len(texts) == len(places) and all(isinstance(text, str) for text in texts):
            pairs = zip(places, texts, strict=True)
            results += [{"id": place, "from_name": name, "value": {"text": text}} for place, text in pairs]
    return results


def _read_texts(mark: Mark, parts: list[Node]) -> None:
    fields = {}
    for part in parts:
        for key, given in _value(part).items():
            if key.endswith("labels") or key in _TEXT_KEYS:
                # A taxonomy gives the path to its term.
                texts = [
                    as_text(item[-1] if isinstance(item, list) and item else item) for item in listed(given)
                ]
                text = next(filter(is_letter_like, texts), texts[0] if texts else "")
                fields[as_text(part.get("from_name")) or key] = text
                if key.endswith("labels") and not is_letter_like(mark.letter):
                    mark.letter = text
        if note := "".join(map(as_text, listed(as_object(part.get("meta")).get("text")))):
            fields["meta"] = note
    mark.fields = fields


def _image(given: Node, shape: Node) -> str:
    """The export does not say which of a task's values an Image tag shows, but they often share a name."""
    index = shape.get("item_index")
    names = {}
    for key, value in given.items():
        is_listed = isinstance(value, list) and type(index) is int and 0 <= index < len(value)
        names[key] = as_text(value[index] if is_listed else value)
    images = [name for name in names.values() if suffix_of(name.partition("?")[0]) in IMAGE_SUFFIXES]
    images = images or [name for name in names.values() if "://" in name or name.startswith("/data/")]
    named = names.get(as_text(shape.get("to_name"))) or names.get("image") or names.get("ocr")
    if len(set(images)) > 1 and named not in images:
        raise UnusableLetter("the task has several images, and does not say which was marked")
    return named if named and (named in images or not images) else next(iter(images), "")


def _read_shape(mark: Mark, shape: Node) -> None:
    value = _value(shape)
    size = declared_size(shape.get("original_width"), shape.get("original_height"))
    degrees = regions.number(value.get("rotation") or 0)
    if degrees and not size:
        raise UnusableLetter("the region is rotated, but has no original_width and original_height")
    width, height = mark.size = size or (100, 100)
    mark.relative, mark.tilt = True, regions.number(shape.get("image_rotation") or 0)

    def scaled(across: Any, down: Any) -> regions.Point:
        return regions.number(across) * width / 100, regions.number(down) * height / 100

    if "points" in value:
        mark.region = regions.polygons([[scaled(*point) for point in regions.points(value["points"])]])
    elif "radiusX" in value or "height" in value:
        corner = scaled(value.get("x"), value.get("y"))
        if "radiusX" in value:
            mark.region = regions.ellipse(*corner, *scaled(value["radiusX"], value.get("radiusY")), degrees)
        else:  # Unlike CVAT's, a box turns about its first corner.
            upright = regions.box(*corner, *scaled(value.get("width"), value["height"]))
            mark.region = regions.rotated(upright, degrees, corner)
    elif "x" in value:
        raise not_an_area("point")
    else:
        raise UnusableLetter("brush strokes and vectors are not read; draw rectangles or polygons")
