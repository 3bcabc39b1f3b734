"""The settings that a run of the Snakefile is asked for, whether by a command line or by another workflow."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from samehand.errors import SamehandError
from samehand.settings import Settings, load_settings, parse_overrides, read_config
from samehand.workflow.messages import say


def typed_values(files: Iterable[Path | str], words: Iterable[str]) -> dict[str, Any]:
    """The settings in config files and then in ``key=value`` words, the later over the earlier."""
    values: dict[str, Any] = {}
    for path in files:
        values |= read_config(path)
    return values | parse_overrides(words)


def imported_settings(config: Mapping[str, Any], *, quiet: bool = False) -> Settings:
    """The settings in an importing workflow's config, which may hold keys of its own too."""
    ours = {field.name for field in fields(Settings)}
    if not quiet and (others := [str(key) for key in config if key not in ours]):
        say(f"Left to the importing workflow, being no settings of samehand: {', '.join(others)}.")
    return load_settings({key: value for key, value in config.items() if key in ours})


def require_compatible(settings: Settings) -> None:
    """Refuse settings that cannot go together."""
    if settings.shortlist and settings.scheme == "paper":
        raise SamehandError("The paper's scheme tests every pair, so it cannot run with a shortlist.")
    if settings.corrections and not settings.pages:
        raise SamehandError("corrections are of letters that were found, so they need the setting pages.")


def with_absolute_paths(settings: Settings) -> Settings:
    """The settings, fit for use from any working directory."""
    paths: dict[str, Any] = {
        key: os.path.abspath(Path(value).expanduser())  # noqa: PTH100 (unlike resolve, it keeps links)
        for key in ("corpus", "results", "known", "images", "aliases", "pages", "corrections")
        if (value := getattr(settings, key)) is not None
    }
    return replace(settings, **paths)
