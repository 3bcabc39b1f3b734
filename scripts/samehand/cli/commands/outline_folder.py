"""The folder that ``samehand trace`` writes, in which people's own work is never overwritten."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from samehand.errors import SamehandError
from samehand.store.files import file_digest, recall_json, replacing, write_json

TABLE = "letters.csv"
OUTLINES = "outlines"
_LEDGER = ".samehand-trace.json"


class OutlineFolder:
    """Knows the digest of each file that it wrote. Any other file, or any other content, is the user's."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._written: dict[str, str] = recall_json(root / _LEDGER).get("files", {})
        self._current: set[str] = set()

    def is_users(self, name: str) -> bool:
        """Whether the file is there, and is not as it was written."""
        path = self.root / name
        return path.exists() and file_digest(path) != self._written.get(name)

    def repainted(self) -> dict[str, str]:
        """The user's PNGs, by the sample id that ends their names. That holds when a letter is relabelled."""
        paths = sorted(self.root.glob(f"{OUTLINES}/*/*.png"))
        names = {path.relative_to(self.root).as_posix(): path.stem.rpartition("_")[2] for path in paths}
        return {sample: name for name, sample in names.items() if self.is_users(name)}

    def put(self, name: str, content: bytes) -> bool:
        """Write a file unless the user has another there. Returns whether it now has ``content``."""
        path, digest = self.root / name, hashlib.sha256(content).hexdigest()
        self._current.add(name)
        if not path.exists() or file_digest(path) != digest:
            if self.is_users(name):
                return False
            with replacing(path) as partial:
                partial.write_bytes(content)
        self._written[name] = digest
        return True

    def clear_the_rest(self) -> None:
        """Delete what an earlier run wrote and this one did not, if nobody has touched it."""
        for path in [*self.root.glob("*"), *self.root.glob(f"{OUTLINES}/*/*")]:
            name = path.relative_to(self.root).as_posix()
            if name in self._written and name not in self._current and not self.is_users(name):
                path.unlink()
                del self._written[name]
                with suppress(OSError):
                    path.parent.rmdir()

    def save(self) -> None:
        """Store the digests."""
        write_json(self.root / _LEDGER, {"files": self._written})


@contextmanager
def outline_folder(root: Path, corpus: Path) -> Iterator[OutlineFolder]:
    """Open or make the folder for the outlines of ``corpus``. It notes what was written, come what may."""
    inner, source = root.resolve(), corpus.resolve()
    if inner.is_relative_to(source):
        raise SamehandError(f"{root}: is inside the corpus, which samehand never writes to")
    if source.is_relative_to(inner):
        raise SamehandError(f"{root}: holds the corpus. Choose another folder for the outlines.")
    try:
        if (root / TABLE).exists() and not (root / _LEDGER).exists():
            raise SamehandError(f"{root}: has a {TABLE} that samehand trace did not write. Choose another.")
        folder = OutlineFolder(root)
        folder.save()
        try:
            yield folder
        finally:
            folder.save()
    except OSError as error:
        raise SamehandError(f"{error.filename or root}: {error.strerror}") from None
