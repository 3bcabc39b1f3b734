"""Fit the model that turns the similarity of strokes into a likelihood ratio, and write its coefficients.

    python -m lab.fitting.strokes DATA --cache CACHE [--out FILE]

Each set is measured with a codebook that has not seen it, as a user's pages are, and gives corpora of several
kinds. The reference pairs that are written beside the coefficients come from fits without their set.
"""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from lab.datasets.corpora import Corpus, corpora
from lab.datasets.photographs import BOOKS, FOLDERS, Photographs, command_line
from lab.fitting.codebook import codebook_without
from samehand.evidence.strokes.record import Profiles, stroke_evidence
from samehand.hands.calibration.strokes import (
    FITTED,
    FORMAT_VERSION,
    Constants,
    Scorer,
    StrokeModel,
    prior_inputs,
    readability,
)
from samehand.hands.weights import Reference

INTERCEPT = ("constant", "remoteness", "other_script", "cohort_excess")
LOG_SCALE = ("constant", "cohort_deviation", "prior_share", "noise", "wear")
#: The fitted log ratios are multiplied by this. Schools are too few in any set to teach the fit how far their
#: likeness can reach.
SHRINKAGE = 0.85

# The weight of each kind of corpus, and that of its pairs when each is taken as a corpus of two.
_SHARES = {"whole": 8, "worn": 4, "small": 4, "scraps": 2, "pooled": 1, "unfamiliar": 2, "one hand": 1}
_AS_TWO = {"whole": 4, "worn": 1, "scraps": 1, "unfamiliar": 1}
_SEPARATE = 15  # What a pair of separate documents by one hand weighs, beside one of a single sitting.
_ENOUGH_HANDS = 5  # A set with fewer counts for less.
_LIKEST, _OTHERS = 60, 200  # Of a corpus's pairs of each truth, so many are kept; the latter by lot.
_RIDGE = 0.001
_PRIORS = np.array([[-1.5], [0.0], [1.5]])  # Log10 odds at which the cost is taken: where verdicts are given.


@dataclass(frozen=True, eq=False)
class Examples:
    """Some of the ``pairs`` of a corpus: ``first``, ``second``, ``similarity``, ``same`` and ``weight``."""

    kind: str
    profiles: Profiles
    pairs: pd.DataFrame

    def inputs(self, model: StrokeModel) -> pd.DataFrame:
        """The pairs, with what the ``model`` reads of them."""
        columns = (self.pairs[name].to_numpy() for name in ("first", "second", "similarity"))
        inputs = Scorer(self.profiles, model).inputs(*columns)
        return pd.DataFrame({**inputs, "same": self.pairs["same"], "weight": self.pairs["weight"]})


def examples_of(own: Sequence[Corpus]) -> list[Examples]:
    """Those of the corpora of one set. A hand weighs by its documents, not by their pairs."""
    rng, examples, tables = np.random.default_rng(0), [], []
    for corpus in own:
        evidence = stroke_evidence(corpus.vectors, writing="ink")
        profiles, first, second = evidence.profiles, evidence.pairs.first, evidence.pairs.second
        same, sizes = (
            corpus.hands[first] == corpus.hands[second],
            (corpus.hands[:, None] == corpus.hands).sum(1),
        )
        pairs = pd.DataFrame(
            {"first": first, "second": second, "similarity": evidence.similarity, "same": same}
        )
        pairs = pairs.assign(
            weight=np.where(same, 1 / sizes[first], 1),
            separate=same & (corpus.units[first] != corpus.units[second]),
        )
        pairs = pairs[profiles.usable[first] & profiles.usable[second]]
        alike = pairs.groupby("same")["similarity"]
        chance = np.minimum(_OTHERS / alike.transform("size"), 1).mask(
            ~pairs["same"] & (alike.rank(ascending=False) <= _LIKEST), 1
        )
        pairs = pairs.assign(weight=pairs["weight"] / chance)[rng.random(len(pairs)) < chance]
        examples.append((corpus.kind, _SHARES[corpus.kind], profiles))
        tables.append(pairs)
        if corpus.kind in _AS_TWO:
            examples.append((f"two of {corpus.kind}", _AS_TWO[corpus.kind], as_corpora_of_two(profiles)))
            tables.append(pairs)
    totals = (
        pd.concat(tables, keys=[kind for kind, *_ in examples], names=["kind", ""])
        .groupby(["kind", "same"])["weight"]
        .sum()
    )
    of_set = min(1, len(set(own[0].hands)) / _ENOUGH_HANDS)
    return [
        Examples(
            kind,
            profiles,
            pairs.assign(
                weight=pairs["weight"]
                * of_set
                * share
                * np.where(pairs["separate"], _SEPARATE, 1)
                / pairs["same"].map(totals[kind])
            ),
        )
        for (kind, share, profiles), pairs in zip(examples, tables, strict=True)
        if len(pairs)
    ]


def as_corpora_of_two(profiles: Profiles) -> Profiles:
    """Without a cohort, so that each pair has the ratio that it would have alone."""
    column = np.full(len(profiles.column), -1)
    return replace(profiles, sample=[], with_sample=profiles.with_sample[:, :0], column=column)


