"""Changes of hand in real and spliced books, and second hands on single pages.

    python -m lab.measuring.books DATA [--cache FOLDER] [--only books spliced ...]

The coefficients and the threshold that test a set were fitted without it. A change is found if one is stated
within two lines of it, and any other that is stated is false. The strokes' codebook, and their model for
grouping stints, are the shipped ones.
"""

import argparse
import copy
import time
import tracemalloc
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import cycle, islice
from pathlib import Path

import numpy as np
import pandas as pd

from lab.datasets.books import (
    BOOKS,
    COLLECTIONS,
    SECOND_HANDS,
    Book,
    Page,
    as_book,
    hands_of,
    pages_by_hand,
    read_sets,
    spliced,
    two_hand_pages,
)
from lab.datasets.photographs import Photographs
from lab.fitting.books import examples_of, fit
from samehand.hands.evaluation import evaluate
from samehand.hands.stints import books
from samehand.hands.stints.grouping import DocumentFindings, Grouped, group_stints
from samehand.hands.stints.model import SHIPPED, Model
from samehand.hands.stints.search import Break, divide
from samehand.hands.stints.second_hand import other_lines
from samehand.settings import load_settings
from samehand.strokes.line_vectors import LineVectors
from samehand.strokes.vectors import page_vector

_TOLERANCE = 2  # Lines.
_SPLICED, _RETURNS = 40, 30
# Books are spliced within each of these, for a model that has seen none of its sets. Voynich is disputed.
_FOLDS = ("leiden", "wills", "register"), ("latin", "montfaucon"), ("bestiary", "autographs", "greek")
_SETTINGS = load_settings({"resamples": 0})


