"""Work out which photographs a run has to read, and whether it has to learn the letters."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from samehand.corpus.samples import Sample
from samehand.plurals import counted
from samehand.store.folder import Store
from samehand.store.pages import finder_name, reading_name
from samehand.store.runs import Job, RunFolder
from samehand.workflow.plan import batches
from samehand.workflow.plan.start import Start
from samehand.workflow.records import FileStamp, ReadBatch, TrainingSet


def plan_reading(run: RunFolder, store: Store, start: Start) -> tuple[Start, int]:
    """List the jobs of ``learn`` and ``read``. Returns the start as they leave it, and how many are read."""
    material, files = start.material, start.page_files
    groups = files.groups(store) if material.photos else {}
    usable = {photo.digest: photo for photo in material.photos if not photo.fault}
    finder = groups.get(name := finder_name(start.training))
    run.write_jobs("learn", [])
    if start.training and not finder and {p.image_digest for p in usable.values()} - {*material.settled}:
        _plan_learning(run, material.training_marks, name)
        finder = run.finder_file(), name

    due = [photo for digest, photo in usable.items() if reading_name(digest) not in groups]
    jobs = []
    seconds = [batches.SECONDS_TO_READ] * len(due)
    for number, dealt in enumerate(batches.deal_images([1] * len(due), seconds, start.sizing)):
        run.save(ReadBatch([(due[i], FileStamp.of(Path(due[i].path))) for i in sorted(dealt)]), number)
        message = f"Read {counted(len(dealt), 'photograph')}"
        jobs.append(Job(message, len(dealt) * batches.SECONDS_TO_READ, batches.PAGE_MEGABYTES))
    run.write_jobs("read", jobs)
    files = replace(files, makes=[*map(run.reading_file, range(len(jobs)))])
    material = replace(material, training_marks=())  # Only the learning needs them.
    return replace(start, material=material, page_files=files, finder=finder), len(due)


def _plan_learning(run: RunFolder, marks: Sequence[Sample], name: str) -> None:
    run.save(
        TrainingSet(name, marks, {str(image): FileStamp.of(image) for image in {s.image for s in marks}})
    )
    message = f"Learn from {counted(len(marks), 'mark')}"
    run.write_jobs("learn", [Job(message, batches.learning_seconds(len(marks)), batches.PAGE_MEGABYTES)])
