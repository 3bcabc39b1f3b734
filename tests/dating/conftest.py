import pytest

from samehand.dating.known import read_known
from samehand.settings import load_settings


@pytest.fixture
def read(tmp_path):
    """Reads a table of what is known from its text."""

    def read(text, encoding="utf-8", **settings):
        (tmp_path / "known.csv").write_bytes(text.encode(encoding))
        return read_known(load_settings({"known": tmp_path / "known.csv", **settings}))

    return read
