"""Reference collections: one HDF5 file with what a run compares of its documents, and no picture or path.

A pack comes from someone else. So it holds only numbers and one JSON index, and all of it is checked.
"""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from samehand import __version__
from samehand.errors import SamehandError
from samehand.files.spelling import clean_name
from samehand.outline import OUTLINE_VERSION
from samehand.outline.traced import Outline
from samehand.store.files import is_whole, put, write_sealed
from samehand.strokes import STROKES_VERSION, VECTOR_VERSION
from samehand.strokes.codebook import shipped_codebook
from samehand.strokes.vectors import StrokeVector

if TYPE_CHECKING:
    import h5py

PACK_VERSION = 1
SUFFIX = ".hands"

#: What a pack must share with this samehand, if it has vectors or outlines.
VERSIONS = {"vectors": [VECTOR_VERSION, STROKES_VERSION], "outlines": [OUTLINE_VERSION]}

_KIND = "samehand reference collection"
_FIGURES = [field.name for field in fields(StrokeVector)][1:]
_AT_ONCE = 500
_MOST_DEFLATED = 50  # A dataset is at most so many times as large as the file.
_LARGEST_NUMBER = 1e7

_Name = Annotated[str, msgspec.Meta(min_length=1, pattern=r"\A[^\x00-\x1f]*\Z")]
_Line = Annotated[str, msgspec.Meta(pattern=r"\A[^\x00-\x1f]*\Z")]
_Word = Annotated[str, msgspec.Meta(pattern=r"\A[a-z0-9.-]*\Z")]
_Year = Annotated[int, msgspec.Meta(ge=-9999, le=9999)] | None


@dataclass(frozen=True)
class PackedLetter:
    """A sample. ``manner`` says how it was traced, as in ``outline.manner``."""

    id: _Word
    letter: _Name
    quality: Annotated[float, msgspec.Meta(ge=0, le=1)]
    manner: _Word


@dataclass(frozen=True)
class PackedDocument:
    """``years`` are as in ``dates.csv``, and ``date`` is in the author's words.

    ``sources`` are digests of its photographs. ``shares`` and ``partial`` are as in `AlbumPage`.
    """

    name: _Name
    hand: _Line = ""
    date: _Line = ""
    years: tuple[_Year, _Year] = (None, None)
    has_vector: bool = False
    letters: Sequence[PackedLetter] = ()
    sources: Sequence[str] = ()
    shares: Sequence[str] = ()
    partial: bool = False
    #: The book that it is a page of, or the document within that.
    part_of: _Line = ""


@dataclass(frozen=True)
class _Header:
    """What every version of the index begins with."""

    format: str
    pack_version: int
    samehand: _Line
    credit: _Line
    versions: Mapping[str, list[int]]


@dataclass(frozen=True)
class _Index:
    documents: Sequence[PackedDocument]


def write_pack(
    path: Path,
    credit: str,
    documents: Sequence[PackedDocument],
    vectors: Sequence[StrokeVector],
    outlines: Sequence[Outline],
) -> None:
    """``vectors`` and ``outlines`` are in the order of the ``documents`` and their letters."""
    held = {"vectors": vectors, "outlines": outlines}
    versions = {kind: version for kind, version in VERSIONS.items() if held[kind]}
    header = _Header(_KIND, PACK_VERSION, __version__, " ".join(credit.split()), versions)
    index = json.dumps(msgspec.to_builtins(header) | msgspec.to_builtins(_Index(documents)))
    rings = [ring for outline in outlines for ring in outline.rings]
    with write_sealed(path, _KIND, versions) as file:
        put(file, "index", np.frombuffer(index.encode(), np.uint8), 1 << 20, packed=True)
        put(file, "codes", np.array([vector.codes for vector in vectors], np.int8), 1)
        put(file, "figures", np.array([[getattr(own, name) for name in _FIGURES] for own in vectors], float))
        put(file, "rings", np.array([len(outline.rings) for outline in outlines], np.int32))
        put(file, "corners", np.array(list(map(len, rings)), np.int32))
        points = np.concatenate([np.empty((0, 2)), *rings], dtype=np.float32)
        # The differences between the bits of neighbouring points lose nothing, and deflate better.
        steps = np.diff(points.view(np.int32), axis=0, prepend=np.zeros((1, 2), np.int32))
        file.create_dataset("steps", data=steps, **({"shuffle": True, "compression": 6} if rings else {}))


