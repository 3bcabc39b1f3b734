"""The settings of a run.

A setting is one line in each of three places: ``config.yaml`` (default and meaning),
``workflow/schemas/config.schema.yaml`` (type and range) and `Settings`.
"""

import difflib
import functools
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.text import read_text

#: The settings that name a file or folder of input.
INPUT_PATHS = ("corpus", "known", "images", "aliases", "pages", "corrections", "learn_from", "reference")
#: A corpus's own settings, in its folder.
FOLDER_SETTINGS = "samehand.yaml"

_NOTHING = ("", "~", "null", "none")
_TYPE_NAMES = {"string": "text", "number": "a number", "integer": "a whole number", "array": "a list"}
_REMOVED = dict.fromkeys(
    ("drift", "separation"),
    "it made the ratios mean something else. Delete it. To ask for more or less evidence, set alpha; to suit "
    "the ratios to your own hands, set calibrate",
)


@dataclass(frozen=True)
class Settings:
    """One value for each key of ``config.yaml``."""

    corpus: str | tuple[str, ...] | None
    results: str
    pages: str | None
    book: bool
    direction: str
    alphabet: str
    learn_from: str | None
    corrections: str | None
    labelme: bool
    known: str | None
    reference: str | tuple[str, ...] | None
    pattern: str | None
    images: str | None
    encoding: str | None
    aliases: str | None
    label_field: str | None
    polygons: str
    square_pages: bool
    letters: tuple[str, ...]
    exclude_letters: tuple[str, ...]
    documents: tuple[str, ...]
    exclude_documents: tuple[str, ...]
    exclude_samples: tuple[str, ...]
    max_skipped: float
    writing: str
    ink: str
    max_samples: int
    shortlist: int
    rho: float
    max_rotation: float
    max_stretch: float
    scheme: str
    paper_alpha: float
    alpha: float
    calibrate: bool
    resamples: int
    era: str | None
    career_years: int
    outer_years: int
    cells_per_job: int
    job_seconds: float

    @property
    def corpus_paths(self) -> tuple[str, ...]:
        """What ``corpus`` names: nothing, one path, or photographs one by one."""
        return _each(self.corpus)

    @property
    def reference_paths(self) -> tuple[str, ...]:
        """The packs that ``reference`` names."""
        return _each(self.reference)

    @property
    def input_paths(self) -> dict[str, tuple[str, ...]]:
        """What each of `INPUT_PATHS` names."""
        return {key: _each(getattr(self, key)) for key in INPUT_PATHS}


def _each(paths: str | Sequence[str] | None) -> tuple[str, ...]:
    return (paths,) if isinstance(paths, str) else tuple(paths or ())


def paths_from(folder: Path, values: Mapping[str, Any]) -> dict[str, Any]:
    """The paths among a ``folder``'s own settings, which start from there."""
    whole = {
        key: [str(folder / Path(own).expanduser()) for own in _each(values.get(key))] for key in INPUT_PATHS
    }
    return {key: own if own[1:] else own[0] for key, own in whole.items() if own}


def workflow_root() -> Path:
    """The folder with the Snakefile: inside the installed package, or the checkout."""
    package = Path(__file__).resolve().parent
    shipped = package / "_workflow"
    return shipped if shipped.is_dir() else package.parents[1]


def load_settings(overrides: Mapping[str, Any] | None = None) -> Settings:
    """The defaults, with ``overrides`` laid over them. Raises SamehandError naming every bad key or value."""
    return stored_settings(_checked(overrides or {}, "settings"))


def stored_settings(checked: Mapping[str, Any]) -> Settings:
    """Settings that were checked before. Those of an earlier release lack the later keys, which default,
    and may have some that are gone."""
    values = {key: checked.get(key, default) for key, default in _shipped("config.yaml").items()}
    values.update({key: tuple(value) for key, value in values.items() if isinstance(value, list)})
    return Settings(**values)


def read_config(path: Path | str) -> dict[str, Any]:
    """The checked settings in a user's YAML or JSON file. Names such as ``007`` and ``no`` stay text."""
    # Settings are ASCII but for names, so the file's own `encoding` line can be read before decoding it.
    declared = rb"""(?m)^encoding[ \t]*:[ \t]*["']?(?!null)([\w-]+)"""
    text = read_text(Path(path), declaration=declared, limit=limits.CONFIG_BYTES)
    text = re.sub(r"(?m)^[\t \xa0]+|(?<=:)[\t\xa0]+|[\t \xa0]+(?=#|\r?$)", _as_spaces, text)
    values = _parse_yaml(text, str(path))
    if not isinstance(values, dict | None):
        raise SamehandError(f"{path}: write one setting a line, as `key: value`")
    return _checked(values or {}, str(path))


def parse_overrides(words: Iterable[str]) -> dict[str, Any]:
    """The checked settings in ``key=value`` words from a command line."""
    values = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals:
            raise SamehandError(f"--config: write {word!r} as key=value")
        values[key] = value
    return _checked(values, "--config")


@functools.cache
def _shipped(name: str) -> dict[str, Any]:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    return dict(yaml.load(read_text(workflow_root() / name), loader))


def _as_spaces(blank: re.Match[str]) -> str:
    return blank[0].replace("\xa0", " ").replace("\t", "  ")


