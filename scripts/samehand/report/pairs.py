"""The evidence for each pair and each document's nearest others, packed for the page's script."""

import base64
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from samehand.evidence.neighbours import DISAGREE
from samehand.hands.rule import CAP
from samehand.hands.weights import in_words
from samehand.report.results import VERDICTS, Document, Results
from samehand.report.similarity import Similarity
from samehand.report.tables import ratio_text

_MOST_LETTER_TESTS, _FEWEST_A_PAIR = 200_000, 3
_NO_VALUE = -32768
_EVIDENCE = "", "letters", "strokes", "both"  # The first bit stands for letters, and the second for strokes.
_LETTER_FIGURES = "effect", "weight", "effect_to_others"


def pack_pairs(results: Results, similarity: Similarity) -> dict[str, Any]:
    """Little-endian arrays in base64. The pair of the rows ``i > j`` is at ``i (i - 1) / 2 + j``.

    ``letter``, ``effect``, ``weight`` and ``others`` have ``depth`` places a pair, for its letters from the
    heaviest on; in a large corpus that is not all of them. A letter is counted from 1, and 0 is an empty
    place.
    """
    size = len(similarity.documents)
    count = size * (size - 1) // 2

    def shown(name: str) -> Any:
        table = results.pairs if name == "pairs" else results.by_pair(name, ("letter",), _LETTER_FIGURES)
        low, high = np.sort([similarity.place[table["a"]], similarity.place[table["b"]]], axis=0)
        return table.assign(pair=high * (high - 1) // 2 + low)[low >= 0]

    pairs, tests = shown("pairs").set_index("pair").reindex(range(count)), shown("letter_tests")
    reasons = pairs["reason"].cat
    tests = tests.iloc[np.lexsort((-tests["weight"], tests["pair"]))]
    rank = tests.groupby("pair").cumcount().to_numpy()
    depth = min(int(rank.max(initial=0)) + 1, max(_FEWEST_A_PAIR, _MOST_LETTER_TESTS // max(1, count)))
    tests = tests[rank < depth]
    letters = np.zeros((4, count, depth))
    letters[:, tests["pair"], rank[rank < depth]] = (
        tests["letter"].cat.codes.astype(int) + 1,
        *(tests[figure] * 100 for figure in _LETTER_FIGURES),
    )
    return {
        "order": [document.number for document in similarity.documents],
        "verdicts": (*VERDICTS, "uncompared"),
        "reasons": reasons.categories.tolist(),
        "letters": tests["letter"].cat.categories.tolist(),
        "depth": depth,
        "verdict": _packed(similarity.verdict[np.tril_indices(size, -1)], "u1"),
        "reason": _packed(reasons.codes.clip(0), "u1"),
        "tested": _packed(pairs["letters"], "<i2"),
        "score": _packed(pairs["score"] * (10 if results.is_paper else 100), "<i2"),
        "error": _packed(pairs["standard_error"] * 100, "<i2"),
        "ratio": _packed(pairs["log10_lr"] * 10, "<i2"),
        "ratioWords": {
            tenths: f"{in_words(tenths / 10)} (log₁₀ ratio {ratio_text(tenths / 10)})"
            for tenths in range(round(CAP[0] * 10), round(CAP[1] * 10) + 1)
        },
        "evidence": _packed(pairs["evidence"].cat.set_categories(_EVIDENCE).cat.codes.clip(0), "u1"),
        "log10p": _packed(pairs["log10_p"] * 10, "<i2"),
        "letter": _packed(letters[0], "u1" if len(tests["letter"].cat.categories) < 256 else "<i2"),
        "effect": _packed(letters[1], "<i2"),
        "weight": _packed(letters[2], "u1"),
        "others": _packed(letters[3], "<i2"),
    }


def _packed(values: ArrayLike, kind: str) -> dict[str, Any]:
    rounded = np.nan_to_num(np.rint(np.asarray(values, float)).clip(_NO_VALUE + 1, 32767), nan=_NO_VALUE)
    return {"wide": kind != "u1", "base64": base64.b64encode(rounded.astype(kind).tobytes()).decode()}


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
    listed = {
        _key(results, results.named[name].number, results.named[other].number)
        for name, other in zip(table["document"], table["neighbour"], strict=True)
    }
    keys = _key(results, results.pairs["a"].astype("int64"), results.pairs["b"].astype("int64"))
    is_listed = keys.isin(listed)
    verdicts = dict(zip(keys[is_listed], results.pairs["verdict"][is_listed], strict=True))
    nearest = defaultdict(list)
    for name, neighbour, evidence, _, distance, *ranks in table.to_numpy().tolist():
        other = results.named[neighbour]
        verdict = verdicts.get(_key(results, results.named[name].number, other.number), "undecided")
        nearest[name].append(Neighbour(other, distance, verdict, ranks if evidence == DISAGREE else []))
    return dict(nearest)


def _key(results: Results, first: Any, second: Any) -> Any:
    """One number for a pair of documents in either order, or an array for arrays of them."""
    return np.minimum(first, second) * len(results.documents) + np.maximum(first, second)


def nearest_first(nearest: Mapping[str, list[Neighbour]]) -> Iterator[tuple[str, str]]:
    """Every document with its nearest, and only then with those further ones that may be by its hand."""
    for rank in range(SHOWN):
        for name, own in nearest.items():
            if len(own) > rank and (not rank or own[rank].verdict != "different"):
                yield name, own[rank].document.name
