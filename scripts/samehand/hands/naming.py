"""Let hands keep their names from run to run, and say which attributions changed.

The memory lists every document ever seen in the folder, and for each name the documents that the hand had
when it was last seen. Names of hands that are gone stay reserved, and return with their hands.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

Partner = TypeVar("Partner")

CHANGE_COLUMNS = ("document", "change", "before", "after")


class Namer:
    """Matches a run's ``documents``, each with the digests of its sets, to those in ``memory``."""

    def __init__(self, memory: Mapping[str, Any], documents: Mapping[str, Sequence[str]]) -> None:
        self._documents = documents
        self._seen: list[dict[str, Any]] = list(memory.get("documents", []))
        self._ids = _recognise(self._seen, documents)
        if not self._ids:  # Another corpus altogether, which starts again from H1.
            self._seen = []
        self._hands: dict[str, list[int]] = dict(memory["hands"]) if self._ids else {}
        self.is_rerun = bool(self._ids)

    def names(self, hands: Mapping[str, str]) -> dict[str, str]:
        """The lasting name for each of a scheme's names, given each document's hand ("" if undecided)."""
        present = set(self._ids.values())
        earlier = {name: present.intersection(ids) for name, ids in self._hands.items()}
        found: dict[str, set[int]] = {hand: set() for hand in hands.values() if hand}
        for document, hand in hands.items():
            if hand and document in self._ids:
                found[hand].add(self._ids[document])
        names_of = defaultdict(list)
        for name, ids in earlier.items():
            for document_id in ids:
                names_of[document_id].append(name)
        matches = []
        for hand, ids in found.items():
            for name, shared in Counter(name for i in ids for name in names_of[i]).items():
                in_use = any(self._seen[i]["hand"] == name for i in ids)
                overlap = shared / len(ids | earlier[name])
                matches.append((-overlap, not in_use, _number(name), _number(hand), hand, name))
        renaming = _one_to_one((hand, name) for *_, hand, name in sorted(matches))
        last = max(map(_number, self._hands), default=0)
        for number, hand in enumerate(sorted(found.keys() - renaming.keys(), key=_number), last + 1):
            renaming[hand] = f"H{number}"
        return renaming

    def changes(self, hands: Mapping[str, str]) -> list[tuple[str, str, str, str]]:
        """Rows of ``changes.csv``, given each document's hand by its lasting name. None on a first run."""
        if not self.is_rerun:
            return []
        rows = []
        for document, hand in hands.items():
            old = self._seen[self._ids[document]] if document in self._ids else None
            if old is None or old["hand"] is None:
                rows.append((document, "added", "", hand or "undecided"))
                continue
            if old["name"] != document:
                rows.append((document, "renamed", old["name"], document))
            if old["hand"] != hand:
                rows.append((document, "reattributed", old["hand"] or "undecided", hand or "undecided"))
        present = set(self._ids.values())
        for i, old in enumerate(self._seen):
            if i not in present and old["hand"] is not None:
                rows.append((old["name"], "removed", old["hand"] or "undecided", ""))
        return rows

    def memory(self, hands: Mapping[str, str]) -> dict[str, Any]:
        """The memory for the next run. A document that is absent from this one has the hand None."""
        seen = [{**old, "hand": None} for old in self._seen]
        members = defaultdict(list)
        for document, hand in hands.items():
            if (i := self._ids.get(document, len(seen))) == len(seen):
                seen.append({})
            seen[i] = {"name": document, "sets": sorted(self._documents[document]), "hand": hand}
            if hand:
                members[hand].append(i)
        return {"documents": seen, "hands": {**self._hands, **members}}


def _recognise(seen: Sequence[Mapping[str, Any]], documents: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """Each known document's place in ``seen``: by the same content, else the same name, else most letters."""
    holders = defaultdict(list)
    for i, old in enumerate(seen):
        for mark in (old["name"], *old["sets"]):
            holders[mark].append(i)
    matches = []
    for document, sets in documents.items():
        for i in {i for mark in (document, *sets) for i in holders.get(mark, ())}:
            old = seen[i]
            unchanged = bool(sets) and sorted(sets) == old["sets"]
            shared = len(set(sets) & set(old["sets"]))
            matches.append(
                (not unchanged, old["name"] != document, -shared, old["hand"] is None, i, document)
            )
    return _one_to_one((document, i) for *_, i, document in sorted(matches))


def _one_to_one(candidates: Iterable[tuple[str, Partner]]) -> dict[str, Partner]:
    """The candidates, best first, of which neither side has been matched already."""
    matched: dict[str, Partner] = {}
    taken = set()
    for key, partner in candidates:
        if key not in matched and partner not in taken:
            matched[key] = partner
            taken.add(partner)
    return matched


def _number(name: str) -> int:
    return int(name.removeprefix("H"))
