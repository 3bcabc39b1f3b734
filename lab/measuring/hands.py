"""Verdicts and hands on every set, each from a model and a codebook that were fitted without it.

    python -m lab.measuring.hands DATA [--cache FOLDER] [--plot FILE] [--only strokes letters ...]

Intervals are 95%, from resampling the true hands. Pages of *one sitting* are of one letter, will or book, and
share their paper and camera; other pages of one hand are *separate* documents. "3 / 1" is right / wrong.
The index is the adjusted Rand index, with an undecided document as a hand of its own. A pair is *parted* if
its documents are given to two hands.
"""

import argparse
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.stats import beta

from lab.datasets.corpora import Corpus, some_pages
from lab.datasets.letter_sets import SETTINGS
from lab.datasets.photographs import FOLDERS, Photograph, Photographs
from lab.datasets.reflections import MIRRORED, reflected
from lab.datasets.treatments import TREATMENTS
from lab.fitting.strokes import CODEBOOK_SETS, COMPANY_SETS, WORN_SETS, Trainer, as_corpora_of_two
from lab.measuring import letters as by_letters
from samehand.errors import SamehandError
from samehand.evidence.pairs import Pairs
from samehand.evidence.strokes import stroke_evidence
from samehand.example.pages import draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.hands import rule
from samehand.hands.calibration.cost import cllr
from samehand.hands.calibration.strokes import StrokeModel, shipped_model, weigh
from samehand.hands.evaluation import evaluate
from samehand.page.analysis import read_page
from samehand.strokes.describe import describe
from samehand.strokes.stored import PageStrokes
from samehand.strokes.vectors import StrokeVector, page_vector

COLLECTIONS = [name for name, folder in FOLDERS.items() if not folder.startswith("books") and name != "clay"]
_WITH_BOOKS = [*COLLECTIONS, "leiden", "voynich"]  # The scribes of one book are the most alike.
_DRAWS = 20  # Of one document for each hand.
_TREATED_HANDS = 5  # Of each collection.


@dataclass(frozen=True, eq=False)
class Outcome:
    """The tables of ``hands`` and ``pairs``, and by document the true hand and the ``sitting``, if known."""

    hands: pd.DataFrame
    pairs: pd.DataFrame
    truth: Mapping[str, str]
    sitting: Mapping[str, str] | None = None

    def alike(self, values: Mapping[str, str]) -> pd.Series:
        """The pairs whose documents have one of these ``values``, which is not empty."""
        one, other = (self.pairs[side].map(values) for side in ("document_a", "document_b"))
        return (one == other) & (one != "")

    @property
    def joined(self) -> pd.Series:
        return self.alike(dict(zip(self.hands["document"], self.hands["hand"], strict=True)))


def decided(
    names: Sequence[str], vectors: Sequence[StrokeVector | None], model: StrokeModel
) -> tuple[pd.DataFrame, ...]:
    """The tables of hands and pairs that the rule gives a corpus of these documents."""
    weights = weigh(stroke_evidence(vectors), model=model)
    pairs, log10_lr = Pairs(weights.first, weights.second, len(names)), weights.log10_lr
    decision = rule.decide(pairs, log10_lr, SETTINGS.alpha, weights.writing)
    verdict = np.select([decision.consistent, decision.different], ["consistent", "different"], "undecided")
    table = {
        "document_a": np.array(names)[pairs.first],
        "document_b": np.array(names)[pairs.second],
        "score": weights.gap,
        "verdict": verdict,
        "log10_lr": rule.capped(log10_lr),
    }
    hands = [str(hand) if hand >= 0 else "" for hand in decision.hand]
    return pd.DataFrame({"document": names, "hand": hands}), pd.DataFrame(table)


