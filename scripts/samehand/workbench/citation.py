"""Sentences that quote a result fairly, with what is needed to repeat it."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from samehand.plurals import counted
from samehand.report.tables import ResultRow
from samehand.workbench.results import number

_FINDINGS = {
    "consistent": "The writing of {} and {} is consistent with one hand",
    "different": "The writing of {} and {} differs more than that of one hand does",
    "undecided": "It is undecided whether {} and {} are by one hand",
}
_EVIDENCE = {"letters": "letter forms", "strokes": "strokes", "both": "letter forms and strokes"}


def pair_sentence(first: str, second: str, pair: ResultRow, summary: Mapping[str, Any]) -> str:
    """The verdict on two documents."""
    finding = _FINDINGS.get(pair.get("verdict", ""), _FINDINGS["undecided"]).format(first, second)
    grounds = [_weights([number(pair, "log10_lr")], "one hand")]
    if evidence := _EVIDENCE.get(pair.get("evidence", "")):
        grounds.append(f"from {evidence}")
    if summary.get("scheme") == "paper":
        grounds = ["by the scheme of Arabadjis and others, which overstates its confidence"]
    return f"{finding} ({'; '.join(filter(None, [', '.join(filter(None, grounds)), _source(summary)]))})."


def book_sentence(
    book: str, stints: Sequence[ResultRow], called: Callable[[str], str], summary: Mapping[str, Any]
) -> str:
    """Where the hand changes in a book. ``called`` gives the name of a page."""
    if len(stints) < 2:
        return f"No change of hand was found in {book} ({_source(summary)}), which does not prove one scribe."
    places = [
        f"{'within' if stint['first_image'] == before['last_image'] else 'at'} {called(stint['first_image'])}"
        for before, stint in pairwise(stints)
    ]
    grounds = _weights([number(stint, "log10_lr") for stint in stints[1:]], "a change"), _source(summary)
    finding = f"{book} falls into {counted(len(stints), 'stint')}, with a change {_listed(places)}"
    return f"{finding} ({'; '.join(filter(None, grounds))})."


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _weights(ratios: Sequence[float | None], hypothesis: str) -> str:
    if None in ratios:
        return ""
    figures = _listed([f"{ratio:+.1f}".replace("-", "−") for ratio in ratios])
    return f"log₁₀ likelihood ratio{'s' * (len(ratios) > 1)} {figures} for {hypothesis}"


def _source(summary: Mapping[str, Any]) -> str:
    version, digest = summary.get("versions", {}).get("samehand", ""), summary.get("corpus_digest", "")
    return f"samehand {version}, corpus {digest[:12]}"
