"""What ``samehand check`` says of photographs. It reads their headers, and decodes none."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from samehand.corpus.album import Leaf
from samehand.errors import SamehandError, UnusableLetter
from samehand.files.images import Page
from samehand.pipeline.material import Material
from samehand.plurals import counted

_DOCUMENTS_NAMED = 5


def look_at_photographs(leaves: Sequence[Leaf]) -> list[Leaf]:
    """The leaves, with the faults that their headers show."""
    return [replace(leaf, fault=leaf.fault or _fault_of(Path(leaf.path))) for leaf in leaves]


def _fault_of(path: Path) -> str:
    from samehand.pipeline.search import require_searchable  # Slow to import, and most corpora have none.

    try:
        with Page(path) as page:
            require_searchable(page.size())
    except UnusableLetter as error:
        return str(error)
    return ""


def photographs_summary(material: Material) -> Iterator[str]:
    """Which documents the photographs make, and what a run will do with them."""
    usable = [leaf for leaf in material.leaves if not leaf.fault]
    if not usable:
        return
    documents = sorted({leaf.document for leaf in usable})
    names = ", ".join(documents[:_DOCUMENTS_NAMED]) + (", ..." if documents[_DOCUMENTS_NAMED:] else "")
    yield f"{counted(len(usable), 'photograph')} of {counted(len(documents), 'document')} ({names})."
    if settled := sum(leaf.digest in material.settled for leaf in usable):
        yield f"The corrections settle the letters of {counted(settled, 'photograph')}."
    if material.teachers:
        yield f"A run learns the letters from {counted(len(material.teachers), 'mark')}, and looks for them."
    else:
        yield "With no marks, a run ranks the documents by their strokes, and gives no verdict."
    yield "Only a run tells whether a photograph shows any writing."


def require_teachers(material: Material) -> None:
    """Raise SamehandError if there are marks to learn from, but too few."""
    if material.teachers and any(not leaf.fault for leaf in material.leaves):
        from samehand.finding.learning import LEAST_MARKS

        if (count := len(material.teachers)) < LEAST_MARKS:
            raise SamehandError(
                f"{counted(count, 'mark')} cannot teach the letters: at least {LEAST_MARKS} are needed, and "
                "some hundreds are better."
            )
