"""Put each mark on its image: find the file, decide the document, fit the coordinates, make the key."""

import hashlib
import math
import os
import stat
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from samehand.corpus.formats.marks import Mark, Reading
from samehand.corpus.image_finder import ImageFinder, local_name
from samehand.corpus.pattern import Pattern
from samehand.corpus.records import Sample, Skipped
from samehand.corpus.regions import Region
from samehand.errors import SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.listing import stem_of
from samehand.files.spelling import clean_name

# Part of every key. Raise it when the same file and region would give another Clip.
CLIP_VERSION = 1


@dataclass(slots=True)
class _Image:
    """An image file, or why there is none. ``name`` is its path within the corpus, or as written."""

    name: str
    path: Path | None = None
    digest: str = ""
    embedded: bytes | None = None
    fault: str = ""
    header: tuple[int, int, bool] | None = None


class Placer:
    """Turns marks into samples, reading each image file once and decoding none."""

    def __init__(self, root: Path, images: Path | None, pattern: Pattern | None, polygons: str) -> None:
        self._root, self._pattern, self._polygons = root, pattern, polygons
        self._finder = ImageFinder(root, images)
        self._images: dict[str, _Image] = {}
        self.warnings: dict[str, None] = {}  # An ordered set.
        self.image_of: dict[str, str] = {}  # The digest of the image behind each key.

    def place(self, readings: Sequence[Reading]) -> list[Sample | Skipped]:
        """One record for each mark, in order. Ids are not yet unique."""
        canvases = {name: canvas for reading in readings for name, canvas in reading.canvases.items()}
        placed = []
        for reading in readings:
            found: dict[str, _Image] = {}
            is_folder = not reading.name
            for mark in reading.marks:
                if mark.image in canvases:
                    mark.image, size = canvases[mark.image]
                    mark.size = mark.size or size
                if mark.image not in found:
                    found[mark.image] = self._listed(mark) if is_folder else self._find(mark, reading)
                placed.append((mark, found[mark.image]))
        self._name_documents([pair for pair in placed if pair[0].document is None], readings)
        self._note_unmarked(readings)
        return [self._sample(mark, image) for mark, image in placed]

    def _listed(self, mark: Mark) -> _Image:
        return _Image("") if mark.fault else _hashed(mark.image, self._root / mark.image)

    def _find(self, mark: Mark, reading: Reading) -> _Image:
        try:
            path = self._finder.find(mark.image, reading.path.parent)
        except UnusableLetter as error:
            if mark.embedded is None:
                return _Image(local_name(mark.image), fault=str(error))
            name = (Path(reading.name).parent / local_name(mark.image).rpartition("/")[2]).as_posix()
            return _Image(name, reading.path, hashlib.sha256(mark.embedded).hexdigest(), mark.embedded)
        name = self._within(path)
        if name not in self._images:
            self._images[name] = _hashed(name, path)
        return self._images[name]

    def _within(self, path: Path) -> str:
        name = str(path).removeprefix(f"{self._root}{os.sep}")
        if ".." in name or name == str(path):
            name = os.path.relpath(path, self._root)
        return name.replace(os.sep, "/")

    def _name_documents(self, unnamed: Sequence[tuple[Mark, _Image]], readings: Sequence[Reading]) -> None:
        """Where the format names no document: by a table of pages, by the pattern, or after the image."""
        owners = {
            stem_of(clean_name(local_name(image))).removeprefix("./"): document
            for reading in readings
            for image, document in reading.owners.items()
        }
        namesakes = defaultdict(set)
        for _, image in unnamed:
            namesakes[stem_of(image.name.rpartition("/")[2])].add(stem_of(image.name))
        for mark, image in unnamed:
            if not image.name:
                continue
            parts = stem_of(clean_name(image.name)).split("/")
            tails = ("/".join(parts[start:]) for start in range(len(parts)))
            if owner := next((owners[tail] for tail in tails if owners.get(tail)), None):
                mark.document = owner
            elif self._pattern:
                names = self._pattern.match(image.name) or self._pattern.match(local_name(mark.image))
                mark.document = names["document"] if names else ""
                if not names:
                    mark.fault = f"the image does not fit the pattern {self._pattern.text}: {image.name}"
            elif mark.region is None and not mark.fault:
                mark.fault = "the document is not named; a table of clips needs the column `document`"
            elif len(namesakes[stem_of(image.name.rpartition("/")[2])]) > 1:
                mark.document = stem_of(image.name)
                self.warnings[
                    "images in several folders have the same name, and each counts as a document; if a "
                    "folder is a document, set `pattern` to {document}/{page}"
                ] = None
            else:
                mark.document = parts[-1]
                if owners:
                    self.warnings[f"{image.name}: not in the table of pages, so it is its own document"] = (
                        None
                    )

    def _note_unmarked(self, readings: Sequence[Reading]) -> None:
        unmarked = [name for reading in readings for name in reading.images if name not in self._images]
        if unmarked:
            self.warnings[
                f"images that no annotation file marks are not used: {len(unmarked):,}, such as {unmarked[0]}"
            ] = None

    def _sample(self, mark: Mark, image: _Image) -> Sample | Skipped:
        document, letter, origin = (
            clean_name(mark.document or ""),
            clean_name(mark.letter),
            clean_name(mark.origin),
        )
        try:
            if fault := mark.fault or _name_fault(document, letter, image.fault):
                raise UnusableLetter(fault)
            assert image.path is not None
            region, as_stored = self._fit(mark, image)
        except UnusableLetter as error:
            name = _short(hashlib.sha256(origin.encode()).hexdigest())
            cut = limits.NAME_CHARACTERS
            return Skipped(name, document[:cut], letter[:cut], origin, clean_name(str(error)))
        shape = region and (region.box, region.rings, region.runs, region.grid, as_stored)
        treatment = self._polygons if region and (region.rings or region.runs) else ""
        key = hashlib.sha256(f"{CLIP_VERSION} {image.digest} {shape} {treatment}".encode()).hexdigest()
        self.image_of[key] = image.digest
        embedded = image.embedded is not None
        return Sample(_short(key), document, letter, origin, image.path, key, region, as_stored, embedded)

    def _fit(self, mark: Mark, image: _Image) -> tuple[Region | None, bool]:
        """The region in the image's pixels, and whether it ignores the image's EXIF rotation."""
        if mark.region is None or mark.size is None:
            return mark.region and mark.region.on_pixels(), False
        width, height, sideways = _header(image)
        across, down = mark.size
        as_stored = False
        if not mark.relative:
            misfit = abs(math.log(across / down * height / width))
            misfit_turned = abs(math.log(across / down * width / height))
            if sideways and misfit_turned < misfit:
                width, height, misfit, as_stored = height, width, misfit_turned, True
                self.warnings[f"{image.name}: was marked without its EXIF rotation; letters are turned"] = (
                    None
                )
            elif misfit > 0.05 and misfit_turned < 0.005:
                raise UnusableLetter(
                    f"the image was turned after it was marked: {image.name} is {width}×{height}, "
                    f"not {across:g}×{down:g}"
                )
            if (across, down) != (width, height):
                doubt = "; the proportions differ too, so look at the contact sheet" if misfit > 0.02 else ""
                self.warnings[
                    f"{image.name}: is {width}×{height} but was marked as {across:g}×{down:g}, "
                    f"so the coordinates are rescaled{doubt}"
                ] = None
        return mark.region.on_pixels(width / across, height / down), as_stored


