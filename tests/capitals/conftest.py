import pytest

from tests.capitals.slabs import slab


@pytest.fixture(scope="session")
def latin():
    return slab("latin")


@pytest.fixture(scope="session")
def greek():
    return slab("greek", pitch=1.7)
