"""Turn marks into samples, each with its image, document, region and key."""

import hashlib
import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from samehand.corpus.companions.folder_tables import Said, read_tables
from samehand.corpus.companions.regions_table import shares
from samehand.corpus.companions.rows import ImageNames
from samehand.corpus.formats.marks import Mark, MarkFile
from samehand.corpus.images.coordinates import fit, quarter_turns, settle_units, stretch
from samehand.corpus.images.headers import Photograph
from samehand.corpus.images.search import ImageFinder, local_name
from samehand.corpus.letters.claims import Claim, settle
from samehand.corpus.letters.documents import name_documents, owners_of
from samehand.corpus.letters.sharing import shared_out
from samehand.corpus.pattern import Pattern
from samehand.corpus.regions import Region
from samehand.corpus.samples import Sample, Skipped
from samehand.errors import SamehandError, UnusableLetter
from samehand.files import limits
from samehand.files.listing import IMAGE_SUFFIXES, list_files, stem_of, suffix_of
from samehand.files.paged import split_page, with_page
from samehand.files.spelling import clean_name
from samehand.files.text import read_text
from samehand.settings import Settings

_README = "README.roboflow.txt"
_RESIZE = re.compile(r"(?i)resize to (\d+) ?x ?(\d+) \((\w+)")
_TRAINING_SIDES = (320, 416, 512, 608, 640, 800, 1024, 1280)
_ADVICE = (
    "Letters that were stretched unequally seem to be by different hands, so export without resizing. If "
    "they were only cut or padded to that shape, set square_pages to true"
)
_LOOKED_AT = 20


def _refuse_stretched(root: Path, readings: Sequence[MarkFile], pages: Iterable[Photograph]) -> None:
    """Raise SamehandError if the export says that the ``pages`` were stretched, or their sizes suggest it."""
    images = [image for image in pages if image.path and not image.fault][:_LOOKED_AT]
    if not images:
        return
    # A folder such as train, or the file in it, is often given for the whole export.
    folders = {folder for reading in readings for folder in Path(reading.name).parents}
    is_roboflow = any(".rf." in image.name for image in images)
    is_explained = False
    for folder in sorted(folders | ({Path(".."), Path("../..")} if is_roboflow else set())):
        found = None
        with suppress(SamehandError):
            found = _RESIZE.search(read_text(root / folder / _README, "latin-1", limit=limits.CONFIG_BYTES))
        if found and found[3].lower() == "stretch":
            said = f"the photographs were stretched to {found[1]}×{found[2]}"
            raise SamehandError(f"{root / folder / _README}: {said}. {_ADVICE}")
        is_explained = is_explained or bool(found)
    if is_explained or not (is_roboflow or any(r.format.startswith(("YOLO", "COCO")) for r in readings)):
        return
    try:
        sizes = {image.header[:2] for image in images}
    except SamehandError:
        return
    side = images[0].header[0]
    if sizes == {(side, side)} and (is_roboflow or (len(images) > 1 and side in _TRAINING_SIDES)):
        raise SamehandError(
            f"{root}: the photographs are all {side}×{side}, as if stretched to a square. {_ADVICE}"
        )


# Part of every key and id. Raise it when the same file and region would give another Clip.
CLIP_VERSION = 1
UNMARKED = "images that no annotation file marks are not used"