class Pack:
    """The pack at ``path``. Raises SamehandError unless it is whole, and this samehand can use it."""

    def __init__(self, path: Path) -> None:
        self.path, self.name = path, clean_name(path.name)
        try:
            with path.open("rb") as file:
                #: The line of its seal, which has a digest of all of it.
                self.seal = file.readline(100).decode(errors="replace")
            if not self.seal.startswith("samehand "):
                raise self._foreign()
            is_intact = self._is_intact()
        except OSError as error:
            raise SamehandError(f"Cannot read the reference collection {path}: {error.strerror}.") from error
        if not is_intact:
            raise self._damaged("it is not as it was written")
        with self._opened() as file:
            if "index" not in list(file):
                raise self._foreign()
            index = json.loads(_dataset(file, "index", np.uint8)[:].tobytes())
            header = msgspec.convert(index, _Header)
            self._require_usable(header)
            self.credit, self.documents = header.credit, msgspec.convert(index, _Index).documents
            #: Those that have a vector.
            self.described = [own for own in self.documents if own.has_vector]
            if len({own.name for own in self.documents}) < len(self.documents):
                raise ValueError("two documents have one name")
            held = {"vectors": self.described, "outlines": any(own.letters for own in self.documents)}
            if any(own and kind not in header.versions for kind, own in held.items()):
                raise ValueError("it lacks a version")

    def _is_intact(self) -> bool:
        try:
            return is_whole(self.path)
        except SamehandError:
            raise SamehandError(f"{self.path} is from a later samehand. Upgrade samehand.") from None

    def _require_usable(self, header: _Header) -> None:
        if header.format != _KIND:
            raise self._foreign()
        other = {kind: own for kind, own in header.versions.items() if own != VERSIONS.get(kind)}
        made = f"{self.path} was made by samehand {header.samehand}"
        if header.pack_version > PACK_VERSION or any(own > VERSIONS.get(k, []) for k, own in other.items()):
            raise SamehandError(f"{made}, and this is {__version__}. Upgrade samehand to use it.")
        if other:
            author = f"its author ({header.credit})" if header.credit else "its author"
            raise SamehandError(
                f"{made}, whose {' and '.join(other)} cannot be compared with those of {__version__}. Ask "
                f"{author} to install samehand {__version__}, repeat `samehand run` on the photographs, and "
                f"send what `samehand pack` then writes. Or use samehand {header.samehand} yourself."
            )

    def _foreign(self) -> SamehandError:
        return SamehandError(f"{self.path} is not a reference collection. `samehand pack` makes those.")

    def _damaged(self, cause: object) -> SamehandError:
        return SamehandError(f"{self.path} is damaged ({cause}). Copy it again, or ask its author for it.")

    @contextmanager
    def _opened(self) -> Iterator["h5py.File"]:
        import h5py

        try:
            with h5py.File(self.path, "r", locking=False) as file:
                yield file
        except (OSError, LookupError, RuntimeError, ValueError, TypeError, msgspec.ValidationError) as error:
            raise self._damaged(error) from error

    def vectors(self, rows: Sequence[int] | None = None) -> Iterator[list[StrokeVector]]:
        """Those of the `described` documents, or of some ascending ``rows`` of them, a few at a time."""
        if not (count := len(self.described if rows is None else rows)):
            return
        with self._opened() as file:
            codes = _dataset(file, "codes", np.int8, (len(self.described), shipped_codebook().centres.size))
            figures = _dataset(file, "figures", np.float64, (len(self.described), len(_FIGURES)))[:]
            amounts = figures[:, [name != "carved" for name in _FIGURES]]
            if not (np.abs(figures) < _LARGEST_NUMBER).all() or (amounts < 0).any():
                raise ValueError("a vector has an impossible figure")
            for start in range(0, count, _AT_ONCE):
                some: Any = slice(start, start + _AT_ONCE)
                some = some if rows is None else list(rows[some])
                pairs = zip(codes[some], figures[some].tolist(), strict=True)
                yield [StrokeVector(own, *rest) for own, rest in pairs]

    def outlines(self) -> dict[str, list[Outline]]:
        """Those of each document's letters."""
        if not (count := sum(len(own.letters) for own in self.documents)):
            return {}
        with self._opened() as file:
            rings = _dataset(file, "rings", np.int32, (count,))[:]
            corners = _dataset(file, "corners", np.int32, (rings.sum(),))[:]
            steps = _dataset(file, "steps", np.int32, (corners.sum(), 2))[:]
            points = steps.cumsum(0, np.int32).view(np.float32)
            if rings.min() < 1 or corners.min() < 3 or not (np.abs(points) < _LARGEST_NUMBER).all():
                raise ValueError("an outline has impossible points")
            polygons: list[NDArray[np.float32]] = np.split(points, corners.cumsum()[:-1])
            shapes = [
                tuple(polygons[end - own : end]) for own, end in zip(rings, rings.cumsum(), strict=True)
            ]
            if any(max(np.ptp(ring, axis=0).max() for ring in shape) < 0.1 for shape in shapes):
                raise ValueError("an outline has no extent")
        each = iter(shapes)
        return {own.name: [Outline(next(each), at.quality) for at in own.letters] for own in self.documents}


def _dataset(
    file: "h5py.File", name: str, kind: type, shape: tuple[int, ...] | None = None
) -> "h5py.Dataset":
    """A plain array in the file itself. HDF5 would also follow links to other files, and load filters."""
    import h5py

    found = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
    if not isinstance(found, h5py.Dataset) or found.is_virtual or found.external:
        raise ValueError(f"{name} is not an array in the file")
    made = found.id.get_create_plist()
    filters = {made.get_filter(number)[0] for number in range(made.get_nfilters())}
    if (
        filters - {h5py.h5z.FILTER_DEFLATE, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_FLETCHER32}
        or found.dtype != kind
        or shape not in (None, found.shape)
        or found.nbytes > _MOST_DEFLATED * file.id.get_filesize()
    ):
        raise ValueError(f"{name} is not as samehand writes it")
    return found