def figures(outcome: Outcome) -> dict[str, str]:
    """The columns of the table."""
    result = evaluate(outcome.hands, outcome.pairs, outcome.truth)
    same, joined, verdict = outcome.alike(outcome.truth), outcome.joined, outcome.pairs["verdict"]

    def score(name: str, form: str) -> str:
        value, interval = (
            result.scores.get(name, np.nan),
            result.interval(name) if name in result.scores else None,
        )
        within = f" ({interval[0]:{form}}–{interval[1]:{form}})" if interval else ""
        return "" if np.isnan(value) else f"{value:{form}}{within}"

    def joined_among(pairs: pd.Series) -> str:
        return f"{(joined & pairs).sum()} of {pairs.sum()}" if pairs.any() and outcome.sitting else ""

    sitting = same & outcome.alike(outcome.sitting or outcome.truth)
    return {
        "Index": score("adjusted_rand_index", ".2f") if same.any() and not same.all() else "",
        "Cllr": score("cllr", ".2f"),
        "`consistent`": _right_and_wrong(verdict == "consistent", same),
        "Joined": _right_and_wrong(joined, same),
        "One sitting, joined": joined_among(sitting),
        "Separate, joined": joined_among(same & ~sitting),
        "Two hands `different`": score("other_different", ".0%"),
        "One hand `different`": f"{(same & (verdict == 'different')).sum()} of {same.sum()}",
        "One hand parted": str(by_letters.parted_wrongly(outcome.hands, outcome.pairs, outcome.truth)),
    }


