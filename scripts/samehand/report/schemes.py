"""Where the two schemes disagree."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from samehand.report.results import Document, Results


@dataclass(frozen=True)
class Disagreement:
    """A document's companions that the other scheme would take away (``lost``) or add (``gained``)."""

    document: Document
    is_undecided_there: bool
    lost: list[str]
    gained: list[str]


@dataclass(frozen=True)
class Comparison:
    """The other scheme's answer. ``verdicts`` counts the pairs by this scheme's verdict and the other's."""

    hands: int
    undecided: int
    verdicts: Counter[tuple[str, str]]
    disagreements: list[Disagreement]

    @classmethod
    def of(cls, results: Results) -> "Comparison":
        """Hands are compared by their documents, since the schemes name them independently."""
        there = dict(results.table("other_hands", ("document", "hand")).to_numpy().tolist())
        members = defaultdict(set)
        for name, hand in there.items():
            if hand:
                members[hand].add(name)
        disagreements = []
        for document in results.by_hand:
            ours = {member.name for member in results.hands.get(document.hand, ())}
            theirs = members.get(there[document.name], set())
            if ours != theirs:
                lost, gained = (sorted(names - {document.name}) for names in (ours - theirs, theirs - ours))
                disagreements.append(Disagreement(document, not theirs, lost, gained))
        both = results.pairs.merge(results.by_pair("other_pairs", ("verdict",)), on=["a", "b"])
        verdicts = Counter(zip(both["verdict_x"].tolist(), both["verdict_y"].tolist(), strict=True))
        return cls(len(members), list(there.values()).count(""), verdicts, disagreements)
