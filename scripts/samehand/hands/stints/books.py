"""Books as the search for hands takes them, and their stints as it gives them back."""

from collections.abc import Sequence
from dataclasses import dataclass

from samehand.hands.stints.search import Division
from samehand.strokes.line_vectors import LineVectors


@dataclass(frozen=True, eq=False)
class Book:
    """For each page in order, its document and its ``lines``; None if it is blank or unusable."""

    name: str
    documents: Sequence[str]
    lines: Sequence[LineVectors | None]


@dataclass(frozen=True)
class Stint:
    """Its ``hand``, or the ``reason`` that it has none."""

    hand: str
    reason: str


@dataclass(frozen=True, eq=False)
class Divided:
    """A book's ``stints``, of which all but the first begin at a change of its ``division``."""

    book: Book
    division: Division
    stints: Sequence[Stint]
