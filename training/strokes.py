"""Fit the strokes' codebook and the coefficients of their likelihood ratio.

    python -m training.strokes DATA [--cache FOLDER] [--out FOLDER]

With no ``--out`` it writes the shipped files again, in their place; raise ``VECTOR_VERSION`` if the codebook
changes. docs/accuracy.md describes the folder DATA.

The coefficients are fitted to vectors from a codebook that never saw their set, as a user's will be. Each set
gives corpora of several kinds, so that the model meets small and mixed corpora, scraps and long documents.
"""

import argparse
import json
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit

from samehand.evidence.strokes import StrokeEvidence, stroke_evidence
from samehand.hands.calibration import strokes as calibration
from samehand.hands.calibration.strokes import StrokeModel, closeness, pair_measures, usable
from samehand.hands.rule import capped
from samehand.hands.weights import Reference
from samehand.strokes import codebook as pooling
from samehand.strokes.codebook import Codebook
from samehand.strokes.vectors import StrokeVector, page_vector, pooled
from training.codebook import fit_codebook, training_samples
from training.photographs import FOLDERS, Arrays, Photograph, Photographs

#: Open sets with many writers. Their licences let a codebook be shipped.
CODEBOOK_SETS = ("wills", "latin", "montfaucon")
MODEL_SETS = tuple(name for name in FOLDERS if name != "clay")
#: Sets that no codebook has seen, whose pages are mixed with those of the others.
COMPANY_SETS = ("autographs", "greek", "iliad", "leiden", "register")

