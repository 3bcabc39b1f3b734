"""Find which ancient documents one person wrote.

The names in ``__all__`` are the public API; the subpackages are not. They load on first use, so that a
workflow job pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from samehand.errors import SamehandError

if TYPE_CHECKING:
    from samehand.paper.families import Families, group_shapes
    from samehand.registration.matching import Match, match_curves, match_images
    from samehand.report.tables import load_results
    from samehand.workflow.direct import PairVerdict, compare

__version__ = "0.4.0"
__all__ = [
    "Families",
    "Match",
    "PairVerdict",
    "SamehandError",
    "compare",
    "group_shapes",
    "load_results",
    "match_curves",
    "match_images",
]


def __getattr__(name: str) -> Any:
    if name in ("Families", "group_shapes"):
        return getattr(import_module("samehand.paper.families"), name)
    if name in ("Match", "match_curves", "match_images"):
        return getattr(import_module("samehand.registration.matching"), name)
    if name in ("PairVerdict", "compare"):
        return getattr(import_module("samehand.workflow.direct"), name)
    if name == "load_results":
        return import_module("samehand.report.tables").load_results
    raise AttributeError(f"module 'samehand' has no attribute {name!r}")
