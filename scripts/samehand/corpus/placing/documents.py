"""Decide the document of each image for which no format names one."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from samehand.corpus.formats.marks import Mark, Reading
from samehand.corpus.pattern import Pattern
from samehand.corpus.placing.finder import local_name
from samehand.corpus.placing.photographs import Photograph
from samehand.files.listing import stem_of
from samehand.files.spelling import clean_name

_ROBOFLOW_COPY = re.compile(r"(.+?)(?:_(\w{3,4}))?\.rf\.[0-9a-zA-Z]{20,32}")


def name_documents(
    marks_on: Mapping[Photograph, Sequence[Mark]],
    readings: Sequence[Reading],
    pattern: Pattern | None,
    warn: Callable[[str], None],
) -> None:
    """By a table of pages, else by the pattern, else after the image."""
    owners = _owners(readings, marks_on, warn)
    unnamed = {image: [mark for mark in marks if mark.document is None] for image, marks in marks_on.items()}
    unnamed = {image: marks for image, marks in unnamed.items() if marks and image.name}
    namesakes = defaultdict(set)
    for image in unnamed:
        namesakes[_stem(image)].add(stem_of(image.name))
    called: dict[str, list[Photograph]] = defaultdict(list)
    for image, marks in unnamed.items():
        tails = _tails(image)
        document, fault = next((owners[tail] for tail in tails if owners.get(tail)), ""), ""
        if not document and pattern:
            names = pattern.match(image.name) or pattern.match(local_name(marks[0].image))
            document = names["document"] if names else ""
            fault = "" if names else f"the image does not fit the pattern {pattern.text}: {image.name}"
        elif not document:
            marks = _without_clips(marks)
            document = tails[-1]
            if marks and len(namesakes[_stem(image)]) > 1:
                document = stem_of(image.name)
                warn(
                    "images in several folders have the same name, and each counts as a document; if a "
                    "folder is a document, set `pattern` to {document}/{page}"
                )
            elif marks and owners:
                warn(f"{image.name}: not in the table of pages, so it is its own document")
            called[document] += [image] if marks and image.digest else []
        for mark in marks:
            mark.document, mark.fault = document, fault or mark.fault
    for document, images in called.items():
        if len({image.digest for image in images}) > 1:
            warn(f"{images[0].name} and {images[1].name} differ, but both count as the document {document!r}")
    _note_copies(marks_on, warn)


def _owners(
    readings: Sequence[Reading], images: Iterable[Photograph], warn: Callable[[str], None]
) -> dict[str, str]:
    """The document of each page that a table lists, by the page's path without its suffix."""
    owners: dict[str, str] = {}
    tables = [reading for reading in readings if reading.owners]
    marked = {tail for image in images if image.name for tail in _tails(image)} if tables else set()
    for table in tables:
        listed = {
            stem_of(clean_name(local_name(image))).removeprefix("./"): document
            for image, document in table.owners.items()
        }
        if marked and marked.isdisjoint(listed):
            warn(f"{table.name}: names no image that is marked; a table of clips needs the column `letter`")
        owners |= listed
    return owners


def _tails(image: Photograph) -> list[str]:
    """The path without its suffix, and then with one folder fewer each time."""
    parts = stem_of(clean_name(image.name)).split("/")
    return ["/".join(parts[start:]) for start in range(len(parts))]


def _stem(image: Photograph) -> str:
    return stem_of(image.name.rpartition("/")[2])


def _without_clips(marks: Iterable[Mark]) -> list[Mark]:
    """A clip's name is no document's."""
    kept = []
    for mark in marks:
        if mark.region is None and not mark.fault:
            mark.fault = "the document is not named; a table of clips needs the column `document`"
        else:
            kept.append(mark)
    return kept


def _note_copies(images: Iterable[Photograph], warn: Callable[[str], None]) -> None:
    """Roboflow exports a photograph several times over, flipped or turned, each with a hash in its name."""
    copies = defaultdict(list)
    for image in images:
        if found := _ROBOFLOW_COPY.fullmatch(_stem(image)):
            copies[".".join(filter(None, found.groups()))].append(image.name)
    repeated = [(original, names) for original, names in copies.items() if len(names) > 1]
    if repeated:
        original, names = repeated[0]
        more = f", and {len(repeated) - 1:,} more photographs have copies" if len(repeated) > 1 else ""
        warn(
            f"{names[0]} and {names[1]} both come from {original}{more}. Copies of a photograph are no "
            "evidence of a shared hand; export from Roboflow without augmentation"
        )
