"""Recognise what a corpus path holds, and have each file read by the module for its format."""

import os
from pathlib import Path

from samehand.corpus.formats import alto, coco, folder, labelme, page, table, w3c
from samehand.corpus.formats.marks import Mark, Reading
from samehand.corpus.pattern import Pattern
from samehand.errors import SamehandError
from samehand.files.listing import IMAGE_SUFFIXES, list_files, suffix_of
from samehand.files.markup import read_json, read_xml
from samehand.files.tables import MissingColumns
from samehand.settings import Settings

_TABLES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm")
_JSON = (".json", ".jsonld")
_XML = (".xml", ".alto")
_XML_ROOTS = {"pcgts": page.read, "alto": alto.read}
_NOT_LETTERS = ("truth", "known")


def read_sources(path: Path, settings: Settings, pattern: Pattern | None) -> list[Reading]:
    """One Reading for each annotation file, or one for a folder of clips."""
    if path.is_dir():
        return _read_folder(path, settings, pattern)
    if suffix_of(path.name) in IMAGE_SUFFIXES:
        raise SamehandError(f"{path}: a corpus is a folder, a table or an annotation file, not one image")
    readings = [Reading(path, path.name)]
    if not _read_file(readings[0], settings):
        raise SamehandError(f"{path}: not COCO, W3C or IIIF annotations, LabelMe, PAGE XML or ALTO")
    # Two files beside it may say more about its images, though they add no letters.
    for name in ("manifest.json", "pages.csv", "pages.tsv", "pages.xlsx"):
        needed = any(mark.document is None and mark.image for mark in readings[0].marks)
        if needed and name != path.name and path.with_name(name).is_file():
            extra = Reading(path.with_name(name), name)
            _read_file(extra, settings, among_others=True)
            readings.append(Reading(extra.path, name, canvases=extra.canvases, owners=extra.owners))
    return readings


def _read_file(reading: Reading, settings: Settings, among_others: bool = False) -> bool:
    """Fill ``reading``, and tell if the file is in a format of ours."""
    if suffix_of(reading.name) in _JSON:
        data = read_json(reading.path, settings.encoding)
        for module in (labelme, coco, w3c):
            if module.recognises(data):
                module.read(reading, data)
                return True
        return False
    if suffix_of(reading.name) in _XML:
        root = read_xml(reading.path, settings.encoding)
        if reader := _XML_ROOTS.get(root.tag.lower()):
            reader(reading, root)
        return reader is not None
    try:
        table.read(reading, settings.encoding)
    except MissingColumns as missing:
        if not among_others:
            raise
        table.read_owners(reading, settings.encoding, missing)
    return True


def _read_folder(root: Path, settings: Settings, pattern: Pattern | None) -> list[Reading]:
    whole = Reading(root, "")
    names = list_files(root, whole.warnings.append)
    images = [name for name in names if suffix_of(name) in IMAGE_SUFFIXES]
    if pattern and "letter" in pattern.fields:
        folder.read(whole, images, pattern)
        return [whole]

    readings, broken = [], {}
    for name in _annotation_files(root, names, settings):
        reading = Reading(root / name, name)
        try:
            _read_file(reading, settings, among_others=True)
            readings.append(reading)
        except SamehandError as error:
            broken[name] = str(error)
    marked = [reading.name for reading in readings if reading.marks]
    if not marked:
        folder.read(whole, images, None)
        if broken and all(mark.fault for mark in whole.marks):
            raise SamehandError("\n".join(broken.values()))
        if all(mark.fault for mark in whole.marks) and any(reading.warnings for reading in readings):
            return readings  # Their warnings say why they hold no letters.
        whole.warnings += [f"not read: {message}" for message in broken.values()]
        return [whole]

    # Nobody knows how many letters a broken file holds, so its size stands in for them.
    lost, kept = (sum(_size(root / name) for name in group) for group in (broken, marked))
    if lost > settings.max_skipped * (lost + kept):
        raise SamehandError("\n".join(["too much of the corpus cannot be read:", *broken.values()]))
    for name, message in broken.items():
        cause = message.removeprefix(str(root / name)).lstrip(":, ")
        whole.marks.append(Mark(name, fault=f"the file cannot be read: {cause}"))
        whole.warnings.append(f"{name} cannot be read, so all its letters are missing: {cause}")
    whole.images = images
    return [*readings, whole]


def _annotation_files(root: Path, names: list[str], settings: Settings) -> list[str]:
    others = {Path(path).expanduser().resolve() for path in (settings.known, settings.aliases) if path}
    return [
        name
        for name in names
        if suffix_of(name) in (*_TABLES, *_JSON, *_XML)
        and not (suffix_of(name) in _TABLES and Path(name).stem.lower() in _NOT_LETTERS)
        and Path(os.path.realpath(root / name)) not in others
    ]


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0
