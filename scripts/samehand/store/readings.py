"""A photograph's reading as a record of a page file, with its place on the photograph."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass

import msgspec

from samehand.corpus.photographs.working_copy import Frame, Loaded
from samehand.page.reading import PageSummary, Reading
from samehand.page.turning import with_turn
from samehand.store.folder import Store
from samehand.store.index import Group
from samehand.store.pages import Record, read_record, read_records

_SUMMARY = "summary_"


@dataclass(frozen=True, eq=False)
class Glance:
    """The little of a reading that planning needs. Without a ``summary`` the photograph could not be opened.

    ``letter_size`` is in the photograph's pixels.
    """

    summary: PageSummary | None
    refusal: str
    notes: Sequence[str] = ()
    letter_size: float = 0.0
    size: Sequence[int] | None = None
    source: str = ""


def reading_record(name: str, reading: Reading, loaded: Loaded) -> Record:
    """The record of a photograph that could be opened, with writing on it or not."""
    notes = {
        "frame": asdict(loaded.frame),
        "source": reading.source,
        "warnings": [*loaded.warnings, *reading.notes],
        "letter_size": loaded.frame.length(reading.letter_size),
    }
    return Record(name, reading.to_arrays(), reading.refusal, notes)


def read_glances(store: Store, groups: Iterable[Group]) -> Iterator[Glance]:
    """One for each group."""
    for record in read_records(store, groups, lambda name: name.startswith(_SUMMARY)):
        if not record.arrays:
            yield Glance(None, record.reason)
            continue
        summary = PageSummary.from_arrays(
            {name.removeprefix(_SUMMARY): a for name, a in record.arrays.items()}
        )
        notes = record.notes
        yield Glance(
            summary,
            record.reason,
            notes["warnings"],
            notes["letter_size"],
            notes["frame"]["size"],
            notes.get("source", ""),
        )


def read_reading(store: Store, group: Group, turned: int) -> tuple[Reading, Frame]:
    """A reading as it is finally ``turned``, and its frame."""
    record = read_record(store, group)
    return with_turn(Reading.from_arrays(record.arrays), turned), msgspec.convert(
        record.notes["frame"], Frame
    )
