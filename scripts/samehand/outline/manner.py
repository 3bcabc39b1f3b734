"""Decide from all the clips of a document in which manner they are traced: ``dark``, ``light`` or ``carved``.

One clip often misleads: a crack passes for light ink, and a raised fibre for a groove. So each only votes.
A vote takes a sixth of a clip's time, so where a poll of a document is all for dark ink, the rest cast none.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from samehand.corpus.records import Sample
from samehand.settings import Settings

CARVED = "carved"
#: The manner of an outline that ``samehand trace`` drew of a carving. It is traced as dark ink.
REDRAWN = "redrawn"
OF_CARVINGS = CARVED, REDRAWN

# All in log odds. A document's votes must add up to a margin, and carving must also pass a level for each of
# its first few clips: those of one document share their look, so a handful can mislead together.
_LOUDEST = 4.0
_CARVED_LEVEL, _FEW = 0.5, 6
_MARGIN = 2.0
# A document has both polarities, as when one of its photographs is a negative, if this share is sure of each.
_LEAST_MINORITY = 0.2
_SURE = 3.0
# A poll has so many clips. A document that is a fifth light ink gives so few against it once in 200 times.
_POLL, _MOST_AGAINST = 40, 1
# A clip that lies in several documents has one outline, in the first of their manners.
_PRECEDENCE = ("auto", "dark", "light", *OF_CARVINGS)


class Vote(NamedTuple):
    """The log odds, from one photograph alone, that its letter is carved and that its ink is light."""

    carved: float
    light: float


#: In place of the vote of a photograph that has not been asked for one.
UNASKED = Vote(-math.inf, -math.inf)
#: In place of the vote of a clip that is `REDRAWN`, whatever the others of its document are.
SAYS_REDRAWN = Vote(math.inf, -math.inf)


def manners_in_document(votes: Sequence[Vote | None], settings: Settings) -> list[str]:
    """The manner of each clip of one document, whatever their order.

    A clip that is no photograph has no vote, and its manner is the setting ``ink`` itself.
    """
    manners = _by_vote([None if vote == SAYS_REDRAWN else vote for vote in votes], settings)
    return [REDRAWN if vote == SAYS_REDRAWN else manner for vote, manner in zip(votes, manners, strict=True)]


def _by_vote(votes: Sequence[Vote | None], settings: Settings) -> list[str]:
    cast = [vote for vote in votes if vote]
    looks_carved = _total([vote.carved for vote in cast]) > _CARVED_LEVEL * min(len(cast), _FEW) + _MARGIN
    if settings.writing == CARVED or (settings.writing == "auto" and looks_carved):
        return [CARVED if vote else settings.ink for vote in votes]
    if settings.ink != "auto":
        return [settings.ink] * len(votes)
    odds = [vote.light for vote in cast]
    minority = min(sum(each > _SURE for each in odds), sum(each < -_SURE for each in odds))
    has_both = minority >= max(1, _LEAST_MINORITY * len(cast))
    all_light = _total(odds) > _MARGIN
    return [
        settings.ink if not vote else "light" if (vote.light > 0 if has_both else all_light) else "dark"
        for vote in votes
    ]


def awaited_votes(samples: Sequence[Sample], votes: Mapping[str, Vote | None]) -> set[str]:
    """The keys that are `UNASKED`, and have to vote next. With none left, the manners can be decided."""
    awaited = set()
    for keys in _documents(samples):
        poll = [votes[key] for key in keys[:_POLL]]
        asked = keys[:_POLL] if UNASKED in poll or _is_dark_ink(poll) else keys
        awaited |= {key for key in asked if votes[key] == UNASKED}
    return awaited


def manners_by_key(
    samples: Sequence[Sample], votes: Mapping[str, Vote | None], settings: Settings
) -> dict[str, str]:
    """The manner for each key of ``samples``, which are whole documents that await no vote."""
    manners: dict[str, str] = {}
    for keys in _documents(samples):
        cast = [votes[key] for key in keys]
        if _is_dark_ink(cast[:_POLL]):  # A vote that an earlier run asked for must make no difference.
            cast = [vote and UNASKED for vote in cast]
        for key, manner in zip(keys, manners_in_document(cast, settings), strict=True):
            manners[key] = min(manners.get(key, manner), manner, key=_PRECEDENCE.index)
    return manners


def _documents(samples: Iterable[Sample]) -> list[list[str]]:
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
    """An exact sum, in which no one clip is louder than ``_LOUDEST``."""
    return math.fsum(min(max(each, -_LOUDEST), _LOUDEST) for each in odds)
