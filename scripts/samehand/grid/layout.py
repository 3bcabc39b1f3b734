"""Which cells a corpus has, named by content.

A *set* is the kept samples of one letter in one document, named by a digest of their outlines. Sets are
numbered in the order of their digests. A stored cell is a pair of set numbers, the lower first, or a set and
``WITHIN`` for a document with itself. Two documents with the same content thus share their stored cells.
"""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NotRequired, TypedDict

import numpy as np

from samehand.store.shards import WITHIN, Integers

# The pairs of a document without letters have no cell. They are listed only while such documents are few.
_MOST_WITHOUT_LETTERS = 100


def joint_digest(digests: Iterable[str]) -> str:
    """One digest for several, in their order."""
    return hashlib.sha256(" ".join(digests).encode()).hexdigest()


def all_pairs(documents: int) -> Integers:
    """``Grid.compared`` where every pair is."""
    first, second = np.triu_indices(documents, 1)
    return np.array([first, second, np.ones_like(first)], np.int64)


@dataclass(frozen=True, eq=False)
class Cells:
    """Every cell of a layout: its letter, its two documents, and the code of the stored cell behind it."""

    letter: Integers
    first: Integers
    second: Integers
    code: Integers


class StoredLayout(TypedDict):
    """A :class:`Layout` as ``grid.json`` has it."""

    documents: tuple[str, ...]
    letters: tuple[str, ...]
    sets: tuple[str, ...]
    sizes: list[int]
    members: list[list[int]]
    chosen: NotRequired[list[list[int]]]


@dataclass(frozen=True, eq=False)
class Layout:
    """``members[document, letter]`` is the number of a set, or -1. ``sizes`` counts each set's samples.

    ``chosen`` is None if all pairs of documents are compared. Else its rows have the two documents of each
    pair that is, and 1 if the pair was drawn by lot.
    """

    documents: tuple[str, ...]
    letters: tuple[str, ...]
    sets: tuple[str, ...]
    sizes: Integers
    members: Integers
    chosen: Integers | None = None

    @classmethod
    def of(cls, documents: Sequence[str], kept: Mapping[tuple[str, str], Sequence[str]]) -> "Layout":
        """The layout in which ``kept`` gives the outline digests of each document and letter, best first."""
        letters = sorted({letter for _, letter in kept})
        digests = {place: joint_digest(outlines) for place, outlines in kept.items()}
        sets = sorted(set(digests.values()))
        row, column, number = ({x: i for i, x in enumerate(names)} for names in (documents, letters, sets))
        sizes = np.zeros(len(sets), np.int64)
        members = np.full((len(documents), len(letters)), -1, np.int64)
        for (document, letter), digest in digests.items():
            members[row[document], column[letter]] = number[digest]
            sizes[number[digest]] = len(kept[document, letter])
        return cls(tuple(documents), tuple(letters), tuple(sets), sizes, members)

    def to_json(self) -> StoredLayout:
        """Plain values for :meth:`from_json`."""
        sizes, members = self.sizes.tolist(), self.members.tolist()
        values = StoredLayout(
            documents=self.documents, letters=self.letters, sets=self.sets, sizes=sizes, members=members
        )
        if self.chosen is not None:
            values["chosen"] = self.chosen.tolist()
        return values

    @classmethod
    def from_json(cls, values: StoredLayout) -> "Layout":
        """The layout that :meth:`to_json` described."""
        documents, letters, sets = values["documents"], values["letters"], values["sets"]
        members = np.array(values["members"], np.int64).reshape(len(documents), len(letters))
        chosen = np.array(values["chosen"], np.int64) if "chosen" in values else None
        return cls(documents, letters, sets, np.array(values["sizes"], np.int64), members, chosen)

    @cached_property
    def numbers(self) -> dict[str, int]:
        """The number of each set, by its digest."""
        return {digest: number for number, digest in enumerate(self.sets)}

    def sets_of(self, document: int) -> list[str]:
        """The digest of each letter's set in a document, or a dash where it has none."""
        return [self.sets[number] if number >= 0 else "-" for number in self.members[document].tolist()]

    def fingerprints(self) -> tuple[str, ...]:
        """A digest of each document's content."""
        return tuple(joint_digest(self.sets_of(row)) for row in range(len(self.documents)))

    def compared(self) -> Integers:
        """The pairs of documents that are compared, as ``Grid.compared`` has them."""
        if self.chosen is not None:
            return self.chosen
        listed = np.flatnonzero((self.members >= 0).any(1))
        if len(self.documents) - len(listed) <= _MOST_WITHOUT_LETTERS:
            return all_pairs(len(self.documents))
        first, second, is_fair = all_pairs(len(listed))
        return np.array([listed[first], listed[second], is_fair])

    def counts(self) -> Integers:
        """The kept samples, as (documents, letters)."""
        return np.append(self.sizes, 0)[self.members]

    def encode(self, first: Integers, second: Integers) -> Integers:
        """One integer for each stored cell."""
        return first * (len(self.sets) + 1) + second + 1

    def decode(self, code: Integers) -> tuple[Integers, Integers]:
        """The two sets of each stored cell."""
        first, second = np.divmod(code, len(self.sets) + 1)
        return first, second - 1

    def codes_of(self, digests: Sequence[str], cells: Integers) -> Integers:
        """The code of each of a shard's ``cells``, which index its ``digests``; -1 for one that we lack."""
        numbers = np.array([self.numbers.get(digest, -1) for digest in digests], np.int64)
        first, second = cells.T
        within = second == WITHIN
        known = (numbers[first] >= 0) & (within | (numbers[second] >= 0))
        return np.where(known, self.encode(numbers[first], np.where(within, WITHIN, numbers[second])), -1)

    def pairs(self, code: Integers) -> Integers:
        """How many registrations each stored cell takes."""
        first, second = self.decode(code)
        rows = self.sizes[first]
        return np.where(second == WITHIN, rows * (rows - 1) // 2, rows * self.sizes[second])

    def cells(self) -> Cells:
        """Every letter in every compared pair of documents that have it, a document with itself included."""
        parts = [np.empty((4, 0), np.int64)]
        pairs = np.hstack([np.tile(np.arange(len(self.documents)), (2, 1)), self.compared()[:2]])
        for letter, sets in enumerate(self.members.T):
            one, other = pairs[:, (sets[pairs] >= 0).all(0)]
            first, second = np.where(sets[one] <= sets[other], (one, other), (other, one))
            code = self.encode(sets[first], np.where(first == second, WITHIN, sets[second]))
            parts.append(np.stack([np.full_like(code, letter), first, second, code]))
        return Cells(*np.concatenate(parts, axis=1))
