"""The letters that are left out: for what reasons, and whether they are too many."""

from collections import defaultdict
from collections.abc import Iterable

from samehand.corpus.records import Skipped
from samehand.errors import SamehandError
from samehand.settings import Settings

BY_SETTING = "left out by the setting"


def require_most(total: int, skipped: Iterable[Skipped], settings: Settings) -> None:
    """Raise SamehandError if more than the share ``max_skipped`` of the letters is lost.

    ``total`` counts every letter, used or skipped. Those that are ``chosen`` count on neither side.
    """
    left_out = list(skipped)
    lost = [record for record in left_out if not record.chosen]
    wanted = total - (len(left_out) - len(lost))
    if len(lost) > settings.max_skipped * wanted:
        headline = (
            f"{len(lost):,} of {wanted:,} letters cannot be used, which is more than max_skipped "
            f"({settings.max_skipped:g}) allows. The commonest reasons:"
        )
        advice = "`samehand check` lists the problems. Mend them, or raise max_skipped."
        raise SamehandError("\n".join([headline, *commonest(lost), advice]))


def by_kind(skipped: Iterable[Skipped]) -> dict[str, list[Skipped]]:
    """The records by their reason up to its colon, after which come the particulars."""
    kinds = defaultdict(list)
    for record in skipped:
        kinds[record.reason.partition(":")[0]].append(record)
    return kinds


def commonest(skipped: Iterable[Skipped]) -> list[str]:
    """A line on each of the five commonest kinds of reason."""
    ranked = sorted(by_kind(skipped).values(), key=len, reverse=True)[:5]
    return [f"  {len(group):,} like {group[0].origin}: {group[0].reason}" for group in ranked]
