"""Count a letter once that is marked twice, as when two exports are joined or a detector fires twice."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence

from samehand.corpus.samples import Sample, Skipped
from samehand.plurals import counted

#: Left, top, right and bottom.
Box = Sequence[float]

NEAR_COPY = "a near copy, counted once"

# Intersection over union. The box of a narrow letter loses much of it to a slip of a few pixels, so less will
# do if no side has moved further than that, or than this share of the longer side.
_OVERLAP, _LEAST_OVERLAP = 0.6, 0.25
_SLIP_PIXELS, _SLIP = 3, 0.1


def without_near_copies(samples: Sequence[Sample]) -> tuple[list[Sample], list[Skipped]]:
    """Of marks of one letter that nearly coincide on an image, the first is kept."""
    marks = defaultdict(list)
    for sample in samples:
        if sample.region:
            marks[sample.document, sample.letter, sample.image, sample.as_stored].append(sample)
    copies: dict[str, Skipped] = {}
    for group in marks.values():
        by_left = sorted((sample.region.box, i) for i, sample in enumerate(group) if sample.region)
        for start, (box, i) in enumerate(by_left, 1):
            for other, j in by_left[start : bisect_left(by_left, box[2], key=lambda later: later[0][0])]:
                if _coincide(box, other):
                    copy, original = group[max(i, j)], group[min(i, j)]
                    copies.setdefault(copy.id, copy.skip(f"{NEAR_COPY}: see {original.origin}", True))
    return [sample for sample in samples if sample.id not in copies], list(copies.values())


def overlap(first: Box, second: Box) -> float:
    """Intersection over union."""
    width = min(first[2], second[2]) - max(first[0], second[0])
    height = min(first[3], second[3]) - max(first[1], second[1])
    if width <= 0 or height <= 0:
        return 0.0
    areas = sum((right - left) * (bottom - top) for left, top, right, bottom in (first, second))
    return width * height / (areas - width * height)


def _coincide(first: Box, second: Box) -> bool:
    if (shared := overlap(first, second)) < _LEAST_OVERLAP:
        return False
    slip = max(_SLIP_PIXELS, _SLIP * (first[2] - first[0]), _SLIP * (first[3] - first[1]))
    return shared >= _OVERLAP or all(abs(a - b) <= slip for a, b in zip(first, second, strict=True))


def count_near_copies(skipped: Iterable[Skipped]) -> int:
    """How many of the samples that are left out are near copies."""
    return sum(record.reason.startswith(NEAR_COPY) for record in skipped)


def copies_warning(count: int, kind: str) -> list[str]:
    """The warning about ``count`` near copies among marks or clips, if there is one."""
    verb = "repeats" if count == 1 else "repeat"
    return [f"{counted(count, kind)} nearly {verb} another, and each letter counts once"] if count else []
