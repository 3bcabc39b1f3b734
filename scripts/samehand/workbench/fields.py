"""The values in a request, each checked as it is taken."""

import math
from collections.abc import Collection
from typing import Any

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.files.spelling import clean_name

#: x, y, width and height, in pixels of the photograph as the user has it.
Rect = tuple[int, int, int, int]


class Fields:
    """A JSON object, or the query of an address. A value of the wrong kind raises SamehandError."""

    def __init__(self, values: object) -> None:
        if not isinstance(values, dict):
            raise SamehandError("The request is not a JSON object.")
        self._values = values

    def __contains__(self, key: str) -> bool:
        return self._values.get(key) is not None

    def raw(self, key: str, kind: Any) -> Any:
        """A value of that type, as it came."""
        if not isinstance(value := self._values.get(key), kind):
            raise SamehandError(f"The request has no valid {key}.")
        return value

    def text(self, key: str) -> str:
        """Text in the one spelling that names have. Empty if it is absent."""
        return _name(self.raw(key, str)) if key in self else ""

    def texts(self, key: str) -> list[str]:
        """A list of names."""
        return [Fields({key: item}).text(key) for item in self.raw(key, list)]

    def choice(self, key: str, among: Collection[str]) -> str:
        """One of a few words."""
        if (word := self.text(key)) not in among:
            raise SamehandError(f"The request has no valid {key}.")
        return word

    def number(self, key: str, default: float | None = None) -> float:
        """A number that could be a coordinate."""
        if key not in self and default is not None:
            return default
        try:
            number = float(self.raw(key, int | float | str))
        except (ValueError, OverflowError):
            number = math.nan
        if not abs(number) <= limits.COORDINATE:
            raise SamehandError(f"The request has no valid {key}.")
        return number

    def box(self, key: str = "box") -> Rect:
        """Four numbers, as a list or with commas between them."""
        given = self.raw(key, list | str)
        parts = given.split(",") if isinstance(given, str) else given
        numbers = [round(Fields({key: part}).number(key)) for part in parts]
        if len(numbers) != 4 or min(numbers[2:]) < 1:
            raise SamehandError(f"The request has no valid {key}.")
        return numbers[0], numbers[1], numbers[2], numbers[3]

    def each(self, key: str) -> list["Fields"]:
        """A list of objects."""
        return [Fields(item) for item in self.raw(key, list)]


def _name(text: str) -> str:
    if len(text) > 8 * limits.NAME_CHARACTERS:  # A path holds several names.
        raise SamehandError("That text is far too long for a name.")
    return clean_name(text)
