"""Find the image that an annotation means."""

import itertools
import math
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, unquote

from samehand.errors import UnusableLetter
from samehand.files.listing import IMAGE_SUFFIXES, PHOTOGRAPH_SUFFIXES, list_files, stem_of, suffix_of
from samehand.files.paged import split_page, with_page
from samehand.files.spelling import clean_name

_URL = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]+://")
# The IIIF Image API puts /region/size/rotation/quality.format after the image's identifier.
_IIIF_REQUEST = re.compile(r"/full/[^/]+/0/(default|native|colou?r|gr[ae]y|bitonal)(\.\w+)?$|/info\.json$")
_IMAGE_PARAMETERS = ("iiif", "fif", "d")  # Of IIPImage servers, and of Label Studio's local files.
_UPLOAD_PREFIX = re.compile(r"^[0-9a-f]{8}(-|__)")  # Label Studio puts this before a file's name.
_NO_IMAGES = (".json", ".xml", ".csv", ".txt")  # LabelMe's own example names itself as its image.
_SIBLINGS = ("images", "JPEGImages")

BY_PATH, BY_NAME_ALONE = math.inf, -1


class Found(NamedTuple):
    """``closeness`` is BY_PATH, the number of folders that are as written, or BY_NAME_ALONE."""

    path: Path
    closeness: float


def is_url(written: str) -> bool:
    """Is this a web address?"""
    return bool(_URL.match(written))


def local_name(written: str) -> str:
    """A path or URL as a path with forward slashes. Of a URL, only what may name a file is kept."""
    if is_url(written) or written.startswith("/data/local-files/"):
        address, _, query = written.partition("#")[0].partition("?")
        if suffix_of(address) not in IMAGE_SUFFIXES:
            for key, value in parse_qsl(query):
                if key.lower() in _IMAGE_PARAMETERS or suffix_of(value) in IMAGE_SUFFIXES:
                    identifier = _IIIF_REQUEST.sub("", value).lstrip("/")
                    return f"{address.rstrip('/')}/{identifier}".replace("\\", "/")
        written = unquote(_IIIF_REQUEST.sub("", address))
    return written.strip().replace("\\", "/")


