"""``samehand evaluate``: score the results of a run against known hands."""

import argparse
import json
import math
from pathlib import Path
from typing import Any

import pandas as pd

from samehand.dating.names import alike_hands, hand_named
from samehand.errors import SamehandError
from samehand.files.spreadsheet import read_csv
from samehand.files.tables import read_table
from samehand.hands.evaluation import CONFIDENCE, SCORES, Evaluation, evaluate
from samehand.plurals import counted, some_of

JSON_FORMAT = 1

_INDICES = ("pair_auc", "adjusted_rand_index", "cllr")  # The other scores are shares.
_OF_THE_RANKING = ("top_1", "mean_average_precision")
_SYNONYMS = {"scribe": "hand", "writer": "hand"}
_FEW_HANDS = 10
_NAMES_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("results", metavar="RESULTS", type=Path, help="the results folder of a run")
    parser.add_argument(
        "truth",
        metavar="TRUTH",
        type=Path,
        help="a CSV, TSV or xlsx table with the columns document and hand",
    )
    parser.add_argument("--encoding", help="the code page of TRUTH if it is not Unicode, such as cp1253")
    parser.add_argument("--json", action="store_true", help="print the scores as JSON")


def main(arguments: argparse.Namespace) -> int:
    hands = _read_result(arguments.results / "hands.csv", ("document", "hand"))
    pairs = _read_result(arguments.results / "pairs.csv", ("document_a", "document_b", "verdict"), "score")
    if "log10_lr" in pairs:
        pairs["log10_lr"] = pd.to_numeric(pairs["log10_lr"], errors="coerce")
    ranked = arguments.results / "neighbours.csv"  # The first release wrote none.
    neighbours = _read_result(ranked, ("document", "neighbour"), "rank") if ranked.exists() else None
    truth = read_truth(arguments.truth, arguments.encoding)
    try:
        evaluation = evaluate(hands, pairs, truth, neighbours)
    except SamehandError as error:
        raise SamehandError(f"{arguments.results} against {arguments.truth}: {error}") from None
    warnings = [f"{arguments.truth.name}: {warning}" for warning in alike_hands(truth.values())]
    if arguments.json:
        print(json.dumps(_as_json(evaluation) | {"warnings": warnings}, indent=2))
    else:
        print(_as_text(evaluation), *(f"Warning: {warning}." for warning in warnings), sep="\n")
    return 0


def read_truth(path: Path, encoding: str | None = None) -> dict[str, str]:
    """Each document's hand. A document whose hand is empty, "?" or "unknown" is left out."""
    truth: dict[str, str] = {}
    for row in read_table(path, ("document", "hand"), (), encoding, synonyms=_SYNONYMS):
        document, hand = row.cells["document"], hand_named(row.cells["hand"])
        if hand and not document:
            raise SamehandError(f"{path}, {row.place}: the hand {hand!r} has no document")
        if hand and truth.setdefault(document, hand) != hand:
            raise SamehandError(
                f"{path}, {row.place}: {document!r} has two hands, {truth[document]!r} and {hand!r}"
            )
    if not truth:
        raise SamehandError(f"{path}: no document has a hand")
    return truth


def _read_result(path: Path, texts: tuple[str, ...], *numbers: str) -> pd.DataFrame:
    if not path.is_file():
        raise SamehandError(f"{path.parent} has no {path.name}: give the results folder of a finished run")
    frame = read_csv(path, numbers)
    if missing := [name for name in texts if name not in frame]:
        raise SamehandError(f"{path}: has no column {missing[0]!r}")
    return frame


def _as_json(evaluation: Evaluation) -> dict[str, Any]:
    return {
        "format": JSON_FORMAT,
        **{name: None if math.isnan(value) else value for name, value in evaluation.scores.items()},
        **evaluation.counts,
        "confidence": CONFIDENCE,
        "intervals": {name: evaluation.interval(name) for name in evaluation.scores},
        "not_in_truth": evaluation.not_in_truth,
        "not_in_results": evaluation.not_in_results,
    }


def _is_only_ranked(evaluation: Evaluation) -> bool:
    """Do the results judge no pair and name no hand, as those from photographs without marks?"""
    counts = evaluation.counts
    pairs = counts["same_hand_pairs"] + counts["other_pairs"]
    undecided = counts["same_hand_pairs_undecided"] + counts["other_pairs_undecided"]
    return 0 < pairs == undecided == counts["pairs_without_score"] and not counts["hands_found"]


def _as_text(evaluation: Evaluation) -> str:
    counts = evaluation.counts
    lines = [
        f"Documents: {counts['documents']}, with {counts['documents_undecided']} undecided",
        f"Hands: {counts['hands_found']} found, {counts['hands_true']} true",
        f"Same-hand pairs: {counts['same_hand_pairs']}, with {counts['same_hand_pairs_undecided']} undecided",
        f"Other pairs: {counts['other_pairs']}, with {counts['other_pairs_undecided']} undecided",
        f"Pairs given to one hand: {counts['pairs_joined_rightly']} rightly, "
        f"{counts['pairs_joined_wrongly']} wrongly",
    ]
    shown = list(evaluation.scores)
    if _is_only_ranked(evaluation):
        lines = [
            f"Documents: {counts['documents']}, by {counted(counts['hands_true'], 'true hand')}",
            "The results have no verdict and no hand, so only their ranking is scored.",
        ]
        shown = list(_OF_THE_RANKING)
    lines += ["", f"{'':<40}{'score':>9}   {CONFIDENCE:.0%} interval"]
    for name in shown:
        style = ".3f" if name in _INDICES else ".1%"
        value = "undefined" if math.isnan(evaluation.scores[name]) else f"{evaluation.scores[name]:{style}}"
        interval = " to ".join(f"{end:{style}}" for end in evaluation.interval(name) or ())
        lines.append(f"{SCORES[name]:<40}{value:>9}   {interval or '-'}")
    return "\n".join([*lines, "", *_notes(evaluation, shown)])


def _notes(evaluation: Evaluation, shown: list[str]) -> list[str]:
    counts = evaluation.counts
    notes = ["Intervals come from resampling the true hands. A score that never varied has none."]
    if 0 < counts["hands_true_with_pairs"] < _FEW_HANDS:
        notes.append(
            f"They are rough: only {counts['hands_true_with_pairs']} of the hands wrote several documents."
        )
    if any(math.isnan(evaluation.scores[name]) for name in shown):
        notes.append("A score is undefined when there are no pairs of the kind that it needs.")
    if counts["documents_undecided"] and "adjusted_rand_index" in shown:
        notes.append("The Rand index takes each undecided document as a hand of its own.")
    if counts["pairs_without_score"] and "pair_auc" in shown:
        notes.append(f"Pairs left out of the AUC for having no score: {counts['pairs_without_score']}.")
    absent = {
        "no hand in the truth": evaluation.not_in_truth,
        "not in the results": evaluation.not_in_results,
    }
    for where, names in absent.items():
        if names:
            notes.append(f"Left out, {where}: {some_of(names, _NAMES_SHOWN)}.")
    return notes
