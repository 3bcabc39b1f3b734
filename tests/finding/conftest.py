import pytest

from samehand.finding.learning import learn
from samehand.settings import load_settings
from tests.finding.pages import marked, page_of


@pytest.fixture(scope="session")
def finder(tmp_path_factory):
    """Taught by one small page, whose letters are boxed."""
    folder = tmp_path_factory.mktemp("teacher")
    return learn(marked(page_of(seed=1, lines=5, length=16), folder / "page.png"), load_settings())
