"""Ranking photographs by their strokes, without marks, each set with a codebook that has not seen it.

    python -m lab.measuring.strokes DATA [--only ranking baseline cost]

Each photograph that has another by its hand is a query. Intervals are 95%, from resampling the queries;
queries share their partners, so the true uncertainty is wider. SAMEHAND_CACHE may name the folder that
``lab.measuring.hands --cache`` keeps.
"""

import os
import resource
import time
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lab.datasets.photographs import FOLDERS, Photograph, Photographs
from lab.fitting.strokes import Trainer
from lab.measuring.baselines import rootsift
from lab.measuring.parts import run_parts
from samehand.evidence.pairs import Pairs
from samehand.evidence.strokes import stroke_evidence
from samehand.evidence.strokes.compare import Ratios, compare_block
from samehand.evidence.strokes.ranking import ranking as rank
from samehand.hands.calibration.strokes import weigh
from samehand.hands.rule import decide
from samehand.strokes.codebook import shipped_codebook
from samehand.strokes.vectors import StrokeVector

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]


@cache
def _trainer(data: Path) -> Trainer:
    folder = os.environ.get("SAMEHAND_CACHE")
    return Trainer(Photographs(data, Path(folder) if folder else None))


def retrieval(distance: Floats, same_hand: Mask, left_out: Mask | None = None) -> Floats:
    """For each query: is its nearest by the same hand, and its average precision."""
    left_out = np.eye(len(distance), dtype=bool) if left_out is None else left_out
    scores = []
    for query, order in enumerate(np.argsort(distance, axis=1, kind="stable")):
        hits = same_hand[query, order[~left_out[query, order]]]
        if hits.any():
            precision = hits.cumsum() / np.arange(1, len(hits) + 1)
            scores.append((hits[0], precision[hits].mean()))
    return np.array(scores)


def summary(scores: Floats) -> str:
    resampled = scores[np.random.default_rng(0).integers(len(scores), size=(2000, len(scores)))].mean(axis=1)
    bounds = np.percentile(resampled, (2.5, 97.5), axis=0)
    nearest, precision = (
        f"{mean:.1%} ({low:.0%} to {high:.0%})"
        for mean, low, high in zip(scores.mean(0), *bounds, strict=True)
    )
    return f"{len(scores)} queries, nearest right {nearest}, mAP {precision}"


def rankings(name: str, pages: Sequence[Photograph], distance: Floats) -> Iterator[str]:
    hands, units = np.array([(page.hand, page.unit) for page in pages]).T
    same_hand = hands[:, None] == hands
    shuffles = np.random.default_rng(0).random((50, *same_hand.shape))
    nearest, precision = np.mean([retrieval(each, same_hand).mean(0) for each in shuffles], axis=0)
    yield f"{name}: {summary(retrieval(distance, same_hand))}; by chance {nearest:.0%} and {precision:.0%}"
    if len(separate := retrieval(distance, same_hand, same_hand & (units[:, None] == units))):
        yield f"  among separate documents only: {summary(separate)}"


def ranking(data: Path) -> Iterator[str]:
    """Clay is ranked as if it were ink, which a run never does, to show why."""
    trainer = _trainer(data)
    for name in FOLDERS:
        pages = trainer.sets[name]
        if len({page.hand for page in pages}) > 1:
            ranked = rank(stroke_evidence(trainer.vectors(name), writing="ink"))
            distance = np.zeros((len(pages),) * 2)
            distance[ranked.first, ranked.second] = distance[ranked.second, ranked.first] = ranked.unlike
            yield from rankings(name, pages, distance)
            if refused := trainer.sets.refused[name]:
                yield f"  set aside: {', '.join(refused)}"


def baseline(data: Path) -> Iterator[str]:
    """RootSIFT with VLAD. It is given our writing surface, so that rulers do not decide it."""
    for name in ("notaries", "iliad"):
        pages = _trainer(data).sets[name]
        described = [rootsift.descriptors(page.pixels(), page.reading.surface) for page in pages]
        yield from rankings(name, pages, rootsift.distances(described))


def cost(data: Path, documents: int = 20_000, block: int = 2500, keep: int = 10) -> Iterator[str]:
    """Synthetic vectors, four to a hand, compared in blocks and grouped in one process.

    Times are CPU seconds. Run it alone for its memory.
    """
    rng, length = np.random.default_rng(0), shipped_codebook().shapes.size
    script, vectors = rng.normal(0, 0.15**0.5, length), []
    for _ in range(documents // 4):
        pages = script + rng.normal(0, 0.75**0.5, length) + rng.normal(0, 1.1**0.5, (4, length))
        vectors += [StrokeVector.of(page / (3 * length) ** 0.5, 1 / 3, 400, -3, 0.05) for page in pages]
    start, parts = time.process_time(), []
    for top, left in combinations_with_replacement(range(0, documents, block), 2):
        columns = vectors[left : left + block] if left != top else None
        first, second, ratio = compare_block(vectors[top : top + block], columns, keep)
        parts.append((first + top, second + left, ratio))
    compared = time.process_time()
    evidence = stroke_evidence(vectors, Ratios(*map(np.concatenate, zip(*parts, strict=True))))
    weights = weigh(evidence)
    rank(evidence)
    hand = decide(
        Pairs(weights.first, weights.second, documents), weights.log10_lr, 0.05, weights.writing
    ).hand
    whole = np.mean([len(set(own)) == 1 and own[0] >= 0 for own in hand.reshape(-1, 4).tolist()])
    yield f"{documents:,} documents: compared in {compared - start:.0f} s, keeping {len(weights.gap):,} pairs"
    yield f"  weighed, ranked and grouped in {time.process_time() - compared:.0f} s"
    yield f"  {hand.max() + 1:,} hands for {documents // 4:,}, of which {whole:.0%} are whole"
    yield f"  peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6:.1f} GB"


if __name__ == "__main__":
    run_parts(__doc__, ranking, baseline, cost)
