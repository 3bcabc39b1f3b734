"""Each document's nearest others, as the page lists them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from samehand.evidence.neighbours import DISAGREE
from samehand.report.results import Document, Results

SHOWN = 3
_NUMBERS = "rank", "distance", "rank_by_letters", "rank_by_strokes"


@dataclass(frozen=True)
class Neighbour:
    """A row of ``neighbours.csv``, with the ``verdict`` on the pair."""

    document: Document
    distance: float
    verdict: str
    #: Its ranks by letters and by strokes, if these disagree.
    dispute: list[float]


def nearest_of(results: Results) -> dict[str, list[Neighbour]]:
    """The first few of each document that has any; the documents with the nearest neighbours come first."""
    table = results.table("neighbours", ("document", "neighbour", "evidence"), _NUMBERS)
    table = table[table["rank"] <= SHOWN].sort_values(["rank", "distance"], kind="stable")
    decided = results.pairs[results.pairs["verdict"] != "undecided"]
    pairs = zip(decided["a"].tolist(), decided["b"].tolist(), strict=True)
    verdicts = dict(zip(pairs, decided["verdict"], strict=True))
    nearest = defaultdict(list)
    for name, neighbour, evidence, _, distance, *ranks in table.to_numpy().tolist():
        other = results.named[neighbour]
        first, second = sorted((results.named[name].number, other.number))
        verdict = verdicts.get((first, second), "undecided")
        nearest[name].append(Neighbour(other, distance, verdict, ranks if evidence == DISAGREE else []))
    return dict(nearest)


def nearest_first(nearest: Mapping[str, list[Neighbour]]) -> Iterator[tuple[str, str]]:
    """The listed pairs: every document with its nearest, and only then with its second."""
    for rank in range(SHOWN):
        yield from ((name, own[rank].document.name) for name, own in nearest.items() if len(own) > rank)
