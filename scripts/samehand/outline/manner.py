"""Decide from the votes of a document's clips how they are traced: as ``dark``, ``light`` or ``carved``.

One clip often misleads: a crack passes for light ink, and a raised fibre for a groove. So each only votes. A
whole document can mislead too, as a painted stone does, so one whose votes are weak follows the corpus.
A vote takes a sixth of a clip's time, so where a poll of a document is all for dark ink, the rest cast none.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from samehand.corpus.samples import Sample
from samehand.settings import Settings

CARVED, INK, MIXED = "carved", "ink", "mixed"
#: The manner of an outline that ``samehand trace`` drew of a carving. It is traced as dark ink.
REDRAWN = "redrawn"
OF_CARVINGS = CARVED, REDRAWN

# All in log odds. A document's votes must add up to a margin, and carving must also pass a level for each of
# its first few clips: those of one document share their look, so a handful can mislead together.
VOTE_CAP = 4.0
_CARVED_LEVEL, _FEW = 0.5, 6
_MARGIN = 2.0
# A corpus is of one kind if at most this share of its documents dissent. They then follow it, unless their
# mean vote lies beyond this level. Real ink is judged more surely than real stone, hence two levels.
_MOST_DISSENT = 0.25
_CLEAR_INK, _CLEAR_CARVING = -2.0, 1.0
# One clip is traced in the polarity that its document is not in, if its own vote is beyond these. Votes lean
# towards dark ink, which is much the commoner.
_CLEARLY_LIGHT, _CLEARLY_DARK = VOTE_CAP, -10.0
# A document has both polarities, as when one photograph is a negative, if this share is clear for each.
_LEAST_MINORITY = 0.2
# A poll has so many clips. A document that is a fifth light ink gives so few against it once in 200 times.
_POLL, _MOST_AGAINST = 40, 1
# A clip that lies in several documents has one outline, in the first of their manners.
_PRECEDENCE = ("auto", "dark", "light", *OF_CARVINGS)


class Member(Protocol):
    """What the decisions need to know of a sample."""

    @property
    def document(self) -> str: ...
    @property
    def key(self) -> str: ...


class Vote(NamedTuple):
    """The log odds, from one photograph alone, that its letter is carved and that its ink is light."""

    carved: float
    light: float


#: A photograph that has cast no vote is taken to be dark ink for certain, as its document's poll was.
NOT_POLLED = Vote(-math.inf, -math.inf)
#: A clip that is `REDRAWN` is a carving for certain, whatever the others of its document are.
KNOWN_CARVING = Vote(math.inf, -math.inf)


def manners_in_document(votes: Sequence[Vote | None], settings: Settings, corpus: str = MIXED) -> list[str]:
    """The manner of each clip of one document, whatever their order. ``corpus`` is from `corpus_kind`.

    A clip that is no photograph has no vote, and its manner is the setting ``ink`` itself.
    """
    manners = _by_vote([None if vote == KNOWN_CARVING else vote for vote in votes], settings, corpus)
    return [REDRAWN if vote == KNOWN_CARVING else manner for vote, manner in zip(votes, manners, strict=True)]


def _by_vote(votes: Sequence[Vote | None], settings: Settings, corpus: str) -> list[str]:
    cast = [vote for vote in votes if vote]
    if settings.writing == CARVED or (settings.writing == "auto" and _is_carved(cast, corpus)):
        return [CARVED if vote else settings.ink for vote in votes]
    if settings.ink != "auto":
        return [settings.ink] * len(votes)
    odds = [vote.light for vote in cast]
    minority = min(sum(each > _CLEARLY_LIGHT for each in odds), sum(each < _CLEARLY_DARK for each in odds))
    if minority >= max(1, _LEAST_MINORITY * len(cast)):
        threshold = 0.0
    else:
        threshold = _CLEARLY_DARK if _total(odds) > _MARGIN else _CLEARLY_LIGHT
    return [settings.ink if not vote else "light" if vote.light > threshold else "dark" for vote in votes]


def second_choice(vote: Vote, manner: str) -> str | None:
    """The other polarity for a clip that is blank in that of its document, if its vote leans that way."""
    if manner == "dark":
        return "light" if vote.light > 0 else None
    return "dark" if vote.light < _CLEARLY_DARK / 2 else None


def _is_carved(cast: Sequence[Vote], corpus: str) -> bool:
    total = _total([vote.carved for vote in cast])
    if corpus == CARVED:
        return total > _CLEAR_INK * len(cast) - _MARGIN
    bar = _CARVED_LEVEL * min(len(cast), _FEW) + _MARGIN
    return total > bar + (_CLEAR_CARVING * len(cast) if corpus == INK else 0)


def corpus_kind(documents: Iterable[Sequence[Vote | None]]) -> str:
    """`CARVED`, `INK` or `MIXED`, from the votes of each document.

    Even a few dissenters make a corpus mixed if most of them are clear, for then both kinds are surely there.
    """
    photographed = ([vote for vote in votes if vote and vote != KNOWN_CARVING] for votes in documents)
    voting = [cast for cast in photographed if cast]
    for kind in CARVED, INK:
        dissent = [cast for cast in voting if _is_carved(cast, MIXED) != (kind == CARVED)]
        clear = sum(_is_carved(cast, kind) != (kind == CARVED) for cast in dissent)
        if voting and len(dissent) <= _MOST_DISSENT * len(voting) and 2 * clear <= len(dissent):
            return kind
    return MIXED


def awaited_votes(samples: Sequence[Member], votes: Mapping[str, Vote | None]) -> set[str]:
    """The keys that are `NOT_POLLED`, and have to vote next. With none left, the manners can be decided."""
    awaited = set()
    for keys in _documents(samples):
        poll = [votes[key] for key in keys[:_POLL]]
        asked = keys[:_POLL] if NOT_POLLED in poll or _is_dark_ink(poll) else keys
        awaited |= {key for key in asked if votes[key] == NOT_POLLED}
    return awaited


def manners_by_key(
    samples: Sequence[Member], votes: Mapping[str, Vote | None], settings: Settings, corpus: str = MIXED
) -> dict[str, str]:
    """The manner for each key of ``samples``, which are whole documents that await no vote."""
    manners: dict[str, str] = {}
    for keys in _documents(samples):
        in_document = manners_in_document(_counted(keys, votes), settings, corpus)
        for key, manner in zip(keys, in_document, strict=True):
            manners[key] = min(manners.get(key, manner), manner, key=_PRECEDENCE.index)
    return manners


def kind_by_key(samples: Sequence[Member], votes: Mapping[str, Vote | None]) -> str:
    """`corpus_kind` of those documents of ``samples`` that have all their keys in ``votes``."""
    whole = (keys for keys in _documents(samples) if all(key in votes for key in keys))
    return corpus_kind(_counted(keys, votes) for keys in whole)


def depends_on_corpus(
    samples: Sequence[Member], votes: Mapping[str, Vote | None], settings: Settings
) -> bool:
    """Whether any of these documents would be traced otherwise among carvings than among ink."""
    return manners_by_key(samples, votes, settings, CARVED) != manners_by_key(samples, votes, settings, INK)


def _counted(keys: Sequence[str], votes: Mapping[str, Vote | None]) -> list[Vote | None]:
    """The votes of one document. One that only an earlier run asked for must make no difference."""
    cast = [votes[key] for key in keys]
    if not _is_dark_ink(cast[:_POLL]):
        return cast
    return [
        vote and (NOT_POLLED._replace(light=vote.light) if vote.light > _CLEARLY_LIGHT else NOT_POLLED)
        for vote in cast
    ]


def _documents(samples: Iterable[Member]) -> list[list[str]]:
    """The sorted keys of each document. Keys are digests, so the first few are a fair poll."""
    documents: dict[str, set[str]] = defaultdict(set)
    for sample in samples:
        documents[sample.document].add(sample.key)
    return [sorted(keys) for keys in documents.values()]


def _is_dark_ink(poll: Sequence[Vote | None]) -> bool:
    return sum(vote is not None and max(vote) < 0 for vote in poll) >= _POLL - _MOST_AGAINST


def mixture_warnings(manners: Iterable[tuple[str, str]]) -> list[str]:
    """A warning if, of these (document, manner) pairs, some are carved and others are photographs of ink."""
    pairs = set(manners)
    carved = {document for document, manner in pairs if manner in OF_CARVINGS}
    inked = {document for document, manner in pairs if manner in ("dark", "light")} - carved
    if not carved or not inked:
        return []
    named = [
        ", ".join(sorted(names)[:3]) + (" and others" if len(names) > 3 else "") for names in (carved, inked)
    ]
    return [
        f"some documents are traced as carved ({named[0]}) and some as ink ({named[1]}), which can make "
        "one hand look like two; if they are all of one kind, set writing to carved or to ink"
    ]


def decided_together(samples: Sequence[Sample]) -> list[list[Sample]]:
    """The samples in the smallest groups that part no document, no image and no key."""
    holders = defaultdict(list)
    for position, sample in enumerate(samples):
        for tie in _ties(sample):
            holders[tie].append(position)
    groups, seen = [], set()
    for start in range(len(samples)):
        group, waiting = [], [start]
        while waiting:
            if (position := waiting.pop()) not in seen:
                seen.add(position)
                group.append(position)
                waiting += (other for tie in _ties(samples[position]) for other in holders.pop(tie, ()))
        if group:
            groups.append([samples[position] for position in sorted(group)])
    return groups


def _ties(sample: Sample) -> tuple[tuple[str, str], ...]:
    return ("document", sample.document), ("image", str(sample.image)), ("key", sample.key)


def _total(odds: Sequence[float]) -> float:
    """An exact sum, in which no clip counts for more than ``VOTE_CAP``."""
    return math.fsum(min(max(each, -VOTE_CAP), VOTE_CAP) for each in odds)
