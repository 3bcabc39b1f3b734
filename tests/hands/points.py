"""Letters that are points in space, where a hand is a place and a score is a distance."""

import hashlib
from itertools import combinations

import numpy as np
from scipy.spatial.distance import cdist

from samehand.evidence.strokes.record import stroke_evidence
from samehand.grid.cells import Cell, Sources
from samehand.grid.layout import all_pairs
from samehand.hands.attribution import attribute
from samehand.hands.calibration.strokes import Scorer
from samehand.settings import load_settings

SPACE = 12
PROFILE = 200  # The length of a real profile, which a document with one letter needs.


class PointGrid:
    def __init__(self, documents, sources=None):
        self.sources = sources or Sources.plain(len(documents))
        self.points = list(documents.values())
        self.documents = tuple(documents)
        self.letters = tuple(sorted({letter for own in self.points for letter in own}))
        self.counts = np.array([[len(own.get(x, ())) for x in self.letters] for own in self.points], int)
        contents = (b"".join(points.tobytes() for points in own.values()) for own in self.points)
        self.fingerprints = tuple(hashlib.sha256(content).hexdigest() for content in contents)
        self.compared = all_pairs(len(documents))

    def profiles(self):
        return (
            [np.pad(points / 3, ((0, 0), (0, PROFILE - SPACE))) for points in own.values()]
            for own in self.points
        )

    def cells(self, pairs):
        for first, second in pairs:
            for number, letter in enumerate(self.letters):
                if letter in self.points[first] and letter in self.points[second]:
                    score = cdist(self.points[first][letter], self.points[second][letter]).astype(np.float32)
                    yield Cell(number, first, second, score, score)

    def within(self):
        return self.cells((d, d) for d in range(len(self.documents)))

    def across(self):
        return self.cells(combinations(range(len(self.documents)), 2))


class Writing:
    def __init__(self, seed=0):
        self.random = np.random.default_rng(seed)

    def hand(self, like=None, by=0.5, letters="ABCDEFGHIJ"):
        return {x: (like[x] if like else 0) + self.random.normal(0, by, SPACE) for x in letters}

    def document(self, hand, samples=12, spread=0.6, torn=0.0):
        noise = self.random.normal(0, spread, (len(hand), samples, SPACE))
        noise[self.random.random(noise.shape[:2]) < torn] *= 5
        return {letter: form + own for (letter, form), own in zip(hand.items(), noise, strict=True)}


def findings(documents, known=None, **settings):
    return attribute(PointGrid(documents), load_settings(settings), known)


def decide(documents, **settings):
    return findings(documents, **settings).answer


def weighed(vectors, ratios=None):
    """What the shipped model makes of the strokes of documents called doc0, doc1 and so on."""
    evidence = stroke_evidence(vectors, ratios)
    return Scorer(evidence.profiles).weigh(evidence, [f"doc{number}" for number in range(len(vectors))])


def partition(answer):
    decided = answer.hands[answer.hands["hand"] != ""]
    return sorted(sorted(names) for _, names in decided.groupby("hand")["document"])


def three_hands():
    writing = Writing()
    hands = {name: writing.hand() for name in "abc"}
    names = "a1", "a2", "a3", "b1", "b2", "c1"
    return {name: writing.document(writing.hand(hands[name[0]], 0.08)) for name in names}
