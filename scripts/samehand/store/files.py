"""Stored files that appear whole or not at all, and that carry their format version.

An HDF5 file is *sealed*: its user block holds a line with the version and a digest of everything else, so
damage is found before the HDF5 library reads a byte of it. docs/storage.md describes the formats.
"""

import hashlib
import io
import json
import os
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from samehand.errors import SamehandError

if TYPE_CHECKING:
    import h5py

FORMAT_VERSION = 1
PARTIAL = ".partial"
_SEAL_BYTES = 512


class DamagedFile(SamehandError):
    """A stored file is missing or is not as it was written."""

    def __init__(self, path: Path, cause: object) -> None:
        super().__init__(f"{path} is missing or damaged ({cause}). The next run will make it anew.")
        self.path = path


def require_known(path: Path, version: int) -> None:
    """Refuse a file from a later samehand, which we could only misread."""
    if version > FORMAT_VERSION:
        raise SamehandError(
            f"{path} has format version {version}, and this samehand reads up to {FORMAT_VERSION}. "
            "Upgrade samehand, or choose another results folder."
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A new name to write to, which becomes ``path`` once the block has ended and the bytes are on disk."""
    partial = path.with_name(f"{uuid.uuid4().hex}{PARTIAL}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        with partial.open("r+b") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    except OSError as error:
        raise SamehandError(f"Cannot write {path}: {error.strerror or error}.") from error
    finally:
        if partial.exists():
            partial.unlink()


def file_digest(path: Path) -> str:
    """The SHA-256 of a file, in hex."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def digest_of(value: Any) -> str:
    """The SHA-256 of plain JSON values, in hex."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def write_json(path: Path, values: Mapping[str, Any], *, readable: bool = False) -> None:
    """Store ``values`` with the format version. ``readable`` is for files that people open."""
    values = {"format_version": FORMAT_VERSION, **values}
    text = json.dumps(values, indent=2, ensure_ascii=False) + "\n" if readable else json.dumps(values)
    with replacing(path) as partial:
        # A file name that is not UTF-8 holds surrogates, and their backslash form is a JSON escape.
        partial.write_text(text, encoding="utf-8", errors="backslashreplace")


def read_json(path: Path) -> dict[str, Any]:
    """What :func:`write_json` stored."""
    try:
        values: dict[str, Any] = json.loads(path.read_bytes())
        version = int(values["format_version"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise DamagedFile(path, error) from error
    require_known(path, version)
    return values


def recall_json(path: Path) -> dict[str, Any]:
    """Like :func:`read_json` for a file that we can do without: empty if it is missing or damaged."""
    try:
        return read_json(path)
    except DamagedFile:
        return {}


class _Sink(io.FileIO):
    """Keeps write errors from HDF5, which cannot close a file after one and may crash in trying."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return size


def _seal(file: BinaryIO, version: int) -> bytes:
    digest = hashlib.sha256(b"samehand %d" % version)
    file.seek(_SEAL_BYTES)
    while block := file.read(1 << 20):
        digest.update(block)
    return (b"samehand %d %s\n" % (version, digest.hexdigest().encode())).ljust(_SEAL_BYTES, b"\0")


@contextmanager
def write_sealed(path: Path, kind: str, recipe: Mapping[str, Any]) -> Iterator["h5py.File"]:
    """A new HDF5 file of a ``kind``, made with the versions and settings in ``recipe``."""
    import h5py

    with replacing(path) as partial, _Sink(partial, "w+") as sink:
        try:
            with h5py.File(sink, "w", userblock_size=_SEAL_BYTES, libver=("v110", "v110")) as file:
                file.attrs.update(format=kind, format_version=FORMAT_VERSION, recipe=json.dumps(recipe))
                yield file
            seal = _seal(sink, FORMAT_VERSION)
            sink.seek(0)
            sink.write(seal)
        finally:
            if sink.failure:
                raise sink.failure


def is_whole(path: Path) -> bool:
    """Is every byte of a sealed file as it was written?"""
    with path.open("rb") as file:
        seal = file.read(_SEAL_BYTES)
        words = seal.split()
        if len(words) < 2 or not words[1].isdigit() or seal != _seal(file, int(words[1])):
            return False
    require_known(path, int(words[1]))
    return True


@contextmanager
def read_sealed(path: Path) -> Iterator["h5py.File"]:
    """Open a sealed file. Its arrays have checksums of their own, which catch damage as they are read."""
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            require_known(path, int(file.attrs["format_version"]))
            yield file
    except (OSError, KeyError, RuntimeError) as error:
        raise DamagedFile(path, error) from error


def get_arrays(group: "h5py.Group", wanted: Callable[[str], bool]) -> dict[str, Any]:
    """The ``wanted`` arrays of a group. On small ones, h5py's low level takes a fraction of the time."""
    import numpy as np
    from h5py import h5d, h5s

    arrays = {}
    for key in filter(wanted, group):
        dataset = h5d.open(group.id, key.encode())
        arrays[key] = np.empty(dataset.shape, dataset.dtype)
        dataset.read(h5s.ALL, h5s.ALL, arrays[key])
    return arrays


def put(file: "h5py.File", name: str, array: Any, rows: int = 1 << 14, packed: bool = False) -> None:
    """Store an array with a checksum on every ``rows`` rows. If ``packed`` it is deflated."""
    if array.size:
        chunks = (min(rows, len(array)), *array.shape[1:])
        file.create_dataset(
            name, data=array, chunks=chunks, fletcher32=True, compression=1 if packed else None
        )
    else:
        file.create_dataset(name, data=array)
