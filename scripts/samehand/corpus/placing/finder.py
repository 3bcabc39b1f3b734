"""Find the image that an annotation means."""

import itertools
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from samehand.errors import UnusableLetter
from samehand.files.listing import IMAGE_SUFFIXES, list_files, stem_of, suffix_of
from samehand.files.spelling import clean_name

_URL = re.compile(r"[a-zA-Z][a-zA-Z0-9+.-]+://")
# The IIIF Image API puts /region/size/rotation/quality.format after the image's identifier.
_IIIF_REQUEST = re.compile(r"/full/[^/]+/0/(default|native|colou?r|gr[ae]y|bitonal)(\.\w+)?$|/info\.json$")


def local_name(written: str) -> str:
    """A path or URL as a path with forward slashes. Of a URL, only what may name a file is kept."""
    if _URL.match(written):
        written = unquote(_IIIF_REQUEST.sub("", re.split(r"[?#]", written)[0]))
    return written.strip().replace("\\", "/")


class ImageFinder:
    """Finds local images. It never takes one of several candidates, and never uses the network."""

    def __init__(self, root: Path, images: Path | None) -> None:
        self._roots = [images, root] if images else [root]
        self._listings: dict[Path, dict[str, list[str]]] = {}
        self._indexes: dict[Path, dict[str, list[str]]] = {}

    def find(self, written: str, beside: Path) -> Path:
        """The image that a file in the folder ``beside`` calls ``written``. Raises UnusableLetter."""
        name = local_name(written)
        parts = [part for part in name.split("/") if part not in ("", ".")]
        if not parts or "\0" in name:
            raise UnusableLetter("no image is named")
        foreign = bool(_URL.match(written) or re.match(r"/|[a-zA-Z]:/", name))
        if name.startswith("/") and os.path.isfile(name):  # noqa: PTH113 (Path raises on a long name)
            return Path(name)
        if not foreign:
            for base in self._bases(beside):
                if found := self._follow(base, parts):
                    return found
        for root in (*self._roots, beside.parent / "images"):
            if found := self._search(root, parts, foreign):
                return found
        if foreign and (found := self._follow(beside.parent, parts[-1:])):
            return found
        hint = (
            "nothing is downloaded, so save it and set" if _URL.match(written) else "if it is elsewhere, set"
        )
        raise UnusableLetter(f"the image is not found: {written[:300]} ({hint} `images` to its folder)")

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

    def _search(self, root: Path, parts: Sequence[str], foreign: bool) -> Path | None:
        """The one image under ``root`` whose path ends most like ``parts``."""
        if root not in self._indexes:
            self._indexes[root] = defaultdict(list)
            for path in list_files(root, lambda _: None):
                if suffix_of(path) in IMAGE_SUFFIXES:
                    self._indexes[root][_folded(stem_of(path.rpartition("/")[2]))].append(path)
        wanted = [clean_name(part) for part in reversed(parts[:-1])]
        ranked = defaultdict(list)
        for path in self._indexes[root].get(_folded(stem_of(parts[-1])), []):
            folders = [clean_name(part) for part in reversed(path.split("/")[:-1])]
            shared = sum(itertools.takewhile(bool, map(str.__eq__, wanted, folders)))
            same_kind = suffix_of(path) == suffix_of(parts[-1])
            # A missing a/1.png is not b/1.png. Only a path from another machine may differ in its folders.
            if foreign or (shared == min(len(wanted), len(folders)) and (same_kind or not wanted)):
                ranked[shared, same_kind].append(path)
        best = ranked[max(ranked)] if ranked else []
        if len(best) > 1:
            raise UnusableLetter(f"several images may be meant: {parts[-1]} fits {best[0]} and {best[1]}")
        return root / best[0] if best else None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", clean_name(name).casefold())
