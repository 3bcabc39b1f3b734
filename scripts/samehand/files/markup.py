"""Parse JSON and XML within limits, and pick values out of them without trusting their shape."""

import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.text import read_text

_XML_ENCODING = rb"""\A\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)"""


def read_json(path: Path, encoding: str | None) -> Any:
    """The value in a JSON file."""
    try:
        value = json.loads(read_text(path, encoding), strict=False)
    except json.JSONDecodeError as error:
        raise SamehandError(
            f"{path}, line {error.lineno}, column {error.colno}: not valid JSON ({error.msg})"
        ) from None
    except ValueError:
        raise SamehandError(f"{path}: not valid JSON (a number is far too long)") from None
    except RecursionError:
        raise _too_deep(path) from None
    if _is_too_deep(value):
        raise _too_deep(path)
    return value


def embedded_json(text: str) -> Any:
    """The value in some JSON that stands within another file, or None if it is not valid."""
    try:
        value = json.loads(text, strict=False)
    except (ValueError, RecursionError):
        return None
    return None if _is_too_deep(value) else value


def _is_too_deep(value: Any) -> bool:
    level = [value] if isinstance(value, dict | list) else []
    for _ in range(limits.NESTING):
        level = [
            child
            for parent in level
            for child in (parent.values() if isinstance(parent, dict) else parent)
            if type(child) in (dict, list)
        ]
    return bool(level)


def read_xml(path: Path, encoding: str | None) -> Element:
    """The root of an XML file, with every tag cut to its local name. Entities are refused."""
    from defusedxml import DefusedXmlException, ElementTree

    text = read_text(path, encoding, declaration=_XML_ENCODING)
    start = text.lstrip()  # XML allows nothing before its declaration, but editors leave empty lines there.
    depth = 0
    try:
        for event, element in ElementTree.iterparse(io.StringIO(start), events=("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > limits.NESTING:
                raise _too_deep(path)
            if event == "end":
                element.tag = element.tag.rpartition("}")[2]
    except DefusedXmlException:
        raise SamehandError(f"{path}: declares XML entities, which are not read; write them out") from None
    except ParseError as error:
        line = error.position[0] + text[: len(text) - len(start)].count("\n")
        raise SamehandError(f"{path}, line {line}: not valid XML ({str(error).partition(':')[0]})") from None
    return element  # The root is the last to end.


def _too_deep(path: Path) -> SamehandError:
    return SamehandError(f"{path}: nested more than {limits.NESTING} deep, the limit")


def listed(value: Any) -> list[Any]:
    """A JSON value that may be absent, one thing or a list of things, as a list."""
    return value if isinstance(value, list) else [] if value is None else [value]


def objects(value: Any) -> Iterator[dict[str, Any]]:
    """The JSON objects in `listed`."""
    return (item for item in listed(value) if isinstance(item, dict))


def as_object(value: Any) -> dict[str, Any]:
    """A JSON object, or else an empty one."""
    return value if isinstance(value, dict) else {}


def as_text(value: Any) -> str:
    """A JSON string or number as text, with 3, 3.0 and "3" all alike. Anything else is ``""``."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value).strip() if type(value) in (str, int, float) else ""
