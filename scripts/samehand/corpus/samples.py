"""The samples of a corpus and their pixels, how many each document has, and which had to be left out."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from samehand.corpus.regions import Region
from samehand.errors import SamehandError
from samehand.files.spelling import clean_name
from samehand.settings import Settings

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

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


#: The comment in the PNG of an outline that samehand drew of a carved letter.
CARVING_COMMENT = "samehand: the outline of a carved letter"


@dataclass(frozen=True, eq=False)
class Clip:
    """One letter, cut out of its page.

    ``pixels`` is (height, width) grey or (height, width, 3) RGB, with any alpha already flattened.
    ``inside``, if given, is true within a loose polygon; pixels outside it are not the letter's.
    ``traced``, if given, is the ink itself as a scholar traced it, and ``pixels`` is then only for show.
    Both masks have the shape (height, width). ``is_carving`` marks an outline that samehand drew of a
    carved letter: the verdicts have to allow for its tracer, although the stone is no longer seen.
    """

    pixels: NDArray[np.uint8]
    inside: NDArray[np.bool_] | None = None
    traced: NDArray[np.bool_] | None = None
    is_carving: bool = False


BY_SETTING = "left out by the setting"


def require_most(total: int, skipped: Iterable[Skipped], settings: Settings) -> None:
    """Raise SamehandError if more than the share ``max_skipped`` of the letters is lost.

    ``total`` counts every letter, used or skipped. Those that are ``chosen`` count on neither side.
    """
    left_out = list(skipped)
    lost = [record for record in left_out if not record.chosen]
    wanted = total - (len(left_out) - len(lost))
    if len(lost) > settings.max_skipped * wanted:
        headline = (
            f"{len(lost):,} of {wanted:,} letters cannot be used, which is more than max_skipped "
            f"({settings.max_skipped:g}) allows. The commonest reasons:"
        )
        advice = "`samehand check` lists the problems. Mend them, or raise max_skipped."
        raise SamehandError("\n".join([headline, *commonest(lost), advice]))


def by_kind(skipped: Iterable[Skipped]) -> dict[str, list[Skipped]]:
    """The records by their reason up to its colon, after which come the particulars."""
    kinds = defaultdict(list)
    for record in skipped:
        kinds[record.reason.partition(":")[0]].append(record)
    return kinds


def commonest(skipped: Iterable[Skipped]) -> list[str]:
    """A line on each of the five commonest kinds of reason."""
    ranked = sorted(by_kind(skipped).values(), key=len, reverse=True)[:5]
    return [f"  {len(group):,} like {group[0].origin}: {group[0].reason}" for group in ranked]


THIN = "fewer than 3 letters with two samples or more, and fewer than 20 samples of such letters"


def count_letters(documents: Iterable[str], samples: Iterable[Sample]) -> dict[str, Counter[str]]:
    """The number of samples of each letter in each document."""
    counts: dict[str, Counter[str]] = {document: Counter() for document in documents}
    for sample in samples:
        counts[sample.document][sample.letter] += 1
    return counts


def is_too_thin(samples_of_each_letter: Iterable[int]) -> bool:
    """Is a document too thin to attribute? `THIN` says the rule in words."""
    repeated = [count for count in samples_of_each_letter if count >= 2]
    return len(repeated) < 3 and sum(repeated) < 20
