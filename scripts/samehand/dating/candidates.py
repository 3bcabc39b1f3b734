"""Which of the known scribes wrote a document? It is weighed against each, and against none of them.

Beforehand a document is as likely to be by an unknown scribe as by a known one, and the known scribes are
equally likely. So the correction is for the number of scribes, and not of pairs.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from samehand.hands.rule import CAP, threshold

#: So many known scribes are listed for a document.
LISTED = 5


@dataclass(frozen=True)
class Scribes:
    """For each document its ``known`` scribe or "", and the ``unit`` that it is part of, such as a book.

    A known document is left out with its scribe's others of that unit. A reference collection may have
    ``further`` scribes, none of whose documents is near enough to be in the run.
    """

    known: Sequence[str]
    unit: Sequence[str]
    further: int = 0


def weigh_scribes(pairs: pd.DataFrame, scribes: Scribes, alpha: float, shortlist: int = 0) -> pd.DataFrame:
    """Each document against its likeliest known scribes, as if its own hand alone were not known.

    ``pairs`` has the documents' numbers ``a`` and ``b``, their ``log10_lr`` and their ``verdict``. If they
    are a ``shortlist``, a scribe's documents that it had room for and left out count as a ratio of 1.

    The rows have a ``document``, a ``rank`` from 1, the ``known_hand``, the ``log10_lr`` for that scribe
    against an unknown one, the ``verdict``, how many of the scribe's ``documents`` were compared, and the
    ``closest`` of those. The row with no ``known_hand`` is that unknown scribe, so its ``log10_lr`` is 0. A
    document with no ratio to a known one has no rows.
    """
    links = _links(pairs, scribes, shortlist)
    by_document, ratio = links["document"], 10 ** links["log10_lr"]
    rivals = ratio.groupby(by_document).transform("sum") - ratio
    count = len(set(scribes.known) - {""}) + scribes.further
    fits = ratio >= 10 ** threshold(count, alpha) + rivals / alpha
    differs = (links["log10_lr"] <= -threshold(1, alpha)) & links.pop("is_apart")
    links["verdict"] = _verdicts(fits, differs)
    links["log10_lr"] = links["log10_lr"].clip(CAP[0], max(CAP[1], threshold(count, alpha)))

    # "None of them" is shown only if every scribe was compared, and differs.
    units = set(zip(scribes.known, scribes.unit, strict=True))
    spread = Counter(scribe for scribe, _ in units)
    is_sole = np.array([bool(scribe) and spread[scribe] == 1 for scribe in scribes.known], bool)
    apart = differs.groupby(by_document).sum()
    is_new = apart == count - scribes.further - is_sole[apart.index]
    verdict = _verdicts(is_new, fits.groupby(by_document).any())
    none = {"document": apart.index, "known_hand": "", "log10_lr": 0.0, "documents": 0, "closest": -1}
    listed = links[links.groupby("document").cumcount() < LISTED]
    rows = pd.concat([listed, pd.DataFrame(none | {"verdict": verdict})])
    rows = rows.sort_values(["document", "log10_lr"], ascending=[True, False], kind="stable")
    return rows.assign(rank=rows.groupby("document").cumcount() + 1).reset_index(drop=True)


def _verdicts(consistent: "pd.Series[bool]", different: "pd.Series[bool]") -> list[str]:
    return list(np.select([consistent, different], ["consistent", "different"], "undecided").tolist())


def _links(pairs: pd.DataFrame, scribes: Scribes, shortlist: int) -> pd.DataFrame:
    """A row for each document and scribe that were compared, the likeliest first."""
    scribe, names = pd.factorize(np.array(scribes.known, object), sort=True)
    unit = pd.factorize(np.array(scribes.unit, object))[0] * len(names) + scribe
    is_known = (names != "")[scribe]
    a, b, ratio = (pairs[column].to_numpy() for column in ("a", "b", "log10_lr"))
    heard = np.flatnonzero(~np.isnan(ratio) & (unit[a] != unit[b]) & (is_known[a] | is_known[b]))
    own, other, pair = np.append(a[heard], b[heard]), np.append(b[heard], a[heard]), np.tile(heard, 2)
    sides = pd.DataFrame(
        {
            "document": own,
            "scribe": scribe[other],
            "other": other,
            "ratio": ratio[pair],
            "is_apart": (pairs["verdict"] == "different").to_numpy()[pair],
        }
    )[is_known[other]]
    groups = sides.groupby(["document", "scribe"])
    links = groups.agg(total=("ratio", "sum"), documents=("ratio", "size"), is_apart=("is_apart", "any"))
    links["closest"] = sides["other"][groups["ratio"].idxmax()].to_numpy()
    links = links.reset_index()
    number = links.pop("scribe").to_numpy()
    room = np.bincount(scribe)[number] - (scribe[links["document"]] == number)
    mean = links.pop("total") / np.maximum(links["documents"], np.minimum(room, shortlist))
    # Part of a pair's error is that of the scribe's one document, which averages away over several.
    links["log10_lr"] = mean * 4 / (3 + 1 / links["documents"])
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
    places = list(zip(scribes.known, scribes.unit, strict=True))
    of_scribe, of_unit = Counter(scribes.known), Counter(places)
    for number, (scribe, unit) in enumerate(places):
        if scribe:
            others, named = of_scribe[scribe] - of_unit[scribe, unit], given.get(number)
            is_right = named == (scribe if others else "")
            outcome = "undecided" if named is None else "right" if is_right else "wrong"
            said = "another hand" if named == "" else named or ""
            record.append((documents[number], scribe, said, outcome, nearest.get(number, ""), others))
    columns = ["document", "known", "given", "outcome", "nearest", "others_of_its_hand"]
    return pd.DataFrame(record, columns=columns)
