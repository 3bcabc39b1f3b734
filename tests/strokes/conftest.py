import pytest

from tests.strokes.pages import strokes_of


@pytest.fixture
def strokes():
    """The strokes of a small synthetic page by one of four hands."""
    return strokes_of
