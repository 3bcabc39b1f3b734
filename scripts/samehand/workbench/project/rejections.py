"""The finds that ``exclude_samples`` rejects. An id spells out its photograph and its place."""

from collections import defaultdict
from collections.abc import Iterable

from samehand.corpus.copies import Box
from samehand.corpus.found import rejected_places

_FEWEST_DIGITS = 6  # As earlier releases wrote them.


def place_of(name: str) -> tuple[str, Box] | None:
    """The digits of the digest and the box in the id of a find. None for any other id."""
    return next(((digits, boxes[0]) for digits, boxes in rejected_places([name]).items()), None)


class Rejections:
    """Some ids, by the photograph that they lie on."""

    def __init__(self, ids: Iterable[str]) -> None:
        self._places: dict[str, list[tuple[str, str, Box]]] = defaultdict(list)
        for name in (part.strip() for item in ids for part in item.split(",")):
            if place := place_of(name):
                self._places[place[0][:_FEWEST_DIGITS]].append((name, *place))

    def beside(self, find: str) -> dict[str, Box]:
        """The box of each id that lies on the same photograph as this find."""
        own, _ = place_of(find) or ("", None)
        near = self._places.get(own[:_FEWEST_DIGITS], ())
        return {name: box for name, digits, box in near if own.startswith(digits) or digits.startswith(own)}
