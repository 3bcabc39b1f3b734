"""Section 8.4 of the paper on the Iliad papyri: mean scores hand by hand, and the retrieval curves of Fig. 9.

    python -m lab.measuring.retrieval DATA --out DIR

Each sample in turn is the query, and the other samples of its letter are ranked. If M of them are by its
hand, its retrieval rate at the quotient k is the share of those M among the best k·M. The paper does not say
whether samples from the query's own document count. They share its pen and its damage, so both ways are
reported. Without them, only the hands with several documents have queries; re-ranking may still pass through
them.
"""

import argparse
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import NDArray

from lab.datasets import clips as datasets
from lab.measuring.baselines import idsc, transduction
from lab.measuring.baselines.letters import Letters, capped
from samehand.files.spreadsheet import write_csv
from samehand.grid.memory import MemoryGrid
from samehand.registration.options import FitOptions
from samehand.settings import load_settings

Floats = NDArray[np.float64]

LETTERS = {"Α": "alpha", "Ϲ": "sigma", "Μ": "mu"}  # Those of Fig. 9.
QUOTIENTS = np.arange(1, 21) / 10
STYLES: dict[str, dict[str, Any]] = {
    "score": {"color": "#0072B2"},
    "xi": {"color": "#56B4E9", "linestyle": "--"},
    "IDSC": {"color": "#E69F00", "linestyle": "-."},
    "IDSC re-ranked": {"color": "#D55E00", "marker": ".", "markevery": 2},
    "chance": {"color": "grey", "linestyle": ":"},
}


@dataclass(frozen=True, eq=False)
class Measure:
    """All pairs of samples, a query to a row. ``values`` are lower for samples that are more alike."""

    values: Floats
    tie_break: Floats | None = None

    def ranking(self) -> NDArray[np.intp]:
        """For each query, all the samples from the most alike to the least."""
        return np.lexsort((self.values if self.tie_break is None else self.tie_break, self.values))


def measure_letter(letters: Letters, letter: str, samples: int) -> tuple[list[str], dict[str, Measure]]:
    """The document of each kept sample of one letter, and every measure between those samples."""
    kept = capped(
        {name: {letter: found[letter]} for name, found in letters.items() if found.get(letter)}, samples
    )
    grid = MemoryGrid(kept, FitOptions.of(load_settings()), samples)
    ends = np.concatenate([[0], grid.counts[:, 0].cumsum()])
    ours = np.zeros((2, ends[-1], ends[-1]))
    for cell in chain(grid.within(), grid.across()):
        rows, columns = (slice(ends[document], ends[document + 1]) for document in (cell.first, cell.second))
        ours[:, rows, columns] = cell.score, cell.xi
        ours[:, columns, rows] = cell.score.T, cell.xi.T
    costs = idsc.distances([outline for found in kept.values() for outline in found[letter]], upright=True)
    return [name for name, found in kept.items() for _ in found[letter]], {
        "score": Measure(ours[0]),
        "xi": Measure(ours[1]),
        "IDSC": Measure(costs),
        "IDSC re-ranked": Measure(1 - transduction.similarities(costs), costs),
    }


def retrieval_rates(
    ranking: NDArray[np.intp], hands: NDArray[np.str_], counted: NDArray[np.bool_]
) -> tuple[Floats, Floats]:
    """The rate at each of the QUOTIENTS, and the rate by chance, as (queries, quotients).

    ``counted`` tells for each query which samples are in its ranking. One with none by its hand is dropped.
    """
    rates, chance = [], []
    for query, order in enumerate(ranking):
        hits = hands[order[counted[query, order]]] == hands[query]
        if wanted := hits.sum():
            depth = np.minimum(QUOTIENTS * wanted, len(hits))
            rates.append(np.interp(depth, np.arange(len(hits) + 1), np.append(0, hits.cumsum())) / wanted)
            chance.append(depth / len(hits))
    return np.array(rates), np.array(chance)


def hand_means(values: Floats, hands: NDArray[np.str_], counted: NDArray[np.bool_]) -> pd.DataFrame:
    """The paper's Tables 6 and 7: the mean of the ``counted`` values, with the query's hand as the column."""
    names = np.unique(hands)
    member = (hands == names[:, None]).astype(float)
    total, count = member @ (values * counted).T @ member.T, member @ counted.T @ member.T
    return pd.DataFrame(total / np.where(count > 0, count, np.nan), pd.Index(names, name="hand"), names)


