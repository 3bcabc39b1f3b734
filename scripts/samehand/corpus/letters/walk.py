"""Go through what a corpus path holds, so that every file is either read or named."""

import os
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from samehand.corpus.companions.editions import find_editions
from samehand.corpus.companions.folder_tables import tables_among
from samehand.corpus.formats import folder, unread, yolo_classes
from samehand.corpus.formats.marks import Mark, MarkFile
from samehand.corpus.formats.recognition import MARKUP, TABLES, FormatReader, cause
from samehand.corpus.letters.clips_or_pages import are_photographs, are_small, are_smaller
from samehand.corpus.names import is_letter_like
from samehand.corpus.pattern import Pattern
from samehand.errors import SamehandError
from samehand.files.listing import (
    IMAGE_SUFFIXES,
    PHOTOGRAPH_SUFFIXES,
    list_beside,
    list_files,
    stem_of,
    suffix_of,
)
from samehand.files.tables import MissingColumns
from samehand.plurals import some_of
from samehand.settings import FOLDER_SETTINGS, Settings

_YAML = (".yaml", ".yml")
_NOT_LETTERS = ("truth", "known")
_MANIFEST = "manifest.json"
_MARKS = "marks.csv"
_SHORTEST_TABLE = 8  # Bytes.
_NEVER_NAMED = ("thumbs.db", "desktop.ini", FOLDER_SETTINGS)
_WHOLE_PAGE = "it seems to be a whole page; if it is a clip, set `pattern` to {document}/{letter}/*"


@dataclass(frozen=True)
class CorpusFiles:
    """``readings`` has one for each file that says something, and a last one for a folder itself.

    ``tables`` names the tables of pages and regions, which mark no letter.
    """

    readings: list[MarkFile]
    tables: list[str]


def corpus_path(path: Path, encoding: str | None) -> Path:
    """The YAML file of a YOLO data set stands for its folder."""
    is_data_set = (
        suffix_of(path.name) in _YAML and path.is_file() and yolo_classes.read_classes(path, encoding).names
    )
    return path.parent if is_data_set else path


def read_sources(path: Path, settings: Settings, pattern: Pattern | None) -> CorpusFiles:
    """Read a folder, or a file with those beside it that describe its images."""
    reader = FormatReader(settings)
    if path.is_dir():
        return _read_folder(path, reader, pattern)
    if suffix_of(path.name) in IMAGE_SUFFIXES:
        raise SamehandError(f"{path}: a corpus is a folder, a table or an annotation file, not one image")
    if suffix_of(path.name) == ".pdf":
        raise SamehandError(
            f"{path}: a PDF marks no letter; in a table of marks, name its pages as {path.name}#1"
        )
    if advice := unread.container(path.name) or unread.image(path.name):
        raise SamehandError(f"{path}: {advice}")
    readings = [MarkFile(path, path.name)]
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
    if not readings[0].marks and (advice := unread.manifest(path)):
        raise SamehandError(f"{path}: {advice}")
    if path.name != _MANIFEST and any(mark.document is None for mark in readings[0].marks):
        readings += _read_manifest(path.parent, settings)
    return CorpusFiles(readings, tables_among(path.parent, list_beside(path), settings))


def _read_manifest(folder: Path, settings: Settings) -> list[MarkFile]:
    """The IIIF manifest in ``folder``, if any: it says more about its images, though it adds no letters."""
    if not (folder / _MANIFEST).is_file():
        return []
    read = MarkFile(folder / _MANIFEST, _MANIFEST)
    try:
        FormatReader(settings).read_among_others(read)
    except SamehandError as error:
        return [
            MarkFile(
                read.path, read.name, warnings=[f"{_MANIFEST} is not read: {cause(str(error), read.path)}"]
            )
        ]
    warnings = [] if read.marks else read.warnings
    return [MarkFile(read.path, read.name, warnings=warnings, canvases=read.canvases)]


