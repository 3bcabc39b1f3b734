import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data sets, which are not ours to ship. Tests that need it skip without it."""
    folder = Path(os.environ.get("SAMEHAND_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no real data: set SAMEHAND_DATA to its folder")
    return folder


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no worker is left with one of them at the end."""
    longest = [
        "test_slurm",
        "test_photographs",
        "test_snakefile",
        "test_faults",
        "test_reruns",
        "test_engine",
    ]
    place = {name: number for number, name in enumerate(longest)}
    items.sort(key=lambda item: place.get(item.path.stem, len(longest)))
