"""Trace whole documents: the clips vote, and then all are traced in the manner that wins."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeGuard

from samehand.corpus.clip import Clip
from samehand.corpus.cut import cut_clips
from samehand.corpus.records import Sample, Skipped
from samehand.errors import UnusableLetter
from samehand.outline.manner import (
    OF_CARVINGS,
    REDRAWN,
    SAYS_REDRAWN,
    UNASKED,
    Vote,
    awaited_votes,
    decided_together,
    manners_by_key,
    manners_in_document,
)
from samehand.outline.networks import run_network
from samehand.outline.records import Outline
from samehand.outline.trace import is_photograph, trace
from samehand.settings import Settings

#: Clips wait in memory for their document's decision, up to so many bytes. The others are cut again.
MOST_HELD = 200 * 2**20
_BATCH_BYTES = 2**20


@dataclass(frozen=True, eq=False)
class Traced:
    """What became of one clip: its ``outline``, or the ``reason`` that it has none."""

    outline: Outline | None
    reason: str
    vote: Vote | None
    manner: str


class Cutting(NamedTuple):
    """A sample, its clip or why it has none, and the warnings about its image."""

    sample: Sample
    clip: Clip | Skipped
    warnings: tuple[str, ...]

    @property
    def size(self) -> int:
        """The bytes that its pixels take."""
        return self.clip.pixels.nbytes if isinstance(self.clip, Clip) else 0


def trace_document(clips: Sequence[Clip], settings: Settings) -> list[Traced]:
    """Trace the clips of one document, which all vote."""
    votes = [vote_of(clip) for clip in clips]
    return list(map(_traced, clips, votes, manners_in_document(votes, settings)))


def trace_samples(
    samples: Sequence[Sample], settings: Settings, stored: Mapping[str, tuple[Vote | None, str]]
) -> Iterator[tuple[Cutting, Traced]]:
    """As :func:`trace_document`, for the samples of any number of documents, and once for each key.

    ``stored`` has the vote and the manner of the keys that are traced already. Those are not cut or traced
    again, unless their vote is needed or their manner changes.
    """
    for group in decided_together(samples):
        yield from _trace_group(group, settings, stored)


def _trace_group(
    group: Sequence[Sample], settings: Settings, stored: Mapping[str, tuple[Vote | None, str]]
) -> Iterator[tuple[Cutting, Traced]]:
    distinct = {sample.key: sample for sample in group}
    votes = {key: stored[key][0] for key in distinct if key in stored}
    held: dict[str, Cutting] = {}
    held_bytes = 0
    for cutting in _cut([sample for key, sample in distinct.items() if key not in stored], settings):
        votes[cutting.sample.key] = UNASKED if _has_a_vote(cutting.clip) else None
        held_bytes += cutting.size
        if held_bytes <= MOST_HELD:
            held[cutting.sample.key] = cutting

    def cuttings(keys: Collection[str]) -> Iterator[Cutting]:
        yield from (cutting for key, cutting in held.items() if key in keys)
        yield from _cut([own for key, own in distinct.items() if key in keys and key not in held], settings)

    while awaited := awaited_votes(group, votes):
        votes |= {cutting.sample.key: vote_of(cutting.clip) for cutting in cuttings(awaited)}
    manners = manners_by_key(group, votes, settings)
    due = {key for key in distinct if stored.get(key) != (votes[key], manners[key])}
    for batch in _batches(cuttings(due)):
        traced = [_traced(clip, votes[sample.key], manners[sample.key]) for sample, clip, _ in batch]
        yield from zip(batch, traced, strict=True)


def _batches(cuttings: Iterable[Cutting]) -> Iterator[list[Cutting]]:
    """One step for many clips in a row is a fifth quicker than many steps for one: its code stays in the
    cache."""
    batch, size = [], 0
    for cutting in cuttings:
        batch.append(cutting)
        size += cutting.size
        if size > _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    yield batch


def vote_of(clip: Clip | Skipped) -> Vote | None:
    """What the clip says of its document, if it is a photograph or the outline of a carving."""
    if not _has_a_vote(clip):
        return None
    return SAYS_REDRAWN if clip.is_carving else Vote(*run_network("judge", clip.pixels).tolist())


def _has_a_vote(clip: Clip | Skipped) -> TypeGuard[Clip]:
    return isinstance(clip, Clip) and (clip.is_carving or is_photograph(clip))


def _traced(clip: Clip | Skipped, vote: Vote | None, manner: str) -> Traced:
    if isinstance(clip, Skipped):
        return Traced(None, clip.reason, vote, manner)
    try:
        outline = trace(clip, "dark" if manner == REDRAWN else manner)
        return Traced(replace(outline, carved=manner in OF_CARVINGS), "", vote, manner)
    except UnusableLetter as error:
        return Traced(None, str(error), vote, manner)


def _cut(samples: Iterable[Sample], settings: Settings) -> Iterator[Cutting]:
    """The cutter's closing count of clipped boxes is left out: it would hold only for these samples."""
    by_image = defaultdict(list)
    for sample in samples:
        by_image[sample.image].append(sample)
    for on_image in by_image.values():
        said: list[str] = []
        for sample, clip in cut_clips(on_image, settings, said.append):
            warnings = tuple(said)
            if isinstance(clip, Clip) and _is_clipped(sample, clip):
                warnings += (f"{sample.image_name}: boxes that stick out of the image are clipped",)
            yield Cutting(sample, clip, warnings)


def _is_clipped(sample: Sample, clip: Clip) -> bool:
    if sample.region is None:
        return False
    left, top, right, bottom = map(int, sample.region.box)
    return clip.pixels.shape[0] * clip.pixels.shape[1] < (right - left) * (bottom - top)