def _read_folder(root: Path, reader: FormatReader, pattern: Pattern | None) -> CorpusFiles:
    whole, settings = MarkFile(root, ""), reader.settings
    names = unclaimed(root, list_files(root, whole.warnings.append), settings)
    images = [name for name in names if suffix_of(name) in IMAGE_SUFFIXES]
    tables = tables_among(root, names, settings)
    others = sorted(set(names).difference(images, tables))
    layout = pattern if pattern and "letter" in pattern.fields else None
    clips = MarkFile(root, "")
    folder.read(clips, images, layout)
    fits_layout = layout and any(not mark.fault for mark in clips.marks)

    readings, broken = _read_each(root, [] if fits_layout else others, reader)
    _drop_lists_of_pages(readings, root, images)
    rest, spare = _unused(root, others, images, readings, broken, reader)
    marked = [reading.name for reading in readings if reading.marks]
    has_clips = not marked and _settle_clips(clips, settings, pattern)
    photographs = [name for name in names if suffix_of(name) in PHOTOGRAPH_SUFFIXES]
    if marked:
        are_pages = bool(settings.pages)
    else:
        are_pages = bool(photographs) and not (has_clips or layout or are_small(root, photographs))
    if not marked and not photographs:
        whole.warnings += [f"{r.name}: {advice}" for r in readings if (advice := unread.manifest(r.path))]
    if are_pages:
        editions = set(find_editions(root, others, photographs, settings.encoding).values())
        editions -= {reading.name for reading in readings if reading.marks}
        readings = [reading for reading in readings if reading.name not in editions]
        broken = {name: why for name, why in broken.items() if name not in editions}
        rest, spare = [name for name in rest if name not in editions], [*spare, *sorted(editions)]
    # Among photographs, a broken file is a sidecar unless it shows signs of marks.
    lost = {name: why for name, why in broken.items() if not are_pages or unread.meant_as_marks(root / name)}
    if marked:
        _note_broken(whole, lost, marked, settings.max_skipped)
        whole.images = images
    elif lost and not has_clips:
        raise SamehandError("\n".join(dict.fromkeys(lost.values())))
    else:
        whole.warnings += clips.warnings
        whole.notes, spare = clips.notes, [*spare, *clips.passed_over]
        whole.marks = [*clips.marks, *([] if are_pages else folder.unread_clips(images, rest, layout))]
    whole.warnings += [
        f"{name} is not read: {cause(why, root / name)}"
        for name, why in broken.items()
        if not (marked and name in lost)
    ]
    lost_clips = {mark.origin for mark in whole.marks}
    suspects = _name_the_rest(whole, [name for name in rest if name not in lost_clips], images)
    whole.passed_over += spare
    if not marked and not any(mark.document for mark in whole.marks):
        _settle_unmarked(whole, readings, suspects, are_pages, bool(images) and not layout)
    return CorpusFiles([*readings, whole], tables)


def _unused(
    root: Path,
    others: Sequence[str],
    images: Sequence[str],
    readings: Sequence[MarkFile],
    broken: Collection[str],
    reader: FormatReader,
) -> tuple[list[str], list[str]]:
    """The ``others`` of which nothing has been said, and apart from those, the twins of ``images``."""
    used = {*broken, *(reading.name for reading in readings if _says_something(reading))}
    if _size(root / _MARKS) < _SHORTEST_TABLE or any(reading.name == _MARKS for reading in readings):
        used.add(_MARKS)  # It may well be empty so far.
    lists = {classes.path for classes in reader.classes.values()}
    rest = [name for name in others if name not in used and root / name not in lists]
    stems = set(map(stem_of, images))
    # An image that also lies there in a kind that is read, as a camera's raw file does, is no loss.
    spare = [name for name in rest if unread.image(name) and name.rpartition(".")[0] in stems]
    return sorted(set(rest).difference(spare)), spare


def _settle_unmarked(
    whole: MarkFile, readings: Sequence[MarkFile], suspects: Sequence[Path], are_pages: bool, has_images: bool
) -> None:
    """Nothing names a letter. Among photographs that is no fault, unless there are unread marks."""
    suspects = [*suspects, *(reading.path for reading in readings if reading.format == unread.FORMAT)]
    if are_pages and not any(map(unread.surely_marks, suspects)):
        whole.unmarked = True
        _disown(readings)
    elif suspects or any(reading.format for reading in readings):
        whole.marks = []  # The images are no clips, and the warnings say why nothing marks them.
        if are_pages:
            whole.warnings.append(
                "the marks are not used; for the photographs alone, give the folder as --pages"
            )
    else:
        whole.unmarked = has_images


def _says_something(reading: MarkFile) -> bool:
    """A file with no marks is accounted for by its warning."""
    return bool(reading.marks or reading.warnings or reading.owners or reading.canvases)


def _disown(readings: Sequence[MarkFile]) -> None:
    """Only pages.csv joins photographs that have no marks."""
    for reading in readings:
        if reading.owners:
            reading.notes.clear()
            reading.warn("is not used; if it gives the documents of the photographs, call it pages.csv")


def _settle_clips(clips: MarkFile, settings: Settings, pattern: Pattern | None) -> bool:
    """Are there clips? Pages at the depth of clips are none, and pages beside clips are not misplaced."""
    fitting = [mark for mark in clips.marks if not mark.fault]
    if pattern and "letter" in pattern.fields:
        are_pages = False
    elif settings.pages and Path(settings.pages).resolve() == clips.path.resolve():
        # The folder is said to hold photographs, so only what is far smaller than those is a clip.
        others = [mark.image for mark in clips.marks if mark.fault]
        are_pages = not are_smaller(clips.path, [mark.image for mark in fitting], others)
    elif pattern and not settings.pages:  # It names documents and no letters, so it is one for pages.
        are_pages = not are_small(clips.path, [mark.image for mark in fitting])
    else:
        are_pages = are_photographs(clips.path, clips.marks)
    if fitting and are_pages:
        clips.notes.append(f"{fitting[0].image}: {_WHOLE_PAGE}")
        clips.warnings.clear()
        for mark in fitting:
            mark.document, mark.letter, mark.fault = None, "", _WHOLE_PAGE
    _pass_over_pages(clips, settings)
    return any(not mark.fault for mark in clips.marks)


