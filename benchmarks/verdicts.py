"""Whether the verdicts hold on separate documents, in small corpora and from imperfect letters.

    python -m benchmarks.verdicts DATA [--only notaries pens ...]

Each line is a row of the table in docs/accuracy.md. Every part uses the shipped settings and fixed seeds.
"""

import csv
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, combinations
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import accuracy, circumstances, datasets
from benchmarks.accuracy import SETTINGS, calibrated, grid_of, wrong_pairs
from benchmarks.circumstances import Day
from benchmarks.parts import run_parts
from samehand.evidence.letters.likeness import Likenesses
from samehand.grid.cells import Cell, Grid
from samehand.grid.layout import all_pairs
from samehand.hands.attribution import attribute
from samehand.hands.evaluation import evaluate
from samehand.hands.records import Attribution
from samehand.hands.verdicts import Verdicts

Truth = Mapping[str, str]
WIDER = 1.4


class Parts:
    """Makes the grid of any few documents of a grid, from the cells that it has already."""

    def __init__(self, grid: Grid) -> None:
        self.grid, self.profiles = grid, list(grid.profiles())
        self.cells: dict[frozenset[int], list[Cell]] = defaultdict(list)
        for cell in chain(grid.within(), grid.across()):
            self.cells[frozenset((cell.first, cell.second))].append(cell)


class Part:
    """The :class:`~samehand.grid.cells.Grid` of the documents ``kept``, as if there were no others."""

    def __init__(self, parts: Parts, kept: Sequence[int]) -> None:
        self._parts, self._kept, grid = parts, list(kept), parts.grid
        self.documents = tuple(grid.documents[i] for i in kept)
        self.fingerprints = tuple(grid.fingerprints[i] for i in kept)
        self.letters, self.counts = grid.letters, grid.counts[self._kept]
        self.sources = grid.sources.take(np.array(kept))
        self.compared = all_pairs(len(kept))

    def profiles(self) -> Iterator[Sequence[np.ndarray]]:
        return (self._parts.profiles[i] for i in self._kept)

    def within(self) -> Iterator[Cell]:
        return self._cells(1)

    def across(self) -> Iterator[Cell]:
        return self._cells(2)

    def _cells(self, documents: int) -> Iterator[Cell]:
        for chosen in combinations(self._kept, documents):
            for cell in self._parts.cells[frozenset(chosen)]:
                yield replace(cell, first=self._kept.index(cell.first), second=self._kept.index(cell.second))


def verdict_on(grid: Grid) -> str:
    """The verdict on a corpus of two."""
    cells = Likenesses(grid)
    for cell in chain(grid.within(), grid.across()):
        cells.add(cell)
    verdicts = Verdicts(cells, SETTINGS)
    return "different" if verdicts.different[0] else "consistent" if verdicts.consistent[0] else "undecided"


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
    letters = datasets.traced(datasets.clips_of(data / "notaries" / "detected.csv"))
    truth = datasets.column(data / "notaries" / "truth.csv", "hand")
    yield from whole_and_in_twos("notaries", grid_of(letters), truth)


def iliad(data: Path) -> Iterator[str]:
    _, truth, grid = accuracy.traced_iliad(data)
    yield from whole_and_in_twos("iliad", grid, truth)


def pens(data: Path) -> Iterator[str]:
    """Random halves of the twelve fullest papyri. The pen grows until the traced strokes are wide enough."""
    table = data / "iliad" / "letters.csv"
    boxes, random = circumstances.boxes_by_document(table), np.random.default_rng(0)
    found, widths = defaultdict(list), []
    for document in sorted(boxes, key=lambda document: -len(boxes[document]))[:12]:
        page = circumstances.photograph(table, boxes[document])
        rows = [boxes[document][i] for i in random.permutation(len(boxes[document]))]
        first = datasets.traced(circumstances.recut("first", page, rows[::2], Day()))
        width = circumstances.stroke_width(first)
        for growth in np.arange(0.4, 1.5, 0.05):
            trial = datasets.traced(circumstances.recut("", page, rows[::2][:60], Day(growth * width)))
            if circumstances.stroke_width(trial) >= WIDER * width:
                break
        days = {"a wider pen": Day(growth * width), "also turned and loose": Day(growth * width, 5, 0.1)}
        for name, day in days.items():
            second = datasets.traced(circumstances.recut("second", page, rows[1::2], day))
            found[name].append(calibrated(grid_of(first | second)).pairs)
            widths.append(circumstances.stroke_width(second) / width)
    for name, tables in found.items():
        pairs = pd.concat(tables)
        gaps = f"gap {pairs['score'].median():.2f}, at most {pairs['score'].max():.2f}"
        yield f"| halves of a papyrus, {name} | {dict(Counter(pairs['verdict']))}; {gaps} |"
    yield f"| the traced strokes | {np.median(widths):.2f} times as wide |"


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
