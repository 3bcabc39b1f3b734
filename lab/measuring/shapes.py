"""Section 7 of the paper: Table 1 on MNIST, and MPEG-7.

python -m lab.measuring.shapes DATA [--only mnist mpeg7]
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lab.measuring.parts import run_parts
from samehand.corpus.samples import Clip
from samehand.hands.evaluation import evaluate
from samehand.outline.shapes import prepare
from samehand.outline.trace import trace
from samehand.paper.families import compare_freely, find_families
from samehand.registration.compare import register
from samehand.registration.matching import image_outline
from samehand.registration.options import FitOptions
from samehand.settings import load_settings

TABLE_1 = {10: 80.11, 20: 85.28, 30: 93.41, 40: 98.61, 50: 99.49}
DRAWS = 5
NEAREST = 3  # Our rule on MNIST: the digit whose three nearest examples have the least mean score.
NEIGHBOURHOOD = 10  # Our rule on MPEG-7: scores over the mean score of each shape's nearest neighbours.


def mnist(data: Path) -> Iterator[str]:
    """All 10,000 test digits against random examples of each digit."""
    options, random = FitOptions.of(load_settings()), np.random.default_rng(0)
    with np.load(data / "digits" / "mnist.npz") as arrays:
        images, digits, tests, truth = (arrays[name] for name in ("x_train", "y_train", "x_test", "y_test"))
    queries = prepare([trace(Clip(image)) for image in tests])
    rates = []
    for _ in range(DRAWS):
        chosen = [random.choice(np.flatnonzero(digits == d), max(TABLE_1), replace=False) for d in range(10)]
        examples = prepare([trace(Clip(images[i])) for i in np.ravel(chosen)])
        fits = register(queries, examples, options)
        xi, score = (matrix.reshape(len(truth), 10, -1) for matrix in (fits.xi(options.rho), fits.score()))
        for size in TABLE_1:
            rules = xi[..., :size], score[..., :size], np.sort(score[..., :size])[..., :NEAREST]
            rates.append([100 * np.mean(errors.mean(2).argmin(1) == truth) for errors in rules])
    yield "| Examples a digit | Paper | Mean xi | Mean score | Three nearest scores |"
    for (size, paper), found in zip(
        TABLE_1.items(), np.reshape(rates, (DRAWS, -1, 3)).swapaxes(0, 1), strict=True
    ):
        cells = (f"{rule.mean():.1f} ± {rule.std(ddof=1):.1f}" for rule in found.T)
        yield f"| {size} | {paper} | {' | '.join(cells)} |"


def mpeg7(data: Path) -> Iterator[str]:
    """Each of the 1,400 shapes against all others."""
    files = sorted((data / "mpeg7").glob("*.png"))
    truth = np.unique([file.stem.rpartition("-")[0].lower() for file in files], return_inverse=True)[1]
    xi, score = compare_freely([image_outline(file) for file in files])
    local = np.sort(score)[:, 1 : NEIGHBOURHOOD + 1].mean(1)
    yield "| Measure | Mean-error rule | Nearest neighbour | Bullseye |"
    for name, errors in {"xi": xi, "score": score, "scaled": score / np.sqrt(np.outer(local, local))}.items():
        yield f"| {name} | {' | '.join(f'{rate:.1%}' for rate in _retrieval(errors, truth))} |"
    random, classes = np.random.default_rng(0), truth.max() + 1
    for count in (2, 5, 10, classes):
        results = []
        for _ in range(30 if count < classes else 1):
            some = np.flatnonzero(np.isin(truth, random.choice(classes, count, replace=False)))
            free, told = (find_families(score[np.ix_(some, some)], given) for given in (None, count))
            results.append((free.max() + 1, *(_index(labels, truth[some]) for labels in (free, told))))
        yield "{} classes: {:.1f} families, index {:.2f}; told the number, {:.2f}".format(
            count, *np.mean(results, 0)
        )


def _retrieval(errors: NDArray[np.float64], truth: NDArray[np.intp]) -> tuple[float, float, float]:
    """A shape is left out of its own class, but counts in its own bullseye, as is usual."""
    member = np.eye(truth.max() + 1)[truth]
    by_mean = (errors @ member / (member.sum(0) - member)).argmin(1)
    hits = truth[(errors - np.eye(len(truth))).argsort(1)] == truth[:, None]
    size = int(member.sum(0).max())
    return np.mean(by_mean == truth), hits[:, 1].mean(), hits[:, : 2 * size].sum(1).mean() / size


def _index(found: NDArray[np.intp], truth: NDArray[np.intp]) -> float:
    """The adjusted Rand index of a grouping."""
    names = [str(number) for number in range(len(found))]
    hands = pd.DataFrame({"document": names, "hand": found.astype(str)})
    pairs = pd.DataFrame(columns=["document_a", "document_b", "score", "verdict"])
    known = dict(zip(names, truth.astype(str), strict=True))
    return evaluate(hands, pairs, known, resamples=0).scores["adjusted_rand_index"]


if __name__ == "__main__":
    run_parts(__doc__, mnist, mpeg7)
