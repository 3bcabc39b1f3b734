"""Small synthetic pages, their strokes, and vectors with a known likeness."""

from functools import cache

import numpy as np

from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.page.analysis import read_page
from samehand.strokes.describe import describe
from samehand.strokes.vectors import StrokeVector

SCRIBES = list(corpus_scribes(hands=4, letters=10, seed=1).values())
LINES, LENGTH = 7, 2048
WITHIN = 0.33  # That of a page in a familiar script.


@cache
def page_of(hand, seed, **setup):
    return draw_page(SCRIBES[hand], seed, Setup(**{"holes": 0, **setup}), lines=LINES, line_length=16)


@cache
def reading_of(hand, seed, **setup):
    return read_page(page_of(hand, seed, **setup).pixels, turn=0)


@cache
def strokes_of(hand, seed, **setup):
    return describe(page_of(hand, seed, **setup).pixels, reading_of(hand, seed, **setup))


def direction(*seed):
    return np.random.default_rng(seed).normal(0, LENGTH**-0.5, LENGTH)


def made_vector(hand, page, script=0.15, own=0.1, noise=1.0, family=0, within=WITHIN, **fields):
    """Two hands of a ``family`` have a ratio of ``script``, and two pages of one hand of 1 - ``own``."""
    shares = np.sqrt(within) * np.sqrt([script, 1 - script - own, own, noise])
    values = shares @ [
        direction(0, family),
        direction(1, hand),
        direction(2, hand, page),
        direction(3, hand, page),
    ]
    return StrokeVector.of(values, within * noise, **{"length": 400, "carved": -3, "grain": 0.05, **fields})


def made_corpus(hands, pages, **options):
    """The vectors, and the hand of each."""
    vectors = [made_vector(hand, page, **options) for hand in range(hands) for page in range(pages)]
    return vectors, np.arange(hands).repeat(pages)
