"""What strokes say of a corpus: the similarities of its pairs, and those of each document with a sample.

What is usual in the corpus comes from that bounded sample, and never from the pairs that are given. So a pair
weighs the same on a shortlist as among all pairs, and the work grows with the documents, not with their
pairs.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.evidence.strokes.compare import Matrix, Ratios, compare_block, ratio_matrix
from samehand.strokes.vectors import StrokeVector

#: Of strokes, in letter sizes. Some five letters give no evidence.
LEAST_LENGTH = 10

_SAMPLE = 256  # Documents.
_CARVED, _CLEARLY_CARVED = 0.8, 1.8  # Log odds.
_SMOOTH = 0.1  # The grain of paper. A fine pen on it can look like a cut.


@dataclass(frozen=True, eq=False)
class Profiles:
    """Documents, or parts of them, beside the ``sample`` of their corpus. A missing vector is None.

    ``with_sample`` is (vectors, sample) of similarities, and ``column`` is where each meets its own document
    there, or -1. A ``carved`` document's strokes count for nothing.
    """

    vectors: Sequence[StrokeVector | None]
    sample: Sequence[StrokeVector]
    with_sample: Matrix
    column: Labels
    carved: Flags

    @classmethod
    def of(cls, vectors: Sequence[StrokeVector | None], writing: str = "auto") -> "Profiles":
        """Those of a corpus's documents. ``writing`` is the setting."""
        carved = _carved(vectors, writing)
        digests = [vector.digest() if vector else b"" for vector in vectors]
        # Digests choose the sample, so that it stays much the same as a corpus grows, and holds a copy once.
        distinct = {
            digest: vector
            for digest, vector, is_carved in zip(digests, vectors, carved, strict=True)
            if vector and not is_carved and vector.length >= LEAST_LENGTH
        }
        column = {digest: number for number, digest in enumerate(sorted(distinct)[:_SAMPLE])}
        sample = [distinct[digest] for digest in column]
        columns = np.array([column.get(digest, -1) for digest in digests], np.intp)
        return cls(vectors, sample, ratio_matrix(vectors, sample), columns, carved)

    def parts(self, vectors: Sequence[StrokeVector | None], documents: Labels) -> "Profiles":
        """Those of ``vectors`` that each stand for some lines of one of the ``documents``."""
        with_sample = self.with_sample[documents]
        new = [row for row, own in enumerate(documents.tolist()) if vectors[row] is not self.vectors[own]]
        with_sample[new] = ratio_matrix([vectors[row] for row in new], self.sample)
        return Profiles(vectors, self.sample, with_sample, self.column[documents], self.carved[documents])

    @property
    def usable(self) -> Flags:
        """Whose strokes are evidence: those in ink, with enough writing."""
        return (trait(self.vectors, "length") >= LEAST_LENGTH) & ~self.carved


@dataclass(frozen=True, eq=False)
class StrokeEvidence:
    """The ``profiles`` of the documents, and the ``similarity`` of each of the ``pairs``."""

    profiles: Profiles
    pairs: Pairs
    similarity: Array


def stroke_evidence(
    vectors: Sequence[StrokeVector | None], ratios: Ratios | None = None, writing: str = "auto"
) -> StrokeEvidence:
    """For the pairs of ``ratios``, which may come in any order and more than once; or for all that have two
    vectors."""
    if ratios is None:
        described = np.flatnonzero([vector is not None for vector in vectors])
        among = compare_block([vector for vector in vectors if vector])
        ratios = Ratios(described[among.first], described[among.second], among.ratio)
    pairs = Pairs.of(ratios.first, ratios.second, len(vectors))
    similarity = np.empty(len(pairs))
    similarity[pairs.find(ratios.first, ratios.second)] = ratios.ratio
    return StrokeEvidence(Profiles.of(vectors, writing), pairs, similarity)


def trait(vectors: Sequence[StrokeVector | None], name: str) -> Array:
    """One attribute of each vector; NaN for a missing one."""
    return np.array([getattr(vector, name, np.nan) for vector in vectors], float)


def _carved(vectors: Sequence[StrokeVector | None], writing: str) -> Flags:
    """The corpus's median document has half a say, so it settles the doubtful and leaves the clear."""
    log_odds = trait(vectors, "carved")
    if writing != "auto" or not any(vectors):
        return ~np.isnan(log_odds) & (writing == "carved")
    with_corpus = (log_odds + np.nanmedian(log_odds)) / 2
    return np.asarray(
        ((with_corpus > _CARVED) | (log_odds > _CLEARLY_CARVED)) & (trait(vectors, "grain") > _SMOOTH)
    )
