"""Learn letters from the user's marks."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy.special import expit, softmax

from samehand.corpus.samples import Sample
from samehand.errors import SamehandError
from samehand.finding import network
from samehand.finding.augmentation import Answers, Augmenter
from samehand.finding.features import LETTER, Floats
from samehand.finding.finder import Finder
from samehand.finding.marks import Marks, box_size, read_marks
from samehand.finding.network import BOX, CENTRE, LETTERS, Optimiser, Weights, repeatable
from samehand.settings import Settings

LEAST_MARKS = 20

_LEAST_STEPS, _STEPS_A_MARK, _MOST_STEPS = 200, 3, 1900
_WARMING = 20
_COOLING = 0.6  # The last share of the steps, over which their length falls to nothing.
_EASY = 0.85  # Once this share of the distorted letters is read rightly, the cooling begins.
_NEAR = 0.25
_CENTRE_WEIGHT, _BOX_WEIGHT = 2.0, 1.5
_SMOOTHING = 0.03


@repeatable()
def learn(samples: Sequence[Sample], settings: Settings) -> Finder:
    """A finder of the letters in ``samples``, which may be boxes or polygons on pages, or bare clips.

    The order, names and paths of the samples do not matter, and those of no use, as on a damaged image,
    are passed over. Raises SamehandError if too few are left, and PassingFault if a file cannot be opened.
    """
    marks = read_marks(samples, settings)
    count = marks.light_ink.total()
    if count < LEAST_MARKS:
        raise SamehandError(
            f"too few marks to learn the letters from: {count} of {len(samples)} can be used, and at least "
            f"{LEAST_MARKS} are needed. Mark every clear letter in a few documents, some hundreds in all."
        )
    sizes = _usual_sizes(marks)
    letters = tuple(sorted(sizes))
    random = np.random.default_rng(0)
    steps = min(max(_STEPS_A_MARK * count, _LEAST_STEPS), _MOST_STEPS)
    weights = network.initial_weights(len(letters), random)
    _train(weights, Augmenter(marks, letters, random), steps)
    usual = np.array([sizes[letter] for letter in letters], np.float32)
    return Finder(letters, usual, tuple(sorted(marks.light_ink)), weights)


def _usual_sizes(marks: Marks) -> dict[str, float]:
    sizes = defaultdict(list)
    for sheet in marks.sheets:
        for letter, size in zip(sheet.letters, box_size(sheet.boxes[:, 2:]), strict=True):
            sizes[letter].append(size)
    for cutting in marks.cuttings:
        sizes[cutting.letter].append(sum(cutting.grey.shape) / 2)
    return {letter: float(np.median(own)) / LETTER for letter, own in sizes.items()}


def _train(weights: Weights, augmenter: Augmenter, steps: int) -> None:
    optimiser = Optimiser(weights)
    step, cooling, skill = 0, _COOLING * steps, 0.0
    while step < steps:
        features, answers = augmenter.next()
        gradients, read_rightly = gradients_of_loss(weights, features, answers)
        optimiser.step(gradients, min((step + 1) / _WARMING, 1, (steps - step) / cooling))
        step += 1
        skill += 0.05 * (read_rightly - skill)
        if skill > _EASY and step < steps - cooling and 2 * step < steps:
            steps, cooling = 2 * step, step


def gradients_of_loss(weights: Weights, features: Floats, answers: Answers) -> tuple[Weights, float]:
    """The gradients for one example, and the share of its letters that were read rightly.

    The loss is the cross-entropy of every cell's nearness to a centre, and near the centres the cross-entropy
    of the letter and a Huber loss on the box.
    """
    run = network.Pass(weights, features)
    nearness = expit(network.outputs(weights, run.hidden, slice(CENTRE, CENTRE + 1)))[:, 0]
    by_centre = _CENTRE_WEIGHT * answers.weight * (nearness - answers.nearness)

    near = np.flatnonzero((answers.nearness > _NEAR) & (answers.weight > 0))
    by_hidden = by_centre[:, None] * weights["output"][:, CENTRE]
    by_output, by_bias = np.zeros_like(weights["output"]), np.zeros_like(weights["output_bias"])
    read_rightly = 0.0
    if len(near):
        hidden, letters, share = run.hidden[near], answers.letter[near], answers.nearness[near]
        given = network.outputs(weights, hidden, slice(None))
        slope = np.zeros_like(given)
        slope[:, BOX] = _BOX_WEIGHT * np.clip((given[:, BOX] - answers.box[near]) / 0.15, -1, 1) / 2
        slope[:, LETTERS] = softmax(given[:, LETTERS], axis=1) - _SMOOTHING / given[:, LETTERS].shape[1]
        slope[np.arange(len(near)), LETTERS.start + letters] -= 1 - _SMOOTHING
        slope *= share[:, None]
        by_hidden[near] += slope @ weights["output"].T
        by_output[:], by_bias[:] = hidden.T @ slope, slope.sum(0)
        read_rightly = float(np.average(given[:, LETTERS].argmax(1) == letters, weights=share**6))
    by_output[:, CENTRE], by_bias[CENTRE] = by_centre @ run.hidden, by_centre.sum()
    return {**run.gradients(by_hidden), "output": by_output, "output_bias": by_bias}, read_rightly
