from functools import cache

import pytest

from samehand.example.pages import Setup, draw_page
from samehand.example.synthetic import corpus_scribes
from samehand.strokes.describe import describe

SCRIBES = list(corpus_scribes(hands=4, letters=10, seed=1).values())


@cache
def _page(hand, seed, **setup):
    return draw_page(SCRIBES[hand], seed, Setup(**setup), lines=7, line_length=16)


@cache
def _strokes(hand, seed, **setup):
    return describe(_page(hand, seed, **setup).pixels)


@pytest.fixture
def page():
    """A small synthetic page by one of four hands."""
    return _page


@pytest.fixture
def strokes():
    """The strokes of such a page."""
    return _strokes
