"""Test the method on the documents whose hands a scholar knows."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.hands.calibration.local import Recalibration
from samehand.hands.grouping import Links
from samehand.hands.numbering import Names
from samehand.hands.rule import Decision, lone_limit


@dataclass(frozen=True, eq=False)
class KnownHands:
    """Each document's known hand by its ``title`` ("" if none), and its ``number``: -1 if it has none, or if
    the document cannot be tested."""

    title: NDArray[np.object_]
    number: Labels

    @classmethod
    def of(cls, known: Mapping[str, str], names: Names, usable: Flags) -> "KnownHands":
        """From each document's name to its hand's."""
        title = np.array([known.get(document, "") for document in names.documents], object)
        number, tested = np.full(len(title), -1), usable & (title != "")
        number[tested] = pd.factorize(title[tested])[0]
        return cls(title, number)


def leave_each_out(
    known: KnownHands,
    names: Names,
    pairs: Pairs,
    log10_lr: Array,
    decision: Decision,
    alpha: float,
    recalibration: Recalibration | None,
) -> pd.DataFrame:
    """Attribute each known document to the known hands, as if its own hand alone were not known.

    ``given`` is the known hand that it fits, if any, at the run's threshold. It is given ``another hand`` if
    it is shown to differ from them all, which is ``right`` only if no other document of its hand is there.
    ``outcome`` is ``right``, ``wrong`` or ``undecided``. ``nearest`` is the likeliest known hand, whatever
    the evidence. ``log10_lr`` is before any ``recalibration``: a document gets that of the other hands alone.
    """
    size, hand = pairs.size, known.number
    titles = np.full(hand.max(initial=-1) + 2, "", object)
    titles[hand[hand >= 0]] = known.title[hand >= 0]
    links = Links.between(pairs, log10_lr, np.where(hand >= 0, np.arange(size), -1), hand)
    ratios = log10_lr[links.pair]
    if recalibration:
        scale, shift = recalibration.without[hand[links.row[links.link]]].T
        ratios = scale * ratios + shift
    sums = np.bincount(links.link, np.clip(ratios, *decision.bounds), len(links.row))
    to_hands = np.where(links.count > 0, sums * links.worth, np.nan)
    best = links.best(to_hands, size)
    second = links.best(to_hands, size, np.arange(len(to_hands)) != best[links.row])
    first_ratio, second_ratio = np.append(to_hands, np.nan)[np.array([best, second])]
    fits_two = second_ratio >= decision.consistent_from
    hands = np.append(links.column, -1)
    given = titles[np.where((first_ratio >= decision.consistent_from) & ~fits_two, hands[best], -1)]

    compared = np.bincount(links.row, minlength=size)
    apart = np.bincount(links.row, to_hands < lone_limit(len(titles) - 1, alpha), size)
    is_new = (apart == compared) & (np.bincount(links.row, links.total(decision.different) > 0, size) > 0)
    members = pd.Series(known.title[hand >= 0]).value_counts()
    companions = members.reindex(known.title, fill_value=0).to_numpy() - (hand >= 0)
    outcomes = {
        "right": (given == known.title) | (is_new & (companions == 0)),
        "wrong": (given != "") | is_new,
    }
    table = {
        "document": names.documents,
        "known": known.title,
        "given": np.where(is_new, "another hand", given),
        "outcome": np.select(list(outcomes.values()), list(outcomes), "undecided"),
        "nearest": titles[hands[np.where(given != "", best, links.best(links.mean(log10_lr), size))]],
        "others_of_its_hand": companions,
    }
    listed = pd.DataFrame(table).iloc[np.argsort(names.order)]
    return listed[listed["known"] != ""].reset_index(drop=True)
