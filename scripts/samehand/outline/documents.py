"""Trace whole documents: the clips vote, and then all are traced in the manner that wins."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeGuard

from samehand.corpus.letters.cut import cut_clips
from samehand.corpus.samples import Clip, Sample, Skipped
from samehand.errors import UnusableLetter
from samehand.outline.manner import (
    KNOWN_CARVING,
    MIXED,
    NOT_POLLED,
    OF_CARVINGS,
    REDRAWN,
    VOTE_CAP,
    Vote,
    awaited_votes,
    corpus_kind,
    decided_together,
    depends_on_corpus,
    kind_by_key,
    manners_by_key,
    manners_in_document,
    second_choice,
)
from samehand.outline.networks import run_network
from samehand.outline.trace import is_lighter_within, is_photograph, light_score, trace
from samehand.outline.traced import Outline
from samehand.settings import Settings

#: Clips wait in memory for their document's decision, up to so many bytes. The others are cut again.
MOST_HELD = 200 * 2**20
_BATCH_BYTES = 2**20
# The network mistakes the polarity of hairlines on a clean ground, where the contrast itself is plain.
_WEIGHT_OF_CONTRAST = 2.0

Stored = Mapping[str, tuple[Vote | None, str]]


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
    return next(trace_documents([clips], settings))


def trace_documents(documents: Sequence[Sequence[Clip]], settings: Settings) -> Iterator[list[Traced]]:
    """As :func:`trace_document`, for each document of a corpus."""
    votes = [[vote_of(clip) for clip in clips] for clips in documents]
    corpus = corpus_kind(votes)
    for clips, cast in zip(documents, votes, strict=True):
        manners = manners_in_document(cast, settings, corpus)
        yield [_traced(*each, settings) for each in zip(clips, cast, manners, strict=True)]


def trace_samples(
    samples: Sequence[Sample], settings: Settings, stored: Stored, corpus: str | None = None
) -> Iterator[tuple[Cutting, Traced]]:
    """As :func:`trace_documents`, for samples, and once for each key.

    ``stored`` has the vote and the manner of the keys that are traced already. Those are not cut or traced
    again, unless their vote is needed or their manner changes. If the samples are only part of a corpus,
    ``corpus`` gives its kind.
    """
    votes: dict[str, Vote | None] = {}
    waiting = []
    for members in decided_together(samples):
        group = _Group(members, settings, stored)
        votes |= group.votes
        if corpus is None and depends_on_corpus(members, group.votes, settings):
            group.held.clear()
            waiting.append(group)
        else:
            yield from group.trace(corpus or MIXED)
    corpus = kind_by_key(samples, votes) if waiting else MIXED
    for group in waiting:
        yield from group.trace(corpus)


class _Group:
    """Samples that are decided together, with their ``votes``. Clips that are ``held`` are cut once."""

    def __init__(self, samples: Sequence[Sample], settings: Settings, stored: Stored) -> None:
        self._samples, self._settings, self._stored = samples, settings, stored
        self._distinct = {sample.key: sample for sample in samples}
        self.votes = {key: stored[key][0] for key in self._distinct if key in stored}
        self.held: dict[str, Cutting] = {}
        held_bytes = 0
        for cutting in _cut([own for key, own in self._distinct.items() if key not in stored], settings):
            self.votes[cutting.sample.key] = _vote_before_poll(cutting.clip)
            held_bytes += cutting.size
            if held_bytes <= MOST_HELD:
                self.held[cutting.sample.key] = cutting
        while awaited := awaited_votes(samples, self.votes):
            self.votes |= {cutting.sample.key: vote_of(cutting.clip) for cutting in self._cuttings(awaited)}

    def trace(self, corpus: str) -> Iterator[tuple[Cutting, Traced]]:
        votes, settings = self.votes, self._settings
        manners = manners_by_key(self._samples, votes, settings, corpus)
        due = {key for key in self._distinct if self._stored.get(key) != (votes[key], manners[key])}
        for batch in _batches(self._cuttings(due)):
            traced = [_traced(clip, votes[own.key], manners[own.key], settings) for own, clip, _ in batch]
            yield from zip(batch, traced, strict=True)

    def _cuttings(self, keys: Collection[str]) -> Iterator[Cutting]:
        yield from (cutting for key, cutting in self.held.items() if key in keys)
        rest = [own for key, own in self._distinct.items() if key in keys and key not in self.held]
        yield from _cut(rest, self._settings)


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
    if clip.is_carving:
        return KNOWN_CARVING
    carved, light = run_network("judge", clip.pixels).tolist()
    contrast = light_score(clip)
    light += _WEIGHT_OF_CONTRAST * contrast
    return Vote(carved, light if contrast > 0 and is_lighter_within(clip) else min(light, VOTE_CAP))


def _vote_before_poll(clip: Clip | Skipped) -> Vote | None:
    """A clip whose strokes seem light always votes, so that a poll cannot miss a negative. No other clip can
    vote for light ink by more than ``VOTE_CAP``, which it takes to overrule its document."""
    if not _has_a_vote(clip):
        return None
    seems_light = not clip.is_carving and is_lighter_within(clip) and light_score(clip) > 0
    return vote_of(clip) if seems_light else NOT_POLLED


def _has_a_vote(clip: Clip | Skipped) -> TypeGuard[Clip]:
    return isinstance(clip, Clip) and (clip.is_carving or is_photograph(clip))


def _traced(clip: Clip | Skipped, vote: Vote | None, manner: str, settings: Settings) -> Traced:
    if isinstance(clip, Skipped):
        return Traced(None, clip.reason, vote, manner)
    try:
        outline = trace(clip, "dark" if manner == REDRAWN else manner)
    except UnusableLetter as error:
        if settings.ink == "auto" and manner in ("dark", "light") and (other := _opposite(clip, manner)):
            return Traced(other, "", vote, manner)
        return Traced(None, str(error), vote, manner)
    return Traced(replace(outline, carved=manner in OF_CARVINGS), "", vote, manner)


def _opposite(clip: Clip, manner: str) -> Outline | None:
    """The outline of a clip that shows nothing in its document's polarity, if it votes for the other."""
    if (vote := vote_of(clip)) and (other := second_choice(vote, manner)):
        with suppress(UnusableLetter):
            return trace(clip, other)
    return None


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
