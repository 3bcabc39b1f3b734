"""Fit the strokes' codebook and the coefficients of their likelihood ratio.

    python -m lab.fitting.strokes DATA [--cache FOLDER] [--out FOLDER]

With no ``--out`` it writes the shipped files again, in their place; raise ``VECTOR_VERSION`` if the codebook
changes. docs/accuracy.md describes the folder DATA.

The coefficients are fitted to vectors from a codebook that never saw their set, as a user's will be. Each set
gives corpora of several kinds, so that the model meets small and mixed corpora, scraps, wear and strange
scripts.
"""

import argparse
import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from lab.datasets.corpora import Corpus, corpora, crowded_corpora, strange_corpora
from lab.datasets.photographs import FOLDERS, Arrays, Photograph, Photographs
from lab.datasets.wear import worn_strokes
from lab.fitting.codebook import fit_codebook, training_samples
from samehand.evidence.strokes import StrokeEvidence, stroke_evidence
from samehand.hands.calibration import strokes as calibration
from samehand.hands.calibration.strokes import StrokeModel, pair_measures, usable
from samehand.hands.rule import capped
from samehand.hands.weights import Reference
from samehand.strokes import codebook as pooling
from samehand.strokes.codebook import Codebook
from samehand.strokes.vectors import StrokeVector, page_vector

#: Open sets with many writers. Their licences let a codebook be shipped.
CODEBOOK_SETS = ("wills", "latin", "montfaucon", "bestiary")
MODEL_SETS = tuple(name for name in FOLDERS if name != "clay")
#: Sets that no codebook has seen, whose pages are mixed with those of the others.
COMPANY_SETS = ("autographs", "greek", "iliad", "leiden", "register")
#: Sets in clear writing by several hands, which are also taken in worn copies.
WORN_SETS = ("wills", "latin", "greek", "autographs", "montfaucon", "leiden")

_FORETOLD = ("constant", "script", "grain")
_BALANCE = ("constant", "strangeness", "mismatch", "scatter", "variety")
_DOUBT = ("constant", "few", "scatter", "crowding", "noise", "wear")
# The weight of each kind of corpus, and that of its pairs when each is taken as a corpus of two.
_SHARES = {"whole": 8, "worn": 4, "small": 2, "mixed": 2, "medley": 2, "scraps": 2}
_SHARES |= dict.fromkeys(("pooled", "strange", "strangers", "one hand"), 1)
_AS_TWO = {"whole": 4, "worn": 1, "scraps": 1, "strange": 1}
_RIDGE = 0.002
_COMPANY, _CROWD = 12, 50  # Pages.
_ENOUGH_HANDS = 5  # A set with fewer counts for less.
# Log10 odds at which the cost is taken, so that it holds where verdicts are given.
_PRIORS = -2.5, -1.0, 1.0