class Benchmark:
    """The parts of the benchmark. ``weighed`` gathers the pairs for the reliability plot."""

    def __init__(self, sets: Photographs) -> None:
        self.sets, self.trainer = sets, Trainer(sets)
        self.model = self.trainer.model
        self.weighed: dict[str, list[pd.DataFrame]] = {}

    def outcome(
        self, name: str, members: Iterable[int] | None = None, company: Sequence[StrokeVector] = ()
    ) -> Outcome:
        """Of a corpus of these pages of a set, or of all on which the hand does not change.

        A page that a run sets aside is in no pair. The ``company`` comes last, and has no truth.
        """
        every, vectors = self.sets[name], self.trainer.vectors(name)
        chosen = [at for at, page in enumerate(every) if not page.mixed] if members is None else list(members)
        pages = [every[at] for at in chosen]
        refused = self.sets.refused[name] if members is None else {}
        names = [page.name for page in pages] + [*refused] + [f"other {at}" for at in range(len(company))]
        held = [vectors[at] for at in chosen] + [None] * len(refused) + [*company]
        truth = {page.name: page.hand for page in pages} | refused
        return Outcome(
            *decided(names, held, self.model(name)), truth, {page.name: page.unit for page in pages}
        )

    def strokes(self) -> Iterator[str]:
        """Unmarked photographs. Each page of a book is taken as a document."""
        outcomes = {name: self.outcome(name) for name in FOLDERS}
        self._gather("strokes", [outcomes[name] for name in COLLECTIONS])
        outcomes["synthetic pages"] = self._synthetic()
        yield from _table("Set", {name: figures(outcome) for name, outcome in outcomes.items()})
        for name, refused in self.sets.refused.items():
            if refused:
                yield f"\n{name}: a run sets {', '.join(refused)} aside. The index counts them undecided."

    def letters(self) -> Iterator[str]:
        """Marked and found letters."""
        outcomes = {name: Outcome(*rest) for name, *rest in by_letters.held_out(self.sets.data)}
        self._gather("letters", outcomes.values())
        yield from _table("Set", {name: figures(outcome) for name, outcome in outcomes.items()})

    def one_of_each(self) -> Iterator[str]:
        """Corpora with one page of each hand, in which every join is wrong."""
        rows, rng = {}, np.random.default_rng(0)
        for name in COLLECTIONS:
            hands = pd.Series([page.hand for page in self.sets[name]])
            draws = [hands.sample(frac=1, random_state=rng).drop_duplicates().index for _ in range(_DRAWS)]
            joins = [self.outcome(name, members).joined.sum() for members in draws]
            rows[name] = {
                "Hands": hands.nunique(),
                "Draws": _DRAWS,
                "With a join": np.count_nonzero(joins),
                "Most joins": max(joins),
            }
        yield from _table("Set", rows)

    def mixed(self) -> Iterator[str]:
        """Pages of a collection among those of others, whose unlike scripts could flatter them."""
        rows, rng = {}, np.random.default_rng(1)
        for name in _WITH_BOOKS:
            hands = np.array([page.hand for page in self.sets[name]])
            mixed = [
                self.outcome(name, some_pages(hands, rng), self.trainer.company(name, other))
                for other in [other for other in COMPANY_SETS if other != name] * 4
            ]
            rows[name] = {"Among a dozen": _joins(mixed)}
            crowded = list(self.trainer.in_crowds(name, COLLECTIONS, np.random.default_rng(2)))
            for title, kind in ("Among a whole set", "strangers"), ("Beside several sets", "medley"):
                rows[name][title] = _joins(self._of_corpus(name, own) for own in crowded if own.kind == kind)
        yield from _table("Set", rows)

    def worn(self) -> Iterator[str]:
        """The sets in clear writing, with each page at another size and slant on synthetic, worn papyrus."""
        outcomes = {name: self._of_corpus(name, self.trainer.worn(name)) for name in WORN_SETS}
        yield from _table("Set", {name: figures(outcome) for name, outcome in outcomes.items()})

    def two(self) -> Iterator[str]:
        """Every pair of a collection, as a corpus of its own."""
        rows, bar = {}, rule.threshold(1, SETTINGS.alpha)
        for name in _WITH_BOOKS:
            evidence = as_corpora_of_two(stroke_evidence(self.trainer.vectors(name)))
            log10_lr = weigh(evidence, model=self.model(name)).log10_lr
            hands, units = np.array([(page.hand, page.unit) for page in self.sets[name]]).T
            same = hands[evidence.first] == hands[evidence.second]
            sitting = same & (units[evidence.first] == units[evidence.second])
            rows[name] = {
                "Cllr": f"{cllr(rule.capped(log10_lr), same):.2f}",
                "One sitting `consistent`": _share((log10_lr >= bar)[sitting]),
                "Separate `consistent`": _share((log10_lr >= bar)[same & ~sitting]),
                "Two hands `consistent`": _share((log10_lr >= bar)[~same]),
                "Two hands `different`": _share((log10_lr <= -bar)[~same]),
                "One hand `different`": _share((log10_lr <= -bar)[same]),
            }
        yield from _table("Set", rows)

    def treated(self) -> Iterator[str]:
        """Corpora of two: a treated page beside another of its sitting, and two hands that are treated alike.

        A page that is refused after its treatment counts as undecided.
        """
        rows = {}
        for treatment in (None, *TREATMENTS):
            one, two = [], []
            for name in COLLECTIONS:
                chosen = self._for_treatment(name)
                changed = [self._treated(name, page, treatment) for page, _ in chosen]
                mates = [(own, mate) for own, (_, mate) in zip(changed, chosen, strict=True) if mate]
                one += [self._verdict(name, pair) for pair in mates]
                two += [self._verdict(name, pair) for pair in combinations(changed, 2)]
            rows[treatment.__name__ if treatment else "none"] = {
                "One sitting `consistent`": _share(np.equal(one, "consistent")),
                "One sitting `different`": _share(np.equal(one, "different")),
                "Two hands `consistent`": _share(np.equal(two, "consistent")),
            }
        yield from _table("Treatment", rows)

    def mirrored(self) -> Iterator[str]:
        """The collections on paper and parchment in mirror writing, as a script that no model has seen."""
        outcomes = {}
        for name in ("wills", "latin", "greek", "montfaucon"):
            pages = self.sets[name]
            vectors = [
                page_vector(reflected(page.strokes, MIRRORED), None, self.trainer.codebook(name))
                for page in pages
            ]
            tables = decided([page.name for page in pages], vectors, self.model(name))
            outcomes[name] = Outcome(*tables, {page.name: page.hand for page in pages})
        yield from _table("Set", {name: figures(outcome) for name, outcome in outcomes.items()})

    def as_shipped(self) -> Iterator[str]:
        """The shipped model on the codebook's own sets and on the papyri. It has seen them."""
        outcomes = {}
        for name in (*CODEBOOK_SETS, "notaries", "iliad"):
            pages = self.sets[name]
            vectors = [page_vector(page.strokes) for page in pages]
            tables = decided([page.name for page in pages], vectors, shipped_model())
            outcomes[name] = Outcome(*tables, {page.name: page.hand for page in pages})
        yield from _table("Set", {name: figures(outcome) for name, outcome in outcomes.items()})

    def reliability(self) -> Iterator[str]:
        """How much commoner each range of log10_lr was for one hand than for two, in the parts run so far."""
        for kind, tables in self.weighed.items():
            bins = reliability_bins(pd.concat(tables))
            rows = {
                f"{row.low:g} to {row.high:g}": {
                    "One hand": row.one,
                    "Two hands": row.two,
                    "Mean stated": f"{row.stated:.1f}",
                    "Observed": f"{row.observed:.1f} ({row.least:.1f} to {row.most:.1f})",
                }
                for row in bins.itertuples()
            }
            yield from _table(f"log10_lr by {kind}", rows)
            yield ""

    def _gather(self, kind: str, outcomes: Iterable[Outcome]) -> None:
        self.weighed[kind] = [each.pairs.assign(same=each.alike(each.truth)) for each in outcomes]

    def _of_corpus(self, name: str, corpus: Corpus) -> Outcome:
        names = [str(number) for number in range(len(corpus.hands))]
        truth = {document: hand for document, hand in zip(names, corpus.hands.tolist(), strict=True) if hand}
        return Outcome(*decided(names, corpus.vectors, self.model(name)), truth)

    def _synthetic(self) -> Outcome:
        """Three pages by each of six hands of the example, by the shipped kind of model, which saw none."""
        truth, vectors = {}, []
        for number, (hand, scribe) in enumerate(corpus_scribes(hands=6, letters=16, seed=1).items()):
            for seed in range(3 * number, 3 * number + 3):

                def made(scribe=scribe, seed=seed):  # noqa: ANN001, ANN202
                    pixels = draw_page(scribe, seed).pixels
                    return describe(pixels, read_page(pixels, turn=0)).to_arrays()

                strokes = self.sets.cached(f"strokes/synthetic/{seed}", made, PageStrokes.from_arrays)
                truth[f"page {seed}"] = hand
                vectors.append(page_vector(strokes, None, self.trainer.codebook()))
        return Outcome(*decided(list(truth), vectors, self.model("")), truth, {name: name for name in truth})

    def _for_treatment(self, name: str) -> list[tuple[Photograph, StrokeVector | None]]:
        """A page by each of some hands, with the vector of another of its sitting, where there is one."""
        pages, chosen = self.sets[name], {}
        sittings = pd.DataFrame([(page.hand, page.unit) for page in pages]).groupby([0, 1]).indices
        for own in sorted(sittings.values(), key=lambda own: len(own) < 2):
            mate = self.trainer.vectors(name)[own[1]] if len(own) > 1 else None
            chosen.setdefault(pages[own[0]].hand, (pages[own[0]], mate))
        return list(chosen.values())[:_TREATED_HANDS]

    def _treated(self, name: str, page: Photograph, treatment: Callable | None) -> StrokeVector | None:
        def made() -> Mapping[str, np.ndarray]:
            pixels = treatment(page.pixels(), page.reading.letter_size)
            return describe(pixels, read_page(pixels, turn=page.reading.turned)).to_arrays()

        try:
            key = f"treated/{name}/{page.name}-{treatment and treatment.__name__}"
            strokes = self.sets.cached(key, made, PageStrokes.from_arrays) if treatment else page.strokes
        except SamehandError:
            return None
        return page_vector(strokes, None, self.trainer.codebook(name))

    def _verdict(self, name: str, pair: Sequence[StrokeVector | None]) -> str:
        return decided(["a", "b"], pair, self.model(name))[1]["verdict"][0] if all(pair) else "undecided"


