"""``samehand trace``: write the outlines alone, as a corpus that can be repainted and as SVG."""

import argparse
import hashlib
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from samehand.corpus.letters.clips_or_pages import holds_photographs
from samehand.corpus.letters.marked import require_letters, survey_corpus
from samehand.corpus.samples import Clip, Sample, Skipped, by_kind, require_most
from samehand.errors import SamehandError
from samehand.files.images import load_image
from samehand.files.spreadsheet import write_csv
from samehand.outline import drawing
from samehand.outline.documents import Traced, trace_document, trace_samples
from samehand.plurals import counted
from samehand.settings import Settings, load_settings
from samehand.store.files import file_digest, recall_json, replacing, write_json
from samehand.workflow.request import typed_values, with_folder_settings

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


_COLUMNS = "document", "letter", "image", "svg", "traced_as", "quality", "id", "origin"
# With the columns document and letter, the folder's reader would take this table for a broken corpus.
_SKIPPED_COLUMNS = "id", "origin", "reason", "paint_as"
_REPAINTED = "repainted"
_MANNERS = {"dark": "dark ink", "light": "light ink", "auto": "two-toned"}
_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("path", metavar="PATH", type=Path, help="folder, table or annotation file of letters")
    parser.add_argument("--out", metavar="DIR", type=Path, default=Path("traced"), help="folder (traced)")
    parser.add_argument(
        "--photographs", action="store_true", help="put each clip beside its PNG, to paint over"
    )
    parser.add_argument(
        "--config", metavar="KEY=VALUE", nargs="+", action="extend", default=[], help="settings"
    )
    parser.add_argument(
        "--configfile", metavar="FILE", action="append", default=[], help="YAML file of settings"
    )


def main(arguments: argparse.Namespace) -> int:
    """Write the folder. The status is 1 if so many letters are skipped that a run would stop."""
    typed = typed_values(arguments.configfile, arguments.config)
    # Nothing is searched, so the regions and turns are those that lie with the marks.
    settings = load_settings(
        with_folder_settings(typed | {"corpus": arguments.path}) | {"pages": typed.get("pages")}
    )
    corpus = survey_corpus(arguments.path, settings)
    if holds_photographs(arguments.path.expanduser(), corpus):
        raise SamehandError(
            f"{arguments.path}: these are photographs with no marked letter. Mark a few, find the rest with "
            "`samehand run MARKS --pages FOLDER`, and trace its found.csv."
        )
    require_letters(corpus, arguments.path)
    with outline_folder(arguments.out.expanduser(), arguments.path.expanduser()) as folder:
        made = _Output(folder, settings, folder.repainted(), [*corpus.skipped], [*corpus.warnings])
        made.trace(corpus.samples, arguments.photographs)
        made.finish()
    print("\n".join(made.summary()), flush=True)
    require_most(len(corpus.samples) + len(corpus.skipped), made.skipped, settings)
    return 0