class Trainer:
    """Codebooks, vectors and models, each with one set left out or with none."""

    def __init__(self, sets: Photographs) -> None:
        self.sets = sets
        for method in ("_codebook", "_vector", "model", "pairs"):
            setattr(self, method, cache(getattr(self, method)))

    def codebook(self, without: str = "") -> Codebook:
        """The codebook that has not seen the set ``without``."""
        return self._codebook(tuple(name for name in CODEBOOK_SETS if name != without))

    def _codebook(self, names: tuple[str, ...]) -> Codebook:
        def fitted() -> dict:
            return fit_codebook(*training_samples(self.sets, names)).to_arrays()

        return self.sets.cached(f"codebooks/{'-'.join(names)}", fitted, Codebook.from_arrays)

    def vectors(self, name: str) -> list[StrokeVector]:
        """The vector of each page of a set, from a codebook that has not seen it."""
        return [self._vector(page, self.codebook(name)) for page in self.sets[name]]

    def _vector(self, page: Photograph, codebook: Codebook) -> StrokeVector:
        return page_vector(page.strokes, None, codebook)

    def company(self, name: str, other: str, most: int = _COMPANY) -> list[StrokeVector]:
        """Some pages of the set ``other``, to be put into one corpus with those of the set ``name``."""
        pages = self.sets[other]
        return [self._vector(page, self.codebook(name)) for page in pages[:: -(-len(pages) // most)]]

    def in_crowds(self, name: str, others: Sequence[str], rng: np.random.Generator) -> Iterator[Corpus]:
        """A few pages of the set ``name`` among most of each of the ``others``, and many among several."""
        pages = self._unmixed(name)
        vectors = [self._vector(page, self.codebook(name)) for page in pages]
        crowds = {other: self.company(name, other, _CROWD) for other in others if other != name}
        return crowded_corpora(Corpus("whole", vectors, np.array([page.hand for page in pages])), crowds, rng)

    def worn(self, name: str) -> Corpus:
        """A set in worn copies."""
        pages, codebook = self._unmixed(name), self.codebook(name)
        vectors = [page_vector(worn_strokes(self.sets, name, page), None, codebook) for page in pages]
        return Corpus("worn", vectors, np.array([page.hand for page in pages]))

    def _unmixed(self, name: str) -> list[Photograph]:
        return [page for page in self.sets[name] if not page.mixed]

    def model(self, without: str = "") -> StrokeModel:
        """The model that is fitted to the pairs of all sets but one."""
        pairs = pd.concat((self.pairs(name) for name in MODEL_SETS if name != without), ignore_index=True)
        return fit_model(pairs[~pairs["company"].str.contains(without)] if without else pairs)

    def pairs(self, name: str) -> pd.DataFrame:
        """A row for each training pair of a set: its kind of corpus, truth, weight, ratio and measures."""
        return self.sets.cached(f"pairs/{name}", lambda: self._pairs(name), pd.DataFrame)

    def _pairs(self, name: str) -> Arrays:
        pairs = pd.concat(self._tables(name), ignore_index=True)
        of_set = min(1, len({page.hand for page in self.sets[name]}) / _ENOUGH_HANDS)
        pairs["weight"] *= of_set / pairs.groupby(["kind", "same"])["same"].transform("size")
        return {column: np.array(values.tolist()) for column, values in pairs.items()}

    def _tables(self, name: str) -> Iterator[pd.DataFrame]:
        pages, codebook = self._unmixed(name), self.codebook(name)
        vectors = [self._vector(page, codebook) for page in pages]
        companies = {other: self.company(name, other) for other in COMPANY_SETS if other != name}
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        for kind, own, hands, company in chain(
            corpora(pages, vectors, codebook, companies, rng),
            self.in_crowds(name, COMPANY_SETS, rng),
            () if _is_book(name) else strange_corpora(pages, codebook),
            [self.worn(name)] if name in WORN_SETS else (),
        ):
            evidence = stroke_evidence(own, writing="ink")
            yield _table(evidence, hands).assign(kind=kind, company=company, weight=float(_SHARES[kind]))
            if kind in _AS_TWO:
                table = _table(as_corpora_of_two(evidence), hands)
                yield table.assign(kind=f"two of {kind}", company=company, weight=float(_AS_TWO[kind]))


def _is_book(name: str) -> bool:
    return FOLDERS[name].startswith("books")


def _table(evidence: StrokeEvidence, hands: np.ndarray) -> pd.DataFrame:
    first, second, heard = evidence.first, evidence.second, usable(evidence) & (hands != "")
    table = {
        "same": hands[first] == hands[second],
        "ratio": evidence.ratio.clip(0),
        **pair_measures(evidence),
    }
    return pd.DataFrame(table)[heard[first] & heard[second]]


def as_corpora_of_two(evidence: StrokeEvidence) -> StrokeEvidence:
    """The record that gives each pair the ratio that it would have with no other document beside it."""
    return replace(evidence, others=np.minimum(evidence.others, 1))


def fit_model(pairs: pd.DataFrame) -> StrokeModel:
    """The foretold ratio by least squares on two-hand pairs, and the rest by the least logistic loss, which
    is Cllr at several prior odds."""
    two = pairs[~pairs["same"] & pairs["kind"].isin(["whole", "worn", "strange"])]
    root = np.sqrt(two["weight"].to_numpy())
    fitted = np.linalg.lstsq(two[list(_FORETOLD)].to_numpy() * root[:, None], two["ratio"] * root)[0]
    model = StrokeModel(_named(_FORETOLD, fitted), {}, {})

    same, inputs = pairs["same"].to_numpy(), model.inputs(pairs)
    close, prominent = (of(pairs["ratio"].to_numpy()) for of in (inputs.closeness, inputs.prominence))
    weight = (pairs["weight"] / pairs.groupby("same")["weight"].transform("sum")).to_numpy()
    ridge = _RIDGE * (np.array([*_BALANCE, *_DOUBT, "emphasis"]) != "constant")
    to_balance, to_doubt = (
        np.column_stack([inputs.columns[name] for name in names]) for names in (_BALANCE, _DOUBT)
    )
    sign = np.where(same, -np.log(10), np.log(10))
    priors = np.array(_PRIORS)[:, None]
    chance = expit(np.log(10) * priors)
    entropy = -chance * np.log(chance) - (1 - chance) * np.log(1 - chance)
    weights = weight * np.where(same, chance, 1 - chance) / entropy

    def loss(values: np.ndarray) -> tuple[float, np.ndarray]:
        doubt = np.exp(to_doubt @ values[len(_BALANCE) : -1])
        by_closeness = (close - to_balance @ values[: len(_BALANCE)]) / doubt
        misleading = sign * (by_closeness + values[-1] * prominent + priors)
        slope = sign * (weights * expit(misleading)).sum(axis=0)
        gradient = np.r_[-slope / doubt @ to_balance, -slope * by_closeness @ to_doubt, slope @ prominent]
        return float(
            (weights * np.logaddexp(0, misleading)).sum() + ridge @ values**2
        ), gradient + 2 * ridge * values

    best = minimize(loss, np.zeros(len(ridge)), jac=True, options={"gtol": 1e-3}).x
    balance, doubt = _named(_BALANCE, best[: len(_BALANCE)]), _named(_DOUBT, best[len(_BALANCE) : -1])
    return replace(model, balance=balance, doubt=doubt, emphasis=round(float(best[-1]), 3))


def _named(names: Sequence[str], values: np.ndarray) -> dict[str, float]:
    return dict(zip(names, values.round(3).tolist(), strict=True))


def reference_pairs(trainer: Trainer) -> Reference:
    """The ratios of all sets' pairs, each from a model without its set. Books are left out: their few hands
    would make up most pairs."""
    ratios, same = [], []
    for name in MODEL_SETS:
        if not _is_book(name):
            pairs = trainer.pairs(name).query("kind == 'whole'")
            ratios += capped(trainer.model(name).weigher(pairs)(pairs["ratio"])).tolist()
            same += pairs["same"].tolist()
    return Reference.of(np.compress(same, ratios), np.compress(np.logical_not(same), ratios))


def write_model(trainer: Trainer, out: Path | None = None) -> None:
    """Write the codebook and the coefficients into ``out``, or over those that are shipped."""
    codebook, coefficients = (
        out / path.name if out else path for path in (pooling.SHIPPED, calibration.SHIPPED)
    )
    model = replace(trainer.model(), reference=reference_pairs(trainer))
    codebook.parent.mkdir(parents=True, exist_ok=True)
    np.savez_compressed(codebook, **trainer.codebook().to_arrays())
    parts = (f'  "{name}": {json.dumps(part)}' for name, part in {"version": 1, **asdict(model)}.items())
    coefficients.write_text("{\n" + ",\n".join(parts) + "\n}\n")
    print(
        f"foretold {model.foretold}\nbalance {model.balance}\ndoubt {model.doubt}\n"
        f"emphasis {model.emphasis}\nwrote {codebook} and {coefficients}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--cache", type=Path, help="a folder that keeps what is costly for the next time")
    parser.add_argument("--out", type=Path, help="write here, and leave the shipped files alone")
    arguments = parser.parse_args()
    write_model(Trainer(Photographs(arguments.data, arguments.cache)), arguments.out)