def reliability_bins(pairs: pd.DataFrame) -> pd.DataFrame:
    """By range of log10_lr: the pairs of each kind, their mean ratio, and the ratio of their shares.

    Its interval takes the pairs as independent, so the true one is wider. Half a pair is added to each count.
    """
    pairs = pairs.dropna(subset="log10_lr")
    edges = np.array([rule.CAP[0], -2, -1, 0, 1, 2, 3, rule.CAP[1]])
    grouped = pairs.groupby(np.digitize(pairs["log10_lr"], edges[1:-1]))
    bins = grouped.agg(one=("same", "sum"), size=("same", "size"), stated=("log10_lr", "mean"))
    bins = bins.assign(two=bins["size"] - bins["one"], low=edges[bins.index], high=edges[bins.index + 1])
    prior = np.log10(bins["one"].sum() / bins["two"].sum())
    shares = beta.ppf([[0.025], [0.975]], bins["one"] + 0.5, bins["two"] + 0.5)
    bins["least"], bins["most"] = np.log10(shares / (1 - shares)) - prior
    return bins.assign(observed=np.log10((bins["one"] + 0.5) / (bins["two"] + 0.5)) - prior)


def plot_reliability(weighed: Mapping[str, list[pd.DataFrame]], path: Path) -> None:
    """The observed ratio against the stated one. On the diagonal, a ratio means what it says."""
    figure = Figure((5, 4.5), layout="constrained")
    axes = figure.subplots()
    axes.axline((0, 0), slope=1, color="0.7", linewidth=1)
    for kind, tables in weighed.items():
        bins = reliability_bins(pd.concat(tables))
        errors = np.array([bins["observed"] - bins["least"], bins["most"] - bins["observed"]])
        axes.errorbar(bins["stated"], bins["observed"], errors, marker="o", capsize=3, label=kind)
    axes.set(
        xlabel="log10_lr as stated", ylabel="log10 of the ratio observed", xlim=(-3, 4.5), ylim=(-4, 5.5)
    )
    axes.set_title("Each set by a model that was fitted without it", fontsize=10)
    axes.legend(frameon=False, loc="upper left")
    figure.savefig(path, dpi=110)


