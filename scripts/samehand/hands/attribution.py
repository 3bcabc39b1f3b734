"""From a grid and strokes to verdicts and hands: the one way into this package for a run."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.neighbours import Ranking, neighbour_table
from samehand.evidence.pairs import Array, Labels, Pairs
from samehand.grid.cells import Grid
from samehand.hands import rule
from samehand.hands.calibration import local
from samehand.hands.calibration.letters import LetterModel, shipped
from samehand.hands.conclusions import Attribution, Findings
from samehand.hands.firmness import firmness
from samehand.hands.known_hands import KnownHands, leave_each_out
from samehand.hands.numbering import Names
from samehand.hands.rule import all_different
from samehand.hands.tables import Tables
from samehand.hands.weighing import Weighing
from samehand.hands.weights import Weights
from samehand.settings import Settings

_SENSITIVITY = (0.2, 0.3, 0.4, 0.45, 0.5, 0.55, 0.6, 0.7, 0.8, 1.0, 1.2)


def attribute(
    grid: Grid,
    settings: Settings,
    known: Mapping[str, str] | None = None,
    ranking: Ranking | None = None,
    *,
    strokes: Weights | None = None,
    unrelated: Iterable[tuple[str, str]] = (),
    withheld: Mapping[str, str] | None = None,
    model: LetterModel | None = None,
) -> Findings:
    """Find the hands of the grid's documents. Each cell is read once, and only one is held at a time.

    ``strokes`` and their ``ranking`` number the documents as the grid does, which may have no letters at all.
    The hands that are ``known`` test the method, and with the setting ``calibrate`` recalibrate it. Pairs
    that are ``unrelated`` give no evidence, as two photographs of one sheet must not. A document that is
    ``withheld`` gets no verdict, for the reason given. ``model`` replaces the shipped one for letters.
    """
    cells = Likenesses.of(grid, None if strokes is None else _fullness(strokes))
    letters, names, withheld = LetterEvidence.of(cells), Names.of(grid, cells.order), withheld or {}
    kinds = {"letters": (model or shipped()).weigh(letters, grid.documents)}
    kinds |= {"strokes": strokes} if strokes else {}
    weighing = _weighing(letters, kinds, names, unrelated, withheld, settings)
    pairs, as_shipped = weighing.pairs, weighing.log10_lr()

    known_hands = KnownHands.of(known or {}, names, weighing.writing > 0)
    tried = local.recalibrate(pairs, as_shipped, known_hands.number) if settings.calibrate else None
    adopted = tried if tried and tried.helps else None
    if adopted:
        weighing = replace(weighing, scale=adopted.scale, shift=adopted.shift)

    def decide(separation: float) -> rule.Decision:
        ratios = replace(weighing, separation=separation).log10_lr()
        return rule.decide(pairs, ratios, settings.alpha, weighing.writing)

    decision = decide(settings.separation)
    counts = [
        (
            "separation",
            value,
            (decision if value == settings.separation else decide(value)).hand.max(initial=-1) + 1,
        )
        for value in sorted({*_SENSITIVITY, settings.separation})
    ]
    tables = Tables(names, cells, letters, weighing, decision)
    answer = Attribution(
        scheme="calibrated",
        hands=tables.hands(
            firmness(weighing, letters, decision, settings.alpha, settings.resamples), withheld
        ),
        pairs=tables.pairs(),
        letter_tests=tables.letter_tests(),
        discovery=tables.discovery(),
        sensitivity=pd.DataFrame(counts, columns=["setting", "value", "hands"]),
        all_different=tuple(names.documents[all_different(pairs, decision.different, decision.hand >= 0)]),
    )
    further = {
        "typicality": cells.typicality(),
        "neighbours": neighbour_table(grid.documents, letters.ranking(), ranking),
        "known_hands": leave_each_out(
            known_hands, names, pairs, as_shipped, decision, settings.alpha, adopted
        ),
    }
    warnings = [warning for weights in kinds.values() for warning in weights.warnings]
    hands_known = local.hands_with_pairs(pairs, as_shipped, known_hands.number)
    message = _on_calibration(settings.calibrate, hands_known, tried)
    notes = [*_on_the_cap(decision)]
    (warnings if settings.calibrate and not adopted else notes).extend(message)
    summary = _summary(weighing, decision, tried)
    return Findings(answer, further, tuple(warnings), tuple(notes), summary, weighing, names)


def _fullness(strokes: Weights) -> list[tuple[float, float]]:
    """A key to each document that its name has no part in: its writing, then the sum of its gaps."""
    ends, gaps = np.concatenate([strokes.first, strokes.second]), np.tile(np.nan_to_num(strokes.gap), 2)
    sums = np.bincount(ends, np.rint(gaps * 1e6), len(strokes.writing))  # Whole numbers add in any order.
    return list(zip((-strokes.writing).tolist(), sums.tolist(), strict=True))


def _weighing(
    letters: LetterEvidence,
    kinds: Mapping[str, Weights],
    names: Names,
    unrelated: Iterable[tuple[str, str]],
    withheld: Mapping[str, str],
    settings: Settings,
) -> Weighing:
    order, size = letters.order, letters.pairs.size
    place = np.argsort(order)
    ends = {
        kind: place[np.array([weights.first, weights.second], np.intp)] for kind, weights in kinds.items()
    }
    one, other = np.hstack(list(ends.values()))
    pairs = Pairs.of(one, other, size)
    if (fair := letters.pairs.fair) is not None:
        pairs = pairs.with_fair(letters.pairs.first[fair], letters.pairs.second[fair])

    writing: Array = letters.testable
    if "strokes" in kinds:
        writing = writing + kinds["strokes"].writing[order] / (kinds["strokes"].writing.max(initial=0) + 1)
    if size == 1:  # A lone document needs no evidence to be one hand.
        writing = writing + letters.counts.sum(0)
    writing = np.where([name in withheld for name in names.documents], 0, writing)

    number = {name: index for index, name in enumerate(names.documents)}
    listed = [(number[a], number[b]) for a, b in unrelated if a in number and b in number]
    found: Labels = pairs.find(*np.array(listed, np.intp).reshape(-1, 2).T)
    silenced = (writing[pairs.first] == 0) | (writing[pairs.second] == 0)
    silenced[found[found >= 0]] = True
    places = {kind: pairs.find(*own) for kind, own in ends.items()}
    return Weighing(pairs, kinds, places, writing, silenced, settings.drift, settings.separation)


def _on_the_cap(decision: rule.Decision) -> list[str]:
    if decision.consistent_from <= rule.CAP[1]:
        return []
    return [
        f"After so many comparisons, two documents need a log10_lr of {decision.consistent_from:.1f} to be "
        f"consistent. The reference pairs support no more than {rule.CAP[1]:g}, and pairs.csv shows no "
        "more, so these verdicts rest on extrapolating the model."
    ]


def _on_calibration(asked: bool, hands: int, tried: local.Recalibration | None) -> list[str]:
    if tried:
        test = f"with each hand left out, Cllr goes from {tried.cllr_before:.3f} to {tried.cllr_after:.3f}"
        if tried.helps:
            return [f"The ratios are calibrated on your known hands: {test}."]
        return [f"calibrate: your known hands do not improve the ratios, which stay as shipped: {test}."]
    if asked:
        return [
            f"calibrate: the ratios stay as shipped. It needs {local.LEAST_HANDS} hands in `known` that "
            f"each have two documents to compare. You have {hands}."
        ]
    if hands >= local.LEAST_HANDS:
        return [
            f"You know {hands} hands in two documents or more, which is enough to calibrate on your own "
            "material: run again with --config calibrate=true."
        ]
    return []


def _summary(
    weighing: Weighing, decision: rule.Decision, tried: local.Recalibration | None
) -> dict[str, Any]:
    figures = "scale", "shift", "cllr_before", "cllr_after"
    return {
        "thresholds": {
            "consistent_from": decision.consistent_from,
            "different_to": decision.different_to,
            "cap": list(rule.CAP),
        },
        "reference": {
            kind: {name: list(values) for name, values in asdict(weights.reference).items()}
            for kind, weights in weighing.kinds.items()
            if weights.reference and weighing.has(kind).any()
        },
        "calibration": tried and {"used": tried.helps} | {name: getattr(tried, name) for name in figures},
    }
