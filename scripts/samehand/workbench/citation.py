"""Sentences that quote a result fairly, with what is needed to repeat it."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from samehand.plurals import all_of, counted
from samehand.report.methods import cautions, digest, error_rates
from samehand.report.tables import ResultRow, ratio_text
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
    grounds = [_weights([number(pair, "log10_lr")], for_one_hand=True)]
    if evidence := _EVIDENCE.get(pair.get("evidence", "")):
        grounds.append(f"from {evidence}")
    if summary.get("scheme") == "paper":
        grounds = ["by the scheme of Arabadjis and others, which overstates its confidence"]
    kinds = {"both": ("letters", "strokes")}.get(pair.get("evidence", ""), (pair.get("evidence", ""),))
    return _cited(finding, ", ".join(filter(None, grounds)), summary, error_rates(summary, kinds))


def book_sentence(
    book: str, stints: Sequence[ResultRow], called: Callable[[str], str], summary: Mapping[str, Any]
) -> str:
    """Where the hand changes in a book. ``called`` gives the name of a page."""
    errors = error_rates(summary)
    if len(stints) < 2:
        is_one = stints and stints[0].get("hand")
        doubt = (
            "which does not prove one scribe" if is_one else "and it is undecided whether one hand wrote it"
        )
        return _cited(f"No change of hand was found in {book}, {doubt}", "", summary, errors)
    places = [
        f"{'within' if stint['first_image'] == before['last_image'] else 'at'} {called(stint['first_image'])}"
        for before, stint in pairwise(stints)
    ]
    grounds = _weights([number(stint, "log10_lr") for stint in stints[1:]], for_one_hand=False)
    finding = f"{book} falls into {counted(len(stints), 'stint')}, with a change {all_of(places)}"
    return _cited(finding, grounds, summary, errors)


def _weights(ratios: Sequence[float | None], for_one_hand: bool) -> str:
    if None in ratios:
        return ""
    figures = [ratio_text(ratio or 0, not for_one_hand) for ratio in ratios]
    hypothesis = "one hand" if for_one_hand else "a change"
    title = f"log₁₀ likelihood ratio{'s' * (len(ratios) > 1)}"
    return f"{title} {all_of(figures)} for {hypothesis}, against this corpus"


def _cited(finding: str, grounds: str, summary: Mapping[str, Any], errors: str) -> str:
    version, documents = summary.get("versions", {}).get("samehand", ""), summary.get("documents", 0)
    source = f"samehand {version}, {counted(documents, 'document')}, digest {digest(summary)[:12]}"
    sentences = f"{finding} ({'; '.join(filter(None, [grounds, source]))}).", errors, *cautions(summary)
    return " ".join(filter(None, sentences))
