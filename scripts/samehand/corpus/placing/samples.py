"""Turn marks into samples, each with its image, document, region and key."""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from samehand.corpus.formats.marks import Mark, Reading
from samehand.corpus.pattern import Pattern
from samehand.corpus.placing import fitting
from samehand.corpus.placing.claims import Claim, settle
from samehand.corpus.placing.documents import name_documents
from samehand.corpus.placing.finder import ImageFinder, local_name
from samehand.corpus.placing.photographs import Photograph
from samehand.corpus.records import Sample, Skipped
from samehand.corpus.regions import Region
from samehand.errors import UnusableLetter
from samehand.files import limits
from samehand.files.listing import suffix_of
from samehand.files.spelling import clean_name

# Part of every key and id. Raise it when the same file and region would give another Clip.
CLIP_VERSION = 1
UNMARKED = "images that no annotation file marks are not used"


class Placer:
    """Turns marks into samples, reading each image file once for its digest."""

    def __init__(self, root: Path, images: Path | None, pattern: Pattern | None, polygons: str) -> None:
        self._root, self._pattern, self._polygons = root, pattern, polygons
        self._finder = ImageFinder(root, images)
        self._images: dict[str, Photograph] = {}
        self.warnings: dict[str, None] = {}  # An ordered set.
        self.image_of: dict[str, str] = {}  # The digest of the image behind each key.

    def place(self, readings: Sequence[Reading]) -> list[Sample | Skipped]:
        """One record for each mark, in order. Ids are not yet unique."""
        _leave_canvases(readings)
        marks_on: dict[Photograph, list[Mark]] = defaultdict(list)
        for image, marks in self._photographs(readings):
            marks_on[image] += marks
        name_documents(marks_on, readings, self._pattern, self._warn)
        unmarked = [name for reading in readings for name in reading.images if name not in self._images]
        if unmarked:
            self._warn(f"{UNMARKED}: {len(unmarked):,}, such as {unmarked[0]}")
        image_under = {id(mark): image for image, marks in marks_on.items() for mark in marks}
        return [
            self._sample(mark, image_under[id(mark)], reading.upright)
            for reading in readings
            for mark in reading.marks
        ]

    def _warn(self, message: str) -> None:
        self.warnings[message] = None

    def _photographs(self, readings: Sequence[Reading]) -> Iterator[tuple[Photograph, list[Mark]]]:
        claims = settle([reading for reading in readings if reading.name], self._finder, self._warn)
        embedded = Counter(_embedded_name(claim) for claim in claims if _uses_embedded(claim))
        for claim in claims:
            if claim.found:
                name = self._within(claim.found.path)
                if name not in self._images:
                    self._images[name] = Photograph.from_file(name, claim.found.path)
                image = self._images[name]
            elif data := claim.marks[0].embedded:
                name = _embedded_name(claim)
                if embedded[name] > 1 or name in self._images:  # A camera's name says less than the file's.
                    name = Path(claim.reading.name).with_suffix(suffix_of(name) or ".png").as_posix()
                image = Photograph.from_bytes(name, claim.reading.path, data)
            else:
                image = Photograph(local_name(claim.written), fault=claim.fault)
            if not image.fault:
                fitting.settle_units(claim.marks, image, claim.reading.format == "table", self._warn)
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
            region, as_stored = fitting.fit(mark, image, upright, self._warn)
        except UnusableLetter as error:
            name = _short(_digest(origin))
            cut = limits.NAME_CHARACTERS
            return Skipped(name, document[:cut], letter[:cut], origin, clean_name(str(error)))
        turns, stretched = fitting.quarter_turns(mark, image, self._warn), image.may_be_stretched
        place, key = clip_keys(image.digest, region, as_stored, self._polygons, turns, stretched)
        self.image_of[key] = image.digest
        embedded = image.embedded is not None
        return Sample(
            _short(place), document, letter, origin, image.path, key, region, as_stored, embedded, turns
        )


def clip_keys(
    image: str,
    region: Region | None,
    as_stored: bool = False,
    polygons: str = "",
    turns: int = 0,
    stretched: bool = False,
) -> tuple[str, str]:
    """A digest of which letter this is on the ``image`` with that digest, and the key of its clip.

    Turning a letter or stretching its tones changes only the key.
    """
    shape = region and (region.box, region.rings, region.runs, region.grid, as_stored)
    treatment = polygons if region and (region.rings or region.runs) else ""
    place = _digest(f"{CLIP_VERSION} {image} {shape} {treatment}")
    return place, _digest(f"{place} {turns} {stretched}") if turns or stretched else place


def _leave_canvases(readings: Sequence[Reading]) -> None:
    canvases = {name: place for reading in readings for name, place in reading.canvases.items()}
    for mark in (mark for reading in readings for mark in reading.marks if mark.image in canvases):
        try:
            canvases[mark.image](mark)
        except UnusableLetter as error:
            mark.fault = mark.fault or str(error)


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