def _drop_lists_of_pages(readings: Sequence[MarkFile], root: Path, images: Sequence[str]) -> None:
    """A catalogue with the columns file and label reads like a table of clips."""
    for reading in readings:
        marks = reading.marks
        if reading.format != "table" or not marks or any(m.region or is_letter_like(m.letter) for m in marks):
            continue
        has_documents = any(mark.document for mark in marks)
        if are_photographs(reading.path.parent, marks) if has_documents else not are_small(root, images):
            marks.clear()
            reading.warn("is not read, since it has no boxes, and its images seem to be whole pages")


def _read_each(root: Path, names: list[str], reader: FormatReader) -> tuple[list[MarkFile], dict[str, str]]:
    """The files that say something, and the error of each that cannot be read."""
    readings, broken = [], {}
    for name in filter(_may_mark, names):
        reading = MarkFile(root / name, name)
        try:
            if reader.read_among_others(reading):
                readings.append(reading)
        except SamehandError as error:
            broken[name] = str(error)
    return readings, broken


def _note_broken(whole: MarkFile, broken: dict[str, str], marked: list[str], max_skipped: float) -> None:
    """Nobody knows how many letters a broken file holds, so its size stands in for them."""
    lost, kept = (sum(_size(whole.path / name) for name in group) for group in (broken, marked))
    if lost > max_skipped * (lost + kept):
        messages = dict.fromkeys(broken.values())
        raise SamehandError("\n".join(["too much of the corpus cannot be read:", *messages]))
    for name, message in broken.items():
        why = cause(message, whole.path / name)
        whole.marks.append(Mark(name, fault=f"the file cannot be read: {why}"))
        whole.warnings.append(f"{name} cannot be read, so all its letters are missing: {why}")


def _pass_over_pages(clips: MarkFile, settings: Settings) -> None:
    """Beside clips, a folder of far larger images is one of photographs, and not of misplaced clips."""
    if not (fitting := [mark.image for mark in clips.marks if not mark.fault]):
        return
    root, folders = clips.path, defaultdict(list)
    for mark in clips.marks:
        if mark.fault and "/" in mark.image:
            folders[mark.image.rpartition("/")[0]].append(mark.image)
    passed = set()
    for name, images in folders.items():
        is_named = (root / name).is_relative_to(settings.pages or root / "pages")
        if is_named or (not are_small(root, images) and are_smaller(root, fitting, images)):
            passed.update(images)
            clips.passed_over += [f"{name}/"] * (not is_named)
    clips.marks = [mark for mark in clips.marks if mark.image not in passed]
    if passed and not settings.pages:
        names = ", ".join(sorted({image.partition("/")[0] for image in passed}))
        clips.warnings.append(f"the photographs in {names} are not used; to search them, give --pages")


def unclaimed(root: Path, names: Sequence[str], settings: Settings) -> list[str]:
    """The files that are not the system's, and that no setting names, alone or with their folder."""
    given = (settings.known, settings.aliases, settings.corrections, settings.learn_from)
    real_root = root.resolve()
    named = {Path(path).expanduser().resolve() for path in given if path} - {real_root / _MARKS}
    inner = tuple(f"{path}{os.sep}" for path in named if not real_root.is_relative_to(path))
    return [
        name
        for name in names
        if name.rpartition("/")[2].lower() not in _NEVER_NAMED
        and not (inner and f"{real_root / name}{os.sep}".startswith(inner))
        and not (
            inner and suffix_of(name) not in IMAGE_SUFFIXES and Path(os.path.realpath(root / name)) in named
        )
    ]


def _may_mark(name: str) -> bool:
    is_table = suffix_of(name) in (*TABLES, ".txt")
    return suffix_of(name) in MARKUP or (is_table and Path(name).stem.lower() not in _NOT_LETTERS)


def _name_the_rest(whole: MarkFile, names: list[str], images: list[str]) -> list[Path]:
    """Warn of the files that may hold letters, each kind once, and return them. List the others."""
    stems = {stem_of(image.rpartition("/")[2]) for image in images}
    kinds, suspects = defaultdict(list), []
    for name in names:
        stem = stem_of(Path(name).stem)
        advice = "" if stem.lower() in _NOT_LETTERS else unread.annotation(whole.path / name, stem in stems)
        suspects += [whole.path / name] if advice else []
        kinds[advice or unread.container(name) or unread.image(name)].append(name)
    whole.passed_over = kinds.pop("", [])
    whole.warnings += [f"{some_of(group, 3)}: {advice}" for advice, group in kinds.items()]
    return suspects


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
