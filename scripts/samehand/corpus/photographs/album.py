"""A folder of photographs, in order and in books, and the document that each belongs to."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from samehand.corpus.companions.editions import find_editions
from samehand.corpus.companions.folder_tables import Said, read_tables, tables_among
from samehand.corpus.companions.lines import LinesFile, find_lines
from samehand.corpus.companions.manifests import read_manifests
from samehand.corpus.companions.pages_table import PageRow
from samehand.corpus.companions.regions_table import Box, Part, Share, fill, shares
from samehand.corpus.companions.rows import PAGES, ImageNames, kind_of
from samehand.corpus.formats import unread
from samehand.corpus.formats.marks import Mark
from samehand.corpus.images.headers import Photograph
from samehand.corpus.letters.documents import name_documents
from samehand.corpus.letters.sharing import upright_boxes
from samehand.corpus.pattern import Pattern
from samehand.corpus.photographs.listing import Contents, list_contents
from samehand.corpus.regions import box
from samehand.corpus.samples import Corpus, Sample
from samehand.errors import SamehandError
from samehand.files.listing import PHOTOGRAPH_SUFFIXES, stem_of, suffix_of
from samehand.files.paged import split_page
from samehand.files.spelling import clean_name
from samehand.settings import Settings

#: In the column ``book``, this keeps a photograph, or a page of a PDF or TIFF, out of every book.
NO_BOOK = "no book"


def in_order(names: Sequence[str], rows: Mapping[str, PageRow]) -> list[str]:
    """Those ``names`` that have ``rows`` change places to follow them, and the others stay where they are."""
    listed = iter(rows)
    return [next(listed) if name in rows else name for name in names]


def books_of(names: Sequence[str], rows: Mapping[str, PageRow], folder_name: str) -> dict[str, str]:
    """The book of each photograph, with the pages of a book together. A loose document's is ``""``.

    Failing a row that names it, a file of several pages is a book. The other photographs are one book,
    named after the folder, unless the rows name any: then they are loose. So is one whose book is
    `NO_BOOK`.
    """
    rest = (
        ""
        if any(row.book not in ("", NO_BOOK) for row in rows.values())
        else clean_name(folder_name) or "book"
    )
    books = {}
    for name in names:
        file, page = split_page(name)
        stated = rows[name].book if name in rows else ""
        unstated = rest if page is None else clean_name(stem_of(file))
        books[name] = "" if stated == NO_BOOK else stated or unstated
    rank = {book: number for number, book in enumerate(dict.fromkeys(books.values()))}
    return {name: books[name] for name in sorted(names, key=lambda name: rank[books[name]])}


def page_documents(documents: Mapping[str, str], books: Mapping[str, str]) -> dict[str, str]:
    """``documents`` by photograph, with one of its own for each page of a book that shared one."""
    result = dict(documents)
    # Each name is tried only by the pages that the shorter one did not tell apart.
    for spell in (lambda name: stem_of(name).rpartition("/")[2], stem_of, str):
        counts = Counter(result.values())
        for name, document in result.items():
            if books[name] and counts[document] > 1:
                result[name] = clean_name(spell(name))
    return result


Warn = Callable[[str], None]


@dataclass(frozen=True)
class Photo:
    """One photograph, or the regions of it that are a document. With a ``fault`` it cannot be used.

    ``name`` is its path within its folder, such as ``book.pdf#3``. ``image_digest`` stands for its pixels,
    and ``digest`` for those with its ``turn``, regions, ``lines`` and ``direction``. ``is_revised`` is as in
    the keys of samples. ``turn`` is the degrees clockwise that set it upright, if the user has said.
    ``inside`` and ``outside`` are its `Share` of the photograph. A page of a ``book`` is a document of its
    own, and ``part_of`` is the document that it would else be joined into. ``edition`` is the path of the TEI
    or text file that bears its name. ``direction`` is ``ltr`` or ``rtl`` if the user or the library has said.
    """

    name: str
    document: str
    path: str
    digest: str
    is_revised: bool = False
    fault: str = ""
    image_digest: str = ""
    turn: int | None = None
    book: str = ""
    folio: str = ""
    part_of: str = ""
    inside: tuple[Box, ...] = ()
    outside: tuple[Box, ...] = ()
    lines: LinesFile | None = None
    edition: str = ""
    direction: str = "auto"

    def __post_init__(self) -> None:
        object.__setattr__(self, "image_digest", self.image_digest or self.digest)

    @property
    def title(self) -> str:
        """What messages call it: a region is named with its document."""
        return f"{self.name} ({self.document})" if self.inside else self.name

    @property
    def share(self) -> Share:
        """Which part of the photograph counts."""
        return Share(self.inside, self.outside)


@dataclass(frozen=True)
class Album:
    """The ``photos`` of a folder, the files beside them that were ``used``, and the ``others``."""

    photos: list[Photo]
    used: frozenset[str]
    others: list[str]


class _Naming(NamedTuple):
    documents: dict[str, str]
    faults: dict[str, str]


def list_album(folder: Path, settings: Settings, warn: Warn) -> list[Photo]:
    """The photographs in order, quickly: without their digests, regions, lines and marks."""
    contents = list_contents([folder], warn, settings.direction)
    images = {
        name: Photograph(name, contents.folder / name, fault=fault) for name, fault in contents.images.items()
    }
    named = [name for name in _companions(contents) if kind_of(name) == PAGES]
    files = tables_among(contents.folder, named, settings)
    said = _said(contents, files, _names(contents), images, settings, warn)
    naming = _documents(images, said, {}, settings, warn, frozenset())
    return list(_arranged(contents.folder, images, said, naming, settings).values())


def read_album(
    paths: Sequence[Path], settings: Settings, marks: Corpus, warn: Warn, clips: Iterable[Path] = ()
) -> Album:
    """The photographs in a folder, or those named. One that has ``marks`` belongs to their document.

    The images of ``marks`` that are single letters are no photographs, and neither are other ``clips``.
    """
    besides = {*clips, *(sample.image for sample in marks.placed if sample.region is None)}
    contents = list_contents(paths, warn, settings.direction, besides)
    root, files, names = contents.folder, _companions(contents), _names(contents)
    images = {
        name: Photograph(name, fault=fault) if fault else Photograph.from_file(name, root / name)
        for name, fault in contents.images.items()
    }
    own_tables = tables_among(root, files, settings)
    said = _said(contents, own_tables, names, images, settings, warn)
    # Beside photographs that are named, a table or a file of lines may serve others.
    about_folder = (lambda _: None) if contents.are_named else warn
    for warning in said.unmatched:
        about_folder(warning)
    lines, line_files = find_lines(root, files, names, settings.encoding, warn, about_folder)
    editions = find_editions(root, files, images, settings.encoding)
    marked = _marked_documents(images, said.parts, marks)
    naming = _documents(images, said, marked, settings, about_folder, marks.named_after_image)

    first: dict[str, str] = {}
    for name in sorted(images):
        if not images[name].fault:
            first.setdefault(images[name].digest, name)
    photos = []
    for name, photo in _arranged(root, images, said, naming, settings).items():
        image, fault = images[name], photo.fault
        if not fault and first[image.digest] != name:
            fault = clean_name(f"it is the same file as {first[image.digest]}")
        photo = replace(
            photo,
            fault=fault,
            is_revised=not fault and image.is_revised,
            lines=lines.get(name),
            edition=str(root / editions[name]) if name in editions else "",
        )
        photos += [photo] if fault else _divided(photo, image, said.parts.get(name, ()))
    # The regions of a book's pages are loose documents, and must not part those pages.
    rank = {book: number for number, book in enumerate(dict.fromkeys(photo.book for photo in photos))}
    photos.sort(key=lambda photo: rank[photo.book])
    if contents.are_named:
        return Album(_with_short_names(photos), frozenset(), [])
    used = {*line_files, *own_tables, *editions.values(), *_manifests(contents)}
    return Album(photos, frozenset(used), [name for name in contents.others if name not in used])


def by_image(samples: Iterable[Sample], corpus: Corpus) -> dict[str, list[Sample]]:
    """Those ``samples`` of the ``corpus`` that are marked on a page, by the digest of its image."""
    on_image = defaultdict(list)
    for sample in samples:
        if sample.region:
            on_image[corpus.image_of[sample.key]].append(sample)
    return dict(on_image)


def _companions(contents: Contents) -> list[str]:
    """The files that may say more of the photographs."""
    if not contents.are_named:
        return contents.others
    stems = tuple({stem_of(split_page(name)[0]).casefold() for name in contents.images})
    return [name for name in contents.others if kind_of(name) or name.casefold().startswith(stems)]


def _names(contents: Contents) -> ImageNames:
    """A row for a photograph that was not named must not fall to its namesake in another folder."""
    unnamed = (name for name in contents.others if suffix_of(name) in PHOTOGRAPH_SUFFIXES)
    return ImageNames([*contents.images, *unnamed])


def _said(
    contents: Contents,
    tables: Sequence[str],
    names: ImageNames,
    images: Mapping[str, Photograph],
    settings: Settings,
    warn: Warn,
) -> Said:
    said = read_tables(contents.folder, tables, names, images.get, settings.encoding, warn)
    own = {name: row for name, row in said.rows.items() if name in images}
    # The library's order matters only in a book.
    about_order = warn if settings.book and not contents.are_named else lambda _: None
    try:
        library = read_manifests(
            contents.folder, _manifests(contents), list(images), settings.encoding, about_order
        )
    except SamehandError as error:
        if settings.book:
            raise SamehandError(
                f"{error}. The order of the book needs it: download it again, or remove it"
            ) from None
        library = {}
    rows = library | {name: row.over(library.get(name, row)) for name, row in own.items()}
    return replace(said, rows={name: rows[name] for name in in_order(list(rows), own)})


def _manifests(contents: Contents) -> list[str]:
    """One with the usual name counts even if its download failed."""
    paths = {name: contents.folder / name for name in contents.others}
    return [name for name, path in paths.items() if path.name == "manifest.json" or unread.manifest(path)]


def _with_short_names(photos: Sequence[Photo]) -> list[Photo]:
    """Photographs that were named one by one keep only as many folders as tell them apart."""
    paths = {photo.name: photo.name.split("/") for photo in photos}
    tails = {name: ["/".join(parts[-n:]) for n in range(1, len(parts) + 1)] for name, parts in paths.items()}
    counts = Counter(stem_of(tail) for own in tails.values() for tail in own)
    short = {name: next((t for t in own if counts[stem_of(t)] == 1), name) for name, own in tails.items()}
    documents = {stem_of(name): stem_of(tail) for name, tail in short.items()}
    return [
        replace(photo, name=short[photo.name], document=documents.get(photo.document, photo.document))
        for photo in photos
    ]


def _marked_documents(
    images: Mapping[str, Photograph], parts: Mapping[str, Sequence[Part]], marks: Corpus
) -> dict[str, list[str]]:
    """The documents that are marked on each image, outside its regions."""
    on_image, marked = by_image(marks.placed, marks), {}
    for name, image in images.items():
        samples, own = on_image.get(image.digest, []), parts.get(name, ())
        rest = Share(outside=tuple(part.box for part in own))
        placed = zip(samples, upright_boxes(samples), strict=True)
        if documents := {sample.document for sample, place in placed if rest.holds(place)}:
            marked[name] = sorted(documents - {part.document for part in own} or documents)
    return marked


def _arranged(
    root: Path, images: Mapping[str, Photograph], said: Said, naming: _Naming, settings: Settings
) -> dict[str, Photo]:
    """A Photo for each of the whole ``images``, in order."""
    documents, faults = naming
    order = in_order(list(images), said.rows)
    book_of = books_of(order, said.rows, root.absolute().name) if settings.book else dict.fromkeys(order, "")
    own_documents = page_documents(documents, book_of)
    photos = {}
    for name, book in book_of.items():
        row, image = said.rows.get(name, PageRow(name)), images[name]
        photos[name] = Photo(
            clean_name(name),
            own_documents[name],
            str(root / name),
            image.digest,
            fault=clean_name(image.fault or faults[name]),
            turn=row.turn,
            book=book,
            folio=row.folio,
            direction=(row.direction if settings.direction == "auto" else "") or settings.direction,
            part_of=documents[name] if documents[name] != own_documents[name] else "",
        )
    return photos


def _documents(
    images: Mapping[str, Photograph],
    said: Said,
    marked: Mapping[str, Sequence[str]],
    settings: Settings,
    warn: Warn,
    named_after_image: frozenset[str],
) -> _Naming:
    """The document of each image, and the fault of any that has none or several.

    Marks that name no document got theirs from the image alone, so they give way to all else that is known.
    """
    whole = {image: [Mark(name, image=name, region=box(0, 0, 1, 1))] for name, image in images.items()}
    for image, (mark,) in whole.items():
        if image.name in marked and image.digest not in named_after_image:
            mark.document, *others = marked[image.name]
            if others:
                mark.fault = f"it is marked as several documents, such as {mark.document!r} and {others[0]!r}"
    pattern = Pattern(settings.pattern) if settings.pattern else None
    owners = {name: row.document for name, row in said.rows.items()}
    about_names = (lambda _: None) if settings.book else warn  # In a book each page stands alone anyway.
    name_documents(whole, owners, None if pattern and "letter" in pattern.fields else pattern, about_names)
    documents = {image.name: clean_name(mark.document or "") for image, (mark,) in whole.items()}
    taken = set(documents.values())
    for name in (name for name in marked if images[name].digest in named_after_image):
        is_plain = not owners.get(name) and documents[name] == clean_name(stem_of(name).rpartition("/")[2])
        if is_plain and marked[name][0] not in taken:  # The marks are on a copy under another name.
            documents[name] = marked[name][0]
    return _Naming(documents, {image.name: mark.fault for image, (mark,) in whole.items()})


def _divided(photo: Photo, image: Photograph, parts: Sequence[Part]) -> list[Photo]:
    """What the regions leave of a photograph, if anything, and then each document among them."""
    divided = []
    for document, share in shares(parts, photo.document).items():
        own = replace(photo, document=document, inside=share.inside, outside=share.outside)
        if document != photo.document:
            own = replace(own, book="", part_of="")
        lines = own.lines and (own.lines.digest, own.lines.page)
        direction = "" if own.direction == "auto" else f" {own.direction}"
        if lines or direction or own.turn is not None or share != Share():
            said = f"{own.image_digest} {own.turn} {own.inside} {own.outside} {lines}{direction}"
            own = replace(own, digest=hashlib.sha256(said.encode()).hexdigest())
        divided.append(own)
    is_kept = any(part.document == photo.document for part in parts)
    return divided[1:] if divided[1:] and not is_kept and fill(parts, image.header[:2]) else divided
