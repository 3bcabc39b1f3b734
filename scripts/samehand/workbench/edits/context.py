"""What every edit is given."""

from dataclasses import dataclass

from samehand.errors import SamehandError
from samehand.files import limits
from samehand.workbench.fields import Fields, Rect
from samehand.workbench.pictures import size_of
from samehand.workbench.project.draft import Draft
from samehand.workbench.project.state import Project
from samehand.workbench.results import LastRun


@dataclass(frozen=True)
class Edit:
    """The ``draft`` to change, and the folder and its results as they were before."""

    draft: Draft
    project: Project
    results: LastRun

    def images(self, fields: Fields) -> list[str]:
        """The photographs that a request names, each once."""
        return [self.project.photo(name).name for name in dict.fromkeys(fields.texts("images"))]

    def on_photograph(self, image: str, box: Rect) -> Rect:
        """A box, cut to the photograph."""
        width, height = size_of(self.project.source(image))
        left, top = max(box[0], 0), max(box[1], 0)
        right, bottom = min(box[0] + box[2], width), min(box[1] + box[3], height)
        if right <= left or bottom <= top:
            raise SamehandError(f"That box lies outside {image}.")
        return left, top, right - left, bottom - top


def name_in(fields: Fields, key: str) -> str:
    """A name that the user typed, if a run would take it."""
    if len(name := fields.text(key)) > limits.NAME_CHARACTERS:
        raise SamehandError(f"A name may have at most {limits.NAME_CHARACTERS} characters.")
    return name
