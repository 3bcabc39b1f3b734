"""How well letters are found, and whether found letters serve as marked ones do.

    python -m lab.measuring.finding DATA [--only five documents halves resemblance notaries]

The training set is the first of a seeded shuffle of the Iliad manuscripts that have one photograph, so that
every pair by one hand is among the unmarked. Times are of the CPU: run it with OPENBLAS_NUM_THREADS=1.
"""

import resource
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from lab.datasets import clips as datasets
from lab.datasets.finds import BOX, search, traced
from lab.datasets.letter_sets import grid_of
from lab.measuring.accuracy import SETTINGS, calibrated, row, scored, wrong_pairs
from lab.measuring.parts import run_parts
from samehand.corpus.letters.marked import read_corpus
from samehand.finding.detection import overlaps
from samehand.finding.learning import learn
from samehand.hands.conclusions import Attribution
from samehand.settings import load_settings


def judged(found: pd.DataFrame, marks: pd.DataFrame) -> pd.DataFrame:
    """The finds, surest first, with an ``outcome``, and an ``area`` relative to the nearest mark's."""
    found = found.sort_values("confidence", ascending=False, kind="stable").assign(outcome="", area=np.nan)
    for document, own in found.groupby("document"):
        truth = marks[marks["document"] == document]
        ours, theirs = (table[BOX].to_numpy(float, copy=True) for table in (own, truth))
        for boxes in ours, theirs:
            boxes[:, :2] += boxes[:, 2:] / 2
        shared, free, outcomes = overlaps(ours[:, None], theirs[None]), np.ones(len(truth), bool), []
        for letter, overlap in zip(own["letter"], shared, strict=True):
            alike = overlap * (truth["letter"].to_numpy() == letter)
            if (alike * free).max() > 0.5:
                free[(alike * free).argmax()] = False
                outcomes.append("right")
            elif alike.max() > 0.2:
                outcomes.append("another box")
            else:
                outcomes.append("another letter" if overlap.max() > 0.2 else "no mark")
        found.loc[own.index, "outcome"] = outcomes
        found.loc[own.index, "area"] = ours[:, 2:].prod(1) / theirs[shared.argmax(1), 2:].prod(1)
    return found


@cache
def _marks(data: Path) -> pd.DataFrame:
    return pd.read_csv(data / "iliad" / "letters.csv").drop_duplicates().assign(confidence=1.0, given=True)


@cache
def _training_documents(data: Path) -> list[str]:
    truth = datasets.column(data / "iliad" / "truth.csv", "hand")
    photographs = Counter(truth.values())
    single = sorted(document for document, hand in truth.items() if photographs[hand] == 1)
    return [single[index] for index in np.random.default_rng(0).permutation(len(single))]


