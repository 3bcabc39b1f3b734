"""What the start of a run and its last jobs hand on, for the results to be made and published."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar


@dataclass(frozen=True)
class About:
    """What is known at the start. ``digest`` covers all that the results depend on, and ``recipe`` all that
    the cells do. ``names`` is the folder's memory of its hands."""

    FILE: ClassVar[str] = "about.json"
    digest: str
    recipe: Mapping[str, Any]
    corpus_digest: str
    truth: str | None
    recomputed_because: Sequence[str]
    warnings: Sequence[str]
    names: Mapping[str, Any]


@dataclass(frozen=True)
class SchemeAnswer:
    """What a scheme's job leaves beside its tables: the columns of its ``hands``, which are not named yet."""

    scheme: str
    hands: Mapping[str, list[Any]]
    all_different: Sequence[str]
    pairs_compared: int
    documents_ranked: int = 0
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    #: Further keys of ``run.json``: the thresholds, the reference pairs and any calibration.
    weighing: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class BookAnswer:
    """The ``hands`` of a book's stints, which are not named yet, or the ``reasons`` that they have none. Its
    pages are ``documents``. The rest is as in `hands.stints.search.Division`, with lines by their numbers."""

    name: str
    documents: Sequence[str]
    hands: Sequence[str]
    reasons: Sequence[str]
    changes: Sequence[tuple[int, int, float]]
    lesser: Sequence[tuple[int, int, float]]
    evidence: Sequence[tuple[int, int, float]]
    stint_of_line: Sequence[Sequence[int]]
    other: Sequence[Sequence[int]]


@dataclass(frozen=True)
class CalibratedAnswer(SchemeAnswer):
    """That of the rule ``attribute``."""

    FILE: ClassVar[str] = "calibrated.json"
    books: Sequence[BookAnswer] = ()


@dataclass(frozen=True)
class PaperAnswer(SchemeAnswer):
    """That of the rule ``paper``. After a shortlist it has no ``scheme`` and no hands."""

    FILE: ClassVar[str] = "by-paper.json"


@dataclass(frozen=True)
class Reported:
    """The last record of a run: the report's ``warnings``, and the memory of ``names`` for the next run."""

    FILE: ClassVar[str] = "reported.json"
    warnings: Sequence[str]
    names: Mapping[str, Any]
