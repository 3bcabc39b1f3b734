"""What one server works on: a folder, its results, and the runs that it starts."""

from pathlib import Path

from samehand.results.folder import ResultsFolder
from samehand.workbench.contents import InputDigests
from samehand.workbench.letters import LetterIndex
from samehand.workbench.pictures import Pyramids
from samehand.workbench.project.draft import Step
from samehand.workbench.project.folder import Folder
from samehand.workbench.project.state import Project, ProjectReader
from samehand.workbench.results import LastRun, Latest
from samehand.workbench.runner import Runner


class Workbench:
    """``project()`` and ``results()`` give the files as they are now."""

    def __init__(self, root: Path, results: ResultsFolder) -> None:
        self.folder = Folder(root)
        self.project = ProjectReader(self.folder)
        self.out = results
        self.results = Latest(results)
        self.contents = InputDigests(results)
        #: The steps that undo each saved edit, by the key that the page gave it. So none is made twice.
        self.saved: dict[str, list[Step]] = {}
        self.letters = LetterIndex()
        self.pyramids = Pyramids()
        self.runner = Runner(root, results)

    def is_stale(self, project: Project, results: LastRun) -> bool:
        """Are the results of other files than the folder has now?"""
        started = self.runner.start_of(results.stamp[0]) if results.stamp else None
        return self.contents.is_stale(project, results, started)

    def turn(self, image: str) -> int:
        """The right angle by which a photograph is shown turned."""
        return shown_turn(self.project(), self.results(), image)


def shown_turn(project: Project, results: LastRun, image: str) -> int:
    """The turn that the user stated, or else that which the last run found, to the nearest right angle."""
    stated = project.photo(image).turn
    return round((results.measure(image, "turned") or 0 if stated is None else stated) / 90) % 4 * 90
