"""Numbers with their nouns, and lists of names, for messages and the report."""

from collections.abc import Sequence


def counted(number: float, noun: str) -> str:
    """``1 hand`` or ``1,200 hands``."""
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"


def all_of(words: Sequence[str]) -> str:
    """``a, b and c``."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def some_of(names: Sequence[str], most: int) -> str:
    """``a, b and 7 more``."""
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)