def fit(
    examples: Sequence[Examples],
    constants: Constants | None = None,
    without: Sequence[str] = (),
    shrinkage: float = SHRINKAGE,
) -> StrokeModel:
    """The prior mean by least squares on pairs by two hands, and the rest by the least `cost`. The inputs
    that it goes ``without`` get no coefficient."""
    constants = constants or Constants()
    model = StrokeModel(_prior_mean(examples, constants), {}, {}, None, constants)
    pairs = pd.concat([own.inputs(model) for own in examples])
    names = [[name for name in own if name not in without] for own in (INTERCEPT, LOG_SCALE)]
    to_intercept, to_scale = (pairs[own].to_numpy() for own in names)
    score, same, weight = (pairs[name].to_numpy() for name in ("score", "same", "weight"))
    ridge, split = _RIDGE * (np.concatenate(names) != "constant"), len(names[0])

    def loss(values: np.ndarray) -> tuple[float, np.ndarray]:
        steepness = np.exp(-to_scale @ values[split:])
        log10_lr = (score - to_intercept @ values[:split]) * steepness
        total, slope = cost(log10_lr, same, weight)
        gradient = -np.r_[slope * steepness @ to_intercept, slope * log10_lr @ to_scale]
        return total + ridge @ values**2, gradient + 2 * ridge * values

    start = np.where(np.arange(len(ridge)) == split, -2.0, 0)
    best = minimize(loss, start, jac=True, options={"gtol": 1e-3}).x
    best[split] -= np.log(shrinkage)
    return replace(model, intercept=_named(names[0], best[:split]), log_scale=_named(names[1], best[split:]))


def cost(log10_lr: np.ndarray, same: np.ndarray, weight: np.ndarray) -> tuple[float, np.ndarray]:
    """The cross-entropy, summed over several prior odds at which no evidence costs 1; and its slope by
    pair."""
    chance, sign = expit(np.log(10) * _PRIORS), np.where(same, -np.log(10), np.log(10))
    entropy = -chance * np.log(chance) - (1 - chance) * np.log(1 - chance)
    weights = (
        weight / np.bincount(same, weight)[same.astype(int)] * np.where(same, chance, 1 - chance) / entropy
    )
    misleading = sign * (log10_lr + _PRIORS)
    return float((weights * np.logaddexp(0, misleading)).sum()), sign * (weights * expit(misleading)).sum(0)


def _prior_mean(examples: Sequence[Examples], constants: Constants) -> dict[str, float]:
    rows, targets = [], []
    for own in (own for own in examples if own.kind in ("whole", "worn", "unfamiliar")):
        two, traits = (
            own.pairs[~own.pairs["same"]],
            pd.DataFrame(prior_inputs(own.profiles.vectors, constants)),
        )
        root = np.sqrt(two["weight"].to_numpy())
        rows.append(root[:, None] * (traits.to_numpy()[two["first"]] + traits.to_numpy()[two["second"]]) / 2)
        clear = readability(own.profiles.vectors, constants)
        targets.append(root * two["similarity"].to_numpy() * clear[two["first"]] * clear[two["second"]])
    return _named(list(traits), np.linalg.lstsq(np.vstack(rows), np.concatenate(targets))[0])


def _named(names: Sequence[str], values: np.ndarray) -> dict[str, float]:
    return dict(zip(names, values.round(3).tolist(), strict=True))


class Trainer:
    """The examples of the sets ``names``, and models that are fitted without some."""

    def __init__(self, sets: Photographs, names: Sequence[str] = tuple(FOLDERS)) -> None:
        self.sets, self.names = sets, names
        self.examples, self.model = cache(self.examples), cache(self.model)

    def examples(self, name: str) -> list[Examples]:
        return examples_of(list(corpora(self.sets, name, codebook_without(self.sets, name))))

    def training_set(self, *without: str) -> list[Examples]:
        return [own for name in self.names if name not in without for own in self.examples(name)]

    def model(self, *without: str) -> StrokeModel:
        return fit(self.training_set(*without))

    def reference(self) -> Reference:
        """Of the pairs of all sets but the books, whose few hands would make up most pairs."""
        ratios, truths = [], []
        for name in (name for name in self.names if name not in BOOKS):
            corpus = next(corpora(self.sets, name, codebook_without(self.sets, name)))
            evidence = stroke_evidence(corpus.vectors)
            first, second = evidence.pairs.first, evidence.pairs.second
            log10_lr = Scorer(evidence.profiles, self.model(name)).log10_lr(
                first, second, evidence.similarity
            )
            ratios.append(log10_lr[~np.isnan(log10_lr)])
            truths.append((corpus.hands[first] == corpus.hands[second])[~np.isnan(log10_lr)])
        return Reference.of(np.concatenate(ratios), np.concatenate(truths))


def write_model(path: Path, version: int, parts: dict) -> None:
    """As JSON, with one of the ``parts`` on each line."""
    lines = [f'  "{key}": {json.dumps(value)}' for key, value in {"format_version": version, **parts}.items()]
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
    print(path.read_text(encoding="utf-8"))


if __name__ == "__main__":
    parser = command_line(__doc__)
    parser.add_argument("--out", type=Path, default=FITTED, help="the file for the coefficients")
    arguments = parser.parse_args()
    trainer = Trainer(Photographs(arguments.data, arguments.cache))
    fitted = asdict(replace(trainer.model(), reference=trainer.reference()))
    write_model(
        arguments.out, FORMAT_VERSION, {key: own for key, own in fitted.items() if key != "constants"}
    )
