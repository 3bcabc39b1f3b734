"""Test the method on the documents whose hands a scholar knows. This changes no attribution."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from samehand.hands.classification import Classifier
from samehand.hands.linkage import Linkage
from samehand.hands.tables import Names
from samehand.hands.verdicts import Verdicts


def leave_each_out(
    known: Mapping[str, str], names: Names, verdicts: Verdicts, linkage: Linkage, classifier: Classifier
) -> pd.DataFrame:
    """Attribute each document of ``known`` as if its hand alone were not known, to the known hands.

    ``given`` is the known hand that it fits, if any. It is given ``another hand`` if it is shown to differ
    from them all, which is ``right`` only if no other document of its hand is there. ``outcome`` is
    ``right``, ``wrong`` or ``undecided``. ``nearest`` is the known hand with the least gap, whatever the
    evidence.
    """
    size = len(names.documents)
    truth = np.array([known.get(document, "") for document in names.documents], object)
    usable = (truth != "") & ~verdicts.thin
    hand = np.full(size, -1)
    titles, hand[usable] = np.unique(truth[usable], return_inverse=True)
    titles = np.append(titles, "")

    given = titles[np.where(usable, classifier.judge(hand)[0], -1)]
    links = linkage.between(np.where(usable, np.arange(size), -1), hand)
    differs = verdicts.criteria.log_p(links) < verdicts.criteria.log_hand_level
    compared = np.bincount(links.row, minlength=size)
    is_new = (compared > 0) & (np.bincount(links.row, differs, size) == compared)
    members = Counter(truth[usable])
    companions = np.array([members[own] for own in truth], int) - usable
    outcomes = {
        "right": (given == truth) | (is_new & (companions == 0)),
        "wrong": (given != "") | is_new,
    }
    table = {
        "document": names.documents,
        "known": truth,
        "given": np.where(is_new, "another hand", given),
        "outcome": np.select(list(outcomes.values()), list(outcomes), "undecided"),
        "nearest": titles[np.append(links.column, -1)[links.nearest(size)]],
        "others_of_its_hand": companions,
    }
    listed = pd.DataFrame(table).iloc[np.argsort(names.order)]
    return listed[listed["known"] != ""].reset_index(drop=True)
