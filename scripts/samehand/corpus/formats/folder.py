"""Folders of clips, whose paths say which letter of which document each image is."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from samehand.corpus.formats import unread
from samehand.corpus.formats.marks import Mark, MarkFile
from samehand.corpus.names import is_letter_like
from samehand.corpus.pattern import Pattern

_DEFAULT_LAYOUT = "document/letter/image; set `pattern`, such as {letter}_{document}_{n}.jpg"


def read(reading: MarkFile, images: Sequence[str], pattern: Pattern | None) -> None:
    """Mark each of ``images``, which are paths within the folder."""
    # An archive often unpacks into one more folder, which all clips then share.
    depths = Counter(image.count("/") + 1 for image in images)
    depth = max(depths, key=depths.__getitem__, default=3)
    wrappers = {tuple(image.split("/")[:-3]) for image in images if image.count("/") + 1 == depth}
    if depth < 3 or len(wrappers) > 1:
        depth = 3
    layout = f"the pattern {pattern.text}" if pattern else _DEFAULT_LAYOUT
    for image in images:
        mark = Mark(origin=image, image=image)
        parts = image.split("/")
        if pattern and (names := pattern.match(image)):
            mark.document, mark.letter = names["document"], names["letter"]
        elif not pattern and len(parts) == depth:
            mark.document, mark.letter = parts[-3:-1]
        else:
            mark.fault = f"the path does not fit {layout}"
        reading.marks.append(mark)
    documents = {mark.document for mark in reading.marks if mark.document}
    letters = {mark.letter for mark in reading.marks if not mark.fault}
    if documents and all(map(is_letter_like, documents)) and not any(map(is_letter_like, letters)):
        reading.warnings.append(
            f"the documents are named like letters ({', '.join(sorted(documents)[:3])}); if the two are the "
            "other way round, set `pattern`, such as {letter}/{document}/{n}"
        )


def unread_clips(images: Sequence[str], others: Sequence[str], pattern: Pattern | None) -> list[Mark]:
    """A mark with its fault for each of ``others`` that is a clip, but of a kind that is not read."""
    foreign = [name for name in others if unread.image(name)]
    if not foreign:
        return []
    disguised = [f"{name.rpartition('.')[0]}.png" for name in foreign]
    trial = MarkFile(Path(), "")
    read(trial, [*disguised, *images], pattern)
    return [
        Mark(name, mark.letter, document=mark.document, fault=unread.image(name))
        for name, mark in zip(foreign, trial.marks, strict=False)
        if not mark.fault
    ]
