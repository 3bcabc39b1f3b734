"""Work out which photographs a run has to search, and once they are, add their letters to its corpus."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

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
from samehand.store.records import Album, AlbumPage, FoundLetter
from samehand.store.runs import Job, RunFolder
from samehand.workflow.plan import batches
from samehand.workflow.plan.batches import Sizing
from samehand.workflow.records import PageTask, SearchBatch, Stamp, TrainingSet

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
    work: list[PageTask] = []
    wanted: dict[str, Group] = {}
    for photo in material.photos:
        kinds = {"strokes": strokes_name(photo.digest)}
        if training and photo.image_digest not in material.settled:
            kinds["finds"] = finds_name(training, photo.digest)
        if not photo.fault:
            wanted |= {name: groups[name] for name in kinds.values() if name in groups}
            if due := {kind: name for kind, name in kinds.items() if name not in groups}:
                work.append(PageTask(photo, Stamp.of(Path(photo.path)), **due))

    finder = finder_name(training)
    run.write_jobs("learn", [])
    if finder in groups:
        wanted[finder] = groups[finder]
    elif any(page.finds for page in work):
        wanted[finder] = _plan_learning(run, material.training_marks, finder)

    seconds = [
        _SECONDS_TO_DESCRIBE * bool(page.strokes) + _SECONDS_TO_SEARCH * bool(page.finds) for page in work
    ]
    jobs = []
    for number, dealt in enumerate(batches.deal_images([1] * len(work), seconds, sizing)):
        pages = [work[i] for i in sorted(dealt)]
        run.save(SearchBatch(pages, wanted.get(finder)), number)
        names = [name for page in pages for name in (page.strokes, page.finds) if name]
        wanted |= {name: (run.page_file(number), name) for name in names}
        jobs.append(
            Job(f"Search {counted(len(pages), 'photograph')}", sum(seconds[i] for i in dealt), _MEGABYTES)
        )
    run.write_jobs("search", jobs)
    return wanted, len(work)


def _plan_learning(run: RunFolder, training_marks: Sequence[Sample], name: str) -> Group:
    stamps = {str(image): Stamp.of(image) for image in {sample.image for sample in training_marks}}
    run.save(TrainingSet(name, training_marks, stamps))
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
        page = AlbumPage(photo.name, photo.document, photo.path)
        notes = [photo.fault]
        if not photo.fault and (group := groups.get(strokes_name(photo.digest))):
            record = read_record(store, group, arrays=False)
            page = replace(page, strokes=None if record.reason else group)
            notes += [*record.notes["warnings"], record.reason]
        if not photo.fault and (group := groups.get(finds_name(training, photo.digest))):
            searched = read_finds(store, group)
            admitted, refused = admit(
                photo, searched.finds, material.marked.get(photo.image_digest, ()), rejected
            )
            samples += [sample for sample, _ in admitted]
            skipped += refused
            finds = [FoundLetter(sample.id, *find) for sample, find in admitted]
            page = replace(page, finds=finds, size=searched.size)
            notes.append(searched.reason)
        pages.append(replace(page, notes=[note for note in dict.fromkeys(notes) if note]))
    run.save(Album(pages, sorted({file for file, _ in groups.values()})))
    return replace(material.corpus, samples=tuple(samples), skipped=tuple(skipped))
