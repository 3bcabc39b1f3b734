"""Change one setting in the text of ``samehand.yaml``, and keep the other lines and the comments."""

import json
import re
from collections.abc import Sequence

import yaml

from samehand.errors import SamehandError
from samehand.settings import FOLDER_SETTINGS

Value = str | bool | Sequence[str] | None
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_PLAIN = re.compile(r"(?!(?i:null|none)$)[\w.][\w./-]*", re.ASCII)


def with_setting(text: str, key: str, value: Value) -> str:
    """``text`` with ``key`` set to ``value``. None or an empty list removes the setting."""
    lines = text.removesuffix("\n").split("\n") if text else []
    (first, last, indent), *again = _lines_of(text, key) or [(len(lines), len(lines), 0)]
    old = [line for start, end, _ in ((first, last, 0), *again) for line in lines[start:end]]
    for start, end, _ in reversed(again):
        del lines[start:end]
    new = []
    if isinstance(value, bool):
        new = [f"{key}: {str(value).lower()}"]
    elif isinstance(value, str):
        new = [f"{key}: {_quoted(value)}"]
    elif value:
        new = [f"{key}:", *(f"  - {_quoted(item)}" for item in value)]
    lines[first:last] = [" " * indent + line for line in _with_comments(new, old)]
    return "".join(f"{line}\n" for line in lines)


def _quoted(text: str) -> str:
    return text if _PLAIN.fullmatch(text) else json.dumps(text, ensure_ascii=False)


def _lines_of(text: str, key: str) -> list[tuple[int, int, int]]:
    """For each place that has a setting, or else for the end: its first line, the next, and its indent."""
    try:
        root = yaml.compose(text, _LOADER)
    except yaml.YAMLError:
        raise SamehandError(f"{FOLDER_SETTINGS}: to have it edited, indent with spaces") from None
    if not isinstance(root, yaml.MappingNode):
        return []
    if root.flow_style:
        raise SamehandError(
            f"{FOLDER_SETTINGS}: for the workbench to edit it, write one setting a line, as `key: value`"
        )
    end, places = 0, []
    for name, value in root.value:
        while isinstance(value, yaml.SequenceNode) and not value.flow_style:
            value = value.value[-1]  # A block's own end lies beyond the comments that follow it.
        end = value.end_mark.line + bool(value.end_mark.column)
        if re.sub(r"[-\s]", "_", name.value.strip().lower()) == key:
            places.append((name.start_mark.line, end, name.start_mark.column))
    return places or [(end, end, root.start_mark.column)]


def _with_comments(new: list[str], old: Sequence[str]) -> list[str]:
    """Each comment stays on its line if that line stays, and else gets a line of its own."""
    new, alone = list(new), []
    for number, line in enumerate(old):
        found = re.fullmatch(r"""((?:"(?:\\.|[^"\\])*"|'[^']*'|[^#]|(?<=\S)#)*+)(#.*)""", line)
        if not found:
            continue
        same = [place for place, own in enumerate(new) if own.strip() == found[1].strip()]
        if same or (new and not number):
            new[same[0] if same else 0] += f" {found[2]}"
        else:
            alone.append(found[2])
    return [*alone, *new]
