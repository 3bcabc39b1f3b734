"""What pages.csv and regions.csv share: their names, empty cells, and which image a row means."""

import itertools
import posixpath
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from samehand.corpus.images.search import local_name
from samehand.errors import SamehandError
from samehand.files.listing import stem_of, suffix_of
from samehand.files.paged import split_page
from samehand.files.spelling import clean_name
from samehand.files.tables import Row

PAGES, REGIONS = "pages", "regions"
_PLACEHOLDERS = ("na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?")
_SUFFIXES = ("csv", "tsv", "tab", "xlsx", "xlsm")


def kind_of(name: str) -> str:
    """PAGES or REGIONS for a file of that name, in any capitals; else ``""``."""
    stem, _, suffix = name.rpartition("/")[2].casefold().partition(".")
    # Windows hides suffixes, so that pages.csv.csv is easily saved.
    return stem if stem in (PAGES, REGIONS) and all(part in _SUFFIXES for part in suffix.split(".")) else ""


def is_placeholder(cell: str) -> bool:
    """Do people, or programs such as R, write this for an empty cell?"""
    return cell.casefold() in _PLACEHOLDERS


def refuse_placeholders(rows: Sequence[Row], path: Path, *columns: str) -> None:
    """Any text may be a name. But raise SamehandError if what may mean "none" would join several rows."""
    for column in columns:
        seen = set()
        for row in rows:
            if (cell := row.cells[column]) in seen:
                raise SamehandError(
                    f"{path}, {row.place}: {cell!r} would join several rows into one {column}; if none is "
                    "meant, leave the cells empty, and else choose another name"
                )
            seen |= {cell} if is_placeholder(cell) else set()


_FOREIGN = re.compile(r"/|\.\./|[a-zA-Z][\w+.-]*:/")


class _Fit(NamedTuple):
    """How well a written path fits an image. Greater is better."""

    is_whole_path: bool
    shared_parts: int
    ends_with_image: bool
    has_case: bool
    has_suffix: bool


class _Path(NamedTuple):
    """A path in the forms that are compared. ``parts`` has no suffix, and ``folded`` no case either."""

    file: str
    page: int | None
    parts: tuple[str, ...]
    folded: tuple[str, ...]

    @classmethod
    def of(cls, name: str, as_it_is: bool = False) -> "_Path":
        name, page = split_page(clean_name(name))
        file = posixpath.normpath(name if as_it_is else local_name(name))
        parts = tuple(stem_of(file).split("/"))
        return cls(file, page, parts, tuple(unicodedata.normalize("NFC", part.casefold()) for part in parts))


class ImageNames:
    """Matches written paths to the ``names`` of images. One path never means images in two folders."""

    def __init__(self, names: Iterable[str]) -> None:
        self._by_tail: dict[tuple[tuple[str, ...], int | None], list[tuple[str, _Path]]] = defaultdict(list)
        for name in dict.fromkeys(names):
            path = _Path.of(name, True)
            for tail, page in itertools.product(_tails(path), (None, path.page or 1)):
                self._by_tail[tail, page].append((name, path))
            if path.page:  # It also goes by its name without the suffix, book#3.
                short = _Path.of(stem_of(name), True)
                for tail in _tails(short):
                    self._by_tail[tail, None].append((name, short))

    def at(self, written: str) -> list[str]:
        """The images with this whole path, in any case, and with any suffix if none has its own."""
        return [name for fit, name, _ in self._fitting(_Path.of(written, True), False) if fit.is_whole_path]

    def match(
        self, table: str, written: Iterable[str], warn: Callable[[str], None], twins: bool = False
    ) -> dict[str, list[str]]:
        """The paths ``written`` in ``table`` that mean each image, the most exact first.

        The name of a PDF or TIFF means all its pages, and comes after that of the page itself. With
        ``twins``, a path also means the files that differ from its own only in their suffix.
        """
        claims: dict[str, list[tuple[_Fit, str, _Path]]] = defaultdict(list)
        unclear = []
        for text in dict.fromkeys(written):
            path = _Path.of(text)
            # On Linux a backslash may be part of a name.
            literal = self._fitting(_Path.of(text, True), twins) if "\\" in text else []
            beside = _Path.of(posixpath.join(posixpath.dirname(table), text))
            chosen = literal or [each for each in self._fitting(beside, twins) if each[0].is_whole_path]
            chosen = chosen or self._fitting(path, twins)
            if len({image.parts for _, _, image in chosen}) > 1:
                other = next(name for _, name, image in chosen if image.parts != chosen[0][2].parts)
                unclear.append(f"{text} fits both {chosen[0][1]} and {other}")
                continue
            for fit, name, _ in chosen:
                claims[name].append((fit, text, path))
        matched = {}
        for name, own in claims.items():
            best_fit = max(fit for fit, _, _ in own)
            kept = [(text, path) for fit, text, path in own if fit == best_fit]
            if not best_fit.is_whole_path and len({path.folded for _, path in kept}) > 1:
                unclear.append(f"{kept[0][0]} and {kept[-1][0]} both fit {name}")
            else:
                matched[name] = [text for text, path in sorted(kept, key=lambda pair: pair[1].page is None)]
        if unclear:
            more = f", and {len(unclear) - 1:,} more are as unclear" if unclear[1:] else ""
            warn(f"{table}: {unclear[0]}{more}. Such rows are not used; write the path within the folder")
        return matched

    def _fitting(self, path: _Path, twins: bool) -> list[tuple[_Fit, str, _Path]]:
        """The images that fit best. Only a path from elsewhere is expected to differ in its folders."""
        is_foreign = bool(_FOREIGN.match(path.file))
        for tail in _tails(path):
            fits = []
            for name, image in self._by_tail.get((tail, path.page), ()):
                lengths = len(path.folded), len(image.folded)
                if is_foreign or len(tail) == min(lengths) or image.parts[-len(tail) - 1] == "..":
                    has_case = path.parts[-len(tail) :] == image.parts[-len(tail) :]
                    has_suffix = suffix_of(path.file) == suffix_of(image.file)
                    fit = _Fit(
                        len(tail) == max(lengths), len(tail), len(tail) == lengths[1], has_case, has_suffix
                    )
                    fits.append((fit, name, image))
            if fits:
                compared = slice(-1 if twins else None)
                best = max(fit[compared] for fit, _, _ in fits)
                return [each for each in fits if each[0][compared] == best]
        return []


def _tails(path: _Path) -> list[tuple[str, ...]]:
    """The path, and then with one folder fewer each time."""
    return [path.folded[start:] for start in range(len(path.folded))]
