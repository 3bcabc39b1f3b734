"""Decide the document of each image for which no format names one."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from samehand.corpus.companions.pages_table import PageRow
from samehand.corpus.companions.rows import ImageNames
from samehand.corpus.formats.marks import Mark, MarkFile
from samehand.corpus.images.headers import Photograph
from samehand.corpus.images.search import local_name
from samehand.corpus.pattern import Pattern
from samehand.files.listing import stem_of
from samehand.files.spelling import clean_name
from samehand.plurals import some_of

_ROBOFLOW_COPY = re.compile(r"(.+?)(?:_(\w{3,4}))?\.rf\.[0-9a-zA-Z]{20,32}")


def name_documents(
    marks_on: Mapping[Photograph, Sequence[Mark]],
    owners: Mapping[str, str],
    pattern: Pattern | None,
    warn: Callable[[str], None],
) -> list[Photograph]:
    """By the ``owners`` of images, else by the pattern, else after the image. Returns those named so."""
    unnamed = {image: [mark for mark in marks if mark.document is None] for image, marks in marks_on.items()}
    unnamed = {image: marks for image, marks in unnamed.items() if marks and image.name}
    namesakes = defaultdict(set)
    for image in unnamed:
        namesakes[_stem(image)].add(stem_of(image.name))
    called: dict[str, list[Photograph]] = defaultdict(list)
    unlisted = []
    for image, marks in unnamed.items():
        document, fault = owners.get(image.name, ""), ""
        if not document and pattern:
            names = pattern.match(image.name) or pattern.match(local_name(marks[0].image))
            document = names["document"] if names else ""
            fault = "" if names else f"the image does not fit the pattern {pattern.text}: {image.name}"
        elif not document:
            marks = _without_clips(marks)
            document = clean_name(_stem(image))
            if marks and len(namesakes[_stem(image)]) > 1:
                document = stem_of(image.name)
                warn(
                    "images in several folders have the same name, and each counts as a document; if a "
                    "folder is a document, set `pattern` to {document}/{page}"
                )
            elif marks and image.name not in owners:
                unlisted.append(image.name)
            called[document] += [image] if marks and image.digest else []
        for mark in marks:
            mark.document, mark.fault = document, fault or mark.fault
    if unlisted and any(owners.values()):
        each = "each" if unlisted[1:] else "it"
        warn(f"{some_of(unlisted, 1)}: not in the table of pages, so {each} is its own document")
    for document, images in called.items():
        if len({image.digest for image in images}) > 1:
            warn(f"{images[0].name} and {images[1].name} differ, but both count as the document {document!r}")
    _refuse_copies(marks_on)
    return [image for images in called.values() for image in images]


def owners_of(
    readings: Sequence[MarkFile], names: ImageNames, rows: Mapping[str, PageRow], warn: Callable[[str], None]
) -> dict[str, str]:
    """The document of each image that is listed, or ``""``. The ``rows`` of pages.csv prevail."""
    owners: dict[str, str] = {}
    for table in (reading for reading in readings if reading.owners):
        matched = names.match(table.name, table.owners, warn, twins=True)
        if not matched:
            warn(
                f"{table.name}: none of its images is marked, such as {next(iter(table.owners))[:200]}; if "
                "it is a table of clips, it needs the column `letter`"
            )
        owners |= {name: table.owners[written[0]] for name, written in matched.items()}
    return owners | {name: row.document or owners.get(name, "") for name, row in rows.items()}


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


def _refuse_copies(marks_on: Mapping[Photograph, Sequence[Mark]]) -> None:
    """Roboflow exports a photograph several times over, flipped or turned, and none is known to be plain."""
    copies = defaultdict(list)
    for image in marks_on:
        if found := _ROBOFLOW_COPY.fullmatch(_stem(image)):
            copies[".".join(filter(None, found.groups()))].append(image)
    for original, images in copies.items():
        for mark in (mark for image in images for mark in marks_on[image] if images[1:]):
            mark.fault = mark.fault or (
                "the image is one of several altered copies, so export from Roboflow without augmentation: "
                f"{images[0].name} and {images[1].name} both come from {original}"
            )
