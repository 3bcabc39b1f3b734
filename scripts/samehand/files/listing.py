"""List the files of a folder, and tell images by their names."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.paged import split_page, with_page

IMAGE_SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".jpe", ".jfif", ".tif", ".tiff", ".jp2", ".j2k", ".jpx", ".jpf", ".webp"}
    | {".bmp", ".gif", ".pbm", ".pgm", ".ppm", ".heic", ".heif", ".hif", ".avif"}
)
PHOTOGRAPH_SUFFIXES = IMAGE_SUFFIXES | {".pdf"}
_RESULTS_MARKER = ".samehand"
_CLUTTER = (".", "~$", "__MACOSX", "@eaDir", "$RECYCLE.BIN")


def suffix_of(name: str) -> str:
    """The suffix of a file name, in lower case."""
    return name[name.rfind(".") :].lower() if "." in name else ""


def stem_of(name: str) -> str:
    """A name without its image suffix. ``P.Oxy.12`` has none, and ``book.pdf#3`` becomes ``book#3``."""
    name, page = split_page(name)
    return with_page(name[: name.rfind(".")] if suffix_of(name) in PHOTOGRAPH_SUFFIXES else name, page)


def natural_key(name: str) -> tuple[list[list[str | int]], str]:
    """Sorts paths folder by folder, 2 before 10 and ``3`` before ``3a``, whatever their case and suffix."""
    parts = [re.split(r"(\d{1,30})", part) for part in stem_of(name).casefold().split("/")]
    return [[int(piece) if i % 2 else piece for i, piece in enumerate(part)] for part in parts], name


def list_beside(file: Path) -> list[str]:
    """The sorted names of all else in the folder of ``file``, if that can be read."""
    try:
        return sorted(path.name for path in file.parent.iterdir() if path != file)
    except OSError:
        return []


def list_files(folder: Path, warn: Callable[[str], None]) -> list[str]:
    """Sorted paths within ``folder``, with forward slashes. Hidden files and results folders are left out."""
    found: list[str] = []
    pending: list[tuple[str, tuple[str, ...]]] = [("", ())]
    while pending:
        prefix, parents = pending.pop()
        real = os.path.realpath(folder / prefix)
        if real in parents:  # A link back to a folder that we are in.
            continue
        if len(parents) > limits.NESTING:
            raise SamehandError(f"{folder}: folders are nested more than {limits.NESTING} deep, the limit")
        try:
            with os.scandir(real) as listing:
                entries = {entry.name: entry.is_dir() for entry in listing}
        except OSError as error:
            warn(f"{folder / prefix}: the folder cannot be read ({error.strerror})")
            continue
        if prefix and _RESULTS_MARKER in entries:
            continue
        for name, is_folder in entries.items():
            if name.startswith(_CLUTTER):
                continue
            if is_folder:
                pending.append((f"{prefix}{name}/", (*parents, real)))
            else:
                found.append(prefix + name)
        if len(found) > limits.FILES:
            raise SamehandError(f"{folder}: more files than the limit of {limits.FILES:,}")
    return sorted(found)
