"""A likelihood ratio in words."""

import math

from samehand.hands.rule import CAP

#: The words for a ratio of at least 10 to the power of each figure, either way.
SCALE = ((4.0, "very strong"), (3.0, "strong"), (2.0, "moderately strong"), (1.0, "moderate"), (0.3, "weak"))


def in_words(log10_lr: float) -> str:
    """A phrase such as "strong support for one hand: such evidence is about 2,000 times likelier from one
    hand than from two"."""
    if math.isnan(log10_lr):
        return "no evidence"
    size = abs(min(max(log10_lr, CAP[0]), CAP[1]))
    strength = next((words for least, words in SCALE if size >= least), "")
    if not strength:
        return "no support either way: such evidence is about as likely from one hand as from two"
    favoured, other = ("one hand", "two") if log10_lr > 0 else ("two hands", "one")
    times = f"{'about' if CAP[0] < log10_lr < CAP[1] else 'at least'} {float(f'{10**size:.0e}'):,.0f} times"
    likelier = f"{times} likelier from {favoured} than from {other}"
    return f"{strength} support for {favoured}: such evidence is {likelier}"
