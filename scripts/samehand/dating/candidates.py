"""Which of the known scribes wrote a document? It is weighed against each, and against none of them.

A scribe's likelihood ratio is the mean of those of the scribe's documents: a writer has several manners, and
the document may be in any. A mean of ratios keeps Markov's bound, however much they depend on one another.

Beforehand a document is as likely to be by an unknown scribe as by a known one, and the known scribes are
equally likely. So the correction is for the number of scribes, and not of pairs. It is never less than would
join the document to that scribe's as one hand.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from samehand.hands.rule import needed, threshold

#: So many known scribes are listed for a document.
LISTED = 5


@dataclass(frozen=True)
class Scribes:
    """For each document its ``known`` scribe or "", and the ``unit`` that it is part of, such as a book.

    A known document is left out with its scribe's others of that unit. ``beyond`` counts each scribe's
    documents in large reference collections that are too unlike to be in the run.
    """

    known: Sequence[str]
    unit: Sequence[str]
    beyond: Mapping[str, int] = field(default_factory=dict)

    @property
    def names(self) -> set[str]:
        """All the known scribes."""
        return {*self.known, *self.beyond} - {""}

    @cached_property
    def others(self) -> list[int]:
        """For each known document, how many of its scribe's remain when it is left out."""
        of_scribe, of_unit = (
            Counter(self.known),
            Counter(places := list(zip(self.known, self.unit, strict=True))),
        )
        return [of_scribe[scribe] - of_unit[scribe, unit] for scribe, unit in places]


def weigh_scribes(pairs: pd.DataFrame, scribes: Scribes, alpha: float) -> pd.DataFrame:
    """Each document against its likeliest known scribes, as if its own hand alone were not known.

    ``pairs`` has the documents' numbers ``a`` and ``b``, their ``log10_lr`` and their ``verdict``.

    The rows have a ``document``, a ``rank`` from 1, the ``known_hand``, the ``log10_lr`` for that scribe
    against an unknown one, the ``verdict``, how many of the scribe's ``documents`` were compared, and the
    ``closest`` of those. The row with no ``known_hand`` is that unknown scribe, so its ``log10_lr`` is 0. A
    document with no ratio to a known one has no rows.
    """
    links = _links(pairs, scribes)
    by_document, ratio = links["document"], 10 ** links["log10_lr"]
    rivals = ratio.groupby(by_document).transform("sum") - ratio
    count = len(scribes.names)
    joining = needed(1, links["documents"], count + 1, sum(map(bool, scribes.known)) + 1, alpha)
    fits = ratio >= 10 ** np.maximum(threshold(count, alpha), joining) + rivals / alpha
    differs = (links["log10_lr"] <= -threshold(1, alpha)) & links.pop("is_apart")
    links["verdict"] = _verdicts(fits, differs)

    # "None of them" is shown only if every scribe was compared, and differs.
    is_sole = (np.array(scribes.others) == 0) & (np.array(scribes.known, object) != "")
    apart = differs.groupby(by_document).sum()
    is_new = apart == len(set(scribes.known) - {""}) - is_sole[apart.index]
    verdict = _verdicts(is_new, fits.groupby(by_document).any())
    none = {"document": apart.index, "known_hand": "", "log10_lr": 0.0, "documents": 0, "closest": -1}
    listed = links[links.groupby("document").cumcount() < LISTED]
    rows = pd.concat([listed, pd.DataFrame(none | {"verdict": verdict})])
    rows = rows.sort_values(["document", "log10_lr"], ascending=[True, False], kind="stable")
    return rows.assign(rank=rows.groupby("document").cumcount() + 1).reset_index(drop=True)


def _verdicts(consistent: "pd.Series[bool]", different: "pd.Series[bool]") -> list[str]:
    return list(np.select([consistent, different], ["consistent", "different"], "undecided").tolist())


def _links(pairs: pd.DataFrame, scribes: Scribes) -> pd.DataFrame:
    """A row for each document and scribe that were compared, the likeliest first."""
    scribe, names = pd.factorize(np.array(scribes.known, object), sort=True)
    unit = pd.factorize(np.array(scribes.unit, object))[0] * len(names) + scribe
    is_known = (names != "")[scribe]
    a, b, ratio = (pairs[column].to_numpy() for column in ("a", "b", "log10_lr"))
    heard = np.flatnonzero(~np.isnan(ratio) & (unit[a] != unit[b]) & (is_known[a] | is_known[b]))
    own, other, pair = np.append(a[heard], b[heard]), np.append(b[heard], a[heard]), np.tile(heard, 2)
    # A document that differs from none may be barred from it, as when part of it was not read.
    can_differ = np.zeros(len(scribe), bool)
    can_differ[pairs.loc[pairs["verdict"] == "different", ["a", "b"]].to_numpy()] = True
    sides = pd.DataFrame(
        {
            "document": own,
            "scribe": scribe[other],
            "other": other,
            "ratio": 10 ** ratio[pair],
            "is_apart": can_differ[own] & can_differ[other],
        }
    )[is_known[other]]
    groups = sides.groupby(["document", "scribe"])
    links = groups.agg(total=("ratio", "sum"), documents=("ratio", "size"), is_apart=("is_apart", "any"))
    links["closest"] = sides["other"][groups["ratio"].idxmax()].to_numpy()
    links = links.reset_index()
    number = links.pop("scribe").to_numpy()
    sizes = np.bincount(scribe) + np.array([scribes.beyond.get(name, 0) for name in names], int)
    left_out = np.bincount(scribe)[scribe] - np.array(scribes.others, int)
    room = sizes[number] - (left_out[links["document"]] * (scribe[links["document"]] == number))
    # Documents that were not compared weaken what speaks for their scribe, and say nothing against.
    total = links.pop("total")
    links["log10_lr"] = np.log10(np.maximum(total / room, np.minimum(total / links["documents"], 1)))
    links["known_hand"] = names[number]
    return links.sort_values(["document", "log10_lr"], ascending=[True, False], kind="stable")


def attributed(rows: pd.DataFrame) -> dict[int, str]:
    """The scribe of each document that is ``consistent`` with one, or "" if with none of them."""
    sure = rows[rows["verdict"] == "consistent"]
    return dict(zip(sure["document"], sure["known_hand"], strict=True))


def likeliest(rows: pd.DataFrame) -> dict[int, str]:
    """The likeliest known scribe of each document, however weak the evidence."""
    first = rows[rows["known_hand"] != ""].drop_duplicates("document")
    return dict(zip(first["document"], first["known_hand"], strict=True))


def left_out_record(rows: pd.DataFrame, scribes: Scribes, documents: Sequence[str]) -> pd.DataFrame:
    """``known_hands.csv``: what `weigh_scribes` made of the documents whose hands are known."""
    given, nearest, record = attributed(rows), likeliest(rows), []
    for number, (scribe, others) in enumerate(zip(scribes.known, scribes.others, strict=True)):
        if scribe:
            named = given.get(number)
            is_right = named == (scribe if others else "")
            outcome = "undecided" if named is None else "right" if is_right else "wrong"
            said = "another hand" if named == "" else named or ""
            record.append((documents[number], scribe, said, outcome, nearest.get(number, ""), others))
    columns = ["document", "known", "given", "outcome", "nearest", "others_of_its_hand"]
    return pd.DataFrame(record, columns=columns)
