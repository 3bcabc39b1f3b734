"""Verdicts and hands from unmarked photographs, each set by a model that was fitted without it.

    python -m lab.measuring.hands DATA --cache CACHE [--only left_out reliability ...]

The photographs are read by ``samehand run``, and judged by the function that it calls. Pages of *one sitting*
are of one letter, will or book; other pages of one hand are *separate* documents. A writer is *split* if his
documents are given to two hands.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from lab.datasets.corpora import Corpus, reflected_corpus, some_pages, whole_corpus
from lab.datasets.photographs import BOOKS, FOLDERS, SCRIPTS, Photographs, resaved_set
from lab.datasets.reflections import MIRRORED
from lab.fitting.codebook import codebook_without
from lab.fitting.strokes import INTERCEPT, LOG_SCALE, as_corpora_of_two, cost, fit
from lab.measuring import outcomes
from lab.measuring.outcomes import Outcome, share, trainer_of
from lab.measuring.parts import run_parts, table
from samehand.evidence.strokes.record import Profiles, stroke_evidence
from samehand.hands.calibration.strokes import Constants, Scorer, StrokeModel
from samehand.hands.rule import capped, threshold
from samehand.strokes.vectors import StrokeVector

_DRAWS = 12
#: For each constant, the values that switch it off or that stand on either side of it.
_OTHERWISE = {
    "unrelated": (-1,),
    "shortfall": (1,),
    "margin": (0.01,),
    "own_hand": (9,),
    "prior_weight": (1000,),
    "deviation": (0.05,),
    "ceiling": (3,),
    "unknown": (1,),
    "blurred": (0,),
    "few_lines": (0,),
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


def as_shipped(sets: Photographs) -> Iterator[str]:
    """By the shipped model, which has seen every set."""
    vectors = {name: [page.vector() for page in sets[name]] for name in FOLDERS}
    yield from _summed({name: Outcome.of_pages(sets[name], own) for name, own in vectors.items()})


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
    """How much commoner each range of log10_lr was for one hand than for two, outside the books.

    With the sets pooled, most pairs by two hands come from one set, and most weak ones by one from others.
    """
    of_sets = [outcome(sets, name).pairs for name in FOLDERS if name not in BOOKS]
    rows = defaultdict(dict)
    for kind, chosen in ("same", of_sets), ("separate", [own for own in of_sets if own["separate"].any()]):
        for way, each in ("sets alike", chosen), ("pooled", [pd.concat(chosen)]):
            ratios = [(own["log10_lr"][own[kind]], own["log10_lr"][~own["same"]]) for own in each]
            for row in outcomes.reliability(ratios).itertuples():
                own = rows[f"{row.low:g} to {row.high:g}"]
                own.setdefault("Pairs", f"{row.one}; {row.two:,}")
                own[f"{'All' if kind == 'same' else 'Separate'}, {way}"] = (
                    f"{row.stated:.1f}, {row.observed:.1f}"
                )
    yield from table("Stated, observed", rows)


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


def _mixtures(sets: Photographs) -> Iterator[tuple[str, Corpus, Corpus, list[StrokeVector]]]:
    """The name of a set, a few and many of its pages, and a crowd in other scripts."""
    rng, whole = np.random.default_rng(1), {name: whole_corpus(sets, name) for name in FOLDERS}
    for name, corpus in whole.items():
        others = [whole[other].vectors for own in SCRIPTS if name not in own for other in own]
        for _ in range(_DRAWS):
            few = corpus.some("mixed", some_pages(corpus.hands, rng))
            many = corpus.some("mixed", rng.permutation(len(corpus.hands))[: rng.integers(8, 41)])
            chosen = [others[at] for at in rng.permutation(len(others))[: rng.integers(1, 4)]]
            crowd = [own[at] for own in chosen for at in rng.permutation(len(own))[: rng.integers(5, 40)]]
            yield name, few, many, crowd


def _move(vectors: Sequence[StrokeVector], bystander: StrokeVector, model: StrokeModel) -> float:
    """The greatest move of a ratio among the ``vectors`` when one is added."""
    each = np.arange(len(vectors))
    ratios = [
        capped(Scorer(Profiles.of([*vectors, *more]), model).matrix(each, each)) for more in ([], [bystander])
    ]
    return np.nan_to_num(np.triu(np.abs(np.subtract(*ratios)), 1)).max()


def mixed(sets: Photographs) -> Iterator[str]:
    """Some pages of a set among those of other scripts, and what one such page does to their ratios.

    All are by the shipped codebook.
    """
    outcomes_of, moves = defaultdict(list), []
    for name, few, many, crowd in _mixtures(sets):
        model = trainer_of(sets).model(name)
        for kind, own in ("2 to 11", few), ("up to 40", many):
            outcomes_of[kind].append(Outcome.of_corpus(own.among(crowd), stroke_model=model))
        corpora = few.vectors[:2], few.vectors, whole_corpus(sets, name).vectors
        moves += [_move(own, crowd[0], model) for own in corpora]
    rows = {}
    for kind, found in outcomes_of.items():
        pairs = pd.concat(own.pairs for own in found)
        rows[kind] = {
            "Joined": share(pairs["joined"][pairs["same"]]),
            "Joined wrongly": share(pairs["joined"][~pairs["same"]]),
            "Writers split": "{} of {}".format(*np.sum([own.split for own in found], axis=0)),
        }
    yield from table("Pages of the set", rows)
    over = share(np.greater(moves, 0.2))
    yield f"\nA bystander moves a ratio by over 0.2 in {over}, and by {max(moves):.2f} at most."


def resaved(sets: Photographs) -> Iterator[str]:
    """How far the ratios move when each photograph is saved again as a JPEG of quality 90."""
    rows = {}
    for name in "notaries", "charters", "greek":
        again = resaved_set(sets, name)
        before, after = (
            Outcome.of_pages(own, [page.vector() for page in own]).pairs for own in (sets[name], again)
        )
        moves = (before["log10_lr"] - after["log10_lr"]).abs()
        rows[name] = {
            "Mean": f"{moves.mean():.2f}",
            "Over 0.2": share(moves > 0.2),
            "Greatest": f"{moves.max():.2f}",
        }
    yield from table("Set", rows)


def ablation(sets: Photographs) -> Iterator[str]:
    """Each set by a model without it. The cost is that of the fit's own pairs, where 1 is no evidence, and
    ``Misled`` counts those by two hands that reach 100 to 1. The last column is as in `mixed`."""
    trainer, bystanders = trainer_of(sets), list(_mixtures(sets))[::2]
    corpora = {name: whole_corpus(sets, name, codebook_without(sets, name)) for name in FOLDERS}

    def row(*arguments: Any, **options: Any) -> dict[str, object]:
        models, tables = {}, []
        for name in trainer.names:
            models[name] = model = fit(trainer.training_set(name), *arguments, **options)
            pairs = pd.concat(own.inputs(model) for own in trainer.examples(name))
            tables.append(pairs.assign(log10_lr=capped(model.log10_lr(pairs))))
        log10_lr, same, weight = (
            pd.concat(tables)[name].to_numpy() for name in ("log10_lr", "same", "weight")
        )
        found = [Outcome.of_corpus(own, stroke_model=models[name]).pairs for name, own in corpora.items()]
        moves = [_move(few.vectors, crowd[0], models[name]) for name, few, _, crowd in bystanders]
        return {
            "Cost": f"{cost(log10_lr, same, weight)[0] / 3:.3f}",
            "Misled": (log10_lr[~same] >= 2).sum(),
            "Joined": f"{np.mean([own.query('same')['joined'].mean() for own in found]):.0%}",
            "Wrongly": pd.concat(found).query("~same")["joined"].sum(),
            "Bystander": f"{max(moves):.2f}",
        }

    rows = {"as shipped": row(), "no shrinkage": row(shrinkage=1)}
    rows |= {f"without {name}": row(without=[name]) for name in INTERCEPT[1:] + LOG_SCALE[1:]}
    for name, values in _OTHERWISE.items():
        rows |= {f"{name} = {value}": row(replace(Constants(), **{name: value})) for value in values}
    yield from table("Model", rows)


if __name__ == "__main__":
    run_parts(
        __doc__,
        left_out,
        as_shipped,
        scripts,
        mirrored,
        reliability,
        twos,
        mixed,
        resaved,
        ablation,
        cached=True,
    )