def _short(key: str) -> str:
    return f"s{key[:10]}"  # The letter keeps a spreadsheet from reading 12e3456789 as a number.


def _name_fault(document: str, letter: str, image_fault: str) -> str:
    if not letter:
        return "the letter has no label"
    if not letter.strip("?\ufffd"):
        return "the label is only a question mark, as when Greek is saved in a Western code page"
    if max(len(document), len(letter)) > limits.NAME_CHARACTERS:
        return f"a name is longer than the limit of {limits.NAME_CHARACTERS} characters"
    return image_fault or ("" if document else "the document is not named")


def _hashed(name: str, path: Path) -> _Image:
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode) or not status.st_size:
            return _Image(name, fault=f"the image file is empty: {name}")
        if status.st_size > limits.IMAGE_BYTES:
            return _Image(name, fault=f"the image is over the limit of {limits.IMAGE_BYTES >> 30} GB: {name}")
        digest = hashlib.sha256()
        with path.open("rb", buffering=0) as file:
            while block := file.read(min(status.st_size, 2**20)):
                digest.update(block)
    except OSError as error:
        return _Image(name, fault=f"the image cannot be read: {name} ({error.strerror})")
    return _Image(name, path, digest.hexdigest())


def _header(image: _Image) -> tuple[int, int, bool]:
    """Upright width and height, and whether the file stores the image on its side."""
    if image.header is None:
        from samehand.files.images import Page  # Folders and most tables never need Pillow here.

        assert image.path is not None
        try:
            with Page(image.embedded or image.path) as page:
                image.header = (*page.size(), page.size() != page.size(as_stored=True))
        except SamehandError as error:
            image.fault = f"{error}: {image.name}"
            raise UnusableLetter(image.fault) from None
    return image.header
