"""Once the photographs are read: judge each beside the others, and work out which are still to search."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from samehand.corpus.photographs.album import Photo
from samehand.page.review import PageDecision, review
from samehand.plurals import counted
from samehand.store.folder import Store
from samehand.store.index import AlbumPage, Group
from samehand.store.pages import finds_name, reading_name, strokes_name, vector_name
from samehand.store.readings import Glance, read_glances
from samehand.store.runs import Job, RunFolder
from samehand.workflow.plan import batches
from samehand.workflow.plan.start import Reviewed, Start
from samehand.workflow.records import FileStamp, PageTask, SearchBatch


def plan_search(run: RunFolder, store: Store, start: Start) -> tuple[Reviewed, int]:
    """List the jobs of ``search``. Returns the pages as they are judged, and how many those jobs have."""
    photos = start.material.photos
    groups = start.page_files.groups(store, start.dry) if photos else {}
    pages = list(_judged(store, start, groups))
    due = {
        photo.digest: task
        for photo, page in zip(photos, pages, strict=True)
        if (task := _task(photo, page, start, groups))
    }
    tasks = list(due.values())
    seconds = [
        batches.SECONDS_TO_DESCRIBE * (1 if task.strokes else 0.1)
        + batches.SECONDS_TO_SEARCH * bool(task.finds)
        for task in tasks
    ]
    jobs = []
    for number, dealt in enumerate(batches.deal_images([1] * len(tasks), seconds, start.sizing)):
        run.save(SearchBatch([tasks[i] for i in sorted(dealt)], start.finder), number)
        message = f"Search {counted(len(dealt), 'photograph')}"
        jobs.append(Job(message, sum(seconds[i] for i in dealt), batches.PAGE_MEGABYTES))
    run.write_jobs("search", jobs)
    makes = [*start.page_files.makes, *map(run.page_file, range(len(jobs)))]
    return Reviewed(replace(start, page_files=replace(start.page_files, makes=makes)), pages), len(tasks)


def _judged(store: Store, start: Start, groups: Mapping[str, Group]) -> Iterator[AlbumPage]:
    """Each photograph with its reading, its turn, and what keeps it from being evidence."""
    photos = {_title(photo): photo for photo in start.material.photos if not photo.fault}
    read = {title: groups[name] for title, p in photos.items() if (name := reading_name(p.digest)) in groups}
    glances = dict(zip(read, read_glances(store, read.values()), strict=True))
    decisions = review({title: glance.summary for title, glance in glances.items() if glance.summary})
    for photo in start.material.photos:
        page = AlbumPage(photo.name, photo.document, photo.path, digest=photo.image_digest)
        page = replace(page, book=photo.book, folio=photo.folio, part_of=photo.part_of)
        title = _title(photo)
        if fault := photo.fault or (title in glances and title not in decisions and glances[title].refusal):
            yield replace(page, notes=[fault], withheld=fault)
        elif title in glances:
            page = replace(page, reading=read[title])
            yield _with_reading(page, glances[title], decisions[title], photos)
        else:  # A dry run has not read it.
            yield page


def _title(photo: Photo) -> str:
    return f"{photo.name} ({photo.document})" if photo.inside else photo.name


def _with_reading(
    page: AlbumPage, glance: Glance, decision: PageDecision, photos: Mapping[str, Photo]
) -> AlbumPage:
    withheld = ""
    if decision.copy_of:
        withheld = f"it is a second copy of {decision.copy_of}"
    elif decision.unclear:
        withheld = "it seems to be turned, and its way up is unclear"
    return replace(
        page,
        notes=[note for note in dict.fromkeys([*glance.notes, *decision.notes, glance.refusal]) if note],
        size=glance.size,
        turned=decision.turned,
        letter_size=0.0 if glance.refusal else glance.letter_size,
        withheld=withheld,
        unclear=decision.unclear,
        shares=[photos[title].document for title in (decision.copy_of, *decision.shares) if title],
    )


def _task(photo: Photo, page: AlbumPage, start: Start, groups: Mapping[str, Group]) -> PageTask | None:
    """What is still to be made of a photograph, if anything."""
    if page.withheld:
        return None
    names = {}
    if page.letter_size or not page.reading:
        names["strokes"] = strokes_name(photo.digest, page.turned)
        names["vector"] = vector_name(photo.digest, page.turned)
    if start.training and photo.image_digest not in start.material.settled:
        names["finds"] = finds_name(start.training, photo.digest, page.turned)
    if not (due := {kind: name for kind, name in names.items() if name not in groups}):
        return None
    described = groups.get(names["strokes"]) if "vector" in due else None
    return PageTask(
        photo, FileStamp.of(Path(photo.path)), page.reading or ("", ""), page.turned, described, **due
    )