def _joins(outcomes: Iterable[Outcome]) -> str:
    """Of the pairs by one hand, and of those by two. Documents without a hand come last in each outcome."""
    every = pd.concat(
        pd.DataFrame({"same": own.alike(own.truth), "joined": own.joined})[
            own.pairs["document_b"].isin(own.truth)
        ]
        for own in outcomes
    )
    return " / ".join(_share(every["joined"][every["same"] == same]) for same in (True, False))


def _right_and_wrong(called: pd.Series, same: pd.Series) -> str:
    return f"{(called & same).sum()} / {(called & ~same).sum()}"


def _share(flags: np.ndarray) -> str:
    return f"{flags.sum()} of {len(flags)}" if len(flags) else ""


def _table(heading: str, rows: Mapping[str, Mapping[str, object]]) -> Iterator[str]:
    columns = [name for name in next(iter(rows.values())) if any(row[name] != "" for row in rows.values())]
    yield f"| {' | '.join([heading, *columns])} |\n|{'---|' * (len(columns) + 1)}"
    for name, row in rows.items():
        yield f"| {' | '.join([name, *(str(row[column]) for column in columns)])} |"


def main() -> None:
    parts = (
        "strokes",
        "letters",
        "one_of_each",
        "mixed",
        "two",
        "treated",
        "worn",
        "mirrored",
        "as_shipped",
        "reliability",
    )
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--cache", type=Path, help="a folder that keeps what is costly for the next time")
    parser.add_argument("--plot", type=Path, default=Path("reliability.png"), help="for the reliability plot")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    if arguments.cache:
        os.environ.setdefault("SAMEHAND_CACHE", str(arguments.cache / "letters"))
    benchmark = Benchmark(Photographs(arguments.data, arguments.cache))
    for part in arguments.only:
        print(f"\n## {part}\n")
        for line in getattr(benchmark, part)():
            print(line, flush=True)
    if "reliability" in arguments.only and benchmark.weighed:
        plot_reliability(benchmark.weighed, arguments.plot)
        print(f"The plot is {arguments.plot}.")


if __name__ == "__main__":
    main()
