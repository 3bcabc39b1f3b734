"""The real data sets, traced and ready for a grid. ``lab/README.md`` describes the folder."""

import csv
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from samehand.corpus.letters.cut import cut_clips
from samehand.corpus.letters.marked import read_corpus
from samehand.corpus.samples import Clip
from samehand.outline.documents import trace_documents
from samehand.outline.traced import Outline
from samehand.settings import load_settings

Letters = dict[str, dict[str, list[Outline]]]
Clips = Iterable[tuple[str, str, Clip]]


def traced(clips: Clips, **overrides: str) -> Letters:
    """Trace (document, letter, clip) triples as a run would, leaving out the unusable."""
    settings = load_settings(overrides)
    documents = defaultdict(list)
    for document, letter, clip in clips:
        documents[document].append((letter, clip))
    letters: Letters = {}
    results = trace_documents([[clip for _, clip in own] for own in documents.values()], settings)
    for (document, own), outcomes in zip(documents.items(), results, strict=True):
        found = letters[document] = {}
        for (letter, _), result in zip(own, outcomes, strict=True):
            if result.outline:
                found.setdefault(letter, []).append(result.outline)
    return letters


def clips_of(corpus: Path, **overrides: str) -> Clips:
    """The (document, letter, clip) triples of a corpus."""
    settings = load_settings(overrides)
    for sample, clip in cut_clips(read_corpus(corpus, settings).samples, settings, lambda warning: None):
        if isinstance(clip, Clip):
            yield sample.document, sample.letter, clip


def column(table: Path, name: str) -> dict[str, str]:
    """One column of a table of documents."""
    return {row["document"]: row[name] for row in _rows(table)}


def iliad(data: Path) -> tuple[Letters, dict[str, str]]:
    """The letters of the Iliad papyri, and each photograph's manuscript."""
    return traced(clips_of(data / "iliad" / "letters.csv")), column(data / "iliad" / "truth.csv", "hand")


def writers(data: Path) -> Letters:
    """The digits of each NIST writer who has ten or more of every digit."""
    with np.load(data / "digits" / "mnist.npz") as arrays:
        images, digits, ids = arrays["x_train"], arrays["y_train"], arrays["writer_train"]
    full = [w for w in np.unique(ids[ids >= 0]) if np.bincount(digits[ids == w], minlength=10).min() >= 10]
    return traced((str(ids[i]), str(digits[i]), Clip(images[i])) for i in np.flatnonzero(np.isin(ids, full)))


def dealt(letters: Letters, names: Iterable[str], documents: int, random: np.random.Generator) -> Letters:
    """The letters of each named writer, shuffled and dealt into documents called ``writer/0`` and so on."""
    result: Letters = {}
    for name in names:
        for letter, outlines in letters[name].items():
            for turn, index in enumerate(random.permutation(len(outlines))):
                result.setdefault(f"{name}/{turn % documents}", {}).setdefault(letter, []).append(
                    outlines[index]
                )
    return result


def _rows(table: Path) -> Iterator[dict[str, str]]:
    with table.open(encoding="utf-8-sig", newline="") as lines:
        yield from csv.DictReader(lines)
