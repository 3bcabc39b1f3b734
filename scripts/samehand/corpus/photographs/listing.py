"""Which files of a folder are photographs, and which pages they hold. Nothing is hashed or decoded."""

from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from samehand.corpus.formats import unread
from samehand.corpus.formats.recognition import cause
from samehand.errors import PassingFault, SamehandError, UnusableLetter
from samehand.files import paged
from samehand.files.listing import PHOTOGRAPH_SUFFIXES, list_files, natural_key, stem_of, suffix_of
from samehand.files.spelling import clean_name

_DRAWINGS = (".svg", ".eps", ".ai", ".emf", ".wmf")


@dataclass(frozen=True)
class Contents:
    """What lies in ``folder``. ``images`` has each photograph, in natural order, with any fault."""

    folder: Path
    images: dict[str, str]
    others: list[str]


def is_book_file(path: Path) -> bool:
    """Is this a PDF or a TIFF, which may be given in place of a folder of photographs?"""
    return suffix_of(path.name) in paged.PAGED_SUFFIXES and path.is_file()


def list_contents(path: Path, warn: Callable[[str], None], besides: Collection[Path] = ()) -> Contents:
    """The photographs in a folder and below it, ``besides`` those files; or the pages of one file.

    An image of a kind that is not read has a fault, unless it also lies there in a kind that is.
    """
    if is_book_file(path):
        folder, names = path.parent, [path.name]
    elif path.is_dir():
        folder, names = path, [name for name in list_files(path, warn) if path / name not in besides]
    else:
        raise SamehandError(f"{path}: there is no such folder of photographs")
    stems = {stem_of(name) for name in names if suffix_of(name) in PHOTOGRAPH_SUFFIXES}
    images: dict[str, str] = {}
    others, remarks = [], []
    for name in names:
        if suffix_of(name) == ".pdf" and (reason := _against_pdf(folder / name)):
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
        raise SamehandError("\n  ".join([f"{path}: holds no photograph", *remarks[:10]]))
    for remark in remarks:
        warn(remark)
    return Contents(folder, {name: images[name] for name in sorted(images, key=natural_key)}, others)


def _against_pdf(path: Path) -> str:
    """Why a PDF gives no photographs, or ``""``."""
    from samehand.files import pdf  # Slow to import, and most folders have none.
    from samehand.files.decoders import decoding

    if not path.is_file():
        return "it is no ordinary file"
    try:
        with decoding(str(path)):
            return "" if pdf.holds_scans(path) else "this PDF holds text and no scans, so it is not used"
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
