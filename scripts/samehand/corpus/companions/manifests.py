"""What the IIIF manifests among photographs say of them: their order, labels and viewing direction."""

import itertools
import posixpath
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from samehand.corpus.companions.pages_table import PageRow
from samehand.corpus.companions.rows import ImageNames, is_placeholder
from samehand.corpus.formats import iiif
from samehand.corpus.formats.iiif import Node
from samehand.corpus.images.search import local_name
from samehand.files.listing import stem_of
from samehand.files.markup import as_object, as_text, listed, objects, read_json
from samehand.files.paged import split_page
from samehand.files.spelling import clean_name
from samehand.plurals import counted

_DIRECTIONS = {"left-to-right": "ltr", "right-to-left": "rtl"}


def read_manifests(
    folder: Path,
    files: Sequence[str],
    images: Sequence[str],
    encoding: str | None,
    warn: Callable[[str], None],
) -> dict[str, PageRow]:
    """A row for each of the ``images`` that a canvas shows, in the library's order. A manifest is a book.

    It is named after its folder, or after its file if that folder has several. Raises SamehandError.
    """
    rows: dict[str, PageRow] = {}
    in_folder = Counter(map(posixpath.dirname, files))
    for name in files:
        path, home = (folder / name).absolute(), posixpath.dirname(name)
        manifest = as_object(read_json(path, encoding))
        if iiif.type_of(manifest) != "Manifest":
            continue
        sequence = next(objects(manifest.get("sequences")), manifest)  # IIIF 2 has its own order first.
        canvases = list(objects(sequence.get("canvases", sequence.get("items"))))
        stated = as_text(sequence.get("viewingDirection", manifest.get("viewingDirection")))
        book = clean_name(
            (home or path.parent.name) if in_folder[home] == 1 else name.removesuffix(path.suffix)
        )
        own = [image for image in images if image.startswith(f"{home}/")] or images
        shown = _shown(name, canvases, own, is_alone=in_folder[home] == 1)
        direction = _DIRECTIONS.get(stated, "")
        for image in sorted(shown, key=shown.__getitem__):
            label = _label(canvases[shown[image]].get("label"))
            rows.setdefault(image, PageRow(image, book=book, folio=label, direction=direction))
        if not shown and len(files) == 1:
            rows = {image: PageRow(image, direction=direction) for image in images}
        if not shown:
            warn(
                f"{name}: its order is not used, since the photographs are not named as its images are; "
                "save each under its IIIF identifier or its label, or list them in pages.csv"
            )
        elif lacking := len(canvases) - len(set(shown.values())):
            warn(f"{name}: no photograph is found for {lacking:,} of its {counted(len(canvases), 'page')}")
    if rows and (strays := [image for image in images if image not in rows and not split_page(image)[1]]):
        warn(f"in no manifest, and so in no book: {counted(len(strays), 'photograph')}, such as {strays[0]}")
    return rows


def _shown(name: str, canvases: Sequence[Node], images: Sequence[str], is_alone: bool) -> dict[str, int]:
    """The number of the canvas that shows each image.

    Images are saved under their own addresses, or with their identifiers or labels in their names, or else
    numbered. The last three may fit some files by chance, so they must fit all, one to one.
    """
    addresses = {address: number for number, canvas in enumerate(canvases) for address in _addresses(canvas)}
    exact = ImageNames(images).match(name, addresses, lambda _: None, twins=True)
    best = {image: addresses[written[0]] for image, written in exact.items()}
    identifiers = {
        local_name(re.sub("(?i)%2f", "_", address)).rpartition("/")[2]: n for address, n in addresses.items()
    }
    labels = {_label(canvas.get("label")): number for number, canvas in enumerate(canvases)}
    for found in (best, _containing(images, identifiers), _containing(images, labels)):
        count = len(set(found.values()))
        if count == min(len(images), len(canvases)) and (found is best or count == len(found)):
            return found
    is_numbered = len({re.sub(r"\d+", "0", image) for image in images}) == 1
    if is_alone and is_numbered and len(images) == len(canvases):
        return {image: number for number, image in enumerate(images)}
    return best


def _containing(images: Sequence[str], numbers: Mapping[str, int]) -> dict[str, int]:
    """For each image, the number of the longest text among the words of its path."""

    def words(text: str) -> tuple[str, ...]:
        return tuple(re.findall(r"[^\W_]+", stem_of(text).casefold()))

    by_words, found = {words(text): number for text, number in numbers.items()}, {}
    for image in images:
        own = words(image)
        spans = (own[start:end] for start, end in itertools.combinations(range(len(own) + 1), 2))
        if span := max(
            (span for span in spans if span in by_words), key=lambda span: len("".join(span)), default=None
        ):
            found[image] = by_words[span]
    return found


def _addresses(canvas: Node) -> Iterator[str]:
    """Those of the images on a canvas, and of their services."""
    for node in iiif.nodes([*listed(canvas.get("items")), *listed(canvas.get("images"))]):
        for body in objects(iiif.bodies(node)) if iiif.painting(node) else ():
            source = body.get("source", body.get("full", body))
            yield from filter(None, map(iiif.id_of, [source, *listed(as_object(source).get("service"))]))


def _label(value: Any) -> str:
    """The first text of a label, in any language."""
    first = next(iter(listed(value)), "")
    if isinstance(first, dict):
        return _label(first.get("@value", next(iter(first.values()), "")))
    return "" if is_placeholder(text := clean_name(as_text(first))) else text
