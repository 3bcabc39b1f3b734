"""The fit of the letters' model, on letters that are points."""

from dataclasses import replace

import numpy as np

from lab.datasets.letter_sets import LetterSet
from lab.fitting.letters import held_out, training_set
from samehand.hands.calibration.cost import cllr
from tests.hands.points import PointGrid, Writing


def collection(name, seed, apart):
    writing = Writing(seed)
    common = writing.hand(letters="ABCDE")
    hands = [writing.hand(common, apart, "ABCDE") for _ in range(4)]
    documents = {f"{n}{copy}": writing.document(hand, 6) for n, hand in enumerate(hands) for copy in "ab"}
    return LetterSet(name, name, 1, lambda: (PointGrid(documents), {each: each[0] for each in documents}))


def test_a_model_learns_from_the_other_collections_and_nothing_from_its_own():
    samples = training_set([collection("first", 0, 0.3), collection("second", 1, 0.3)])
    models = held_out(samples)
    whole = next(each for each in samples if each.whole)
    assert cllr(models["first"].log10_lr(whole.inputs), whole.same) < 0.4

    random = np.random.default_rng(0)
    shuffled = [
        replace(x, same=random.permutation(x.same)) if x.source is whole.source else x for x in samples
    ]
    misled = held_out(shuffled)
    assert misled["first"] == models["first"] and misled["second"] != models["second"]