def own_hand_ranks(means: pd.DataFrame) -> pd.Series:
    """In each column that has a mean for its own hand, the rank of that mean. A tie counts against it."""
    return pd.Series(np.diag(means.rank(method="max")), means.columns).dropna()


def run(letters: Letters, truth: dict[str, str], samples: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The retrieval curves, and the tables of means stacked into one."""
    curves, tables = [], []
    for letter, name in LETTERS.items():
        names, measures = measure_letter(letters, letter, samples)
        documents, hands = np.array(names), np.array([truth[document] for document in names])
        ways = {"all": ~np.eye(len(names), dtype=bool), "other documents": documents != documents[:, None]}
        for way, counted in ways.items():
            for method, measure in measures.items():
                key = {"letter": name, "candidates": way, "method": method}
                rates, chance = retrieval_rates(measure.ranking(), hands, counted)
                means = hand_means(measure.values, hands, counted)
                ranks = own_hand_ranks(means)
                curve = {"quotient": QUOTIENTS, "rate": rates.mean(axis=0), "chance": chance.mean(axis=0)}
                totals = {"queries": len(rates), "hands": len(ranks), "own_hand_first": (ranks == 1).sum()}
                curves.append(pd.DataFrame(key | curve | totals))
                tables.append(means.reset_index().assign(**key).set_index([*key, "hand"]))
    return pd.concat(curves, ignore_index=True), pd.concat(tables).sort_index(axis=1).reset_index()


def draw(curves: pd.DataFrame) -> Figure:
    """Fig. 9, with a row for each way of counting."""
    figure = Figure(figsize=(11, 7), layout="constrained")
    panels = figure.subplots(2, len(LETTERS), sharex=True, sharey="row").T.flat
    for panel, ((letter, way), shown) in zip(
        panels, curves.groupby(["letter", "candidates"], sort=False), strict=True
    ):
        for method, curve in shown.groupby("method", sort=False):
            panel.plot(curve["quotient"], curve["rate"], label=method, **STYLES[str(method)])
        panel.plot(curve["quotient"], curve["chance"], label="chance", **STYLES["chance"])
        source = "all documents" if way == "all" else way
        panel.set_title(f"{letter}, from {source} ({curve['queries'].iloc[0]} queries)", fontsize=10)
        panel.grid(alpha=0.3)
    figure.supxlabel("quotient k")
    figure.supylabel("share of the hand's M samples among the best k·M")
    figure.legend(
        *panel.get_legend_handles_labels(), loc="outside upper center", ncols=len(STYLES), frameon=False
    )
    return figure


def summary(curves: pd.DataFrame) -> str:
    """A Markdown table of the rates at k = 1."""
    lines = [
        "Retrieval rate at k = 1. In brackets: the hands whose mean is lowest against their own samples.",
        "",
        f"| Candidates | Letter | Queries | Hands | {' | '.join(STYLES)} |",
        "|---" * (4 + len(STYLES)) + "|",
    ]
    at_one = curves[curves["quotient"] == 1].sort_values("candidates", kind="stable")
    for (way, letter), rows in at_one.groupby(["candidates", "letter"], sort=False):
        first = rows.iloc[0]
        rates = " | ".join(f"{row.rate:.1%} ({row.own_hand_first})" for row in rows.itertuples())
        lines.append(f"| {way} | {letter} | {first.queries} | {first.hands} | {rates} | {first.chance:.1%} |")
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", metavar="DATA", type=Path, help="the folder that holds iliad/")
    parser.add_argument(
        "--out", metavar="DIR", type=Path, required=True, help="for the tables and the figure"
    )
    parser.add_argument("--samples", type=int, default=15, help="the most samples of a letter in a document")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    curves, means = run(*datasets.iliad(arguments.data), arguments.samples)
    write_csv(arguments.out / "retrieval.csv", curves)
    write_csv(arguments.out / "hand_means.csv", means)
    draw(curves).savefig(arguments.out / "retrieval.png", dpi=130)
    print(summary(curves))
    print(f"\nAt most {arguments.samples} samples of a letter in a document. IDSC takes its angles upright.")
    print(
        "In hand_means.csv, the re-ranked IDSC is one less the learned similarity, so that lower is closer."
    )


if __name__ == "__main__":
    main()
