"""Work out which photographs a run has to search, and once they are, add their letters to its corpus."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from samehand.corpus.found import admit, rejected_places
from samehand.corpus.records import Corpus
from samehand.grid import batches
from samehand.grid.batches import Sizing
from samehand.grid.files import digest_of
from samehand.grid.pages import (
    Group,
    finder_name,
    finds_name,
    read_finds,
    read_groups,
    read_record,
    strokes_name,
)
from samehand.grid.store import Store
from samehand.pipeline.jobs import Job, RunFolder, image_stamp
from samehand.pipeline.material import Material
from samehand.plurals import counted

# Rough costs on one core, which only size and balance the jobs.
_SECONDS_TO_DESCRIBE, _SECONDS_TO_SEARCH, _SECONDS_TO_LEARN = 1.2, 2.0, 120.0
_MEGABYTES = 1200


def lesson_of(material: Material) -> str:
    """A digest of all that the finder is learnt from; empty if there are no marks."""
    taught = sorted((sample.key, sample.letter) for sample in material.teachers)
    return digest_of(taught)[:32] if taught else ""


def plan_search(
    run: RunFolder, material: Material, groups: Mapping[str, Group], sizing: Sizing
) -> dict[str, Group]:
    """Describe the jobs that make the records which ``groups`` lacks. Returns where all will then be."""
    lesson = lesson_of(material)
    work: list[dict[str, Any]] = []
    wanted: dict[str, Group] = {}
    for leaf in material.leaves:
        names = {"strokes": strokes_name(leaf.digest)}
        if lesson and leaf.digest not in material.settled:
            names["finds"] = finds_name(lesson, leaf.digest)
        if not leaf.fault:
            wanted |= {name: groups[name] for name in names.values() if name in groups}
            if due := {kind: name for kind, name in names.items() if name not in groups}:
                work.append({"path": leaf.path, "stamp": image_stamp(Path(leaf.path)), "due": due})

    must_learn = any("finds" in page["due"] for page in work) and finder_name(lesson) not in groups
    if must_learn:
        samples = [sample.to_json() for sample in material.teachers]
        stamps = {str(image): image_stamp(image) for image in {sample.image for sample in material.teachers}}
        run.write("learn/0", {"name": finder_name(lesson), "samples": samples, "stamps": stamps})
        wanted[finder_name(lesson)] = run.finder_file(), finder_name(lesson)
    elif finder_name(lesson) in groups:
        wanted[finder_name(lesson)] = groups[finder_name(lesson)]
    message = f"Learn from {counted(len(material.teachers), 'mark')}"
    run.write_jobs("learn", [Job(message, _SECONDS_TO_LEARN, _MEGABYTES)] * must_learn)

    seconds = [
        _SECONDS_TO_DESCRIBE * ("strokes" in page["due"]) + _SECONDS_TO_SEARCH * ("finds" in page["due"])
        for page in work
    ]
    jobs = []
    for number, dealt in enumerate(batches.deal_images([1] * len(work), seconds, sizing)):
        pages = [work[i] for i in sorted(dealt)]
        run.write(f"search/{number}", {"pages": pages, "finder": wanted.get(finder_name(lesson))})
        wanted |= {name: (run.page_file(number), name) for page in pages for name in page["due"].values()}
        jobs.append(
            Job(f"Search {counted(len(pages), 'photograph')}", sum(seconds[i] for i in dealt), _MEGABYTES)
        )
    run.write_jobs("search", jobs)
    return wanted


def stored_groups(store: Store, files: Sequence[str], forced: Collection[str]) -> dict[str, Group]:
    """The records that may be used again, given the ``forced`` rules."""
    groups = read_groups(store, files)
    stale = ("finder", "finds") * ("learn" in forced) + ("strokes", "finds") * ("search" in forced)
    return {name: group for name, group in groups.items() if not name.startswith(stale)}


def gather_finds(
    run: RunFolder, store: Store, material: Material, lesson: str, groups: Mapping[str, Group]
) -> Corpus:
    """The corpus with the letters found so far, which ``album.json`` lists photograph by photograph."""
    rejected = rejected_places(run.settings().exclude_samples)
    samples, skipped, pages = list(material.corpus.samples), list(material.corpus.skipped), []
    for leaf in material.leaves:
        page = asdict(leaf) | {
            "strokes": None,
            "finds": [],
            "size": None,
            "notes": [leaf.fault] * bool(leaf.fault),
        }
        if not leaf.fault and (group := groups.get(strokes_name(leaf.digest))):
            record = read_record(store, group, arrays=False)
            page["strokes"] = None if record.reason else group
            page["notes"] += [*record.notes["warnings"], *filter(None, [record.reason])]
        if not leaf.fault and (group := groups.get(finds_name(lesson, leaf.digest))):
            searched = read_finds(store, group)
            admitted, refused = admit(leaf, searched.finds, material.marked.get(leaf.digest, ()), rejected)
            samples += [sample for sample, _ in admitted]
            skipped += refused
            page |= {"finds": [(sample.id, *find) for sample, find in admitted], "size": searched.size}
            page["notes"] += {searched.reason} - {"", *page["notes"]}
        pages.append(page)
    run.write(
        "album",
        {"pages": pages, "files": sorted({file for file, _ in groups.values()})},
    )
    return replace(material.corpus, samples=tuple(samples), skipped=tuple(skipped))
