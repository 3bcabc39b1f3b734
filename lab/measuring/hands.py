"""Verdicts and hands from unmarked photographs, each set by a model that was fitted without it.

    python -m lab.measuring.hands DATA --cache CACHE [--only left_out reliability ...]

The photographs are read by ``samehand run``, and judged by the function that it calls. Pages of *one sitting*
are of one letter, will or book; other pages of one hand are *separate* documents. A writer is *split* if his
documents are given to two hands.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from lab.datasets.corpora import reflected_corpus, some_pages, whole_corpus
from lab.datasets.photographs import BOOKS, FOLDERS, SCRIPTS, Photographs
from lab.datasets.reflections import MIRRORED
from lab.fitting.codebook import codebook_without
from lab.fitting.strokes import INTERCEPT, LOG_SCALE, as_corpora_of_two, cost, fit
from lab.measuring import outcomes
from lab.measuring.outcomes import Outcome, share, trainer_of
from lab.measuring.parts import run_parts, table
from samehand.evidence.strokes.record import stroke_evidence
from samehand.hands.calibration.strokes import Constants, Scorer
from samehand.hands.rule import capped, threshold

_DRAWS = 12
#: For each constant, the values that switch it off or that stand on either side of it.
_OTHERWISE = {
    "unrelated": (-1,),
    "shortfall": (1,),
    "margin": (0.01, 0.3),
    "own_hand": (9,),
    "school": (0.15, 9),
    "prior_weight": (0.2, 1000),
    "ceiling": (1.02, 3),
    "unknown": (1,),
}


@cache
def outcome(sets: Photographs, name: str, *without: str) -> Outcome:
    """Of a whole set, by a codebook and coefficients that have not seen it, nor the sets ``without``."""
    plain = iter(whole_corpus(sets, name, codebook := codebook_without(sets, name)).vectors)
    vectors = [next(plain) if page.is_plain else page.vector(codebook) for page in sets[name]]
    return Outcome.of_pages(
        sets[name], vectors, stroke_model=trainer_of(sets).model(*sorted({name, *without}))
    )


def _summed(found: dict[str, Outcome]) -> Iterator[str]:
    yield from table("Set", {name: own.row() for name, own in found.items()})
    joined = np.mean([own.pairs.query("same")["joined"].mean() for own in found.values()])
    split, writers = np.sum([own.split for own in found.values()], axis=0)
    wrong = share(pd.concat(own.pairs for own in found.values()).query("~same")["joined"])
    yield f"\nJoined, as a mean over the sets: {joined:.0%}; wrongly: {wrong}. Split: {split} of {writers}."


def left_out(sets: Photographs) -> Iterator[str]:
    """Each page of a book is a document here."""
    yield from _summed({name: outcome(sets, name) for name in FOLDERS})


def scripts(sets: Photographs) -> Iterator[str]:
    """Each set by coefficients that have seen no set of its script."""
    yield from _summed(
        {name: outcome(sets, name, *own) for own in SCRIPTS for name in own if name in FOLDERS}
    )


def mirrored(sets: Photographs) -> Iterator[str]:
    """In mirror writing, which stands in for a script that no model has seen."""
    found = {}
    for name in "wills", "latin", "greek", "montfaucon":
        corpus = reflected_corpus(sets, name, codebook_without(sets, name), "mirrored", MIRRORED)
        found[name] = Outcome.of_corpus(corpus, stroke_model=trainer_of(sets).model(name))
    yield from _summed(found)


def reliability(sets: Photographs) -> Iterator[str]:
    """How much commoner each range of log10_lr was for one hand than for two, outside the books."""
    of_sets = [outcome(sets, name).pairs for name in FOLDERS if name not in BOOKS]
    for kind, chosen in ("same", of_sets), ("separate", [own for own in of_sets if own["separate"].any()]):
        pairs = pd.concat(chosen)
        bins = outcomes.reliability(pairs["log10_lr"][pairs[kind]], pairs["log10_lr"][~pairs["same"]])
        rows = {
            f"{row.low:g} to {row.high:g}": {
                "One hand": row.one,
                "Two hands": row.two,
                "Stated": f"{row.stated:.1f}",
                "Observed": f"{row.observed:.1f} ({row.least:.1f} to {row.most:.1f})",
            }
            for row in bins.itertuples()
        }
        yield from table("All pairs" if kind == "same" else "Separate documents", rows)
        yield ""


def twos(sets: Photographs) -> Iterator[str]:
    """Every pair as a corpus of its own."""
    tables, bar = {}, threshold(1, outcomes.SETTINGS.alpha)
    for name in FOLDERS:
        corpus = whole_corpus(sets, name, codebook_without(sets, name))
        evidence = stroke_evidence(corpus.vectors)
        scorer = Scorer(as_corpora_of_two(evidence.profiles), trainer_of(sets).model(name))
        log10_lr = scorer.log10_lr(
            first := evidence.pairs.first, second := evidence.pairs.second, evidence.similarity
        )
        same, unit = (own[first] == own[second] for own in (corpus.hands, corpus.units))
        tables[name] = pd.DataFrame(
            {"same": same, "unit": unit, "one": log10_lr >= bar, "two": log10_lr <= -bar}
        )
    voynich = tables.pop("voynich")
    rows = {
        name: {
            "Separate, `consistent`": share(pairs.query("same & ~unit")["one"]),
            "One sitting, `consistent`": share(pairs.query("same & unit")["one"]),
            "Two hands, `consistent`": share(pairs.query("~same")["one"]),
            "Two hands, `different`": share(pairs.query("~same")["two"]),
            "One hand, `different`": share(pairs.query("same")["two"]),
        }
        for name, pairs in {"All but voynich": pd.concat(tables.values()), "voynich": voynich}.items()
    }
    yield from table("Set", rows)


def mixed(sets: Photographs) -> Iterator[str]:
    """Some pages of a set among those of other scripts, and the greatest move of a ratio when one such page
    is added. All are by the shipped codebook."""
    rng, whole = np.random.default_rng(1), {name: whole_corpus(sets, name) for name in FOLDERS}
    pairs, moves = {"2 to 11": [], "up to 40": []}, {"two documents": [], "up to 12": [], "whole sets": []}
    for name, corpus in whole.items():
        model = trainer_of(sets).model(name)
        others = [
            whole[other].vectors for own in SCRIPTS if name not in own for other in own if other in whole
        ]
        for _ in range(_DRAWS):
            few = corpus.some("mixed", some_pages(corpus.hands, rng))
            many = corpus.some("mixed", rng.permutation(len(corpus.hands))[: rng.integers(8, 41)])
            chosen = [others[at] for at in rng.permutation(len(others))[: rng.integers(1, 4)]]
            crowd = [own[at] for own in chosen for at in rng.permutation(len(own))[: rng.integers(5, 40)]]
            for kind, own in zip(pairs, (few, many), strict=True):
                pairs[kind].append(Outcome.of_corpus(own.among(crowd), stroke_model=model).pairs)
            for kind, own in zip(moves, (few.vectors[:2], few.vectors, corpus.vectors), strict=True):
                each = np.arange(len(own))
                ratios = [
                    capped(Scorer(stroke_evidence([*own, *more]).profiles, model).matrix(each, each))
                    for more in ([], crowd[:1])
                ]
                moves[kind].append(np.nan_to_num(np.triu(np.abs(np.subtract(*ratios)), 1)).max())
    rows = {
        kind: {
            "Joined": share(own["joined"][own["same"]]),
            "Joined wrongly": share(own["joined"][~own["same"]]),
        }
        for kind, own in ((kind, pd.concat(tables)) for kind, tables in pairs.items())
    }
    yield from table("Pages of the set", rows)
    yield ""
    rows = {
        kind: {"Over 0.2": share(np.greater(own, 0.2)), "Greatest": f"{max(own):.2f}"}
        for kind, own in moves.items()
    }
    yield from table("A bystander among", rows)


def ablation(sets: Photographs) -> Iterator[str]:
    """The cost of the fit's own pairs, each set by a model without it; 1 is that of no evidence."""
    trainer = trainer_of(sets)

    def row(constants: Constants, *without: str) -> dict[str, str]:
        tables = []
        for fold in (trainer.names[start::4] for start in range(4)):
            model = fit(trainer.training_set(*fold), constants, without)
            pairs = pd.concat(own.inputs(model) for name in fold for own in trainer.examples(name))
            tables.append(pairs.assign(log10_lr=capped(model.log10_lr(pairs))))
        columns = pd.concat(tables)[["log10_lr", "same", "weight"]]
        return {"Cost": f"{cost(*(columns[name].to_numpy() for name in columns))[0] / 3:.3f}"}

    rows = {"as shipped": row(Constants())}
    rows |= {f"without {name}": row(Constants(), name) for name in INTERCEPT[1:] + LOG_SCALE[1:]}
    for name, values in _OTHERWISE.items():
        rows |= {f"{name} = {value}": row(replace(Constants(), **{name: value})) for value in values}
    yield from table("Model", rows)


if __name__ == "__main__":
    run_parts(__doc__, left_out, scripts, mirrored, reliability, twos, mixed, ablation, cached=True)
