"""How well carved letters are traced and attributed, and how surely ink is told from carving.

    python -m lab.measuring.carving DATA [--only stone clay ...]

Every part uses the shipped settings and weights, and fixed seeds.
"""

import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np

from lab.datasets import clips as datasets
from lab.datasets.letter_sets import grid_of
from lab.datasets.synthetic.renderings import render
from lab.measuring.accuracy import SETTINGS, calibrated, scored, wrong_pairs
from lab.measuring.parts import run_parts
from samehand.corpus.samples import Clip
from samehand.example.write import write_example
from samehand.hands.conclusions import Attribution
from samehand.outline.documents import trace_document, vote_of
from samehand.outline.manner import Vote, corpus_kind, manners_in_document
from samehand.outline.shapes import prepare
from samehand.registration.compare import compare
from samehand.registration.options import FitOptions

#: The ways to trace that are compared: by threshold, and as a run does by default.
_WAYS = {"as ink": "ink", "by default": "auto"}


@cache
def _clips(table: Path) -> list[tuple[str, str, Clip]]:
    return list(datasets.clips_of(table))


@cache
def _letters(table: Path, writing: str) -> datasets.Letters:
    return datasets.traced(_clips(table), writing=writing)


def nearest_is_same(letters: datasets.Letters, *, within_document: bool) -> tuple[int, int]:
    """How many outlines have one of their own letter as their nearest, and how many outlines there are."""
    rows = [(d, letter, o) for d, own in letters.items() for letter, found in own.items() for o in found]
    documents, names, outlines = zip(*rows, strict=True)
    scores = compare(prepare(outlines).levelled(), None, FitOptions.of(SETTINGS))[1]
    scores[np.equal.outer(documents, documents) != within_document] = np.inf
    np.fill_diagonal(scores, np.inf)
    return int((np.array(names)[scores.argmin(1)] == names).sum()), len(rows)


def _recognition(table: Path, within_document: bool) -> Iterator[str]:
    total = len(_clips(table))
    for way, writing in _WAYS.items():
        right, traced = nearest_is_same(_letters(table, writing), within_document=within_document)
        yield f"Traced {way}: {right} of {total} right ({right / total:.1%}); {total - traced} skipped."


def _verdicts(answer: Attribution, truth: dict[str, str]) -> str:
    one_hand = answer.pairs["document_a"].map(truth) == answer.pairs["document_b"].map(truth)
    counts = [dict(Counter(answer.pairs["verdict"][chosen])) for chosen in (one_hand, ~one_hand)]
    return f"pairs by one hand {counts[0]}, by two {counts[1]}; {wrong_pairs(answer, truth)}"


def _pair_auc(answer: Attribution, truth: dict[str, str]) -> str:
    result = scored(answer, truth)
    interval = "–".join(f"{end:.3f}" for end in result.interval("pair_auc") or ())
    return f"pair AUC {result.scores['pair_auc']:.3f} ({interval})"


def stone(data: Path) -> Iterator[str]:
    table = data / "stone" / "letters.csv"
    yield from _recognition(table, within_document=True)
    counts = Counter((document, letter) for document, letter, _ in _clips(table))
    yield f"{list(counts.values()).count(1)} are the only one of their letter, and so cannot be right."


def clay(data: Path) -> Iterator[str]:
    yield from _recognition(data / "clay" / "letters.csv", within_document=False)


def scribes(data: Path) -> Iterator[str]:
    truth = datasets.column(data / "clay" / "truth.csv", "hand")
    for way, writing in _WAYS.items():
        answer = calibrated(grid_of(_letters(data / "clay" / "letters.csv", writing)))
        yield f"Traced {way}: {_pair_auc(answer, truth)}; {_verdicts(answer, truth)}."


def _votes(clips: Iterable[tuple[object, str, Clip]]) -> list[list[Vote]]:
    """The votes of each document."""
    votes = defaultdict(list)
    for document, _, clip in clips:
        if vote := vote_of(clip):
            votes[document].append(vote)
    return list(votes.values())


def blanks(_: Path, count: int = 100) -> Iterator[str]:
    settings = replace(SETTINGS, writing="carved")
    for material, blank in product(("stone", "clay", "squeeze"), (False, True)):
        made = [render(material, np.random.default_rng([3, i]), blank=blank) for i in range(count)]
        skipped = sum(not each.outline for each in trace_document([Clip(r.pixels) for r in made], settings))
        yield f"{material}, {'without' if blank else 'with'} a letter: {skipped} of {count} skipped."


