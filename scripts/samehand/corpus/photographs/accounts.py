"""Say what became of each file in a folder of photographs, once and briefly."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from samehand.corpus.formats import unread
from samehand.corpus.letters.marked import NO_LETTERS
from samehand.corpus.letters.placing import UNMARKED
from samehand.corpus.letters.walk import unclaimed
from samehand.corpus.photographs.album import Album
from samehand.corpus.samples import Corpus
from samehand.files.listing import suffix_of
from samehand.files.spelling import clean_name
from samehand.plurals import some_of
from samehand.settings import Settings

_NAMED = 3


def warnings_of(marks: Corpus, album: Album, is_one_folder: bool) -> list[str]:
    """The warnings about ``marks`` that still hold, now that the photographs are known."""
    kept = []
    for warning in marks.warnings:
        name = warning.partition(": ")[0]
        if warning.startswith((UNMARKED, NO_LETTERS)) or (is_one_folder and unread.is_about_images(warning)):
            continue
        if not (name in album.used and "no Glyph" in warning):  # It gives lines.
            kept.append(warning)
    return grouped(kept)


def passed_over(marks: Corpus, album: Album, is_one_folder: bool, settings: Settings) -> tuple[str, ...]:
    """The files that are not used. Reading the marks has named those of their own folder."""
    if is_one_folder:
        named = [name for name in marks.passed_over if name not in album.used and suffix_of(name) != ".pdf"]
        return tuple(dict.fromkeys([*named, *map(clean_name, filter(unread.image, album.others))]))
    root = Path(str(settings.pages))
    others = [
        clean_name(name)
        for name in unclaimed(root, album.others, settings)
        if not any((root / name).absolute().is_relative_to(Path(p).absolute()) for p in settings.corpus_paths)
    ]
    return (*marks.passed_over, *others)


def grouped(messages: Iterable[str]) -> list[str]:
    """Messages of the form ``file: text``, with those of one text joined."""
    files: dict[str, list[str]] = defaultdict(list)
    for message in dict.fromkeys(messages):
        name, _, text = message.partition(": ")
        files[text if suffix_of(name) and text else message].append(name)
    return [_joined(text, names) for text, names in files.items()]


def _joined(text: str, names: Sequence[str]) -> str:
    if not suffix_of(names[0]) or text == names[0]:
        return text
    return f"{some_of(names, _NAMED)}: {text}"
