"""Work out which photographs a run has to search, and once they are, add their letters to its corpus."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from samehand.corpus.found import admit, rejected_places
from samehand.corpus.material import Material
from samehand.corpus.records import Corpus, Sample
from samehand.plurals import counted
from samehand.settings import Settings
from samehand.store.files import digest_of
from samehand.store.folder import Store
from samehand.store.pages import (
    Group,
    finder_name,
    finds_name,
    read_finds,
    read_groups,
    read_record,
    strokes_name,
)
from samehand.store.runs import Job, RunFolder, image_stamp
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing

# Rough costs on one core, which only size the jobs and their progress bars.
_SECONDS_TO_DESCRIBE, _SECONDS_TO_SEARCH = 1.2, 2.0
_SECONDS_A_MARK, _LEAST_LEARNING, _MOST_LEARNING = 0.2, 15.0, 120.0
_MEGABYTES = 1200


def training_digest(material: Material, settings: Settings) -> str:
    """A digest of all that the finder is learnt from; empty if there are no marks.

    The clips of one document are sized and judged together, and two settings help to tell ink from ground.
    """
    together = defaultdict(list)
    for sample in material.training_marks:
        together[None if sample.region else sample.document].append((sample.key, sample.letter))
    taught = sorted(map(sorted, together.values()))
    return digest_of([taught, settings.ink, settings.writing])[:32] if taught else ""


def plan_search(
    run: RunFolder, material: Material, training: str, groups: Mapping[str, Group], sizing: Sizing
) -> tuple[dict[str, Group], int]:
    """Describe the jobs that make the records which ``groups`` lacks.

    Returns where every record that the run needs will then be, and how many photographs the jobs have.
    """
    work: list[dict[str, Any]] = []
    wanted: dict[str, Group] = {}
    for photo in material.photos:
        names = {"strokes": strokes_name(photo.digest)}
        if training and photo.digest not in material.settled:
            names["finds"] = finds_name(training, photo.digest)
        if not photo.fault:
            wanted |= {name: groups[name] for name in names.values() if name in groups}
            if due := {kind: name for kind, name in names.items() if name not in groups}:
                work.append({"path": photo.path, "stamp": image_stamp(Path(photo.path)), "due": due})

    finder = finder_name(training)
    run.write_jobs("learn", [])
    if finder in groups:
        wanted[finder] = groups[finder]
    elif any("finds" in page["due"] for page in work):
        wanted[finder] = _plan_learning(run, material.training_marks, finder)

    seconds = [
        _SECONDS_TO_DESCRIBE * ("strokes" in page["due"]) + _SECONDS_TO_SEARCH * ("finds" in page["due"])
        for page in work
    ]
    jobs = []
    for number, dealt in enumerate(batches.deal_images([1] * len(work), seconds, sizing)):
        pages = [work[i] for i in sorted(dealt)]
        run.write(f"search/{number}", {"pages": pages, "finder": wanted.get(finder)})
        wanted |= {name: (run.page_file(number), name) for page in pages for name in page["due"].values()}
        jobs.append(
            Job(f"Search {counted(len(pages), 'photograph')}", sum(seconds[i] for i in dealt), _MEGABYTES)
        )
    run.write_jobs("search", jobs)
    return wanted, len(work)


def _plan_learning(run: RunFolder, training_marks: Sequence[Sample], name: str) -> Group:
    stamps = {str(image): image_stamp(image) for image in {sample.image for sample in training_marks}}
    run.write("learn/0", {"name": name, "samples": [s.to_json() for s in training_marks], "stamps": stamps})
    message = f"Learn from {counted(len(training_marks), 'mark')}"
    run.write_jobs("learn", [Job(message, _learning_seconds(len(training_marks)), _MEGABYTES)])
    return run.finder_file(), name


def _learning_seconds(marks: int) -> float:
    return min(max(_SECONDS_A_MARK * marks, _LEAST_LEARNING), _MOST_LEARNING)


def search_seconds(material: Material) -> float:
    """What all the jobs on photographs take on one core, with nothing stored."""
    photographs = sum(not photo.fault for photo in material.photos)
    finding = _learning_seconds(len(material.training_marks)) + photographs * _SECONDS_TO_SEARCH
    return photographs * _SECONDS_TO_DESCRIBE + (finding if material.training_marks else 0)


def stored_groups(store: Store, files: Sequence[str], forced: Collection[str]) -> dict[str, Group]:
    """The records that may be used again, given the ``forced`` rules."""
    groups = read_groups(store, files)
    stale = ("finder", "finds") * ("learn" in forced) + ("strokes", "finds") * ("search" in forced)
    return {name: group for name, group in groups.items() if not name.startswith(stale)}


def gather_finds(
    run: RunFolder, store: Store, material: Material, training: str, groups: Mapping[str, Group]
) -> Corpus:
    """The corpus with the letters found so far, which ``album.json`` lists photograph by photograph."""
    rejected = rejected_places(run.settings().exclude_samples)
    samples, skipped, pages = list(material.corpus.samples), list(material.corpus.skipped), []
    for photo in material.photos:
        notes = [photo.fault] if photo.fault else []
        page = asdict(photo) | {"strokes": None, "finds": [], "size": None, "notes": notes}
        if not photo.fault and (group := groups.get(strokes_name(photo.digest))):
            record = read_record(store, group, arrays=False)
            page["strokes"] = None if record.reason else group
            page["notes"] += [*record.notes["warnings"], *filter(None, [record.reason])]
        if not photo.fault and (group := groups.get(finds_name(training, photo.digest))):
            searched = read_finds(store, group)
            admitted, refused = admit(photo, searched.finds, material.marked.get(photo.digest, ()), rejected)
            samples += [sample for sample, _ in admitted]
            skipped += refused
            page |= {"finds": [(sample.id, *find) for sample, find in admitted], "size": searched.size}
            page["notes"] += {searched.reason} - {"", *page["notes"]}
        pages.append(page)
    run.write("album", {"pages": pages, "files": sorted({file for file, _ in groups.values()})})
    return replace(material.corpus, samples=tuple(samples), skipped=tuple(skipped))
