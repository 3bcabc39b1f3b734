"""The calibrated scheme's answer as the tables that `Attribution` describes."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from samehand.corpus.coverage import THIN
from samehand.evidence.letters.gaps import each_letter
from samehand.evidence.pairs import Labels
from samehand.grid.cells import Grid
from samehand.hands.classification import Classes
from samehand.hands.discovery import Discovery
from samehand.hands.records import RARE
from samehand.hands.verdicts import Verdicts

_LN10 = np.log(10)


@dataclass(frozen=True, eq=False)
class Names:
    """The ``documents`` as the scheme numbers them, and the place of each in the grid's ``order``."""

    documents: NDArray[np.object_]
    letters: NDArray[np.object_]
    order: Labels

    @classmethod
    def of(cls, grid: Grid, order: Labels) -> "Names":
        """The names of a grid whose document ``order[i]`` is the scheme's number ``i``."""
        return cls(np.array(grid.documents, object)[order], np.array(grid.letters, object), order)

    def listed(self, one: Labels, other: Labels) -> tuple[Labels, Labels, Labels]:
        """The two documents of each pair, and an order of the pairs, as the grid lists its documents."""
        first, second = np.where(self.order[one] < self.order[other], (one, other), (other, one))
        return first, second, np.lexsort((self.order[second], self.order[first]))


def hand_table(names: Names, verdicts: Verdicts, classes: Classes) -> pd.DataFrame:
    """One row a document."""
    links, hand, size = classes.links, classes.hand, len(classes.hand)
    testable = ~verdicts.thin[links.row]
    is_own = links.column == hand[links.row]
    first = links.nearest(size, among=testable & (is_own | (hand[links.row] < 0)))
    second = links.nearest(size, among=testable & ~is_own & (np.arange(len(is_own)) != first[links.row]))
    gaps, hands = np.append(links.gap, np.nan), np.append(links.column, -1)
    samples = verdicts.cells.counts.sum(0)
    too_thin = np.where(samples > 0, f"too thin: {THIN}", "no usable letter")
    table = {
        "document": names.documents,
        "hand": _hand_names(hand),
        "status": np.select([classes.represents, hand >= 0], ["representative", "attributed"], "undecided"),
        "reason": np.where(verdicts.thin, too_thin, classes.reasons),
        "nearest": _hand_names(np.where(hand < 0, hands[first], -1)),
        "runner_up": _hand_names(hands[second]),
        "margin": gaps[second] - np.nan_to_num(gaps[first]),
        "firmness": classes.firmness,
        "samples": samples,
        "gap": gaps[first],
    }
    return pd.DataFrame(table).iloc[np.argsort(names.order)].reset_index(drop=True)


def pair_table(names: Names, verdicts: Verdicts) -> pd.DataFrame:
    """One row a compared pair."""
    evidence, criteria, weights = verdicts.evidence, verdicts.criteria, verdicts.weights
    first, second, listing = names.listed(verdicts.cells.pairs.first, verdicts.cells.pairs.second)
    letters, small = (verdicts.letters.weight > 0).sum(0), evidence.gap < criteria.separation / 2
    well_measured = evidence.gap + 2 * evidence.error < criteria.separation
    reasons = {
        "": verdicts.different | verdicts.consistent,
        "no letter occurs at least twice in both": letters == 0,
        "one of them is too thin": ~verdicts.judged,
        "they look alike, but with letters this unclear so may two writers": (
            small & well_measured & (evidence.credit < 1)
        ),
        "they look alike, but there are too few letters to show it": small,
    }
    heaviest = names.letters[np.argsort(-weights.T, axis=1, kind="stable")[:, :3]].tolist()
    table = {
        "document_a": names.documents[first],
        "document_b": names.documents[second],
        "score": evidence.gap,
        "p_value": np.exp(verdicts.log_p),
        "log10_p": verdicts.log_p / _LN10,
        "verdict": np.select(
            [verdicts.different, verdicts.consistent], ["different", "consistent"], "undecided"
        ),
        "reason": np.select(list(reasons.values()), list(reasons), "not close, but not shown to differ"),
        "letters": letters,
        "carried_by": [" ".join(own[:n]) for own, n in zip(heaviest, (weights > 0).sum(0), strict=True)],
        "standard_error": evidence.error,
        "allowance": np.where(letters > 0, criteria.allowance(evidence), np.nan),
        "earned_by": np.select([~verdicts.consistent, verdicts.rare], ["", RARE], "legible letters"),
    }
    return pd.DataFrame(table).iloc[listing].reset_index(drop=True)


def letter_table(names: Names, verdicts: Verdicts) -> pd.DataFrame:
    """One row for each tested letter of a pair."""
    cells, criteria = verdicts.cells, verdicts.criteria
    pair, letter = np.nonzero(verdicts.letters.weight.T)
    first, second, listing = names.listed(cells.pairs.first[pair], cells.pairs.second[pair])
    gaps, spread = each_letter(verdicts.letters, criteria.drift), criteria.spread(verdicts.evidence)[pair]
    table = {
        "document_a": names.documents[first],
        "document_b": names.documents[second],
        "letter": names.letters[letter],
        "samples_a": cells.counts[letter, first],
        "samples_b": cells.counts[letter, second],
        "effect": gaps.gap,
        "statistic": (gaps.gap - criteria.drift) / np.hypot(gaps.error, spread),
        "log10_p": gaps.log_p(criteria.drift, spread) / _LN10,
        "weight": verdicts.weights[letter, pair],
        "effect_to_others": verdicts.others[letter, pair],
    }
    return pd.DataFrame({name: column[listing] for name, column in table.items()}, copy=False)


def discovery_table(names: Names, discovery: Discovery, samples: NDArray[np.int64]) -> pd.DataFrame:
    """One row a step, named after its group's fullest document."""
    accepted, level = len(discovery.hands), discovery.log_level / _LN10
    rows = []
    for step, (group, log_alpha) in enumerate(discovery.steps, start=1):
        fullest = names.documents[np.argmax(samples * (discovery.groups == group))]
        rows.append((step, fullest, log_alpha / _LN10, level, step <= accepted))
    return pd.DataFrame(rows, columns=["step", "document", "log10_alpha", "log10_threshold", "accepted"])


def _hand_names(hands: Labels) -> list[str]:
    return [f"H{hand + 1}" if hand >= 0 else "" for hand in hands.tolist()]