@cache
def _found(data: Path, count: int) -> tuple[pd.DataFrame, str]:
    """The judged finds in the photographs of all but so many training papyri, and a line on the cost."""
    documents = _training_documents(data)[:count]
    samples = [
        s for s in read_corpus(data / "iliad" / "letters.csv", SETTINGS).samples if s.document in documents
    ]
    started = time.process_time()
    finder = learn(samples, SETTINGS)
    seconds = time.process_time() - started
    found, note = search(finder, data / "iliad", sorted(set(_marks(data)["document"]) - set(documents)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    return judged(
        found, _marks(data)
    ), f"{len(samples)} marks learnt in {seconds:.0f} s; {note}; peak {peak:.0f} MB."


def _mixed(data: Path, found: pd.DataFrame, marked: Sequence[str]) -> datasets.Letters:
    """Every document: by its marks if it is one of ``marked``, and otherwise by its finds."""
    marks = _marks(data)
    table = pd.concat([marks[marks["document"].isin(marked)], found[~found["document"].isin(marked)]])
    return {document: {} for document in marks["document"]} | traced(table, data / "iliad")


def _attributed(letters: datasets.Letters, marked: Sequence[str]) -> Attribution:
    grid = grid_of(letters)
    grid.sources = replace(grid.sources, found=np.array([name not in marked for name in letters], float))
    return calibrated(grid)


def _training_row(data: Path, count: int) -> Iterator[str]:
    (found, cost), documents = _found(data, count), _training_documents(data)[:count]
    yield f"Trained on {count} ({', '.join(documents)}): {cost}"
    right = (found["outcome"] == "right").to_numpy()
    precision = np.cumsum(right) / np.arange(1, len(right) + 1)
    sought = (~_marks(data)["document"].isin(documents)).sum()
    recall = np.cumsum(right) / sought
    curve = [(level, precision[recall >= level]) for level in (0.1, 0.2, 0.3, 0.35, 0.4, 0.5)]
    yield "    precision at recall " + ", ".join(f"{at}: {rest[0]:.3f}" for at, rest in curve if len(rest))
    kept = found[found["given"]]
    hits = (kept["outcome"] == "right").sum()
    yield f"    as a run gives them: precision {hits / len(kept):.3f}, recall {hits / sought:.3f}"
    yield f"    {kept['outcome'].value_counts().to_dict()}"
    area = kept["area"][kept["outcome"] == "right"].median()
    yield f"    the median right box has {area:.2f} of its mark's area"
    truth = datasets.column(data / "iliad" / "truth.csv", "hand")
    answer = _attributed(_mixed(data, found, documents), documents)
    yield f"    {row('AUC, index, hands', scored(answer, truth))} {wrong_pairs(answer, truth)}"


def five(data: Path) -> Iterator[str]:
    yield from _training_row(data, 5)


def documents(data: Path) -> Iterator[str]:
    for count in 1, 2, 10:
        yield from _training_row(data, count)


def halves(data: Path) -> Iterator[str]:
    """The marked upper half of each papyrus against its lower half, marked or found."""
    found, marks = _found(data, 5)[0], _marks(data)
    pairs = []
    for document, own in found.groupby("document"):
        truth = marks[marks["document"] == document]
        marked_at, found_at = (table["y"] + table["height"] / 2 for table in (truth, own))
        parts = truth[marked_at < marked_at.median()], truth[marked_at >= marked_at.median()]
        # A letter on the dividing line must not be on both sides, once as a mark and once as a find.
        clear = judged(own, parts[0])["outcome"].eq("no mark") & (found_at >= marked_at.median())
        upper, *lower = (
            traced(part, data / "iliad").get(document, {}) for part in (*parts, own.loc[clear[clear].index])
        )
        for kind, half in zip(("marked", "found"), lower, strict=True):
            pairs.append(
                _attributed(
                    {"upper": upper, "lower": half}, ["upper", *["lower"] * (kind == "marked")]
                ).pairs.assign(kind=kind)
            )
    for kind, own in pd.concat(pairs).groupby("kind"):
        middle, high = own["score"].quantile([0.5, 0.9])
        verdicts = own["verdict"].value_counts().to_dict()
        yield f"Lower half {kind}: median gap {middle:.3f}, 90th centile {high:.3f}; {verdicts}"


def resemblance(data: Path) -> Iterator[str]:
    """How a document's gaps to the training set, and to five other marked ones, change when it is found."""
    found, marked = _found(data, 5)[0], _training_documents(data)[:10]
    everything = list(_marks(data)["document"].unique())
    before, after = (
        _gaps(_mixed(data, found, chosen)).drop(index=marked)[marked] for chosen in (everything, marked)
    )
    change = after - before
    to_training, to_others = change[marked[:5]].mean(axis=1), change[marked[5:]].mean(axis=1)
    yield f"The mean gap, {before.mean(axis=None):.3f} between marked documents, changes by"
    yield f"    {to_training.mean():+.3f} to the training set and {to_others.mean():+.3f} to the others."
    by_partner = change.mean()
    error = np.hypot(by_partner.iloc[:5].sem(), by_partner.iloc[5:].sem())
    yield f"    The difference has a standard error of {error:.3f} over the ten partners."
    nearest = [int(gaps.dropna(how="all").idxmin(axis=1).isin(marked[:5]).sum()) for gaps in (before, after)]
    yield f"The training set has the nearest of {nearest[0]} of {len(before)} marked, and {nearest[1]} found."


def notaries(data: Path) -> Iterator[str]:
    settings = load_settings({"pattern": "{letter}_{document}_{n}.jpg"})
    samples, started = read_corpus(data / "hellchar" / "clips", settings).samples, time.process_time()
    finder = learn(samples, settings)
    yield f"{len(samples)} clips of hellchar learnt in {time.process_time() - started:.0f} s."
    truth = pd.read_csv(data / "notaries" / "truth.csv", index_col="document")
    found, note = search(finder, data / "notaries", list(truth.index))
    yield f"{found['given'].sum()} letters; {note}."
    theirs = pd.read_csv(data / "notaries" / "detected.csv").assign(confidence=1.0, given=True)
    for name, table in ("found", found), ("detected.csv", theirs):
        gaps = _gaps({document: {} for document in truth.index} | traced(table, data / "notaries"))
        yield f"{name}: {_retrieval(gaps, truth, other_tm=False)}"
        yield f"    without the same tm: {_retrieval(gaps, truth, other_tm=True)}"


def _gaps(letters: datasets.Letters) -> pd.DataFrame:
    """The square table of the gaps between documents."""
    upper = calibrated(grid_of(letters)).pairs.pivot(index="document_a", columns="document_b", values="score")
    return upper.combine_first(upper.T)


def _retrieval(gaps: pd.DataFrame, truth: pd.DataFrame, other_tm: bool) -> str:
    """How well the gaps rank. A pair without a gap comes last, and behind the wrong ones."""
    firsts, precisions = [], []
    for document, own in truth.iterrows():
        others = truth[truth["tm"] != own["tm"]] if other_tm else truth.drop(index=document)
        same = (others["hand"] == own["hand"]).to_numpy()
        if same.any():
            ranked = same[np.lexsort((same, gaps.loc[document, others.index].fillna(np.inf)))]
            firsts.append(ranked[0])
            precisions.append(np.mean(np.arange(1, same.sum() + 1) / (np.flatnonzero(ranked) + 1)))
    return (
        f"nearest right for {sum(firsts)} of {len(firsts)}, mean average precision {np.mean(precisions):.0%}"
    )


if __name__ == "__main__":
    run_parts(__doc__, five, documents, halves, resemblance, notaries)
