"""Go through what a corpus path holds, so that every file is either read or named."""

import os
from collections import defaultdict
from pathlib import Path

from samehand.corpus.formats import folder, unread, yolo_classes
from samehand.corpus.formats.marks import Mark, Reading
from samehand.corpus.formats.reader import MARKUP, TABLES, Reader, cause
from samehand.corpus.pattern import Pattern
from samehand.errors import SamehandError
from samehand.files.listing import IMAGE_SUFFIXES, list_files, stem_of, suffix_of
from samehand.files.tables import MissingColumns
from samehand.settings import Settings

_YAML = (".yaml", ".yml")
_NOT_LETTERS = ("truth", "known")
_COMPANIONS = ("manifest.json", "pages.csv", "pages.tsv", "pages.xlsx")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


def corpus_path(path: Path, encoding: str | None) -> Path:
    """The YAML file of a YOLO data set stands for its folder."""
    is_data_set = (
        suffix_of(path.name) in _YAML and path.is_file() and yolo_classes.read_classes(path, encoding).names
    )
    return path.parent if is_data_set else path


def read_sources(path: Path, settings: Settings, pattern: Pattern | None) -> list[Reading]:
    """One Reading for each file that says something, and a last one for a folder itself."""
    reader = Reader(settings)
    if path.is_dir():
        return _read_folder(path, reader, pattern)
    if suffix_of(path.name) in IMAGE_SUFFIXES:
        raise SamehandError(f"{path}: a corpus is a folder, a table or an annotation file, not one image")
    if advice := unread.container(path.name) or unread.image(path.name):
        raise SamehandError(f"{path}: {advice}")
    readings = [Reading(path, path.name)]
    try:
        is_read = reader.read(readings[0])
    except SamehandError as error:
        is_no_table = isinstance(error, MissingColumns) and not error.found
        if suffix_of(path.name) in (*TABLES, *MARKUP) or (_may_mark(path.name) and not is_no_table):
            raise
        advice = unread.annotation(path, has_namesake=True)
        raise SamehandError(f"{path}: {advice}") if advice else error from None
    if not is_read:
        advice = unread.annotation(path, has_namesake=True) or f"marks nothing in {unread.READ}"
        raise SamehandError(f"{path}: {advice}")
    if any(mark.document is None for mark in readings[0].marks):
        readings += read_companions(path.parent, settings, besides=path.name)
    return readings


def read_companions(folder: Path, settings: Settings, besides: str = "") -> list[Reading]:
    """The files in ``folder`` that may say more about its images, though they add no letters."""
    readings = []
    for name in _COMPANIONS:
        if name != besides and (folder / name).is_file():
            extra = Reading(folder / name, name)
            Reader(settings).read_among_others(extra)
            warnings = [] if extra.marks else extra.warnings
            readings.append(
                Reading(extra.path, name, warnings=warnings, canvases=extra.canvases, owners=extra.owners)
            )
    return readings


def _read_folder(root: Path, reader: Reader, pattern: Pattern | None) -> list[Reading]:
    whole = Reading(root, "")
    names = list_files(root, whole.warnings.append)
    images = [name for name in names if suffix_of(name) in IMAGE_SUFFIXES]
    others = _other_files(root, names, reader.settings)
    layout = pattern if pattern and "letter" in pattern.fields else None
    clips = Reading(root, "")
    folder.read(clips, images, layout)
    _pass_over_pages(clips, reader.settings)
    has_clips = any(not mark.fault for mark in clips.marks)

    readings, broken = _read_each(root, [] if layout and has_clips else others, reader)
    used = {*broken, *(reading.name for reading in readings)}
    lists = {classes.path for classes in reader.classes.values()}
    rest = [name for name in others if name not in used and root / name not in lists]
    stems = set(map(stem_of, images))
    # An image that also lies there in a kind that is read, as a camera's raw file does, is no loss.
    spare = [name for name in rest if unread.image(name) and name.rpartition(".")[0] in stems]
    rest = sorted(set(rest).difference(spare))

    if marked := [reading.name for reading in readings if reading.marks]:
        _note_broken(whole, broken, marked, reader.settings.max_skipped)
        whole.images = images
    elif broken and not has_clips:
        raise SamehandError("\n".join(dict.fromkeys(broken.values())))
    else:
        whole.warnings += [*clips.warnings, *(f"not read: {message}" for message in broken.values())]
        whole.marks = [*clips.marks, *folder.unread_clips(images, rest, layout)]
    lost_clips = {mark.origin for mark in whole.marks}
    _name_the_rest(whole, [name for name in rest if name not in lost_clips], images)
    whole.passed_over += spare
    if not marked and not any(mark.document for mark in whole.marks):
        if any(reading.format for reading in (*readings, whole)):
            whole.marks = []  # The images are no clips, and the warnings say why nothing marks them.
        else:
            whole.unmarked = bool(images) and not layout
    return [*readings, whole]