class Placer:
    """Turns marks into samples, reading each image file once for its digest."""

    def __init__(self, root: Path, images: Path | None, pattern: Pattern | None, settings: Settings) -> None:
        self._root, self._pattern, self._settings = root, pattern, settings
        self._finder = ImageFinder(root, images)
        self._images: dict[str, Photograph] = {}
        self.warnings: dict[str, None] = {}  # An ordered set.
        self.image_of: dict[str, str] = {}  # The digest of the image behind each key.
        self.named_after_image: set[str] = set()  # The digests of those for which nothing names a document.

    @property
    def used(self) -> set[str]:
        """The files on which letters are marked."""
        return {split_page(name)[0] for name in self._images}

    def place(self, readings: Sequence[MarkFile], tables: Sequence[str]) -> list[Sample | Skipped]:
        """One record for each mark, in order. Ids are not yet unique. ``tables`` are of pages and regions."""
        _leave_canvases(readings)
        marks_on: dict[Photograph, list[Mark]] = defaultdict(list)
        for image, marks in self._photographs(readings):
            marks_on[image] += marks
        said = self._name_documents(marks_on, readings, tables)
        pages = [
            image for image, marks in marks_on.items() if marks[0].region and not _is_undone(marks[0], image)
        ]
        if not self._settings.square_pages:
            _refuse_stretched(self._root, readings, pages)
        used = self.used
        if unmarked := [name for reading in readings for name in reading.images if name not in used]:
            self._warn(f"{UNMARKED}: {len(unmarked):,}, such as {unmarked[0]}")
        upright = {id(mark) for reading in readings if reading.upright for mark in reading.marks}
        records: dict[int, Sample | Skipped] = {}
        for image, marks in marks_on.items():
            own = {id(mark): self._sample(mark, image, id(mark) in upright) for mark in marks}
            if image.name in said.rows or image.name in said.parts:
                boxed = {
                    key: sample for key, sample in own.items() if isinstance(sample, Sample) and sample.region
                }
                own |= zip(boxed, self._shared_out(list(boxed.values()), image, said), strict=True)
            records |= own
        return [records[id(mark)] for reading in readings for mark in reading.marks]

    def _name_documents(
        self, marks_on: dict[Photograph, list[Mark]], readings: Sequence[MarkFile], tables: Sequence[str]
    ) -> Said:
        images = {image.name: image for image in marks_on if image.name}
        said, owners = Said(), {}
        if images and (tables or any(reading.owners for reading in readings)):
            # A row for an image that is not marked must not fall to a marked one of the same name.
            files = list_files(self._root, lambda _: None)
            stems = set(map(stem_of, images))
            names = ImageNames(
                [*images, *(n for n in files if suffix_of(n) in IMAGE_SUFFIXES and stem_of(n) not in stems)]
            )
            said = read_tables(self._root, tables, names, images.get, self._settings.encoding, self._warn)
            owners = owners_of(readings, names, said.rows, self._warn)
            if not said.rows and not said.parts and not self._settings.pages:
                self.warnings |= dict.fromkeys(said.unmatched)
        named = name_documents(marks_on, owners, self._pattern, self._warn)
        self.named_after_image = {image.digest for image in named}
        return said

    def _shared_out(self, samples: Sequence[Sample], image: Photograph, said: Said) -> list[Sample | Skipped]:
        """With ``pages``, the regions are those of that folder, and are applied once it is read."""
        parts = () if self._settings.pages else said.parts.get(image.name, ())
        row = said.rows.get(image.name)
        records = shared_out(samples, shares(parts, ""), row.turn if row else None)
        self.image_of |= {record.key: image.digest for record in records if isinstance(record, Sample)}
        return records

    def _warn(self, message: str) -> None:
        self.warnings[message] = None

    def _photographs(self, readings: Sequence[MarkFile]) -> Iterator[tuple[Photograph, list[Mark]]]:
        claims = settle([reading for reading in readings if reading.name], self._finder, self._warn)
        embedded = Counter(_embedded_name(claim) for claim in claims if _uses_embedded(claim))
        for claim in claims:
            if claim.found:
                name = self._within(claim.found.path)
                if name not in self._images:
                    self._images[name] = Photograph.from_file(name, claim.found.path)
                image = self._images[name]
            elif data := claim.marks[0].embedded:
                name, number = _embedded_name(claim), claim.marks[0].embedded_number
                if embedded[name] > 1 or name in self._images:  # A camera's name says less than the file's.
                    own = Path(claim.reading.name).with_suffix("" if number else suffix_of(name) or ".png")
                    name = (own / Path(name).name if number else own).as_posix()
                image = Photograph.from_bytes(name, Path(with_page(str(claim.reading.path), number)), data)
            else:
                image = Photograph(local_name(claim.written), fault=claim.fault)
            if not image.fault:
                settle_units(claim.marks, image, claim.reading.format == "table", self._warn)
            yield image, claim.marks
        for mark in (mark for reading in readings if not reading.name for mark in reading.marks):
            yield (
                Photograph("") if mark.fault else Photograph.from_file(mark.image, self._root / mark.image),
                [mark],
            )

    def _within(self, path: Path) -> str:
        name = str(path).removeprefix(f"{self._root}{os.sep}")
        if ".." in name or name == str(path):
            name = os.path.relpath(path, self._root)
        return name.replace(os.sep, "/")

    def _sample(self, mark: Mark, image: Photograph, upright: bool) -> Sample | Skipped:
        document, letter, origin = (
            clean_name(mark.document or ""),
            clean_name(mark.letter),
            clean_name(mark.origin),
        )
        try:
            if fault := mark.fault or _name_fault(document, letter, image.fault):
                raise UnusableLetter(fault)
            assert image.path is not None
            region, as_stored = fit(mark, image, upright, self._warn)
        except UnusableLetter as error:
            name = _short(_digest(origin))
            cut = limits.NAME_CHARACTERS
            return Skipped(name, document[:cut], letter[:cut], origin, clean_name(str(error)))
        turns = quarter_turns(mark, image, self._warn)
        aspect, polygons = stretch(mark, image), self._settings.polygons
        place, key = clip_keys(image.digest, region, as_stored, polygons, turns, image.is_revised)
        key = key if aspect == 1 else _digest(f"{key} {aspect}")
        self.image_of[key] = image.digest
        embedded = image.embedded is not None
        return Sample(
            _short(place),
            document,
            letter,
            origin,
            image.path,
            key,
            region,
            as_stored,
            embedded,
            turns,
            aspect,
        )


def clip_keys(
    image: str,
    region: Region | None,
    as_stored: bool = False,
    polygons: str = "",
    turns: int = 0,
    is_revised: bool = False,
) -> tuple[str, str]:
    """A digest of which letter this is on the ``image`` with that digest, and the key of its clip.

    Turning a letter or revising its pixels changes only the key.
    """
    shape = region and (region.box, region.rings, region.runs, region.grid, as_stored)
    treatment = polygons if region and (region.rings or region.runs) else ""
    place = _digest(f"{CLIP_VERSION} {image} {shape} {treatment}")
    return place, _digest(f"{place} {turns} {is_revised}") if turns or is_revised else place


def _leave_canvases(readings: Sequence[MarkFile]) -> None:
    canvases = {name: place for reading in readings for name, place in reading.canvases.items()}
    for mark in (mark for reading in readings for mark in reading.marks if mark.image in canvases):
        try:
            canvases[mark.image](mark)
        except UnusableLetter as error:
            mark.fault = mark.fault or str(error)


def _is_undone(mark: Mark, image: Photograph) -> bool:
    """Was the image stretched, from a size that the mark states?"""
    try:
        return not image.fault and stretch(mark, image) != 1
    except UnusableLetter:
        return False


def _uses_embedded(claim: Claim) -> bool:
    return not claim.found and claim.marks[0].embedded is not None


def _embedded_name(claim: Claim) -> str:
    return (Path(claim.reading.name).parent / local_name(claim.written).rpartition("/")[2]).as_posix()


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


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
