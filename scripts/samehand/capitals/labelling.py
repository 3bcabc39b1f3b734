"""Which letter each sign is: by its shape alone, or by its place in the edition."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from samehand.capitals.alignment import Numbers, align
from samehand.capitals.alphabets import ALPHABETS, LUNATE_SIGMA, SHAPES
from samehand.capitals.editions import FEWEST_LETTERS, LACUNA, Edition
from samehand.capitals.network import Signs
from samehand.page.reading import Plane

READ, EDITION = "read", "edition"

_SURE = 0.68  # The chance of its likeliest letter from which a sign is read with no edition.
_CREDIBLE = (
    0.05  # The edition's letter must have this chance by the sign's shape, or the box is likely wrong.
)
_MISREAD = 0.03  # The share of letters that the network takes firmly for another.
_OTHER_SIGNS = 0.03  # The share of signs that are no capitals.
_FULL_PRESENCE = 0.6  # The network's peak at a plain letter.
_MOST_OVERLAP = 0.6  # Of the narrower of two letters. Beyond it, one is a part of the other.
# An edition fits if the photograph bears out this share of its letters, or it explains this share of those
# that are sure on the photograph. Formulas alone make another stone's text fit in part.
_FITS = 0.6

_LETTERS = np.array([letter for alphabet in ALPHABETS.values() for letter in alphabet.frequencies])
_OWN = {name: np.isin(_LETTERS, list(own.frequencies)) for name, own in ALPHABETS.items()}
_FREQUENCIES = np.concatenate([np.divide(list(a.frequencies.values()), 1000) for a in ALPHABETS.values()])
#: (shapes, letters): how often each letter has each shape.
_FORMS = np.array(
    [
        [a.shapes_of(own).get(shape, 0) for a in ALPHABETS.values() for own in a.frequencies]
        for shape in SHAPES
    ]
)


@dataclass(frozen=True, eq=False)
class Labels:
    """The ``signs`` that are letters, by their rows, with the ``letters``, ``confidence`` and ``sources``.

    ``fits`` says that an edition was given and is borne out by the photograph.
    """

    signs: Numbers
    letters: list[str]
    confidence: Plane
    sources: list[str]
    fits: bool


def label(signs: Signs, lines: Numbers, alphabet: str, edition: Edition | None = None) -> Labels:
    """Label signs that are in reading order, and lie on the numbered ``lines``.

    With the ``alphabet`` ``auto``, that is the one which explains them better. On a line that the edition
    covers, only its plain letters are taken. The other lines are read by their shapes.
    """
    there = np.minimum((signs.presence / _FULL_PRESENCE) ** 1.5, 0.97)
    by_alphabet = {name: _chances(signs, own) for name, own in _OWN.items()}
    if alphabet not in ALPHABETS:
        alphabet = max(by_alphabet, key=lambda name: there**2 @ by_alphabet[name][1])
    chances = by_alphabet[alphabet][0]
    kinds, confidence = chances.argmax(1), there * chances.max(1)
    taken, from_edition = _apart(signs, lines, confidence * (confidence > _SURE)), np.zeros(len(signs), bool)
    fits = False
    if edition:
        chances = by_alphabet["latin"][0] + by_alphabet["greek"][0]  # The edition may have both.
        text = [(own, n) for n, line in enumerate(edition.text.split("\n")) for own in line if own != LACUNA]
        letters = np.array([_LETTERS.tolist().index(own.upper()) for own, _ in text])
        unknown = 1 - chances @ _OWN[alphabet]
        ratios = (1 - _MISREAD) * chances / _FREQUENCIES + _MISREAD + unknown[:, None]
        text_lines = np.array([number for _, number in text])
        places = align(np.log(there[:, None] * ratios), np.log(1 - there), lines, letters, text_lines)
        agreement = np.where(places >= 0, chances[np.arange(len(signs)), letters[places]], 0)
        borne_out = agreement > 0.5
        share = max(borne_out.sum() / len(text), borne_out[taken].sum() / max(taken.sum(), FEWEST_LETTERS))
        if fits := bool(share >= _FITS and borne_out.sum() >= FEWEST_LETTERS):
            from_edition = np.isin(lines, lines[borne_out])
            is_plain = np.array([own.isupper() for own, _ in text])[places]
            # Between two sure neighbours a hint will do, as of the tail of a Q or the spur of a G.
            sure = places[borne_out]
            is_flanked = np.isin(places - 1, sure) & np.isin(places + 1, sure)
            placed = _apart(signs, lines, there * (agreement > _CREDIBLE * np.where(is_flanked, 0.05, 1)))
            taken = np.where(from_edition, placed & is_plain, taken)
            kinds = np.where(from_edition, letters[places], kinds)
            confidence = np.where(from_edition, np.sqrt(there * agreement), confidence)
    rows = np.flatnonzero(taken)
    is_round = signs.shapes[:, SHAPES.index("C")] > signs.shapes[:, SHAPES.index("Σ")]
    names = np.where((_LETTERS[kinds] == "Σ") & is_round, LUNATE_SIGMA, _LETTERS[kinds])
    sources = np.where(from_edition, EDITION, READ)
    return Labels(rows, names[rows].tolist(), confidence[rows], sources[rows].tolist(), fits)


def _chances(signs: Signs, alphabet: NDArray[np.bool_]) -> tuple[Plane, Plane]:
    """The chance of each letter of an alphabet for each sign, and the log likelihood of the sign under it.

    The network met the rare letters far more often than stones have them, so their frequencies correct it.
    """
    prior = alphabet * _FREQUENCIES**0.7
    joint = signs.shapes[:, :-1] @ _FORMS * (prior / prior.sum())
    evidence = joint.sum(1) + _OTHER_SIGNS * signs.shapes[:, -1] + 1e-4
    return joint / evidence[:, None], np.log(evidence)


def _apart(signs: Signs, lines: Numbers, merit: Plane) -> NDArray[np.bool_]:
    """The signs of some ``merit``, but for each that lies mostly within a better one of its line."""
    kept = np.zeros(len(signs), bool)
    left, right = signs.middle[:, 0] + np.outer((-0.5, 0.5), signs.size[:, 0])
    for sign in np.argsort(-merit, kind="stable")[: np.count_nonzero(merit)]:
        near = kept & (lines == lines[sign])
        overlap = np.minimum(right[near], right[sign]) - np.maximum(left[near], left[sign])
        kept[sign] = not (
            overlap > _MOST_OVERLAP * np.minimum(signs.size[near, 0], signs.size[sign, 0])
        ).any()
    return kept
