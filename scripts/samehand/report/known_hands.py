"""Whose hand each document is among the known scribes, and how the method fares on their own documents."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from samehand.dating import candidates
from samehand.dating.known import Known
from samehand.dating.span import Span
from samehand.dating.windows import ends_of, window_beside
from samehand.report.results import Results

#: So many scribes stand beside a document.
SHOWN = 2
_COLUMNS = [
    *("document", "rank", "known_hand", "log10_lr", "verdict", "likely_from", "likely_to"),
    *("documents", "closest", "note"),
]


@dataclass(frozen=True)
class Candidate:
    """A row of ``candidates.csv``. ``likely`` is the date that would follow, or ``note`` says why none."""

    scribe: str
    log10_lr: float
    verdict: str
    documents: int = 0
    closest: str = ""
    likely: Span | None = None
    note: str = ""


@dataclass(frozen=True)
class Question:
    """A document without a known hand, and its ``candidates`` in order. One of them has no scribe."""

    document: str
    candidates: list[Candidate]

    @property
    def shown(self) -> list[Candidate]:
        """The likeliest known scribes."""
        return [own for own in self.candidates if own.scribe][:SHOWN]

    @property
    def answer(self) -> Candidate | None:
        """The candidate that it is consistent with, if there is one."""
        return next((own for own in self.candidates if own.verdict == "consistent"), None)


class KnownHandsSection:
    """The ``questions`` are in the order of the documents, and ``record`` is ``known_hands.csv``."""

    def __init__(self, results: Results, known: Known) -> None:
        names, settings = list(results.named), results.settings
        hands = [known.hands.get(name, "") for name in names]
        wholes = {page.document: page.part_of or page.book for page in results.album.pages}
        beyond = sum((Counter(pack.beyond) for pack in results.album.packs), Counter[str]())
        scribes = candidates.Scribes(hands, [wholes.get(name) or name for name in names], beyond)
        rows = candidates.weigh_scribes(results.ratios, scribes, settings.alpha)
        self.scribes = len(scribes.names)
        self.record = candidates.left_out_record(rows, scribes, names)

        dates: dict[str, dict[str, Span]] = defaultdict(dict)
        for name, hand in zip(names, hands, strict=True):
            if hand and name in known.dates:
                dates[hand][name] = known.dates[name]
        listed = defaultdict(list)
        columns = ["document", "known_hand", "log10_lr", "verdict", "documents", "closest"]
        for number, scribe, ratio, verdict, count, closest in rows[columns].to_numpy().tolist():
            if not hands[number]:
                name = names[number]
                window = window_beside(dates[scribe], name, known.dates.get(name), settings)
                more = (count, names[closest], *window) if scribe else ()
                listed[name].append(Candidate(scribe, ratio, verdict, *more))
        packed = results.album.packed
        unweighed = Candidate("", float("nan"), "undecided", note="it cannot be compared with a known hand")
        self.questions = [
            Question(name, listed.get(name, [unweighed]))
            for name, hand in zip(names, hands, strict=True)
            if self.scribes and not hand and name not in packed
        ]

    @cached_property
    def attributed(self) -> dict[str, str]:
        """The scribe that a document is consistent with, or "" if it differs from them all."""
        return {own.document: own.answer.scribe for own in self.questions if own.answer}

    @cached_property
    def surest_first(self) -> list[Question]:
        """The questions by the ratio of their likeliest scribe, those that are answered with one first."""
        return sorted(
            self.questions,
            key=lambda own: (
                not self.attributed.get(own.document),
                -own.shown[0].log10_lr if own.shown else float("inf"),
            ),
        )

    @property
    def outcomes(self) -> Counter[str]:
        """How many known documents came out right, wrong and undecided."""
        return Counter(self.record["outcome"])

    @property
    def nearest_right(self) -> list[bool]:
        """For each known document whose scribe has another, whether that scribe was the likeliest."""
        tried = self.record[(self.record["others_of_its_hand"] > 0) & (self.record["nearest"] != "")]
        return list(tried["nearest"] == tried["known"])

    def tables(self) -> dict[str, pd.DataFrame]:
        """``candidates.csv`` and ``known_hands.csv``."""
        rows = [
            (
                *(question.document, rank, own.scribe, round(own.log10_lr, 3), own.verdict),
                *(*ends_of(own.likely), own.documents, own.closest, own.note),
            )
            for question in self.questions
            for rank, own in enumerate(question.candidates, start=1)
        ]
        return {"candidates": pd.DataFrame(rows, columns=_COLUMNS), "known_hands": self.record}