_FORETOLD = ("constant", "remoteness", "grain")
_BALANCE = ("constant", "background", "remoteness")
_DOUBT = ("constant", "background", "few", "noise", "grain")
_SHARES = {"whole": 8, "two": 4, "small": 2, "mixed": 2, "scraps": 2, "two scraps": 1, "pooled": 1}
_COMPANY = 12  # Pages.
_ENOUGH_HANDS = 5  # A set with fewer counts for less.
_PRIORS = (
    -2.5,
    -1.0,
    1.0,
)  # Log10 odds at which the cost is taken, so that it holds where verdicts are given.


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

    def company(self, name: str, other: str) -> list[StrokeVector]:
        """Some pages of the set ``other``, to be put into one corpus with those of the set ``name``."""
        pages = self.sets[other]
        return [self._vector(page, self.codebook(name)) for page in pages[:: -(-len(pages) // _COMPANY)]]

    def model(self, without: str = "") -> StrokeModel:
        """The model that is fitted to the pairs of all sets but one."""
        pairs = pd.concat((self.pairs(name) for name in MODEL_SETS if name != without), ignore_index=True)
        return fit_model(pairs[pairs["company"] != without] if without else pairs)

    def pairs(self, name: str) -> pd.DataFrame:
        """A row for each training pair of a set: its kind of corpus, truth, weight, ratio and measures."""
        return self.sets.cached(f"pairs/{name}", lambda: self._pairs(name), pd.DataFrame)

    def _pairs(self, name: str) -> Arrays:
        tables = []
        for kind, evidence, hands, *company in self._corpora(name):
            first, second = evidence.first, evidence.second
            heard = usable(evidence) & (hands != "")
            table = {"kind": kind, "company": "".join(company), "same": hands[first] == hands[second]}
            table |= {"ratio": evidence.ratio.clip(0), **pair_measures(evidence)}
            tables.append(pd.DataFrame(table)[heard[first] & heard[second]])
        pairs = pd.concat(tables, ignore_index=True)
        share = min(1, len({page.hand for page in self.sets[name]}) / _ENOUGH_HANDS)
        sizes = pairs.groupby(["kind", "same"])["same"].transform("size")
        pairs["weight"] = share * pairs["kind"].map(_SHARES) / sizes
        return {column: np.array(values.tolist()) for column, values in pairs.items()}

    def _corpora(self, name: str) -> Iterator[tuple]:
        """Its kind, its evidence and its hands, and for a mixed corpus the set that keeps it company."""
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        pages = [page for page in self.sets[name] if not page.mixed]
        vectors = [self._vector(page, self.codebook(name)) for page in pages]
        hands = np.array([page.hand for page in pages])
        whole = _evidence(vectors)
        yield "whole", whole, hands
        yield "two", as_corpora_of_two(whole), hands

        for other in [other for other in COMPANY_SETS if other != name] * 5:
            members = some_pages(hands, rng)
            own, company = [vectors[member] for member in members], self.company(name, other)
            yield "small", _evidence(own), hands[members]
            yield "mixed", _evidence(own + company), np.append(hands[members], [""] * len(company)), other

        for _ in range(2):
            mixed = list(vectors)
            for number in np.flatnonzero(rng.random(len(pages)) < 0.6):
                lines = len(pages[number].strokes.line_boxes)
                count = min(lines, int(np.exp(rng.uniform(0, 2.3))))
                start = rng.integers(lines - count + 1)
                mixed[number] = page_vector(
                    pages[number].strokes, range(start, start + count), self.codebook(name)
                )
            scraps = _evidence(mixed)
            yield "scraps", scraps, hands
            yield "two scraps", as_corpora_of_two(scraps), hands

        groups = []
        for hand in np.unique(hands):
            own = np.flatnonzero(hands == hand)
            groups += np.array_split(own, min(len(own), max(2, len(own) // 4)))
        if len(groups) < 0.9 * len(pages):
            documents = [pooled([vectors[member] for member in group]) for group in groups]
            yield "pooled", _evidence(documents), hands[[group[0] for group in groups]]


def some_pages(hands: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Three to eleven of the pages that have these hands, with two by one hand if the first has a second."""
    order = rng.permutation(len(hands))
    return np.unique([*order[: rng.integers(3, 11)], *order[hands[order] == hands[order[0]]][:2]])


def _evidence(vectors: Sequence[StrokeVector]) -> StrokeEvidence:
    return stroke_evidence(vectors, writing="ink")


def as_corpora_of_two(evidence: StrokeEvidence) -> StrokeEvidence:
    """The record that gives each pair the ratio that it would have with no other document beside it."""
    return replace(evidence, others=np.minimum(evidence.others, 1))


def fit_model(pairs: pd.DataFrame) -> StrokeModel:
    """The foretold ratio by least squares on two-hand pairs, and the rest by the least logistic loss, which
    is Cllr at several prior odds."""
    two = pairs[~pairs["same"] & (pairs["kind"] == "whole")]
    root = np.sqrt(two["weight"].to_numpy())
    fitted = np.linalg.lstsq(two[list(_FORETOLD)].to_numpy() * root[:, None], two["ratio"] * root)[0]
    model = StrokeModel(_named(_FORETOLD, fitted), {}, {})

    same, close = pairs["same"].to_numpy(), closeness(pairs["ratio"].to_numpy())
    weight = (pairs["weight"] / pairs.groupby("same")["weight"].transform("sum")).to_numpy()
    inputs = model.inputs(pairs)
    to_balance, to_doubt = (np.column_stack([inputs[name] for name in names]) for names in (_BALANCE, _DOUBT))
    sign = np.where(same, -np.log(10), np.log(10))
    priors = np.array(_PRIORS)[:, None]
    chance = expit(np.log(10) * priors)
    entropy = -chance * np.log(chance) - (1 - chance) * np.log(1 - chance)
    weights = weight * np.where(same, chance, 1 - chance) / entropy

    def loss(values: np.ndarray) -> tuple[float, np.ndarray]:
        doubt = np.exp(to_doubt @ values[len(_BALANCE) :])
        log10_lr = (close - to_balance @ values[: len(_BALANCE)]) / doubt
        misleading = sign * (log10_lr + priors)
        slope = sign * (weights * expit(misleading)).sum(axis=0)
        gradient = np.append(-slope / doubt @ to_balance, -slope * log10_lr @ to_doubt)
        return float((weights * np.logaddexp(0, misleading)).sum()), gradient

    best = minimize(loss, np.zeros(len(_BALANCE) + len(_DOUBT)), jac=True, options={"gtol": 1e-3}).x
    balance, doubt = np.split(best, [len(_BALANCE)])
    return replace(model, balance=_named(_BALANCE, balance), doubt=_named(_DOUBT, doubt))


def _named(names: Sequence[str], values: np.ndarray) -> dict[str, float]:
    return dict(zip(names, values.round(3).tolist(), strict=True))


def reference_pairs(trainer: Trainer) -> Reference:
    """The ratios of all sets' pairs, each from a model without its set. Books are left out: their few hands
    would make up most pairs."""
    ratios, same = [], []
    for name in MODEL_SETS:
        if not FOLDERS[name].startswith("books"):
            pairs = trainer.pairs(name).query("kind == 'whole'")
            balance, doubt = trainer.model(name).terms(pairs)
            ratios += capped((closeness(pairs["ratio"]) - balance) / doubt).tolist()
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
        f"wrote {codebook} and {coefficients}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--cache", type=Path, help="a folder that keeps what is costly for the next time")
    parser.add_argument("--out", type=Path, help="write here, and leave the shipped files alone")
    arguments = parser.parse_args()
    write_model(Trainer(Photographs(arguments.data, arguments.cache)), arguments.out)
