"""How the method fares on the documents whose hands the scholar knows."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from samehand.report.results import Results

_TEXTS = ("document", "known", "given", "outcome", "nearest")


@dataclass(frozen=True)
class KnownHandsSection:
    """``rows`` are those of ``known_hands.csv``. ``gaps`` and ``verdicts`` are of those documents' pairs:
    under ``same`` if they are known to be by one hand, and else under ``other``."""

    rows: list[dict[Any, Any]]
    gaps: dict[str, list[float]]
    verdicts: dict[str, Counter[str]]
    #: For each document whose hand has another, whether its nearest known neighbour is by its hand.
    nearest_right: list[bool]

    @classmethod
    def of(cls, results: Results) -> "KnownHandsSection | None":
        """None unless the hands of two documents are known, and the calibrated scheme was chosen."""
        rows = results.table("known_hands", _TEXTS, ("others_of_its_hand",)).to_dict("records")
        if len(rows) < 2 or results.is_paper:
            return None
        known = {row["document"]: row["known"] for row in rows}
        hands = np.array([known.get(document.name, "") for document in results.documents])
        first, second = hands[results.pairs["a"]], hands[results.pairs["b"]]
        both = (first != "") & (second != "")
        kinds = {"same": both & (first == second), "other": both & (first != second)}
        return cls(
            rows,
            {kind: sorted(results.pairs["score"][own].dropna().round(2)) for kind, own in kinds.items()},
            {kind: Counter(results.pairs["verdict"][own]) for kind, own in kinds.items()},
            _nearest_right(results, known),
        )

    @property
    def outcomes(self) -> Counter[str]:
        """How many documents came out right, wrong and undecided."""
        return Counter(row["outcome"] for row in self.rows)


def _nearest_right(results: Results, known: Mapping[str, str]) -> list[bool]:
    table = results.table("neighbours", ("document", "neighbour"))
    table = table[table["document"].isin(known) & table["neighbour"].isin(known)].drop_duplicates("document")
    members = Counter(known.values())
    return [
        known[name] == known[other] for name, other in table.to_numpy().tolist() if members[known[name]] > 1
    ]
