"""Which files of a folder are photographs, and which pages they hold. Nothing is hashed or decoded."""

import os
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from samehand.corpus.formats import unread
from samehand.corpus.formats.recognition import cause
from samehand.corpus.photographs.foliation import in_book_order
from samehand.errors import PassingFault, SamehandError, UnusableLetter
from samehand.files import paged
from samehand.files.listing import (
    PHOTOGRAPH_SUFFIXES,
    list_beside,
    list_files,
    stem_of,
    suffix_of,
)
from samehand.files.spelling import clean_name

_DRAWINGS = (".svg", ".eps", ".ai", ".emf", ".wmf")
_MOSTLY_TEXT = (
    "this PDF holds text and few or no scans, so it is not used; to read those, give it by its name"
)


@dataclass(frozen=True)
class Contents:
    """What lies in ``folder``. ``images`` has each photograph, in the order of a book, with any fault.

    If the photographs ``are_named`` one by one, the folder is the one that holds them all, and ``others``
    has only the files beside them.
    """

    folder: Path
    images: dict[str, str]
    others: list[str]
    are_named: bool


def is_photograph_file(path: Path) -> bool:
    """Is this an image or a PDF, which may be given in place of a folder of photographs?"""
    return suffix_of(path.name) in PHOTOGRAPH_SUFFIXES and path.is_file()


def list_contents(
    paths: Sequence[Path], warn: Callable[[str], None], direction: str, besides: Collection[Path] = ()
) -> Contents:
    """The photographs in one folder and below it, ``besides`` those files; or those that are named."""
    if are_named := len(paths) > 1 or not paths[0].is_dir():
        folder, names, others = _named(paths)
    else:
        folder, others = paths[0], []
        names = [name for name in list_files(folder, warn) if folder / name not in besides]
    stems = {stem_of(name) for name in names if suffix_of(name) in PHOTOGRAPH_SUFFIXES}
    images: dict[str, str] = {}
    remarks = []
    for name in names:
        if suffix_of(name) == ".pdf" and (reason := _against_pdf(folder / name, are_named)):
            remarks.append(f"{clean_name(name)}: {reason}")
        elif suffix_of(name) in PHOTOGRAPH_SUFFIXES:
            images |= dict.fromkeys(_pages(folder, name), "")
        elif advice := unread.container(name):
            remarks.append(f"{clean_name(name)}: {advice}")
        elif suffix_of(name) in _DRAWINGS:
            others.append(name)
        elif (fault := unread.image(name)) and name.rpartition(".")[0] not in stems:
            images[name] = fault
        else:
            others.append(name)
    if not images:
        remarks += [f"{name}: {advice}" for name in others[:10] if (advice := unread.manifest(folder / name))]
        raise SamehandError("\n  ".join([f"{paths[0]}: holds no photograph", *remarks[:10]]))
    for remark in remarks:
        warn(remark)
    return Contents(
        folder, {name: images[name] for name in in_book_order(images, direction)}, others, are_named
    )


def _named(paths: Sequence[Path]) -> tuple[Path, list[str], list[str]]:
    """The folder that holds all these photographs, their names in it, and those of the files beside them."""
    for path in paths:
        unread.refuse_address(path)
        if not path.exists():
            raise SamehandError(f"{path}: there is no such photograph or folder of photographs")
        if not is_photograph_file(path):
            advice = (
                unread.manifest(path)
                or unread.image(path.name)
                or "give either one folder, or photographs one by one"
            )
            raise SamehandError(f"{path}: is no photograph; {advice}")
    files = dict.fromkeys(Path(os.path.abspath(path)) for path in paths)  # noqa: PTH100 (links stay)
    one_in = {file.parent: file for file in files}
    folder = Path(os.path.commonpath(list(one_in)))
    beside = (parent / name for parent, file in one_in.items() for name in list_beside(file))
    others = [path.relative_to(folder).as_posix() for path in beside if path not in files]
    return folder, [file.relative_to(folder).as_posix() for file in files], others


def _against_pdf(path: Path, is_named: bool) -> str:
    """Why a PDF gives no photographs, or ``""``."""
    from samehand.files import pdf  # Slow to import, and most folders have none.
    from samehand.files.decoders import decoding

    if not path.is_file():
        return "it is no ordinary file"
    try:
        with decoding(str(path)):
            is_used = pdf.count_pages(path) if is_named else not pdf.is_mostly_text(path)
            return "" if is_used else _MOSTLY_TEXT
    except (UnusableLetter, PassingFault) as error:
        return cause(str(error), path)


def _pages(folder: Path, name: str) -> list[str]:
    """A file of one page keeps its name. So does a faulty one, which is named when it is opened."""
    count = 1
    if suffix_of(name) in paged.PAGED_SUFFIXES:
        from samehand.files.images import count_pages

        with suppress(UnusableLetter, PassingFault):
            count = count_pages(folder / name)
    return [paged.with_page(name, number) for number in range(1, count + 1)] if count > 1 else [name]
