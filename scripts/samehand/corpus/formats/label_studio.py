"""Label Studio's exports JSON and JSON-MIN, whose coordinates are percentages of the upright image."""

from typing import Any

from samehand.corpus import regions
from samehand.corpus.formats.embedded import attach_images, is_data_url
from samehand.corpus.formats.fields import is_generic, names_a_letter, names_a_reading, names_a_remark
from samehand.corpus.formats.marks import Mark, MarkFile, declared_size, not_an_area
from samehand.corpus.names import is_letter_like
from samehand.errors import UnusableLetter
from samehand.files.listing import IMAGE_SUFFIXES, suffix_of
from samehand.files.markup import as_object, as_text, listed, objects

Node = dict[str, Any]

_SHAPE_KEYS = {"x", "points", "rle", "vertices", "imageDataURL"}
_PLACE_KEYS = ("x", "y", "width", "height", "radiusX", "radiusY", "points", "item_index")
_TEXT_KEYS = ("text", "choices", "taxonomy")
_LACKING = "which region lacks its text"
_SEVERAL = "of a task's several annotations, only the ground truth is read, or else the last"


def recognises(data: Any) -> bool:
    """Is this JSON value a list of Label Studio's tasks, or one of them?"""
    return any(_is_task(task) or _short_shapes(task) for task in map(_as_task, objects(data)))


def read(reading: MarkFile, data: Any) -> None:
    """Mark each region of one annotation of each task."""
    reading.format = "Label Studio"
    for position, task in _last_of_each(reading, list(map(_as_task, objects(data)))):
        given = task["data"] if _is_task(task) else task
        results, doubt = (_results(reading, task), "") if _is_task(task) else _from_short(task)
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
                if doubt and (not mark.letter or is_generic(mark.letter)):
                    raise UnusableLetter(f"{doubt}; export the full JSON")
    attach_images(reading, data)
    if any(mark.tilt for mark in reading.marks):
        reading.warn("some images were turned while they were marked, and their letters are turned likewise")


def _as_task(node: Node) -> Node:
    """Cloud storage keeps each annotation in a file, with its task inside."""
    if "result" in node and isinstance(node.get("task"), dict):
        return node["task"] | {"annotations": [node]}
    return node


def _last_of_each(reading: MarkFile, tasks: list[Node]) -> list[tuple[int, Node]]:
    """The tasks with their positions. JSON-MIN repeats a task for each annotation, and only one counts."""
    kept: dict[object, tuple[int, Node]] = {}
    for position, task in enumerate(tasks, start=1):
        is_repeatable = "annotation_id" in task and as_text(task.get("id")) and _short_shapes(task)
        key = as_text(task["id"]) if is_repeatable else position
        if key in kept:
            reading.warn(_SEVERAL)
        kept[key] = position, task
    return list(kept.values())


def _is_task(node: Node) -> bool:
    return isinstance(node.get("data"), dict) and bool(
        node.keys() & {"annotations", "completions", "predictions"}
    )


def _is_shape(value: Node) -> bool:
    return bool(value.keys() & _SHAPE_KEYS)


def _value(result: Node) -> Node:
    return as_object(result.get("value"))


def _results(reading: MarkFile, task: Node) -> list[Node]:
    """Several annotations of a task mark the same letters, so only one counts."""
    annotations = objects(task.get("annotations", task.get("completions")))
    kept = [each for each in annotations if each.get("result") and not each.get("was_cancelled")]
    if len(kept) > 1:
        reading.warn(_SEVERAL)
    if not kept and task.get("predictions"):
        reading.warn("tasks that have only predictions are not read; accept these as annotations first")
    best: Node = max(reversed(kept), key=lambda annotation: bool(annotation.get("ground_truth")), default={})
    return list(objects(best.get("result")))


def _short_shapes(task: Node) -> list[tuple[str, list[Node]]]:
    found = ((name, list(objects(values))) for name, values in task.items() if isinstance(values, list))
    return [(name, nodes) for name, nodes in found if any("original_width" in node for node in nodes)]


def _from_short(task: Node) -> tuple[list[Node], str]:
    """The results that JSON-MIN abridges, and why their letters cannot be told, if so.

    It drops their ids, so a region is known by its place. Texts and choices lose even that, and keep only the
    order of the regions, which a control shows if it has them all.
    """
    controls = {name: {_place(node): node for node in nodes} for name, nodes in _short_shapes(task)}
    places = {place for nodes in controls.values() for place in nodes}
    order = next((list(nodes) for nodes in controls.values() if len(nodes) == len(places)), [])
    results = [
        node | {"id": place, "from_name": name, "value": node}
        for name, nodes in controls.items()
        for place, node in nodes.items()
    ]
    rank = {place: position for position, place in enumerate(order)}
    results.sort(key=lambda result: rank.get(result["id"], 0))
    doubt = ""
    for name, given in task.items():
        is_for_letters = names_a_letter(name) or names_a_reading(name)
        entries = given if isinstance(given, list) else [given] if is_for_letters else []
        texts = [entry for entry in entries if isinstance(entry, str)]
        if len(entries) == len(places) and order:
            results += [
                {"id": place, "from_name": name, "value": {"text": entry}}
                for place, entry in zip(order, entries, strict=True)
                if isinstance(entry, str)
            ]
        elif texts and (is_for_letters or (all(map(is_letter_like, texts)) and not names_a_remark(name))):
            which = "which text goes with which region" if len(entries) >= len(places) else _LACKING
            doubt = f"JSON-MIN does not show {which}: {len(entries)} in {name!r} for {len(places)} regions"
    return results, doubt


def _place(node: Node) -> str:
    return repr([node.get(key) for key in _PLACE_KEYS])


def _read_texts(mark: Mark, parts: list[Node]) -> None:
    fields, labels = {}, []
    for part in parts:
        for key, given in _value(part).items():
            if key.endswith("labels") or key in _TEXT_KEYS:
                # A taxonomy gives the path to its term.
                texts = [
                    as_text(item[-1] if isinstance(item, list) and item else item) for item in listed(given)
                ]
                text = ",".join(dict.fromkeys(filter(is_letter_like, texts))) or next(iter(texts), "")
                name = as_text(part.get("from_name")) or key
                fields[name] = text
                if key.endswith("labels") and text:
                    labels.append((names_a_remark(name), not is_letter_like(text), is_generic(text), text))
        if note := "".join(map(as_text, listed(as_object(part.get("meta")).get("text")))):
            fields["meta"] = note
    mark.letter = min(labels, key=lambda label: label[:3])[3] if labels else ""
    mark.fields = fields


def _image(given: Node, shape: Node) -> str:
    """The export does not say which of a task's values an Image tag shows, but they often share a name."""
    index = shape.get("item_index")
    names = {}
    for key, value in given.items():
        is_listed = isinstance(value, list) and type(index) is int and 0 <= index < len(value)
        names[key] = as_text(value[index] if is_listed else value)
    images = [name for name in names.values() if suffix_of(name.partition("?")[0]) in IMAGE_SUFFIXES]
    images = images or list(filter(is_data_url, names.values()))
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
