"""The rule ``learn``: from marks to a finder."""

from pathlib import Path

from samehand.finding.learning import learn
from samehand.store.pages import Record, write_pages
from samehand.store.runs import RunFolder, load_record
from samehand.workflow.records import TrainingSet


def main(run: RunFolder, source: Path, target: Path) -> None:
    """Learn the letters, and store the finder."""
    marks = load_record(source, TrainingSet)
    finder = learn(marks.samples, run.settings())
    for path, stamp in marks.stamps.items():
        stamp.require(Path(path))
    write_pages(target, [Record(marks.name, finder.to_arrays())])