class Benchmark:
    """Each public method prints one table."""

    def __init__(self, photographs: Photographs) -> None:
        self._sets = read_sets(photographs)
        examples = examples_of(self._sets)
        self._without = cache(lambda *names: fit(examples, names))

    def books(self) -> Iterator[str]:
        yield from _header(
            "Book", "Pages", "Threshold", "Changes found", "False", "Lesser breaks", "Hands", "Index"
        )
        for name in BOOKS:
            pages, model = self._sets[name], self._without(name)
            yield from self._book(name, pages, model)
            if name == "leiden":
                for hand in dict.fromkeys(page.hands for page in pages if len(page.hands) == 1):
                    yield from self._book(
                        f"leiden, {hand[0]} alone", [p for p in pages if p.hands == hand], model
                    )

    def _book(self, title: str, pages: Sequence[Page], model: Model) -> Iterator[str]:
        grouped, book = _grouped(pages, model), as_book(pages)
        division, stints = grouped.books[0].division, grouped.books[0].stints
        offsets, false = _matched(book, division.changes)
        found = f"{len(offsets)} of {len(book.changes)}"
        if offsets:
            ratios = ", ".join(f"{change.log10_lr:.1f}" for change in division.changes)
            found += f" (lines off: {', '.join(map(str, offsets))}; log10_lr {ratios})"
        lesser = f"{len(division.lesser)}, {len(_matched(book, division.lesser)[0])} at a true change"
        undecided = sum(not stint.hand for stint in stints)
        hands = f"{len({stint.hand for stint in stints} - {''})}" + f" and {undecided} undecided" * bool(
            undecided
        )
        index = f"{_index(pages, grouped):.2f}" if book.changes else ""
        yield _row(
            title, len(pages), model.threshold, found, false, lesser if division.lesser else 0, hands, index
        )

    def spliced(self) -> Iterator[str]:
        yield from _header(
            "Hands from", "Changes found", "Beside half a page", "Others", "False in 100 pages"
        )
        together: Counter[str] = Counter()
        for fold in _FOLDS:
            hands = [hand for name in fold for hand in hands_of(name, self._sets[name])]
            together += (counts := _counted(hands, self._without(*fold)))
            yield _spliced_row(", ".join(fold), counts)
        yield _spliced_row("those three together", together)
        everything = [hand for fold in _FOLDS for name in fold for hand in hands_of(name, self._sets[name])]
        yield _spliced_row(
            "all sets, by the shipped model, which has seen them", _counted(everything, SHIPPED)
        )
        for name, pages in self._sets.items():
            if len(hands := hands_of(name, pages)) > 1:
                yield _spliced_row(f"{name} alone", _counted(hands, self._without(name), _SPLICED // 2))

    def returns(self) -> Iterator[str]:
        """Books of three stints, of which both changes were found. The third is by the first hand, or not."""
        yield from _header(
            "Set", "A return: joined / undecided / split", "A new hand: new / undecided / joined"
        )
        for name, pages in self._sets.items():
            hands, random, cells = pages_by_hand(name, pages), np.random.default_rng(0), []
            for is_return in (True, False) if len(hands) > 2 else ():
                counts: Counter[str] = Counter()
                for _ in range(_RETURNS):
                    stints = _three_stints(hands, is_return, random)
                    counts[_outcome(stints, is_return, self._without(name))] += 1
                cells.append(" / ".join(str(counts[kind]) for kind in ("right", "undecided", "wrong")))
            if cells:
                yield _row(name, *cells)

    def second_hands(self) -> Iterator[str]:
        yield from _header(
            "Set", "Pages warned", "Of those, with one to see", "Spliced pages warned", "To a line"
        )
        for name in COLLECTIONS:
            model, pages = self._without(name), [page for page in self._sets[name] if page.lines]
            warned = [page.name for page in pages if other_lines(page.lines, model)]
            made = list(two_hand_pages(hands_of(name, pages), np.random.default_rng(1), 100))
            edges = [
                min(abs(other[0] - line), abs(other[-1] + 1 - line))
                for page, line in made
                if (other := other_lines(page, model))
            ]
            seen = len({*warned} & {*SECOND_HANDS.get(name, ())})
            close = sum(edge <= 1 for edge in edges)
            yield _row(name, f"{len(warned)} of {len(pages)}", seen, f"{len(edges)} of {len(made)}", close)

    def scale(self) -> Iterator[str]:
        yield from _header(
            "Pages", "Changes", "CPU seconds", "Milliseconds a page", "Megabytes, with the input"
        )
        hands = [hand for name, pages in self._sets.items() for hand in hands_of(name, pages)]
        pages = spliced(hands, np.random.default_rng(0), len(hands)).pages
        for count in 250, 500, 1000:
            book, began = list(islice(cycle(pages), count)), time.process_time()
            changes, seconds = divide(book).changes, time.process_time() - began
            tracemalloc.start()
            divide([copy.deepcopy(page) for page in book])
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            yield _row(
                count, len(changes), f"{seconds:.1f}", f"{1000 * seconds / count:.1f}", round(peak / 1e6)
            )


def _matched(book: Book, stated: Sequence[Break]) -> tuple[list[int], int]:
    """By how many lines each change that is found is off, and how many are false."""
    found = _found(book, stated)
    return list(found.values()), len(stated) - len(found)


def _found(book: Book, stated: Sequence[Break]) -> dict[int, int]:
    starts = _starts(book)
    left, found = [starts[change.page] + change.line for change in stated], {}
    for number, (page, line) in enumerate(book.changes):
        true = starts[page] + line
        if left and abs((nearest := min(left, key=lambda place: abs(place - true))) - true) <= _TOLERANCE:
            left.remove(nearest)
            found[number] = nearest - true
    return found


def _starts(book: Book) -> list[int]:
    return np.cumsum([0, *(len(page) if page else 0 for page in book.pages)]).tolist()


def _counted(hands: Sequence[Sequence[LineVectors]], model: Model, books: int = _SPLICED) -> Counter[str]:
    counts, random = Counter[str](), np.random.default_rng(1)
    for _ in range(books):
        book = spliced(hands, random)
        stated = divide(book.pages, model).changes
        found = _found(book, stated)
        counts.update(pages=len(book.pages), false=len(stated) - len(found))
        for number in range(len(book.changes)):
            kind = "short" if min(book.halves[number : number + 2]) == 1 else "long"
            counts.update({kind: 1, f"{kind} found": number in found})
    return counts


def _spliced_row(title: str, counts: Counter[str]) -> str:
    def share(*kinds: str) -> str:
        whole = sum(counts[kind] for kind in kinds)
        return f"{sum(counts[f'{kind} found'] for kind in kinds) / whole:.0%} of {whole}"

    false = f"{100 * counts['false'] / counts['pages']:.1f} ({counts['false']} in {counts['pages']:,})"
    return _row(title, share("short", "long"), share("short"), share("long"), false)


def _grouped(pages: Sequence[Page], model: Model) -> Grouped:
    names, lines = [page.name for page in pages], [page.lines for page in pages]
    strokes = {page.name: page.strokes for page in pages}
    return group_stints(
        [(books.Book("", names, lines), divide(lines, model))],
        DocumentFindings(names, [None] * len(names)),
        lambda name, chosen: page_vector(strokes[name], chosen),
        _SETTINGS,
        model,
    )


def _index(pages: Sequence[Page], grouped: Grouped) -> float:
    """The adjusted Rand index of the pages that have one hand."""
    found = [*grouped.answer.hands["hand"], ""]
    hands = pd.DataFrame(
        {"document": [page.name for page in pages], "hand": [found[row] for row in grouped.row_of]}
    )
    pairs = pd.DataFrame({"document_a": [], "document_b": [], "score": [], "verdict": []})
    truth = {page.name: page.hands[0] for page in pages if len(page.hands) == 1}
    return evaluate(hands, pairs, truth, resamples=1).scores["adjusted_rand_index"]


def _three_stints(
    hands: Sequence[Sequence[Page]], is_return: bool, random: np.random.Generator
) -> list[list[Page]]:
    """Up to six pages each. A returning hand's two stints are from anywhere in its pages, so it may drift."""

    def some(pages: Sequence[Page]) -> list[Page]:
        return list(pages[random.integers(len(pages)) :][: random.integers(1, 7)])

    first = random.choice([number for number, hand in enumerate(hands) if len(hand) > 1])
    second, third = random.permutation([number for number in range(len(hands)) if number != first])[:2]
    cut = random.integers(1, len(hands[first]))
    return [
        some(hands[first][:cut]),
        some(hands[second]),
        some(hands[first][cut:] if is_return else hands[third]),
    ]


def _outcome(stints: Sequence[Sequence[Page]], is_return: bool, model: Model) -> str:
    pages = [page for stint in stints for page in stint]
    (book,) = _grouped(pages, model).books
    if len(book.stints) != 3 or _matched(as_book(pages), book.division.changes)[1]:
        return "missed"
    first, _, third = (stint.hand for stint in book.stints)
    return "undecided" if not (first and third) else "right" if (first == third) == is_return else "wrong"


def _row(*cells: object) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def _header(*titles: str) -> Iterable[str]:
    return _row(*titles), "|---" * len(titles) + "|"


if __name__ == "__main__":
    tables = ["books", "spliced", "returns", "second_hands", "scale"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of real data sets")
    parser.add_argument("--cache", type=Path, help="a folder that keeps readings and strokes")
    parser.add_argument("--only", nargs="+", choices=tables, default=tables)
    arguments = parser.parse_args()
    benchmark = Benchmark(Photographs(arguments.data, arguments.cache))
    for table in arguments.only:
        print(f"\n## {table}")
        for line in getattr(benchmark, table)():
            print(line, flush=True)