class ImageFinder:
    """Finds local images. It never takes one of several candidates, and never uses the network."""

    def __init__(self, root: Path, images: Path | None) -> None:
        self._roots = [images, root] if images else [root]
        self._listings: dict[Path, dict[str, list[str]]] = {}
        self._indexes: dict[tuple[Path, object], dict[str, list[str]]] = {}

    def find(self, written: str, beside: Path, loosely: bool = False) -> Found:
        """The image that a file in the folder ``beside`` calls ``written``. Raises UnusableLetter.

        A missing a/1.png is not b/1.png, unless it is looked for ``loosely``. Only a path from another
        machine, or one that leaves the corpus, is expected to differ in its folders.
        """
        file, page = split_page(written.strip())
        path, closeness = self._find_file(file, beside, loosely)
        return Found(path if page is None else path.with_name(with_page(path.name, page)), closeness)

    def _find_file(self, written: str, beside: Path, loosely: bool) -> Found:
        name = local_name(written)
        parts = [part for part in name.split("/") if part not in ("", ".")]
        if not parts or "\0" in name:
            raise UnusableLetter("no image is named")
        if suffix_of(name) in _NO_IMAGES:
            raise UnusableLetter(f"the file that is named is no image: {written[:300]}")
        for base in self._bases(beside) if "\\" in written else ():  # On Linux, it may be part of a name.
            if os.path.isfile(base / written):  # noqa: PTH113
                return Found(base / written, BY_PATH)
        foreign = is_url(written) or bool(re.match(r"/|[a-zA-Z]:/", name))
        if name.startswith("/") and os.path.isfile(name):  # noqa: PTH113 (Path raises on a long name)
            return Found(Path(name), BY_PATH)
        if not foreign:
            for base in self._bases(beside):
                if path := self._follow(base, parts):
                    return Found(path, BY_PATH)
        leaves = parts[:2] == ["..", ".."]
        for root in self._places(beside):
            if found := self._search(root, parts, foreign or leaves):
                return found
        if foreign and (path := self._follow(beside.parent, parts[-1:])):
            return Found(path, 0)
        for root in self._places(beside) if loosely else ():
            if found := self._search(root, parts, True, _loose_stem):
                return found if foreign or leaves else Found(found.path, BY_NAME_ALONE)
        hint = "nothing is downloaded, so save it and set" if is_url(written) else "if it is elsewhere, set"
        raise UnusableLetter(f"the image is not found: {written[:300]} ({hint} `images` to its folder)")

    def namesake(self, annotation: Path) -> Path | None:
        """The image named as an annotation file is: beside it, or where ``images`` mirrors ``labels``."""
        folders = [annotation.parent]
        for level in annotation.parents:
            if level.name.lower() in ("labels", "labeltxt", "annotations"):
                folders += [
                    level.with_name(name) / annotation.parent.relative_to(level) for name in _SIBLINGS
                ]
        stem = stem_of(annotation.stem)
        for folder in folders:
            listing = self._listing(folder)
            names = [name for suffix in IMAGE_SUFFIXES for name in listing.get(_folded(stem + suffix), ())]
            if len(names) == 1:
                return folder / names[0]
        return None

    def _places(self, beside: Path) -> list[Path]:
        return [*self._roots, *(beside.parent / name for name in _SIBLINGS)]

    def _bases(self, beside: Path) -> Iterator[Path]:
        yield from self._roots[:-1]
        yield beside
        yield self._roots[-1]
        yield beside.parent  # Transkribus keeps page/ and alto/ inside the folder of images.

    def _follow(self, base: Path, parts: Sequence[str]) -> Path | None:
        """Walk down from ``base``, forgiving the differences that Windows and macOS forgive."""
        exact = base.joinpath(*parts)
        if os.path.isfile(exact):  # noqa: PTH113
            return exact
        for part in parts:
            names = [part] if part == ".." else self._listing(base).get(_folded(part), [])
            if len(names) > 1:
                names = [name for name in names if clean_name(name) == clean_name(part)]
            # Folders called Α and α hold different letters, so one never stands in for the other.
            if len(names) != 1 or (len(part) == 1 and clean_name(names[0]) != clean_name(part)):
                return None
            base /= names[0]
        return base if base.is_file() else None

    def _listing(self, folder: Path) -> dict[str, list[str]]:
        if folder not in self._listings:
            self._listings[folder] = defaultdict(list)
            try:
                for path in folder.iterdir():
                    self._listings[folder][_folded(path.name)].append(path.name)
            except (OSError, ValueError):
                pass
        return self._listings[folder]

    def _search(
        self, root: Path, parts: Sequence[str], anywhere: bool, spell: Callable[[str], str] | None = None
    ) -> Found | None:
        """The one image under ``root`` whose path ends most like ``parts``. ``spell`` evens out names."""
        spell = spell or _stem
        if (root, spell) not in self._indexes:
            self._indexes[root, spell] = defaultdict(list)
            for path in list_files(root, lambda _: None):
                if suffix_of(path) in PHOTOGRAPH_SUFFIXES:
                    self._indexes[root, spell][spell(path.rpartition("/")[2])].append(path)
        wanted = [clean_name(part) for part in reversed(parts[:-1])]
        ranked = defaultdict(list)
        for path in self._indexes[root, spell].get(spell(parts[-1]), []):
            folders = [clean_name(part) for part in reversed(path.split("/")[:-1])]
            shared = sum(itertools.takewhile(bool, map(str.__eq__, wanted, folders)))
            same_kind = suffix_of(path) == suffix_of(parts[-1])
            if not same_kind and ".pdf" in (suffix_of(path), suffix_of(parts[-1])):
                continue
            if anywhere or (shared == min(len(wanted), len(folders)) and (same_kind or not wanted)):
                ranked[shared, same_kind].append(path)
        if not ranked:
            return None
        (shared, _), best = max(ranked.items())
        if len(best) > 1:
            raise UnusableLetter(f"several images may be meant: {parts[-1]} fits {best[0]} and {best[1]}")
        return Found(root / best[0], shared)


def _stem(name: str) -> str:
    return _folded(stem_of(name))


def _loose_stem(name: str) -> str:
    """A name without what uploading does to it."""
    return re.sub(r"[(),']", "", _UPLOAD_PREFIX.sub("", _stem(unquote(name)))).replace(" ", "_")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", clean_name(name).casefold())
