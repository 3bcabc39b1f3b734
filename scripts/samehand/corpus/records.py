"""What reading a corpus gives: its samples, and what had to be left out."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from samehand.corpus.regions import Region
from samehand.files.spelling import clean_name

#: The id of a letter that samehand found: the start of its photograph's digest, and its box.
#: Earlier releases wrote six digits of the digest.
FOUND_DIGITS = 14
FOUND_ID = re.compile(r"f([0-9a-f]{14}|[0-9a-f]{6})((?:\.[0-9a-f]+){4})")


def is_found(sample_id: str) -> bool:
    """Is this the id of a find, and not of a mark?"""
    return bool(FOUND_ID.fullmatch(sample_id))


@dataclass(frozen=True)
class Skipped:
    """A letter that is left out. It is ``chosen`` if nothing is lost: by a setting, the cap, or as a copy."""

    id: str
    document: str
    letter: str
    origin: str
    reason: str
    chosen: bool = False


@dataclass(frozen=True)
class Sample:
    """One marked letter.

    ``key`` is a hex digest of all that decides its Clip, and of no name, path or time. ``id`` is short and
    unique in the corpus. ``origin`` is the file and row, relative to the corpus. ``image`` is an absolute
    path: within a JSON file if the image is ``embedded``. Without a ``region`` the whole image is the letter.
    The region is on the upright image, unless ``as_stored`` says that it ignores the EXIF rotation.
    Once cut out, the letter needs ``turns`` quarter turns clockwise to stand upright. ``aspect`` is
    the height of a pixel over its width, if the image is known to have been resized out of proportion.
    """

    id: str
    document: str
    letter: str
    origin: str
    image: Path
    key: str
    region: Region | None = None
    as_stored: bool = False
    embedded: bool = False
    turns: int = 0
    aspect: float = 1.0

    @property
    def image_name(self) -> str:
        """The image as messages name it. A clip's own name, such as 1.png, says little without folders."""
        return clean_name(self.image.name if self.region else "/".join(self.image.parts[-3:]))

    def skip(self, reason: str, chosen: bool = False) -> Skipped:
        """The record of leaving this sample out."""
        return Skipped(self.id, self.document, self.letter, self.origin, reason, chosen)


@dataclass(frozen=True)
class Corpus:
    """``documents`` is sorted. It has those with no usable sample, but not those that settings leave out.

    ``passed_over`` names the files and columns that show no sign of holding letters. A folder is
    ``unmarked`` if it has images, but no annotation file and no path that names a document and a letter.
    ``placed`` has every mark whose image was found, the skipped ones too, and ``image_of`` has the digest of
    the image behind each of their keys. For the images in ``named_after_image``, nothing names a document.
    ``notes`` say how files were read, where there was a choice.
    """

    documents: tuple[str, ...]
    samples: tuple[Sample, ...]
    skipped: tuple[Skipped, ...]
    warnings: tuple[str, ...]
    passed_over: tuple[str, ...] = ()
    unmarked: bool = False
    placed: tuple[Sample, ...] = ()
    image_of: Mapping[str, str] = field(default_factory=dict)
    named_after_image: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
