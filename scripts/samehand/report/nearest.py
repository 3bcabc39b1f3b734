"""Each document's nearest others, as the page lists them."""

from collections import defaultdict
from dataclasses import dataclass

from samehand.report.results import Document, Results

SHOWN = 3


@dataclass(frozen=True)
class Neighbour:
    """A row of ``neighbours.csv``, with the ``verdict`` on the pair."""

    document: Document
    distance: float
    verdict: str


def nearest_of(results: Results) -> dict[str, list[Neighbour]]:
    """The first few of each document that has any; the documents with the nearest neighbours come first."""
    table = results.table("neighbours", ("document", "neighbour"), ("rank", "distance"))
    table = table[table["rank"] <= SHOWN].sort_values(["rank", "distance"], kind="stable")
    decided = results.pairs[results.pairs["verdict"] != "undecided"]
    pairs = zip(decided["a"].tolist(), decided["b"].tolist(), strict=True)
    verdicts = dict(zip(pairs, decided["verdict"], strict=True))
    nearest = defaultdict(list)
    for name, neighbour, _, distance in table.to_numpy().tolist():
        other = results.named[neighbour]
        first, second = sorted((results.named[name].number, other.number))
        nearest[name].append(Neighbour(other, distance, verdicts.get((first, second), "undecided")))
    return dict(nearest)
