"""What is known of a whole book, or of a document that it joins, is known of each of its pages."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from samehand.dating.known import Known

_Fact = TypeVar("_Fact")


def known_of_pages(known: Known, wholes: Mapping[str, Sequence[str]], documents: Collection[str]) -> Known:
    """``wholes`` has, for the document of each page, the names of what it is part of, the smallest first.

    A page's own row goes before theirs. A name that is also one of the ``documents`` means that document.
    """
    names = {name for own in wholes.values() for name in own}.difference(documents)

    def spread(facts: Mapping[str, _Fact]) -> dict[str, _Fact]:
        inherited = {
            page: facts[name]
            for page, own in wholes.items()
            for name in own[::-1]
            if name in names and name in facts
        }
        return inherited | {name: fact for name, fact in facts.items() if name not in names}

    return replace(known, dates=spread(known.dates), typed=spread(known.typed), hands=spread(known.hands))
