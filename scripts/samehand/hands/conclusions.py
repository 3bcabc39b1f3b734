"""What a scheme concludes. Both schemes fill the same tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from samehand.hands.stints.books import Divided

#: In the column ``earned_by`` of the calibrated scheme's pairs.
RARE = "a rare likeness"


@dataclass(frozen=True, eq=False)
class Attribution:
    """The answer of one scheme. A scheme may add columns of its own after the ones named here.

    ``hands``, one row a document, in the grid's order:
        ``document``; ``hand`` (``H1``, ``H2``... in order of discovery, "" when undecided); ``status``
        (``representative``, ``attributed``, ``undecided``); ``reason`` (why it is undecided, else "");
        ``nearest`` (the closest hand of an undecided document, else ""); ``runner_up`` (the next closest
        hand, or ""); ``margin`` (how much further the runner-up is, on the scheme's scale, or NaN);
        ``firmness`` (the share of resamplings in which the attribution holds, or NaN); ``samples``.
    ``pairs``, one row a pair of documents:
        ``document_a``, ``document_b``; ``score`` (higher is less alike; NaN without a common letter);
        ``verdict`` (``different``, ``consistent``, ``undecided``); ``reason``
        (why it is undecided, else ""); ``letters`` (how many were tested); ``carried_by`` (up to three
        letters that weigh most for the verdict, joined by spaces).
    ``letter_tests``, one row a tested letter in a pair, with the documents in the order of ``pairs``:
        ``document_a``, ``document_b``, ``letter``, ``samples_a``, ``samples_b``; ``effect`` (how much less
        alike the letter is across the documents than within them, as a ratio less one);
        ``weight`` (the letter's share in the verdict; a pair's weights add up to one).
    ``discovery``, one row a step, the first refused step included:
        ``step`` (the number of hands if it is accepted), ``document``, ``log10_alpha``,
        ``log10_threshold``, ``accepted``.
    ``sensitivity``, the number of hands against the scheme's main threshold:
        ``setting`` (its name in ``config.yaml``), ``value``, ``hands``.
    ``all_different`` names documents that all differ from each other: there are at least that many hands.
    """

    scheme: str
    hands: pd.DataFrame
    pairs: pd.DataFrame
    letter_tests: pd.DataFrame
    discovery: pd.DataFrame
    sensitivity: pd.DataFrame
    all_different: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Findings:
    """A scheme's ``answer``, and the further ``tables`` that only it makes, by name.

    ``warnings`` say why the answer may mislead, and ``notes`` what else a user should know. ``summary`` goes
    into ``run.json``: the ``thresholds`` of the rule, each kind of evidence's ``reference`` pairs, and the
    ``calibration`` on known hands if one was tried. ``books`` have their stints.
    """

    answer: Attribution
    tables: dict[str, pd.DataFrame]
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    summary: dict[str, Any] = field(default_factory=dict)
    books: Sequence[Divided] = ()
