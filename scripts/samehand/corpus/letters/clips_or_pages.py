"""Tell a folder of clips from one of whole photographs, which may lie at the same depth."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from statistics import median

from samehand.corpus.formats.marks import Mark
from samehand.corpus.images.headers import Photograph
from samehand.corpus.names import is_letter_like
from samehand.corpus.samples import Corpus
from samehand.errors import SamehandError
from samehand.files.listing import PHOTOGRAPH_SUFFIXES, list_files, suffix_of
from samehand.files.paged import with_page
from samehand.files.spelling import clean_name

# Pixels along the longer side.
_USUAL_CLIP, _LARGE_CLIP, _USUAL_PAGE = 200, 600, 1500
_LOOKED_AT, _DECODED = 15, 3
_FEWEST_SIGNS = 3
_LEAST_CONTRAST, _SPECK = 24, 20  # Grey levels, and pixels.
_FEWEST_BLOTS = 30  # Separate patches of ink. A letter and the edges of its neighbours make fewer.


def holds_photographs(folder: Path, surveyed: Corpus) -> bool:
    """Is the folder that was ``surveyed`` one of whole photographs, with no marks and no clips?"""
    if not surveyed.unmarked:
        return False
    return not are_small(
        folder, [n for n in list_files(folder, lambda _: None) if suffix_of(n) in PHOTOGRAPH_SUFFIXES]
    )


def are_small(root: Path, images: Sequence[str]) -> bool:
    """Are the ``images`` too small to be anything but single letters? Thumbnails beside pages are not."""
    sides = sorted(_sides(root, images).values())
    return bool(sides) and median(sides) <= _USUAL_CLIP and sides[3 * len(sides) // 4] <= _LARGE_CLIP


def are_smaller(root: Path, images: Sequence[str], others: Sequence[str]) -> bool:
    """Are the ``images`` less than half as long as the ``others``? Not if either kind is lacking."""
    own, theirs = _sides(root, images).values(), _sides(root, others).values()
    return bool(own and theirs) and 2 * median(own) < median(theirs)


def are_photographs(root: Path, marks: Sequence[Mark]) -> bool:
    """Are the images that ``marks`` takes for clips in fact pages, or strays among pages?

    A mark with a fault stands for an image that lies at another depth.
    """
    clips = [mark for mark in marks if not mark.fault]
    others = [mark.image for mark in marks if mark.fault]
    if not clips:
        return False
    sides = _sides(root, [mark.image for mark in clips])
    side = median(sides.values()) if sides else 0
    has_alphabet, is_alone = _has_alphabet(clips), len({mark.document for mark in clips}) == 1
    are_few = len(others) > len(clips)
    are_strays = (
        (are_few and is_alone and not 0 < side <= _USUAL_CLIP) if has_alphabet else (are_few or is_alone)
    )
    if others and are_strays and not are_small(root, others):
        return True
    if side <= (_USUAL_PAGE if has_alphabet else _USUAL_CLIP):
        return False
    if side > _USUAL_PAGE and not has_alphabet:
        return True
    labels = {mark.letter for mark in clips}  # Volumes may be called A and B, but hardly α and β.
    if has_alphabet and (len(labels) > 2 * _FEWEST_SIGNS or not all(map(str.isascii, labels))):
        return False
    return median(_blots(root / name) for name in list(sides)[:: -(-len(sides) // _DECODED)]) >= _FEWEST_BLOTS


def _has_alphabet(clips: Sequence[Mark]) -> bool:
    """Are the labels single letters or short names of signs, or do several recur among the documents?"""
    documents = defaultdict(set)
    for mark in clips:
        documents[clean_name(mark.letter)].add(mark.document)
    letters = sum(is_letter_like(label) or (len(label) <= 2 and label.isalpha()) for label in documents)
    return 2 * letters > len(documents) or sum(len(own) > 1 for own in documents.values()) >= _FEWEST_SIGNS


def _sides(root: Path, images: Sequence[str]) -> dict[str, int]:
    """The longer side of some of the images, from all through the list."""
    sides = {}
    for name in images[:: max(1, len(images) // _LOOKED_AT)]:
        with suppress(SamehandError):
            first_page = with_page(name, 1 if suffix_of(name) == ".pdf" else None)
            sides[name] = max(Photograph(name, root / first_page).header[:2])
    return sides


def _blots(path: Path) -> int:
    """How many separate dark or light patches an image has, apart from specks."""
    import cv2  # Slow to import, and names and sizes settle most folders.
    import numpy as np

    from samehand.files.images import Page

    try:
        with Page(path) as page:
            page.decode()
            pixels = page.crop((0, 0, *page.size()))
    except SamehandError:
        return 0
    grey = cv2.cvtColor(pixels, cv2.COLOR_RGB2GRAY) if pixels.ndim == 3 else pixels
    zoom = min(1, _LARGE_CLIP / max(grey.shape))
    size = max(1, round(zoom * grey.shape[1])), max(1, round(zoom * grey.shape[0]))
    grey = cv2.GaussianBlur(cv2.resize(grey, size, interpolation=cv2.INTER_AREA), (3, 3), 0)
    least = max(_LEAST_CONTRAST, np.ptp(np.percentile(grey, (1, 99))) / 3)
    # The top hat and the black hat leave out a backdrop, which would else decide the threshold.
    hat, counts = np.ones((max(size) // 10 | 1,) * 2, np.uint8), []
    for kind in (cv2.MORPH_BLACKHAT, cv2.MORPH_TOPHAT):
        contrast = cv2.morphologyEx(grey, kind, hat)
        level, _ = cv2.threshold(contrast, 0, 1, cv2.THRESH_OTSU)
        areas = cv2.connectedComponentsWithStats((contrast > max(level, least)).view(np.uint8))[2][
            1:, cv2.CC_STAT_AREA
        ]
        counts.append(int((areas >= _SPECK).sum()))
    return max(counts)
