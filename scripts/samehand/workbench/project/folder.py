"""The plain files of a folder of photographs. Each is read again whenever it has changed on disk."""

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.text import read_text
from samehand.settings import FOLDER_SETTINGS, Settings, paths_from, read_config, stored_settings
from samehand.workbench.project.table import EditableTable, TableLayout

Stamp = tuple[int, ...]
Content = TypeVar("Content")

#: Held while an image file is open. Pillow's limit on pixels and Python's warning filters are global.
DECODING = threading.RLock()

_BOX = "x", "y", "width", "height"
_IMAGE = dict.fromkeys(("file", "filename", "path", "imagepath", "imagefile", "imagename", "photo"), "image")
_NAMES = {**_IMAGE, "doc": "document", "w": "width", "h": "height", "left": "x", "top": "y"}
_MARKS = TableLayout(
    ("image", "letter", *_BOX),
    ("image", "letter", *_BOX),
    _NAMES | dict.fromkeys(("label", "character", "char"), "letter"),
    ("polygon", "document", "turn", "find"),
)
#: By the name of each table, without ``.csv``. ``learnt`` has the marks as they were when last learnt.
LAYOUTS = {
    "pages": TableLayout(("image", "document"), ("image",), _NAMES, ("turn", "book", "folio")),
    "regions": TableLayout(("image", *_BOX, "document"), ("image", *_BOX), _NAMES),
    "known": TableLayout(
        ("document", "hand", "date"), ("document",), {"scribe": "hand", "writer": "hand", "year": "date"}
    ),
    "learnt": _MARKS,
    "marks": _MARKS,
}


def stamp_of(path: Path) -> Stamp:
    """What changes when a file does: its time, size and inode, and the time of its last change of any kind,
    which no program can set back. Empty if there is no such file."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_mtime_ns, status.st_size, status.st_ino, status.st_ctime_ns


def is_within(path: Path, folder: Path) -> bool:
    """Does ``path`` lie in ``folder`` once all links are followed?"""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


@dataclass(frozen=True, eq=False)
class Config:
    """``samehand.yaml``: its text, and the checked settings in it."""

    text: str
    values: Mapping[str, Any]


class Folder:
    """Reads the files in ``root``, which is absolute. A file that is at fault raises SamehandError."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._read: dict[Path, tuple[Stamp, object]] = {}

    def cached(self, path: Path, read: Callable[[], Content]) -> Content:
        """What ``read`` gives for the file as it is now."""
        stamp = stamp_of(path)
        entry = self._read.get(path)
        if entry is None or entry[0] != stamp:
            if not is_within(path, self.root):
                raise SamehandError(f"{path}: the workbench reads and writes only within {self.root}")
            self._read[path] = entry = stamp, read()
        return cast(Content, entry[1])

    def remember(self, path: Path, stamp: Stamp, content: object) -> None:
        """Note what was just written, so that it need not be read again."""
        self._read[path] = stamp, content

    def config(self) -> Config:
        """The folder's own settings."""
        path = self.root / FOLDER_SETTINGS

        def read() -> Config:
            if not path.exists():
                return Config("", {})
            values = read_config(path)
            return Config(read_text(path, values.get("encoding"), limit=limits.CONFIG_BYTES), values)

        return self.cached(path, read)

    def settings(self, values: Mapping[str, Any]) -> Settings:
        """All settings, with those ``values`` of the folder's own, and with absolute paths."""
        return stored_settings({**values, **paths_from(self.root, values), "corpus": str(self.root)})

    def path(self, table: str, values: Mapping[str, Any]) -> Path:
        """Where a table is."""
        named = values.get("known") if table == "known" else None
        return self.root / Path(named or f"{table}.csv").expanduser()

    def table(self, name: str, values: Mapping[str, Any]) -> EditableTable:
        """A table, empty if there is no such file."""
        path = self.path(name, values)
        if path.suffix.lower() not in (".csv", ".tsv", ".txt"):
            raise SamehandError(f"{path}: the workbench edits only CSV tables")
        return self.cached(path, lambda: EditableTable.read(path, LAYOUTS[name], values.get("encoding")))
