"""The one place that knows how earlier releases stored their work. ``tests/released`` has a folder of each.

Nothing is rewritten. A table or column that a release lacked reads as empty, a field of a record has a
default, and stored work whose version has been raised is made again.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from samehand.store.files import read_json, recall_json


def read_run_json(results: Path) -> dict[str, Any]:
    """The ``run.json`` of any release, with the keys that were added later."""
    counts = dict.fromkeys(("photographs", "photographs_described", "documents_ranked", "letters_found"), 0)
    later: dict[str, Any] = {
        "thresholds": {},
        "reference": {},
        "calibration": None,
        "notes": [],
        "cautions": [],
    }
    return counts | later | read_json(results / "run.json")


def unrecorded_libraries(results: Path) -> Mapping[str, str]:
    """The libraries behind a store that names none, as up to release 0.3.2: those of its last run."""
    return dict(recall_json(results / "run.json").get("versions", {}))
