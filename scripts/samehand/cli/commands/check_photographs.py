"""What ``samehand check`` says of photographs. It reads their headers, and decodes none."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from samehand.corpus.album import Photo
from samehand.corpus.material import Material
from samehand.errors import SamehandError
from samehand.plurals import counted

_DOCUMENTS_NAMED = 5


def look_at_photographs(photos: Sequence[Photo]) -> list[Photo]:
    """The leaves, with the faults that their headers show."""
    from samehand.corpus.loading import header_fault  # Slow to import, and most corpora have none.

    return [replace(photo, fault=header_fault(photo)) for photo in photos]


def photographs_summary(material: Material) -> Iterator[str]:
    """Which documents the photographs make, and what a run will do with them."""
    usable = [photo for photo in material.photos if not photo.fault]
    if not usable:
        return
    documents = sorted({photo.document for photo in usable})
    names = ", ".join(documents[:_DOCUMENTS_NAMED]) + (", ..." if documents[_DOCUMENTS_NAMED:] else "")
    yield f"{counted(len(usable), 'photograph')} of {counted(len(documents), 'document')} ({names})."
    if settled := len(material.settled):
        yield f"The corrections settle the letters of {counted(settled, 'photograph')}."
    if material.training_marks:
        marks = counted(len(material.training_marks), "mark")
        yield f"A run learns the letters from {marks}, and looks for them."
    else:
        yield "With no marks, a run ranks the documents by their strokes, and gives no verdict."
    yield "Only a run tells whether a photograph shows any writing."


def require_training_marks(material: Material) -> None:
    """Raise SamehandError if there are marks to learn from, but too few."""
    if material.training_marks and any(not photo.fault for photo in material.photos):
        from samehand.finding.learning import LEAST_MARKS

        if (count := len(material.training_marks)) < LEAST_MARKS:
            raise SamehandError(
                f"{counted(count, 'mark')} cannot teach the letters: at least {LEAST_MARKS} are needed, and "
                "some hundreds are better."
            )
