"""From letters and strokes to verdicts and hands: the one way in, for a run and for the lab."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.neighbours import neighbour_table
from samehand.evidence.strokes.ranking import ranking
from samehand.evidence.strokes.record import Profiles, StrokeEvidence
from samehand.grid.cells import Grid
from samehand.hands import rule
from samehand.hands.calibration import local
from samehand.hands.calibration.letters import LetterModel, shipped
from samehand.hands.calibration.strokes import Scorer, StrokeModel
from samehand.hands.conclusions import Attribution, Findings
from samehand.hands.firmness import firmness
from samehand.hands.stints.books import Book, Divided
from samehand.hands.stints.shelf import Shelf
from samehand.hands.tables import Tables
from samehand.hands.weighing import Weighing
from samehand.settings import Settings

_ALPHAS = (0.01, 0.05, 0.2)  # At which the hands are counted too.


def attribute(
    grid: Grid,
    settings: Settings,
    known: Mapping[str, str] | None = None,
    *,
    strokes: StrokeEvidence | None = None,
    books: Sequence[Book] = (),
    unrelated: Iterable[tuple[str, str]] = (),
    withheld: Mapping[str, str] | None = None,
    partial: Collection[str] = (),
    share_present: float = 1.0,
    letter_model: LetterModel | None = None,
    stroke_model: StrokeModel | None = None,
) -> Findings:
    """Find the hands of the grid's documents. Each cell is read once, and only one is held at a time.

    ``strokes`` number the documents as the grid does, which may have no letters at all. The pages of
    ``books`` go by their stints. With the setting ``calibrate``, the hands that are ``known``
    recalibrate the ratios. Pairs that are ``unrelated`` give no evidence, as two photographs of one
    sheet must not. A document that is ``withheld`` gets no verdict, for the reason given, and one whose
    reading is ``partial`` is never different. The documents may be only
    the ``share_present`` of those that were searched. The two models replace the shipped ones.
    """
    vectors = strokes.profiles.vectors if strokes else []
    cells = Likenesses.of(grid, [(-own.length, own.digest()) if own else (0, b"") for own in vectors] or None)
    letters, letter_model, withheld = LetterEvidence.of(cells), letter_model or shipped(), withheld or {}
    scorer = Scorer(strokes.profiles if strokes else Profiles.of([None] * len(grid.documents)), stroke_model)
    kinds = {"letters": letter_model.weigh(letters, grid.documents)}
    if strokes:
        kinds["strokes"] = scorer.weigh(strokes, grid.documents, bool(books))
    weighing = Weighing.of(grid, letters, kinds, unrelated, withheld)
    pairs, as_shipped = weighing.pairs, weighing.log10_lr

    known_hand = pd.factorize(pd.Series(weighing.documents).map(known or {}).replace("", None))[0]
    tried = local.recalibrate(pairs, as_shipped, known_hand) if settings.calibrate else None
    if adopted := tried if tried and tried.helps else None:
        weighing = replace(weighing, scale=adopted.scale, shift=adopted.shift)

    is_partial = np.array([name in partial for name in weighing.documents], bool)
    alphas = sorted({*_ALPHAS, settings.alpha})
    decisions = {
        alpha: (
            rule.decide(pairs, weighing.log10_lr, alpha * share_present, weighing.writing, is_partial),
            list[Divided](),
        )
        for alpha in alphas
    }
    if books:
        shelf = Shelf(books, weighing, scorer, is_partial)
        decisions = {alpha: shelf.decide(own, alpha * share_present) for alpha, (own, _) in decisions.items()}
    decision, divided = decisions[settings.alpha]

    tables = Tables(grid, cells, letters, weighing, decision)
    counts = [("alpha", alpha, _count(*decisions[alpha])) for alpha in alphas]
    answer = Attribution(
        scheme="calibrated",
        hands=tables.hands(
            firmness(weighing, letters, letter_model, decision, settings.alpha, settings.resamples), withheld
        ),
        pairs=tables.pairs(),
        letter_tests=tables.letter_tests(),
        discovery=tables.discovery(),
        sensitivity=pd.DataFrame(counts, columns=["setting", "value", "hands"]),
        all_different=tuple(weighing.documents[decision.all_different]),
    )
    further = {
        "typicality": cells.typicality(),
        "neighbours": neighbour_table(
            grid.documents, letters.ranking(), ranking(strokes) if strokes else None
        ),
    }
    warnings = [warning for weights in kinds.values() for warning in weights.warnings]
    warnings += [warning for own in divided for warning in own.warnings()]
    notes = [*_on_the_cap(decision), *(own.in_a_sentence() for own in divided)]
    hands_known = local.hands_with_pairs(pairs, as_shipped, known_hand)
    message = _on_calibration(settings.calibrate, hands_known, tried)
    (warnings if settings.calibrate and not adopted else notes).extend(message)
    return Findings(
        answer, further, tuple(warnings), tuple(notes), _summary(weighing, decision, tried), divided
    )


def _count(decision: rule.Decision, books: Sequence[Divided]) -> int:
    """The hands, also those that wrote only part of a page."""
    return len({*rule.hand_names(decision.hand), *(hand for book in books for hand in book.hands)} - {""})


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
            kind: asdict(weights.reference)
            for kind, weights in weighing.kinds.items()
            if weights.reference and not np.isnan(weighing.by(kind)).all()
        },
        "calibration": tried and {"used": tried.helps} | {name: getattr(tried, name) for name in figures},
    }
