"""The names of known hands: how they are typed, which found hands take them, and where the two disagree."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

_NO_HAND = re.compile(
    r"|unknown(?: (?:hand|scribe|writer))?|undated|n a|n d|nan|null|none|anon(?:ymous|ym|yme|imo)?|uncertain"
    r"|unidentified|unattributed|unassigned|undecided|not known"
    r"|unbekannt|inconnue?|ignot[oa]|incert(?:us|a|o)"
)


def hand_named(cell: str) -> str:
    """The hand in a cell of a table, or "" if the cell says only that it is not known."""
    is_unknown = _NO_HAND.fullmatch(" ".join(re.sub(r"[-–—?./#()\[\]]", " ", cell.casefold()).split()))
    return "" if is_unknown else cell


def alike_hands(names: Iterable[str]) -> list[str]:
    """A warning for each group of names that differ only in case, accents, spacing or punctuation."""
    groups = defaultdict(list)
    for name in sorted(set(names)):
        groups["".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold()))) or name].append(
            name
        )
    return [
        f"the names {' and '.join(map(repr, group))} look alike but count as different hands"
        for group in groups.values()
        if len(group) > 1
    ]


@dataclass(frozen=True)
class Contradiction:
    """One hand on one side that is several on the other. ``groups`` lists the documents of each of those.

    If ``joined``, ``hand`` is a found hand that holds several known ones. If not, it is a known hand that was
    found as several.
    """

    hand: str
    joined: bool
    groups: dict[str, list[str]]

    def __str__(self) -> str:
        parts = "; ".join(f"{name}: {', '.join(documents)}" for name, documents in self.groups.items())
        if self.joined:
            return f"{self.hand} holds documents that are known to be by different hands ({parts})"
        return f"the known hand {self.hand} was found as {len(self.groups)} hands ({parts})"


@dataclass(frozen=True)
class Naming:
    """``names`` has the known name of each found hand that has exactly one."""

    names: dict[str, str]
    contradictions: list[Contradiction]

    def title(self, hand: str) -> str:
        """``Zenon (H2)``, or ``H2``."""
        return f"{self.names[hand]} ({hand})" if hand in self.names else hand

    @property
    def disputed(self) -> set[str]:
        """The found hands that join documents which are known to be by different hands."""
        return {found.hand for found in self.contradictions if found.joined}


def name_hands(found: Mapping[str, str], known: Mapping[str, str]) -> Naming:
    """Compare two labellings of documents. An undecided document ("") neither names nor contradicts."""
    by_found: dict[str, dict[str, list[str]]] = defaultdict(dict)
    by_known: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for document, hand in found.items():
        if hand and (name := known.get(document)):
            by_found[hand].setdefault(name, []).append(document)
            by_known[name].setdefault(hand, []).append(document)
    names = {hand: name for hand, groups in by_found.items() for name in groups if len(groups) == 1}
    contradictions = [
        Contradiction(hand, side is by_found, groups)
        for side in (by_found, by_known)
        for hand, groups in side.items()
        if len(groups) > 1
    ]
    return Naming(names, contradictions)