@dataclass
class _Output:
    """The rows of both tables as they grow. ``repainted`` loses each PNG that finds its sample."""

    folder: OutlineFolder
    settings: Settings
    repainted: dict[str, str]
    skipped: list[Skipped]
    warnings: list[str]
    rows: list[dict[str, str]] = field(default_factory=list)
    paint_as: dict[str, str] = field(default_factory=dict)

    def trace(self, samples: Sequence[Sample], photographs: bool) -> None:
        sharing = defaultdict(list)
        for sample in samples:
            sharing[sample.key].append(sample)
        for cutting, traced in trace_samples(samples, self.settings, {}):
            self.warnings += cutting.warnings
            pixels = cutting.clip.pixels if isinstance(cutting.clip, Clip) else None
            for sample in sharing[cutting.sample.key]:
                own = self.repainted.pop(sample.id, None)
                stem = own.removesuffix(".png") if own else _stem(sample)
                if photographs and pixels is not None:
                    self.folder.put(f"{stem}.jpg", drawing.underlay(pixels))
                if own:
                    self._keep(sample, stem)
                elif traced.outline and pixels is not None:
                    self.folder.put(f"{stem}.png", drawing.as_png(traced.outline, pixels.shape))
                    self._list(sample, stem, traced, pixels.shape, _MANNERS.get(traced.manner, traced.manner))
                else:
                    self.skipped.append(sample.skip(traced.reason))
                    self.paint_as[sample.id] = f"{stem}.png"

    def _keep(self, sample: Sample, stem: str) -> None:
        """List a PNG that the user painted, and draw its SVG from it."""
        try:
            pixels = load_image(self.folder.root / f"{stem}.png")
            (traced,) = trace_document([Clip(pixels)], load_settings({"writing": "ink", "ink": "dark"}))
            if not traced.outline:
                raise SamehandError(traced.reason)
        except SamehandError as error:
            self.skipped.append(sample.skip(f"the repainted outline cannot be used: {error}"))
            self.paint_as[sample.id] = f"{stem}.png"
        else:
            self._list(sample, stem, traced, pixels.shape, _REPAINTED)

    def _list(self, sample: Sample, stem: str, traced: Traced, shape: tuple[int, ...], manner: str) -> None:
        assert traced.outline
        title = f"{sample.letter}, {sample.document}"
        self.folder.put(f"{stem}.svg", drawing.as_svg(traced.outline, shape, title))
        files, quality = (f"{stem}.png", f"{stem}.svg"), f"{traced.outline.quality:.2f}"
        cells = sample.document, sample.letter, *files, manner, quality, sample.id, sample.origin
        self.rows.append(dict(zip(_COLUMNS, cells, strict=True)))

    def finish(self) -> None:
        letters = pd.DataFrame(self.rows, columns=_COLUMNS).sort_values(["document", "letter", "id"])
        skipped = [(s.id, s.origin, s.reason, self.paint_as.get(s.id, "")) for s in self.skipped]
        self._put_table(TABLE, letters)
        self._put_table("skipped.csv", pd.DataFrame(sorted(skipped), columns=_SKIPPED_COLUMNS))
        self.folder.clear_the_rest()
        self.warnings += [
            f"{name} is kept, but is of no letter of this corpus" for name in self.repainted.values()
        ]

    def _put_table(self, name: str, table: pd.DataFrame) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            write_csv(Path(scratch, name), table)
            content = Path(scratch, name).read_bytes()
        if not self.folder.put(name, content):
            self.folder.put(f"{name}.new", content)
            self.warnings.insert(0, f"{name} has been edited, so it is kept. The new table is {name}.new")

    def summary(self) -> Iterator[str]:
        warnings = list(dict.fromkeys(self.warnings))
        yield from (f"Warning: {warning}" for warning in warnings[:_SHOWN])
        if len(warnings) > _SHOWN:
            yield f"And {counted(len(warnings) - _SHOWN, 'more warning')}."
        yield f"{counted(len(self.rows), 'outline')} in {self.folder.root / TABLE}:"
        for manner, count in Counter(row["traced_as"] for row in self.rows).most_common():
            documents = sorted({row["document"] for row in self.rows if row["traced_as"] == manner})
            where = ", ".join(documents) if len(documents) <= 3 else counted(len(documents), "document")
            yield f"  {count:,} {manner}, in {where}"
        if self.skipped:
            yield f"{counted(len(self.skipped), 'letter')} in {self.folder.root / 'skipped.csv'}:"
            yield from (f"  {len(records):,} {kind}" for kind, records in by_kind(self.skipped).items())


def _stem(sample: Sample) -> str:
    """Where a sample's files go, in names that any file system takes. The id alone keeps them apart."""
    document, letter = (re.sub(r"[^\w-]", "_", name)[:40] for name in (sample.document, sample.letter))
    return f"{OUTLINES}/{document}/{letter}_{sample.id}"
