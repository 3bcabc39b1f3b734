"""One edit: changes to the files as they are now, the steps that undo them, and their atomic saving.

A step names rows by their cells and never by their number. So undoing it leaves alone what another tab or
a text editor has done since, and is refused where they changed the same thing.
"""

import fcntl
import os
import shutil
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from samehand.errors import SamehandError
from samehand.settings import FOLDER_SETTINGS
from samehand.store.files import replacing
from samehand.workbench.fields import Fields
from samehand.workbench.project import config
from samehand.workbench.project.folder import LAYOUTS, Config, Folder, Stamp, stamp_of
from samehand.workbench.project.table import Cells, Change, Conflict, EditableTable

Step = dict[str, Any]
_SINGLE_SETTINGS = "book", "writing", "learn_from", "era"
_LIST_SETTINGS = "exclude_samples", "exclude_documents"
_ONE_AT_A_TIME = threading.Lock()


class Draft:
    """The files with some changes that are not yet saved. ``undo`` has the steps back, in their order."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.undo: list[Step] = []
        self._stamps = {folder.root / FOLDER_SETTINGS: stamp_of(folder.root / FOLDER_SETTINGS)}
        self._config = self._old_config = folder.config()
        self._tables: dict[str, EditableTable] = {}
        self._old_tables: dict[str, EditableTable] = {}

    def setting(self, key: str) -> Any:
        """The folder's own value of a setting, or None."""
        return self._config.values.get(key)

    def path(self, table: str) -> Path:
        """Where a table is saved."""
        return self.folder.path(table, self._old_config.values)

    def table(self, name: str) -> EditableTable:
        """A table, with the changes so far."""
        if name not in self._tables:
            self._stamps[self.path(name)] = stamp_of(self.path(name))
            self._tables[name] = self._old_tables[name] = self.folder.table(name, self._old_config.values)
        return self._tables[name]

    def has_changed(self, table: str) -> bool:
        """Has this edit changed the table?"""
        return self._tables.get(table) is not self._old_tables.get(table)

    def change(self, table: str, changes: Sequence[Change]) -> None:
        """Add, alter or delete rows."""
        if changes:
            self._tables[table], inverse = self.table(table).changed(changes)
            self.undo.insert(0, {"table": table, "changes": [change._asdict() for change in inverse]})

    def order_pages(self, images: Sequence[str]) -> None:
        """Put the rows of these images in this order."""
        self._tables["pages"], before = self.table("pages").ordered("image", images)
        self.undo.insert(0, {"order": before, "expected": list(images)})

    def set(self, key: str, value: config.Value) -> None:
        """Change a setting. None gives it its default."""
        if (before := self.setting(key)) != value:
            self._put(key, value)
            self.undo.insert(0, {"setting": key, "value": before, "expected": value})

    def listed(self, key: str) -> list[str]:
        """The names in a setting that is a list."""
        names = self.setting(key) or []
        if key == "exclude_samples":
            return [name.strip() for item in names for name in item.split(",") if name.strip()]
        return list(names)

    def enlist(self, key: str, add: Collection[str] = (), remove: Collection[str] = ()) -> None:
        """Change a setting that is a list."""
        names = dict.fromkeys(self.listed(key))
        added = [name for name in dict.fromkeys(add) if name not in names]
        removed = [name for name in dict.fromkeys(remove) if name in names]
        if added or removed:
            self._put(key, [name for name in (*names, *added) if name not in removed])
            self.undo.insert(0, {"list": key, "add": removed, "remove": added})

    def _put(self, key: str, value: config.Value) -> None:
        values = {**self._config.values, key: value}
        if value is None or value == []:
            del values[key]
        self._config = Config(config.with_setting(self._config.text, key, value), values)

    @contextmanager
    def for_good(self) -> Iterator[None]:
        """Make changes that are not undone with the edit, since later edits may depend on them."""
        steps = list(self.undo)
        yield
        self.undo = steps

    def replay(self, steps: Sequence[Fields]) -> None:
        """Take the steps that undo an earlier edit."""
        for step in steps:
            if "changes" in step:
                self.change(step.choice("table", LAYOUTS), [_change(each) for each in step.each("changes")])
            elif "order" in step:
                self.order_pages(order := step.texts("order"))
                if self.undo[0]["order"] != step.texts("expected"):
                    raise Conflict(self.table("pages").name)
                self.undo[0]["expected"] = order
            elif "list" in step:
                self.enlist(step.choice("list", _LIST_SETTINGS), step.texts("add"), step.texts("remove"))
            else:
                key = step.choice("setting", _SINGLE_SETTINGS)
                if self.setting(key) != step.raw("expected", object):
                    raise Conflict(FOLDER_SETTINGS)
                self.set(key, step.raw("value", str | bool | None))

    def save(self) -> None:
        """Write what has changed, each file by one rename.

        The order leaves files that a run can read wherever it is cut short: a table comes before the setting
        that names it and goes after it, and marks come after the settings by which they are read.
        """
        files: list[tuple[Path, bytes | None, object]] = []
        changed = [(name, self._tables[name]) for name in LAYOUTS if self.has_changed(name)]
        late: list[tuple[Path, bytes | None, object]] = []
        for name, table in changed:
            is_needed = name == "learnt" or (name == "known" and self.setting("known"))
            if table.is_void and not is_needed:
                late.append((self.path(name), None, table))
            else:
                (late if name == "marks" else files).append((self.path(name), table.to_bytes(), table))
        if self._config is not self._old_config:
            text = self._config.text.encode("utf-8") or None
            files.append((self.folder.root / FOLDER_SETTINGS, text, self._config))
        for path, _, _ in (*files, *late):
            if stamp_of(path) != self._stamps[path]:
                raise Conflict(path.name)
        for path, data, content in (*files, *late):
            if stamp := _write(path, data):
                self.folder.remember(path, stamp, content)

    def create(self, table: str) -> None:
        """Have a table written, even with no rows."""
        self._tables[table] = self.table(table).changed([])[0]


def _change(fields: Fields) -> Change:
    def cells(key: str) -> Cells | None:
        given = fields.raw(key, dict | None)
        return given and {column: Fields(given).raw(column, str) for column in given}

    position = int(fields.number("position")) if "position" in fields else None
    return Change(cells("before"), cells("after"), position)


def _write(path: Path, data: bytes | None) -> Stamp:
    """Replace a file, or with no ``data`` delete it. Returns the stamp of what was written."""
    if data is None:
        path.unlink(missing_ok=True)
        return ()
    if path.exists() and not os.access(path, os.W_OK):  # A rename would not ask.
        raise SamehandError(f"Cannot write {path}: it is read-only.")
    with replacing(path.resolve()) as partial:
        partial.write_bytes(data)
        with suppress(OSError):
            shutil.copymode(path, partial)
        written = stamp_of(partial)
    return now if (now := stamp_of(path))[:3] == written[:3] else ()


@contextmanager
def editing(folder: Folder) -> Iterator[Draft]:
    """A draft that is saved if the block ends well. Edits take turns, also those of two servers."""
    with _ONE_AT_A_TIME:
        descriptor = os.open(folder.root, os.O_RDONLY)
        try:
            with suppress(OSError):  # Some network disks lock no folder. The stamps are still compared.
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            draft = Draft(folder)
            yield draft
            draft.save()
        finally:
            os.close(descriptor)
