"""A folder of photographs whose letters are not marked, and the document that each belongs to."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

from samehand.corpus.copies import Box
from samehand.corpus.formats import unread
from samehand.corpus.formats.marks import Mark
from samehand.corpus.pattern import Pattern
from samehand.corpus.placing.documents import name_documents
from samehand.corpus.placing.photographs import Photograph
from samehand.corpus.records import Corpus, Sample
from samehand.corpus.regions import box
from samehand.corpus.sources import read_companions
from samehand.errors import SamehandError
from samehand.files.listing import IMAGE_SUFFIXES, list_files, stem_of, suffix_of
from samehand.files.spelling import clean_name
from samehand.settings import Settings

_LARGEST_CLIP = 200  # Pixels along the longer side.
_LOOKED_AT = 15


@dataclass(frozen=True)
class Photo:
    """One photograph. ``name`` is its path within its folder. With a ``fault`` it cannot be used.

    ``digest`` is that of its bytes, and ``stretched`` is as in the keys of samples.
    """

    name: str
    document: str
    path: str
    digest: str
    stretched: bool = False
    fault: str = ""


def read_album(folder: Path, settings: Settings, marks: Corpus, warn: Callable[[str], None]) -> list[Photo]:
    """The photographs in ``folder`` and below it. One that has ``marks`` belongs to their document."""
    clips = {sample.image for sample in marks.placed if sample.region is None}
    images = _list_photographs(folder, clips, warn)
    marked = by_image(marks.placed, marks)
    owners = {digest: sorted({sample.document for sample in own}) for digest, own in marked.items()}
    whole = {image: [Mark(image.name, image=image.name, region=box(0, 0, 1, 1))] for image in images}
    for image, (mark,) in whole.items():
        mark.document = owners[image.digest][0] if image.digest in owners else None
    pattern = Pattern(settings.pattern) if settings.pattern else None
    tables = read_companions(folder, settings)
    for table in tables:
        for warning in table.warnings:
            warn(warning)
    name_documents(whole, tables, None if pattern and "letter" in pattern.fields else pattern, warn)

    photos, first = [], dict[str, str]()
    for image, (mark,) in whole.items():
        name, document = clean_name(image.name), clean_name(mark.document or "")
        photo = Photo(name, document, str(folder / image.name), image.digest)
        fault = image.fault or mark.fault
        if not fault and len(documents := owners.get(image.digest, [])) > 1:
            fault = f"it is marked as several documents, such as {documents[0]!r} and {documents[1]!r}"
        elif not fault and first.setdefault(image.digest, photo.name) != photo.name:
            fault = f"it is the same file as {first[image.digest]}"
        photos.append(replace(photo, fault=clean_name(fault), stretched=not fault and image.may_be_stretched))
    return photos


def _list_photographs(folder: Path, clips: Collection[Path], warn: Callable[[str], None]) -> list[Photograph]:
    """One of a kind that is not read has a fault, unless it also lies there in a kind that is."""
    if not folder.is_dir():
        raise SamehandError(f"{folder}: there is no such folder of photographs")
    names = [name for name in list_files(folder, warn) if folder / name not in clips]
    readable = [name for name in names if suffix_of(name) in IMAGE_SUFFIXES]
    stems = set(map(stem_of, readable))
    images = [Photograph.from_file(name, folder / name) for name in readable]
    remarks = []
    for name in names:
        if advice := unread.container(name):
            remarks.append(f"{clean_name(name)}: {advice}")
        elif (fault := unread.image(name)) and name.rpartition(".")[0] not in stems:
            images.append(Photograph(name, fault=fault))
    if not images:
        raise SamehandError("\n  ".join([f"{folder}: holds no photograph", *remarks[:10]]))
    for remark in remarks:
        warn(remark)
    return images


def by_image(samples: Iterable[Sample], corpus: Corpus) -> dict[str, list[Sample]]:
    """Those ``samples`` of the ``corpus`` that are marked on a page, by the digest of its image."""
    on_image = defaultdict(list)
    for sample in samples:
        if sample.region:
            on_image[corpus.image_of[sample.key]].append(sample)
    return dict(on_image)


def upright_boxes(photo: Photo, samples: Iterable[Sample]) -> list[Box]:
    """The box of each of the ``samples`` on a photograph, as that is shown."""
    boxes = [(sample.region.box, sample.as_stored) for sample in samples if sample.region]
    if not any(as_stored for _, as_stored in boxes):
        return [box for box, _ in boxes]
    import numpy as np

    from samehand.files.images import Page

    # Only a photograph that is stored on its side has such marks, so rows become columns. Which stored
    # corner comes to the top left tells which of the two are counted from the other end.
    with Page(Path(photo.path)) as page:
        width, height = page.size(as_stored=True)
        is_bottom, is_right = divmod(int(page.upright(np.arange(4).reshape(2, 2))[0, 0]), 2)

    def turned(left: float, top: float, right: float, bottom: float) -> Box:
        left, right = (width - right, width - left) if is_right else (left, right)
        top, bottom = (height - bottom, height - top) if is_bottom else (top, bottom)
        return top, left, bottom, right

    return [turned(*box) if as_stored else box for box, as_stored in boxes]


def holds_photographs(folder: Path, surveyed: Corpus) -> bool:
    """Is the folder that was ``surveyed`` one of whole photographs, with no marks and no clips?"""
    return surveyed.unmarked and not _are_clips(folder)


def _are_clips(folder: Path) -> bool:
    """Are the images in ``folder`` too small to be anything but single letters?"""
    names = [name for name in list_files(folder, lambda _: None) if suffix_of(name) in IMAGE_SUFFIXES]
    sides = []
    for name in names[:: max(1, len(names) // _LOOKED_AT)]:
        with suppress(SamehandError):
            sides.append(max(Photograph(name, folder / name).header[:2]))
    return bool(sides) and median(sides) <= _LARGEST_CLIP
