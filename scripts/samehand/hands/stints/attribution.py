"""From the findings on single documents to those on books: the one way into this package for a run."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from samehand.hands.conclusions import Findings
from samehand.hands.stints.books import Book, Divided
from samehand.hands.stints.grouping import DocumentFindings, Grouped, VectorOf, group_stints
from samehand.hands.stints.model import SHIPPED, WINDOW
from samehand.hands.stints.search import divide
from samehand.hands.stints.segmentation import LetterRatios
from samehand.plurals import counted
from samehand.settings import Settings

TOO_LITTLE = "it has too little writing to be measured, so it is in no stint"
SET_ASIDE = "it is unlike the pages beside it, but too little for a stint: it may be a title or an addition"
AGAINST_THE_STINTS = "these two alone would have a verdict, but the whole stints say otherwise"

_OF_THE_STINT = ("hand", "status", "reason", "nearest", "runner_up", "margin", "firmness", "gap")
_FURTHEST = 4 * WINDOW  # Pages, so that there is room for blank ones within the windows.


def attribute_books(
    findings: Findings,
    books: Sequence[Book],
    corpus: DocumentFindings,
    vector_of: VectorOf,
    settings: Settings,
) -> tuple[Findings, list[Divided]]:
    """The ``findings``, with each page in the hand of its main stint; and the stints of the ``books``.

    The letters, and any calibration on known hands, are taken from the findings.
    """
    assert findings.weighing
    weighing, letters = findings.weighing, findings.weighing.kinds["letters"]
    letters = replace(
        letters, gap=np.where(weighing.silenced[weighing.places["letters"]], np.nan, letters.gap)
    )
    corpus = replace(corpus, letters=letters, scale=weighing.scale, shift=weighing.shift)
    divisions = [(book, divide(book.lines, SHIPPED, _letter_ratios(book, corpus))) for book in books]
    grouped = group_stints(divisions, corpus, vector_of, settings)
    hands, discovery = _hands(findings.answer.hands, grouped), grouped.answer.discovery
    answer = replace(
        findings.answer,
        hands=hands,
        pairs=_reconciled(findings.answer.pairs, hands),
        discovery=discovery.assign(document=discovery["document"].map(grouped.stands_for)),
        sensitivity=grouped.answer.sensitivity,
        all_different=tuple(grouped.stands_for[name] for name in grouped.answer.all_different),
    )
    notes = (*findings.notes, *map(_in_a_sentence, grouped.books))
    # That a book's pages are alike is no cause for a warning. That its stints are, is.
    on_pages = weighing.kinds["strokes"].warnings if "strokes" in weighing.kinds else ()
    warnings = (*grouped.warnings, *(warning for warning in findings.warnings if warning not in on_pages))
    return replace(findings, answer=answer, warnings=warnings, notes=notes), grouped.books


def _letter_ratios(book: Book, corpus: DocumentFindings) -> LetterRatios:
    assert corpus.letters
    page_of = {document: page for page, document in enumerate(book.documents)}
    pages = np.array([page_of.get(document, -1) for document in corpus.documents])
    earlier, later = np.sort(pages[np.array([corpus.letters.first, corpus.letters.second], np.intp)], axis=0)
    ratios = corpus.letters.log10_lr * corpus.scale + corpus.shift
    kept = (earlier >= 0) & (later - earlier <= _FURTHEST) & ~np.isnan(ratios)
    pairs = zip(earlier[kept].tolist(), later[kept].tolist(), strict=True)
    return dict(zip(pairs, ratios[kept].tolist(), strict=True))


def _hands(alone: pd.DataFrame, grouped: Grouped) -> pd.DataFrame:
    """The rows of the documents ``alone``, with the answer of each one's main stint."""
    units = grouped.answer.hands.reindex(grouped.row_of).reset_index(drop=True)
    hands = alone.assign(**{column: units[column] for column in _OF_THE_STINT})
    aside = {
        name
        for own in grouped.books
        for name, other in zip(own.book.documents, own.division.other, strict=True)
        if other.any()
    }
    outside = grouped.row_of < 0
    hands.loc[outside, "hand"] = ""
    for column in "nearest", "runner_up":  # A hand that wrote only part of a page has no row to point to.
        hands[column] = hands[column].where(hands[column].isin(hands["hand"]), "")
    hands.loc[outside, "reason"] = [
        SET_ASIDE if name in aside else TOO_LITTLE for name in alone["document"][outside]
    ]
    # A loose document's own reason knows whether it has letters.
    stays = (units["document"] == alone["document"]) & (hands["hand"] == "") & (alone["hand"] == "")
    hands.loc[stays & (alone["samples"] > 0), "reason"] = alone["reason"]
    leads = (units["status"] == "representative") & (
        units["document"].map(grouped.stands_for) == alone["document"]
    )
    first = hands.iloc[np.argsort(~leads.to_numpy(), kind="stable")].drop_duplicates("hand").index
    status = np.where(hands.index.isin(first), "representative", "attributed")
    return hands.assign(status=np.where(hands["hand"] == "", "undecided", status))


def _reconciled(pairs: pd.DataFrame, hands: pd.DataFrame) -> pd.DataFrame:
    """No verdict on two documents stands against their hands. Its ratio does."""
    hand_of = dict(zip(hands["document"], hands["hand"], strict=True))
    one, other = (pairs[column].map(hand_of) for column in ("document_a", "document_b"))
    against = (
        (one != "") & (other != "") & (pairs["verdict"] == np.where(one == other, "different", "consistent"))
    )
    withdrawn = {"verdict": "undecided", "reason": AGAINST_THE_STINTS, "earned_by": "", "carried_by": ""}
    return pairs.assign(**{column: pairs[column].mask(against, value) for column, value in withdrawn.items()})


def _in_a_sentence(divided: Divided) -> str:
    name, pages, lesser = (
        divided.book.name,
        counted(len(divided.book.documents), "page"),
        divided.division.lesser,
    )
    if not divided.stints:
        return f"{name}: no page has enough writing in ink to search for a change of hand."
    changes = len(divided.stints) - 1
    found = f"{counted(changes, 'change')} of hand" if changes else "no change of hand was found"
    doubt = f" It also has {counted(len(lesser), 'lesser break')}, where a like hand may take over." * bool(
        lesser
    )
    return f"{name}: {found} in {pages} (stints.csv).{doubt}"
