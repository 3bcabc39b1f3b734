"""The settings that a run of the Snakefile is asked for, whether by a command line or by another workflow."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from samehand.errors import SamehandError
from samehand.results.folder import ResultsFolder
from samehand.settings import (
    FOLDER_SETTINGS,
    INPUT_PATHS,
    Settings,
    load_settings,
    parse_overrides,
    paths_from,
    read_config,
)
from samehand.workflow.messages import say


def typed_values(files: Iterable[Path | str], words: Iterable[str]) -> dict[str, Any]:
    """The settings in config files and then in ``key=value`` words, the later over the earlier."""
    values: dict[str, Any] = {}
    for path in files:
        values |= read_config(path)
    return values | parse_overrides(words)


def with_folder_settings(
    typed: Mapping[str, Any], defaults: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The ``typed`` settings, over those in the corpus's own ``samehand.yaml``, over the ``defaults``."""
    values = {**(defaults or {}), **typed}
    corpus = values.get("corpus")
    if isinstance(corpus, str | Path) and not values.get("images"):
        values |= _photographs_behind(Path(corpus).expanduser())
    if (
        not isinstance(corpus, str | Path)
        or not (path := Path(corpus).expanduser() / FOLDER_SETTINGS).is_file()
    ):
        return values
    own = read_config(path)
    if elsewhere := sorted({"corpus", "results"} & own.keys()):
        raise SamehandError(f"{path}: {elsewhere[0]} cannot be set here. Give it with the command.")
    own |= paths_from(path.parent, own)
    return values | own | dict(typed)


def _photographs_behind(corpus: Path) -> dict[str, str]:
    """The setting ``images`` for a run's ``found.csv`` or ``labelme``, which name no folder."""
    is_result = corpus.name in ("found.csv", "labelme")
    if not is_result or not (given := ResultsFolder(corpus.absolute().parent).ledger().get("photographs")):
        return {}
    folder = Path(os.path.commonpath([given] if isinstance(given, str) else given))
    return {"images": str(folder if folder.is_dir() else folder.parent)}


def imported_settings(config: Mapping[str, Any], *, quiet: bool = False) -> Settings:
    """The settings in an importing workflow's config, which may hold keys of its own too."""
    ours = {field.name for field in fields(Settings)}
    if not quiet and (others := [str(key) for key in config if key not in ours]):
        say(f"Left to the importing workflow, being no settings of samehand: {', '.join(others)}.")
    return load_settings(with_folder_settings({key: value for key, value in config.items() if key in ours}))


def require_compatible(settings: Settings) -> None:
    """Refuse settings that cannot go together."""
    if settings.shortlist and settings.scheme == "paper":
        raise SamehandError("The paper's scheme tests every pair, so it cannot run with a shortlist.")
    if settings.book and settings.scheme == "paper":
        raise SamehandError("The paper's scheme knows no stints, so it cannot run with the setting book.")


def with_absolute_paths(settings: Settings) -> Settings:
    """The settings, fit for use from any working directory."""

    def absolute(given: str | tuple[str, ...]) -> Any:
        if isinstance(given, tuple):
            return tuple(map(absolute, given))
        return os.path.abspath(Path(given).expanduser())  # noqa: PTH100 (unlike resolve, it keeps links)

    given = {key: getattr(settings, key) for key in ("results", *INPUT_PATHS)}
    return replace(settings, **{key: absolute(value) for key, value in given.items() if value is not None})
