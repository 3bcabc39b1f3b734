"""Recognise the format of a file, and have the module for that format read it."""

from contextlib import suppress
from pathlib import Path

from samehand.corpus.formats import (
    alto,
    coco,
    cvat,
    dota,
    label_studio,
    labelme,
    page,
    table,
    tei,
    unread,
    via,
    via3,
    voc,
    w3c,
    yolo,
    yolo_classes,
)
from samehand.corpus.formats.marks import MarkFile
from samehand.errors import SamehandError
from samehand.files.listing import suffix_of
from samehand.files.markup import read_json, read_xml
from samehand.files.tables import MissingColumns
from samehand.files.text import read_text
from samehand.settings import Settings

TABLES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm")
_JSON = (".json", ".jsonld")
MARKUP = (*_JSON, ".xml", ".alto", ".tei")
_JSON_FORMATS = (labelme, coco, label_studio, via3, via, w3c)
_XML_FORMATS = (page, alto, voc, cvat, tei)


class FormatReader:
    """Reads single files. ``classes`` keeps the names of YOLO's classes for each folder of labels."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.classes: dict[Path, yolo_classes.Classes] = {}

    def read(self, reading: MarkFile) -> bool:
        """Fill ``reading``, and tell if the file is in a format of ours. Any other suffix means a table."""
        suffix, encoding = suffix_of(reading.name), self.settings.encoding
        if suffix in MARKUP:
            parse, formats = (read_json, _JSON_FORMATS) if suffix in _JSON else (read_xml, _XML_FORMATS)
            content = parse(reading.path, encoding)
            module = next((module for module in formats if module.recognises(content)), None)
            if module:
                module.read(reading, content)
            return module is not None
        text = read_text(reading.path, encoding) if suffix == ".txt" else ""
        if dota.recognises(text):
            dota.read(reading, text)
        elif yolo.recognises(text):
            reading.format, folder = "YOLO", reading.path.parent
            if folder not in self.classes:
                self.classes[folder] = yolo_classes.find_classes(folder, encoding, reading.name.count("/"))
            yolo.read(reading, text, self.classes[folder])
        else:
            self._read_table(reading)
        return True

    def _read_table(self, reading: MarkFile) -> None:
        try:
            table.read(reading, self.settings.encoding, self.settings.label_field)
        except MissingColumns:
            for module in (via, via3):
                with suppress(MissingColumns):
                    return module.read_csv(reading, self.settings.encoding)
            raise

    def read_among_others(self, reading: MarkFile) -> bool:
        """As `read`, where a table may give the documents of pages, or be about other things."""
        try:
            return self.read(reading)
        except MissingColumns as missing:
            if table.looks_like_letters(missing):
                raise
            with suppress(MissingColumns):
                table.read_owners(reading, self.settings.encoding)
                return True
            if missing.found & {"letter", "image"} and suffix_of(reading.name) in TABLES:
                reading.format = unread.FORMAT if unread.annotation(reading.path) else ""
                reading.warnings.append(f"{reading.name} is not read: {cause(str(missing), reading.path)}")
            return bool(reading.warnings)
        except SamehandError:
            if suffix_of(reading.name) == ".txt" and not reading.format:  # Notes, in any code page.
                return False
            raise


def cause(message: str, path: Path) -> str:
    """A message about a file without the path that it begins with."""
    return message.removeprefix(str(path)).lstrip(":, ")
