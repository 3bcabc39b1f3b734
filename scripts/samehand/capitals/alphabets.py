"""The shapes of capitals, and the letters that they stand for in Latin and in Greek."""

from collections.abc import Mapping
from dataclasses import dataclass

#: What the network tells apart, in the order of its output. Greek Ρ has the shape P, and a round sigma C.
SHAPES = "ABCDEFGHIKLMNOPQRSTVXYZΓΔΘΛΞΠΣΦΨΩ"
#: A round sigma is another letter than Σ to the registration, which compares like with like.
LUNATE_SIGMA = "Ϲ"


@dataclass(frozen=True)
class Alphabet:
    """``frequencies`` are rough counts of each letter in a thousand. ``shapes`` has the forms of the letters
    that are not their own only shape, with the share of each."""

    frequencies: Mapping[str, int]
    shapes: Mapping[str, Mapping[str, float]]

    def shapes_of(self, letter: str) -> Mapping[str, float]:
        return self.shapes.get(letter, {letter: 1.0})


def _counts(text: str) -> dict[str, int]:
    return {word[0]: int(word[1:]) for word in text.split()}


ALPHABETS = {
    "latin": Alphabet(
        _counts("A90 B16 C40 D30 E95 F14 G12 H8 I120 K1 L42 M52 N60 O62 P30 Q12 R62 S72 T70 V95 X14 Y2 Z1"),
        {"A": {"A": 0.93, "Λ": 0.07}},
    ),
    "greek": Alphabet(
        _counts(
            "Α118 Β7 Γ15 Δ26 Ε88 Ζ3 Η42 Θ17 Ι112 Κ38 Λ32 Μ30 Ν88 Ξ4 Ο102 Π34 Ρ40 Σ72 Τ76 Υ48 Φ10 Χ10 Ψ2 Ω32"
        ),
        {
            **{letter: {shape: 1.0} for letter, shape in zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)},
            "Σ": {"Σ": 0.5, "C": 0.5},
            "Υ": {"Y": 0.85, "V": 0.15},
        },
    ),
}


def alphabet_of(letter: str) -> Alphabet | None:
    """The alphabet that has this capital."""
    return next((own for own in ALPHABETS.values() if letter in own.frequencies), None)
