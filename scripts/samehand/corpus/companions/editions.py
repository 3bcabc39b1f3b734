"""The edition of a photograph: ``NAME.xml`` in TEI, or ``NAME.txt``, beside ``NAME.jpg``."""

import re
from collections.abc import Iterable
from pathlib import Path

from samehand.corpus.formats import dota, tei, unread, yolo
from samehand.corpus.formats.marks import MarkFile
from samehand.errors import SamehandError
from samehand.files.listing import stem_of, suffix_of
from samehand.files.markup import read_xml
from samehand.files.spelling import clean_name

_TEI = re.compile(r"""<(\w+:)?(TEI|teiCorpus|div\s[^>]*type=["']edition)\b""")
_LETTER_ZONE = re.compile(r"""<zone[^>]*type=["'](letter|char|glyph|sign)|<[cg]\s[^>]*facs=""")


def find_editions(
    folder: Path, files: Iterable[str], images: Iterable[str], encoding: str | None
) -> dict[str, str]:
    """Which of the ``files`` is the edition of each image. TEI goes before text, which may be a note."""
    stems = {image: _folded(image) for image in images}
    wanted, found = set(stems.values()), {}
    for name in sorted(files, key=suffix_of):
        stem, suffix = _folded(name.rpartition(".")[0]), suffix_of(name)
        if suffix in (".txt", ".xml") and stem in wanted and _is_edition(folder / name, encoding):
            found[stem] = name
    return {image: found[stem] for image, stem in stems.items() if stem in found}


def _folded(name: str) -> str:
    return clean_name(stem_of(name)).casefold()


def _is_edition(path: Path, encoding: str | None) -> bool:
    """Is it a text, and no file of marks?"""
    try:
        head = unread.head_of(path)
    except OSError:
        return False
    if suffix_of(path.name) == ".txt":
        is_marks = yolo.recognises(head) or dota.recognises(head) or unread.surely_marks(path)
        return bool(head.strip()) and not is_marks
    if not _TEI.search(head):
        return False
    marks = MarkFile(path, path.name)
    try:
        tei.read(marks, read_xml(path, encoding))
    except SamehandError:  # Reading it as an edition will name the fault.
        return not _LETTER_ZONE.search(head)
    return not marks.marks