def manners(data: Path) -> Iterator[str]:
    with np.load(data / "digits" / "mnist.npz") as arrays:
        digits, writers = arrays["x_train"], arrays["writer_train"]
    with tempfile.TemporaryDirectory() as folder:
        example = list(datasets.clips_of(write_example(Path(folder) / "example")))
    papyri = _clips(data / "iliad" / "letters.csv")
    sets = {
        "iliad": ("dark", papyri),
        "iliad, inverted": ("light", ((d, letter, Clip(255 - clip.pixels)) for d, letter, clip in papyri)),
        "hellchar": (
            "dark",
            datasets.clips_of(data / "hellchar" / "clips", pattern="{letter}_{document}_{n}.jpg"),
        ),
        "notaries": ("dark", datasets.clips_of(data / "notaries" / "detected.csv")),
        "example": ("dark", example),
        "digits": ("light", ((writers[i], "", Clip(digits[i])) for i in np.flatnonzero(writers >= 0))),
        "clay": ("carved", _clips(data / "clay" / "letters.csv")),
        "stone": ("carved", _clips(data / "stone" / "letters.csv")),
        "squeezes": ("carved", _clips(data / "stone" / "squeezes.csv")),
    }
    yield "| Set | Documents right | Clips right | Clips right when judged alone | In fives |"
    for name, (expected, clips) in sets.items():
        votes = _votes(clips)
        corpus = corpus_kind(votes)
        decided = [manners_in_document(own, SETTINGS, corpus) for own in votes]
        whole = [Counter(own).most_common(1)[0][0] == expected for own in decided]
        shares = [np.mean([manner == expected for own in decided for manner in own])]
        for size in 1, 5:
            parts = [own[i : i + size] for own in votes for i in range(0, len(own) - size + 1, size)]
            shares.append(np.mean([np.equal(manners_in_document(p, SETTINGS), expected) for p in parts]))
        yield f"| {name} | {sum(whole)} of {len(whole)} | " + " | ".join(f"{x:.1%}" for x in shares) + " |"


def mixtures(data: Path, draws: int = 200) -> Iterator[str]:
    """Corpora of twenty documents, drawn from the papyri and the tablets."""
    tables = data / "iliad" / "letters.csv", data / "clay" / "letters.csv"
    papyri, tablets = (_votes(_clips(table)) for table in tables)
    rng = np.random.default_rng(4)
    yield "| Papyri | Tablets | Papyri traced as ink | Tablets traced as carved |"
    for count in 1, 2, 5, 10, 15, 18, 19:
        right = []
        for _ in range(draws):
            drawn = [papyri[i] for i in rng.permutation(len(papyri))[:count]]
            drawn += [tablets[i] for i in rng.permutation(len(tablets))[: 20 - count]]
            corpus = corpus_kind(drawn)
            is_carved = ["carved" in manners_in_document(own, SETTINGS, corpus) for own in drawn]
            right.append((1 - np.mean(is_carved[:count]), np.mean(is_carved[count:])))
        yield f"| {count} | {20 - count} | " + " | ".join(f"{x:.1%}" for x in np.mean(right, axis=0)) + " |"


def negatives(data: Path) -> Iterator[str]:
    """The first twenty clips of each papyrus, two of them inverted."""
    by_document = defaultdict(list)
    for document, _, clip in _clips(data / "iliad" / "letters.csv"):
        by_document[document].append(clip)
    outcomes: Counter[str] = Counter()
    for own in by_document.values():
        inverted = [Clip(255 - clip.pixels) for clip in own[:2]]
        found = trace_document([*inverted, *own[2:20]], SETTINGS)
        as_light = trace_document(inverted, replace(SETTINGS, writing="ink", ink="light"))
        for each, expected in zip(found, as_light, strict=False):
            is_right = each.outline and expected.outline and each.outline.digest == expected.outline.digest
            outcomes["traced as light" if is_right else "traced as dark" if each.outline else "skipped"] += 1
    yield f"Negatives among a document's clips: {dict(outcomes)}."


def ink(data: Path, most: int = 5) -> Iterator[str]:
    """Both tracers on the first few boxes of each letter in each papyrus."""
    for table in data / "iliad" / "letters.csv", data / "notaries" / "detected.csv":
        truth = datasets.column(table.with_name("truth.csv"), "hand")
        by_letter = defaultdict(list)
        for triple in _clips(table):
            by_letter[triple[:2]].append(triple)
        clips = [triple for own in by_letter.values() for triple in own[:most]]
        for way, writing in {"threshold": "ink", "network": "carved"}.items():
            started = time.process_time()
            letters = datasets.traced(clips, writing=writing)
            milliseconds = 1000 * (time.process_time() - started) / len(clips)
            skipped = 1 - sum(len(found) for own in letters.values() for found in own.values()) / len(clips)
            auc = _pair_auc(calibrated(grid_of(letters)), truth)
            yield f"{table.parent.name} by {way}: {auc}, {skipped:.0%} skipped, {milliseconds:.1f} ms a clip."


if __name__ == "__main__":
    run_parts(__doc__, stone, clay, scribes, blanks, manners, mixtures, negatives, ink)
