"""Whether the verdicts hold on separate documents, in small corpora and from imperfect letters.

    python -m lab.measuring.verdicts DATA [--only notaries pens ...]

Each line is a row of the table in docs/accuracy.md. Every part uses the shipped settings and fixed seeds.
"""

import csv
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import chain, combinations
from pathlib import Path

import numpy as np
import pandas as pd

from lab.datasets import circumstances
from lab.datasets import clips as datasets
from lab.datasets.letter_sets import letter_sets
from lab.datasets.subsets import Part, Parts
from lab.measuring import accuracy
from lab.measuring.accuracy import SETTINGS, calibrated, grid_of, wrong_pairs
from lab.measuring.parts import run_parts
from samehand.evidence.letters.likeness import Likenesses
from samehand.evidence.letters.record import LetterEvidence
from samehand.evidence.pairs import Pairs
from samehand.grid.cells import Grid
from samehand.hands.attribution import attribute
from samehand.hands.calibration.letters import shipped
from samehand.hands.conclusions import Attribution
from samehand.hands.evaluation import evaluate
from samehand.hands.rule import decide

Truth = Mapping[str, str]


def verdict_on(grid: Grid) -> str:
    """The verdict on a corpus of two."""
    weights = shipped().weigh(LetterEvidence.of(Likenesses.of(grid)), grid.documents)
    found = decide(Pairs.of(weights.first, weights.second, 2), weights.log10_lr, SETTINGS.alpha)
    return "different" if found.different[0] else "consistent" if found.consistent[0] else "undecided"


def tally(pairs: pd.DataFrame, truth: Truth) -> str:
    same = pairs["document_a"].map(truth) == pairs["document_b"].map(truth)
    parts = []
    for title, verdicts in ("one hand", pairs["verdict"][same]), ("two hands", pairs["verdict"][~same]):
        count = Counter(verdicts)
        parts.append(
            f"of {len(verdicts):,} pairs by {title}, {count['consistent']} consistent and "
            f"{count['different']} different ({count['different'] / max(1, len(verdicts)):.0%})"
        )
    return "; ".join(parts)


def whole_and_in_twos(name: str, grid: Grid, truth: Truth) -> Iterator[str]:
    findings, parts = attribute(grid, SETTINGS), Parts(grid)
    answer = findings.answer
    result = evaluate(answer.hands, answer.pairs, truth, findings.tables["neighbours"])
    scores = "index {adjusted_rand_index:.3f}, AUC {pair_auc:.4f}, top-1 {top_1:.0%}, "
    scores += "mAP {mean_average_precision:.0%}"
    yield f"| {name} | {tally(answer.pairs, truth)} |"
    yield f"| its hands | {result.counts['hands_found']} hands; {wrong_pairs(answer, truth)} |"
    yield f"| its scores | {scores.format(**result.scores)} |"
    yield f"| its legibility | median {answer.hands['legibility'].median():.1f} |"
    twos = [Part(parts, pair) for pair in combinations(range(len(grid.documents)), 2)]
    pairs = pd.DataFrame(
        [(*two.documents, verdict_on(two)) for two in twos], columns=["document_a", "document_b", "verdict"]
    )
    yield f"| each pair as a corpus of two | {tally(pairs, truth)} |"
    alone = []
    for hand, count in sorted(Counter(truth.values()).items()):
        if count > 2:
            hands = calibrated(
                Part(parts, [i for i, d in enumerate(grid.documents) if truth[d] == hand])
            ).hands
            alone.append(f"{len(set(hands['hand']) - {''})} ({(hands['hand'] != '').sum()} of {count})")
    yield f"| each hand as a corpus: hands found (documents attributed) | {', '.join(alone)} |"


def notaries(data: Path) -> Iterator[str]:
    yield from whole_and_in_twos("notaries", *letter_sets(data)["notaries"].made)


def iliad(data: Path) -> Iterator[str]:
    yield from whole_and_in_twos("iliad", *letter_sets(data)["iliad"].made)


def pens(data: Path) -> Iterator[str]:
    """Random halves of the twelve fullest papyri as corpora of two, of which one half is altered."""
    parts = Parts(letter_sets(data)["pens"].made[0])
    number = {name: index for index, name in enumerate(parts.grid.documents)}
    for day, title in {"/pen": "a wider pen", "/loose": "also turned and loose"}.items():
        twos = [(number[name.replace(day, "/first")], number[name]) for name in number if name.endswith(day)]
        pairs = pd.concat(calibrated(Part(parts, two)).pairs for two in twos)
        gaps = f"gap {pairs['score'].median():.2f}, at most {pairs['score'].max():.2f}"
        yield f"| halves of a papyrus, {title} | {dict(Counter(pairs['verdict']))}; {gaps} |"


def repeated(data: Path) -> Iterator[str]:
    """The table again with every box twice, in a random order of rows, so that either may be kept."""
    table, random = data / "iliad" / "letters.csv", np.random.default_rng(0)
    rows = [
        {**row, "image": str((table.parent / row["image"]).resolve())}
        for row in chain(*circumstances.boxes_by_document(table).values())
    ]
    rows += [row | {axis: str(float(row[axis]) + random.integers(-2, 3)) for axis in "xy"} for row in rows]
    with tempfile.TemporaryDirectory() as folder:
        with (twice := Path(folder, "twice.csv")).open("w", encoding="utf-8", newline="") as lines:
            writer = csv.DictWriter(lines, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows[i] for i in random.permutation(len(rows)))
        answer = calibrated(grid_of(datasets.traced(datasets.clips_of(twice))))
    _, truth, grid = accuracy.traced_iliad(data)
    same = "the same" if _joined(answer) == _joined(calibrated(grid)) else "NOT the same"
    yield f"| iliad with every box repeated | {same} documents are joined; {wrong_pairs(answer, truth)} |"


def _joined(answer: Attribution) -> set[frozenset[str]]:
    hands = answer.hands[answer.hands["hand"] != ""].groupby("hand")["document"]
    return {frozenset(documents) for _, documents in hands if len(documents) > 1}


def singles(data: Path, draws: int = 20) -> Iterator[str]:
    letters, truth, _ = accuracy.traced_iliad(data)
    random, scores = np.random.default_rng(0), []
    for _ in range(draws):
        findings = attribute(grid_of(accuracy.few_of(letters, 1, random)), SETTINGS)
        answer, neighbours = findings.answer, findings.tables["neighbours"]
        scores.append(evaluate(answer.hands, answer.pairs, truth, neighbours, resamples=0).scores)
    top, precision = (pd.DataFrame(scores)[name] for name in ("top_1", "mean_average_precision"))
    yield (
        f"| iliad with one sample of each letter, {draws} draws | top-1 {top.mean():.1%} "
        f"({top.min():.0%} to {top.max():.0%}), mAP {precision.mean():.0%} |"
    )


def earlier(data: Path) -> Iterator[str]:
    yield from chain(accuracy.digits(data), accuracy.hellchar(data), accuracy.example(data))


if __name__ == "__main__":
    run_parts(__doc__, notaries, iliad, pens, repeated, singles, earlier)