def _read_each(root: Path, names: list[str], reader: Reader) -> tuple[list[Reading], dict[str, str]]:
    """The files that say something, and the error of each that cannot be read."""
    readings, broken = [], {}
    for name in filter(_may_mark, names):
        reading = Reading(root / name, name)
        try:
            if reader.read_among_others(reading):
                readings.append(reading)
        except SamehandError as error:
            broken[name] = str(error)
    return readings, broken


def _note_broken(whole: Reading, broken: dict[str, str], marked: list[str], max_skipped: float) -> None:
    """Nobody knows how many letters a broken file holds, so its size stands in for them."""
    lost, kept = (sum(_size(whole.path / name) for name in group) for group in (broken, marked))
    if lost > max_skipped * (lost + kept):
        messages = dict.fromkeys(broken.values())
        raise SamehandError("\n".join(["too much of the corpus cannot be read:", *messages]))
    for name, message in broken.items():
        why = cause(message, whole.path / name)
        whole.marks.append(Mark(name, fault=f"the file cannot be read: {why}"))
        whole.warnings.append(f"{name} cannot be read, so all its letters are missing: {why}")


def _pass_over_pages(clips: Reading, settings: Settings) -> None:
    """Beside clips, the images in a folder of pages are photographs, and not clips that were misplaced."""
    pages = Path(settings.pages) if settings.pages else clips.path / "pages"
    kept = [
        mark for mark in clips.marks if not (mark.fault and (clips.path / mark.image).is_relative_to(pages))
    ]
    if len(kept) < len(clips.marks) and any(not mark.fault for mark in kept):
        clips.marks = kept
        if not settings.pages:
            clips.warnings.append("the photographs in pages are not used; to search them, give it as --pages")


def _other_files(root: Path, names: list[str], settings: Settings) -> list[str]:
    """The files that are no images, and that no setting names."""
    named = {Path(path).expanduser().resolve() for path in (settings.known, settings.aliases) if path}
    return [
        name
        for name in names
        if suffix_of(name) not in IMAGE_SUFFIXES
        and name.rpartition("/")[2].lower() not in _SYSTEM_FILES
        and not (named and Path(os.path.realpath(root / name)) in named)
    ]


def _may_mark(name: str) -> bool:
    is_table = suffix_of(name) in (*TABLES, ".txt")
    return suffix_of(name) in MARKUP or (is_table and Path(name).stem.lower() not in _NOT_LETTERS)


def _name_the_rest(whole: Reading, names: list[str], images: list[str]) -> None:
    """Warn of the files that may hold letters, each kind once, and list the others."""
    stems = {stem_of(image.rpartition("/")[2]) for image in images}
    kinds = defaultdict(list)
    for name in names:
        stem = stem_of(Path(name).stem)
        advice = "" if stem.lower() in _NOT_LETTERS else unread.annotation(whole.path / name, stem in stems)
        if advice:
            whole.format = unread.FORMAT
        kinds[advice or unread.container(name) or unread.image(name)].append(name)
    whole.passed_over = kinds.pop("", [])
    for advice, group in kinds.items():
        more = f" and {len(group) - 3:,} more" if len(group) > 3 else ""
        whole.warnings.append(f"{', '.join(group[:3])}{more}: {advice}")


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
