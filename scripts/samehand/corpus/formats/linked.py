"""Pick things out of JSON-LD, in which web annotations and IIIF manifests are written."""

from collections.abc import Iterator
from typing import Any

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