def _parse_yaml(text: str, source: str) -> Any:
    """Nested lists and dicts of strings: the schema, not YAML's guess, decides what is a number."""
    try:
        depth = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > limits.NESTING:
                raise SamehandError(f"{source}: nested more than {limits.NESTING} deep, the limit")
        root = yaml.compose(text, yaml.BaseLoader)
        if isinstance(root, yaml.MappingNode):
            seen: dict[str, yaml.Node] = {}
            for key, value in (pair for pair in root.value if isinstance(pair[0], yaml.ScalarNode)):
                if key.value in seen:
                    lists = [node for node in (seen[key.value], value) if isinstance(node, yaml.SequenceNode)]
                    if key.value != "exclude_samples" or len(lists) < 2:
                        line = key.start_mark.line + 1
                        raise SamehandError(f"{source}, line {line}: {key.value} is set twice")
                    value.value[:0] = lists[0].value  # The report's line may be pasted below another.
                seen[key.value] = value
        return root and yaml.BaseLoader("").construct_document(root)
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        raise SamehandError(
            f"{source}{f', line {mark.line + 1}' if mark else ''}: not valid YAML "
            f"({getattr(error, 'problem', None) or error}). Write `key: value`, and put 'single quotes' "
            "round a value with braces, colons or backslashes."
        ) from None


def _checked(given: Mapping[str, Any], source: str) -> dict[str, Any]:
    """``given`` in the schema's types, or an error that lists all that is wrong with it."""
    rules = _shipped("workflow/schemas/config.schema.yaml")["properties"]
    values, problems = {}, []
    for spelling, value in given.items():
        key = re.sub(r"[-\s]", "_", str(spelling).strip().lower())
        if key in _REMOVED:
            problems.append(f"the setting {key} is gone, because {_REMOVED[key]}")
            continue
        if key not in rules:
            near = difflib.get_close_matches(key, rules, n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"the settings are {', '.join(rules)}"
            problems.append(f"there is no setting {spelling!r}; {hint}")
            continue
        try:
            values[key] = _converted(key, value, rules[key])
            if repr(values[key]) != repr(_shipped("config.yaml")[key]):
                _validate(values[key], rules[key])
        except ValueError as error:
            problems.append(f"{key}: {error}")
    if problems:
        raise SamehandError("\n".join(f"{source}: {problem}" for problem in problems))
    return values


def _validate(value: Any, rule: Mapping[str, Any]) -> None:
    import jsonschema  # Slow to import, and not needed for the defaults.

    for error in jsonschema.Draft202012Validator(rule).iter_errors(value):
        if error.validator == "type":
            raise ValueError(f"{value!r} is not {_TYPE_NAMES.get(_types(rule)[0], _types(rule)[0])}")
        raise ValueError(error.message)


def _types(rule: Mapping[str, Any]) -> list[str]:
    return rule["type"] if isinstance(rule["type"], list) else [rule["type"]]


def _converted(key: str, value: Any, rule: Mapping[str, Any]) -> Any:
    """Bring a value to the schema's type, whether it comes as text or as Snakemake's guess at it."""
    types = _types(rule)
    if key == "reference" and isinstance(value, str) and re.fullmatch(r"\s*\[.*\]\s*", value):
        value = _names(key, value)
    if "array" in types[1:] and isinstance(value, list | tuple):  # Paths, one by one.
        paths = [_converted(key, path, {"type": "string"}) for path in value]
        return paths if paths[1:] else next(iter(paths), None)
    if types[0] == "array":
        return _names(key, value)
    if isinstance(value, list | tuple | dict):
        raise ValueError("takes one value; put quotes round a value in brackets or braces")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    word = str(value).strip().lower()
    if "null" in types and word in _NOTHING:
        return None
    if value is None or not word:
        raise ValueError("has no value")
    if "boolean" in types:
        return {"true": True, "yes": True, "false": False, "no": False}.get(word, value)
    if "number" in types or "integer" in types:
        return _number(word, whole="integer" in types)
    if "enum" in rule:
        return word
    if key == "encoding":
        return str(value).strip()
    if not isinstance(value, str):  # 007 has become 7 by now, and we must not use another folder.
        raise ValueError(f"was not read as text but as {value!r}; write a path such as 007 as ./007")
    return value


def _number(word: str, whole: bool) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", word):
        raise ValueError(f"{word!r} is unclear; write it with a decimal point or without the comma")
    try:
        number = float(word.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{word!r} is not a number")
    return int(number) if whole and number.is_integer() else number


def _names(key: str, value: Any) -> list[str]:
    """A list of names. ``a,b`` stays whole, since only the corpus can tell if it is one name or two."""
    if isinstance(value, str) and value.strip().startswith("[") and value.strip().endswith("]"):
        value = _parse_yaml(value, key)
    if value is None or (isinstance(value, str) and value.strip() in ("", "~", "null")):
        return []
    items = list(value) if isinstance(value, list | tuple) else [value]
    if any(isinstance(item, bool) or not isinstance(item, str | int | float) for item in items):
        raise ValueError("must be a list of names; put quotes round names such as 'no' or '{a}'")
    return [str(item) for item in items]
