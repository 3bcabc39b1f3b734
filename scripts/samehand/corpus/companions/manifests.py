"""What the IIIF manifests among photographs say of them: their order, labels and viewing direction."""

import posixpath
import re
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from samehand.corpus.companions.pages_table import PageRow
from samehand.corpus.companions.rows import ImageNames, is_placeholder
from samehand.corpus.formats import iiif
from samehand.corpus.formats.iiif import Node
from samehand.corpus.images.search import local_name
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
        book = clean_name(path.parent.name if in_folder[home] == 1 else path.stem)
        own = [image for image in images if image.startswith(f"{home}/")] or images
        shown = _shown(name, canvases, own, is_alone=in_folder[home] == 1, warn=warn)
        for image, number in shown.items():
            label, direction = _label(canvases[number].get("label")), _DIRECTIONS.get(stated, "")
            rows.setdefault(image, PageRow(image, book=book, folio=label, direction=direction))
        if shown and (lacking := len(canvases) - len(set(shown.values()))):
            warn(f"{name}: no photograph is found for {lacking:,} of its {counted(len(canvases), 'page')}")
    if rows and (strays := [image for image in images if image not in rows and not split_page(image)[1]]):
        warn(f"in no manifest, and so in no book: {counted(len(strays), 'photograph')}, such as {strays[0]}")
    return rows


def _shown(
    name: str, canvases: Sequence[Node], images: Sequence[str], is_alone: bool, warn: Callable[[str], None]
) -> dict[str, int]:
    """The number of the canvas that shows each image, in the order of the canvases.

    Images are saved under their own addresses, or their canvases' addresses or labels, or else numbered.
    """
    names, best = ImageNames(images), dict[str, int]()
    for spell in (
        _addresses,
        lambda canvas: [iiif.id_of(canvas)],
        lambda canvas: [_label(canvas.get("label"))],
    ):
        numbers = {text: number for number, canvas in enumerate(canvases) for text in spell(canvas) if text}
        matched = names.match(name, numbers, lambda _: None, twins=True)
        best = max(best, {image: numbers[written[0]] for image, written in matched.items()}, key=len)
        if spell is _addresses and best:
            break
    # Labels such as 1 and 2 fit some of the numbered files by chance, so these must fit all.
    is_sure = bool(best) and (spell is _addresses or len(best) >= min(len(images), len(canvases)))
    if is_sure:
        return dict(sorted(best.items(), key=lambda pair: pair[1]))
    numbered = {re.sub(r"\d+", "0", image) for image in images}
    if is_alone and len(images) == len(canvases) and len(numbered) == 1:
        return {image: number for number, image in enumerate(images)}
    warn(
        f"{name}: its order is not used, since the photographs are not named as its images are; "
        "save each under its IIIF identifier or its label, or list them in pages.csv"
    )
    return {}


def _addresses(canvas: Node) -> list[str]:
    """Those of the images on a canvas and of their services, also with ``_`` for ``:`` and ``/``."""
    addresses = []
    for node in iiif.nodes([*listed(canvas.get("items")), *listed(canvas.get("images"))]):
        for body in objects(iiif.bodies(node)) if iiif.painting(node) else ():
            source = body.get("source", body.get("full", body))
            for address in map(iiif.id_of, [source, *listed(as_object(source).get("service"))]):
                place = local_name(address.replace("%2F", "_")).replace("%3A", ":")
                start, _, identifier = place.rpartition("/")
                addresses += [address, f"{start}/{identifier.replace(':', '_')}"] if identifier else []
    return addresses


def _label(value: Any) -> str:
    """The first text of a label, in any language."""
    first = next(iter(listed(value)), "")
    if isinstance(first, dict):
        return _label(first.get("@value", next(iter(first.values()), "")))
    return "" if is_placeholder(text := clean_name(as_text(first))) else text
