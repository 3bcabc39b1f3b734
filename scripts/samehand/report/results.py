"""A run's documents, pairs and samples, as the report needs them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from samehand.corpus.samples import BY_SETTING
from samehand.grid.shortlist import most_in_full
from samehand.report.tables import TableFolder
from samehand.settings import stored_settings
from samehand.store.folder import Store
from samehand.store.index import AlbumIndex
from samehand.store.runs import RunFolder

VERDICTS = ("different", "consistent", "undecided")

_PAIR = ("document_a", "document_b")
_LABEL = ("id", "document", "letter", "origin")


@dataclass(frozen=True)
class Document:
    """A row of ``hands.csv``. ``number`` is its place there, by which the page refers to it."""

    number: int
    name: str
    hand: str
    status: str
    reason: str
    nearest: str
    runner_up: str
    margin: float
    firmness: float
    samples: int
    legibility: float
    found: float


class Results(TableFolder):
    """The results in ``folder``. Tables of pairs have the documents' numbers as ``a`` and ``b``."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.settings = stored_settings(self.summary["settings"])
        self.is_paper = self.summary["scheme"] == "paper"
        self.photographs: int = self.summary["photographs"]
        self.photographs_described: int = self.summary["photographs_described"]
        self.documents_ranked: int = self.summary["documents_ranked"]
        self.letters_found: int = self.summary["letters_found"]
        #: Without any, the documents are photographs, and their strokes are all the evidence.
        self.has_letters = bool(self.summary["letters_used"]) or not self.photographs
        described = self.photographs_described + sum(bool(p.vector) for p in self.album.pages if not p.path)
        self.has_strokes = described > 1 and not self.is_paper
        #: Those of the rule on the log10 ratio. They may be empty, as in the paper's scheme.
        self.thresholds: dict[str, Any] = self.summary["thresholds"]
        self.reference: dict[str, dict[str, list[float]]] = {
            kind: own for kind, own in self.summary["reference"].items() if own["one_hand"]
        }
        self.calibration: dict[str, Any] = self.summary["calibration"] or {}
        texts = ("document", "hand", "status", "reason", "nearest", "runner_up")
        numbers = ("margin", "firmness", "samples", "legibility", "found")
        rows = self.table("hands", texts, numbers).to_numpy().tolist()
        self.documents = [Document(number, *row) for number, row in enumerate(rows)]
        self.named = {document.name: document for document in self.documents}

    @property
    def pairs_left_out(self) -> int:
        """The pairs of documents that a shortlist kept from being compared."""
        pairs = math.comb(len(self.documents), 2)
        is_cut_short = len(self.documents) > most_in_full(self.settings.shortlist)
        return pairs - int(self.summary["pairs_compared"]) if is_cut_short else 0

    def by_pair(self, name: str, texts: Sequence[str], numbers: Sequence[str] = ()) -> pd.DataFrame:
        """`table`, for one whose rows are about two documents."""
        frame = self.table(name, (*_PAIR, *texts), numbers)
        for side, column in zip("ab", _PAIR, strict=True):
            names = frame.pop(column).cat
            frame[side] = np.array([self.named[name].number for name in names.categories], "i4")[names.codes]
        return frame

    @property
    def evidence(self) -> str:
        """What the answer rests on, to follow "the" in a sentence."""
        return " and ".join(
            ["letters"] * self.has_letters + ["strokes"] * (self.has_strokes or not self.has_letters)
        )

    @cached_property
    def hands(self) -> dict[str, list[Document]]:
        """Each hand's documents, its representative first. Hands with more documents come first."""
        members = defaultdict(list)
        for document in sorted(self.documents, key=lambda document: document.status != "representative"):
            if document.hand:
                members[document.hand].append(document)
        return dict(sorted(members.items(), key=lambda item: (-len(item[1]), len(item[0]), item[0])))

    @cached_property
    def letters_read(self) -> int:
        """How many of the ``letters_found`` were read as capitals, and not found by a finder."""
        read = {find.id for page in self.album.pages for find in page.finds if find.source != "found"}
        return int(self.samples["id"].isin(read).sum()) if read else 0

    @cached_property
    def stint_hands(self) -> list[str]:
        """The hands of the books' stints. One that wrote only part of a page may have no document."""
        stints = self.table("stints", ("hand",))["hand"] if self.settings.book and self.photographs else ()
        return [hand for hand in dict.fromkeys(stints) if hand]

    @cached_property
    def undecided(self) -> list[Document]:
        """The documents without a hand."""
        return [document for document in self.documents if not document.hand]

    @cached_property
    def by_hand(self) -> list[Document]:
        """All documents, hand by hand and then the undecided."""
        return [document for members in (*self.hands.values(), self.undecided) for document in members]

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """``pairs.csv``."""
        numbers = "score", "standard_error", "log10_p", "letters", "log10_lr"
        return self.by_pair("pairs", ("verdict", "reason", "earned_by", "evidence"), numbers)

    @cached_property
    def ratios(self) -> pd.DataFrame:
        """The calibrated scheme's pairs, with their ``log10_lr`` and ``verdict``."""
        return self.by_pair("other_pairs", ("verdict",), ("log10_lr",)) if self.is_paper else self.pairs

    @property
    def run(self) -> RunFolder:
        """The folder with the run's own records."""
        return RunFolder(Store.find(self.folder).run(self.summary["run"]))

    @cached_property
    def album(self) -> AlbumIndex:
        """Its photographs and reference collections, if it had any."""
        return (
            self.run.load(AlbumIndex) if self.photographs or self.settings.reference else AlbumIndex([], [])
        )

    @cached_property
    def closest_in_hand(self) -> dict[str, Document]:
        """For each undecided document, the one of its nearest hand that it is most like."""
        hands = pd.factorize(np.array([(own.hand, own.nearest) for own in self.documents], object).ravel())[0]
        hand, nearest = hands.reshape(-1, 2).T
        is_open = np.array([bool(own.nearest and not own.hand) for own in self.documents])
        a, b = self.pairs["a"].to_numpy(), self.pairs["b"].to_numpy()
        sides = [
            pd.DataFrame({"own": own, "other": other, "score": self.pairs["score"]})[
                is_open[own] & (nearest[own] == hand[other])
            ]
            for own, other in ((a, b), (b, a))
        ]
        best = pd.concat(sides).dropna().sort_values("score", kind="stable").drop_duplicates("own")
        numbers = zip(best["own"], best["other"], strict=True)
        return {self.documents[own].name: self.documents[other] for own, other in numbers}

    @cached_property
    def samples(self) -> pd.DataFrame:
        """The samples that were used. ``rank`` is 0 for the most typical of a letter in a document."""
        frame = self._labels("samples", (), ("typicality",))
        frame = frame.sort_values("typicality", ascending=False, kind="stable")
        return frame.assign(rank=frame.groupby(["document", "letter"]).cumcount())

    @cached_property
    def skipped(self) -> pd.DataFrame:
        """``skipped.csv``, without the documents and letters that a setting leaves out altogether."""
        frame = self._labels("skipped", ("reason",), ())
        wholesale = [why.startswith(BY_SETTING) and "exclude_samples" not in why for why in frame["reason"]]
        return frame[frame["document"].isin(self.named) & ~np.array(wholesale, bool)]

    @cached_property
    def counts(self) -> dict[str, dict[str, int]]:
        """How many samples of each letter were used in each document."""
        counts: dict[str, dict[str, int]] = {document.name: {} for document in self.documents}
        sizes = self.samples.groupby(["document", "letter"]).size().reset_index()
        for document, letter, size in sizes.to_numpy().tolist():
            counts[document][letter] = size
        return counts

    def _labels(self, name: str, texts: Sequence[str], numbers: Sequence[str]) -> pd.DataFrame:
        return self.table(name, (*_LABEL, *texts), numbers).astype(dict.fromkeys((*_LABEL, *texts), object))
