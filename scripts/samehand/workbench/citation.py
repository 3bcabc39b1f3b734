"""Sentences that quote a result fairly, with what is needed to repeat it."""

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

from samehand.plurals import counted
from samehand.workbench.results import Row, number

_FINDINGS = {
    "consistent": "The writing of {} and {} is consistent with one hand",
    "different": "The writing of {} and {} differs more than that of one hand does",
    "undecided": "It is undecided whether {} and {} are by one hand",
}
_EVIDENCE = {"letters": "letter forms", "strokes": "strokes", "both": "letter forms and strokes"}


def pair_sentence(first: str, second: str, pair: Row, summary: Mapping[str, Any]) -> str:
    """The verdict on two documents."""
    finding = _FINDINGS.get(pair.get("verdict", ""), _FINDINGS["undecided"]).format(first, second)
    grounds = [_weight(number(pair, "log10_lr"), "one hand")]
    if evidence := _EVIDENCE.get(pair.get("evidence", "")):
        grounds.append(f"from {evidence}")
    if summary.get("scheme") == "paper":
        grounds = ["by the scheme of Arabadjis and others, which overstates its confidence"]
    return f"{finding} ({'; '.join(filter(None, [', '.join(filter(None, grounds)), _source(summary)]))})."


def book_sentence(
    book: str, stints: Sequence[Row], called: Callable[[str], str], summary: Mapping[str, Any]
) -> str:
    """Where the hand changes in a book. ``called`` gives the name of a page."""
    changes = []
    for before, stint in pairwise(stints):
        where = "within" if stint["first_image"] == before["last_image"] else "at"
        weight = _weight(number(stint, "log10_lr"), "a change")
        changes.append(f"{where} {called(stint['first_image'])}{f' ({weight})' if weight else ''}")
    if not changes:
        return f"No change of hand was found in {book} ({_source(summary)})."
    listed = " and ".join(filter(None, [", ".join(changes[:-1]), changes[-1]]))
    return f"{book} falls into {counted(len(stints), 'stint')} ({_source(summary)}), with a change {listed}."


def _weight(log10_lr: float | None, hypothesis: str) -> str:
    if log10_lr is None:
        return ""
    return f"log₁₀ likelihood ratio {log10_lr:+.1f} for {hypothesis}".replace("-", "−")


def _source(summary: Mapping[str, Any]) -> str:
    version, digest = summary.get("versions", {}).get("samehand", ""), summary.get("corpus_digest", "")
    return f"samehand {version}, corpus {digest[:12]}"
