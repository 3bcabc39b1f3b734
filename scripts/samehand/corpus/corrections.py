"""The scholar's edited copy of what was found. It settles the letters of each photograph that it covers."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from samehand.corpus.formats import labelme
from samehand.corpus.formats.recognition import TABLES
from samehand.corpus.found import is_at
from samehand.corpus.images.search import local_name
from samehand.corpus.letters.duplicates import Box, without_near_copies
from samehand.corpus.letters.marked import require_letters, survey_corpus
from samehand.corpus.letters.sharing import upright_boxes
from samehand.corpus.photographs.album import Photo, by_image
from samehand.corpus.samples import Sample, by_kind
from samehand.errors import SamehandError
from samehand.files.listing import list_files, suffix_of
from samehand.files.markup import as_text, read_json
from samehand.files.spelling import clean_name
from samehand.plurals import counted
from samehand.settings import Settings


def read_corrections(
    path: Path,
    settings: Settings,
    photos: Sequence[Photo],
    marked: Mapping[str, Sequence[Box]],
    warn: Callable[[str], None],
) -> dict[str, list[Sample]]:
    """The letters of each settled photograph, by its ``image_digest``, under that photograph's document.

    As with finds, none counts in a place that is ``marked``.
    """
    pages = Path(str(settings.pages))
    images = str(pages if pages.is_dir() else pages.parent)
    own = replace(settings, pattern=None, images=images, label_field=None, corrections=None, learn_from=None)
    corpus = survey_corpus(path, own)
    usable = {photo.image_digest: photo for photo in reversed(photos) if not photo.fault}
    emptied = {photo.image_digest for photo in _emptied(path, list(usable.values()), settings.encoding)}
    is_blank_table = suffix_of(path.name) in TABLES and not corpus.skipped
    if not emptied and not corpus.placed and not is_blank_table:
        require_letters(corpus, path)
    for lost in by_kind(record for record in corpus.skipped if not record.chosen).values():
        warn(f"{counted(len(lost), 'correction')} cannot be used, such as {lost[0].origin}: {lost[0].reason}")

    on_image = by_image(corpus.samples, corpus)
    corrected = {}
    for digest in sorted(usable.keys() & {*emptied, *by_image(corpus.placed, corpus)}):
        photo, samples = usable[digest], on_image.get(digest, [])
        placed = zip(samples, upright_boxes(samples), strict=True)
        free = [sample for sample, box in placed if not is_at(box, marked.get(digest, ()))]
        corrected[digest], _ = without_near_copies([replace(s, document=photo.document) for s in free])
    if strays := len(corpus.samples) - sum(len(on_image.get(digest, ())) for digest in corrected):
        warn(f"{path.name}: {strays:,} of its letters are on no photograph of pages, and are not used")
    return corrected


def _emptied(path: Path, photos: Sequence[Photo], encoding: str | None) -> Iterator[Photo]:
    """The photographs whose LabelMe files have lost every shape, and so leave no trace in a corpus."""
    files = [path / name for name in list_files(path, lambda _: None)] if path.is_dir() else [path]
    for file in (file for file in files if suffix_of(file.name) == ".json"):
        with suppress(SamehandError):  # Reading the corpus has named it.
            data = read_json(file, encoding)
            if labelme.recognises(data) and not data["shapes"]:
                image = f"/{clean_name(local_name(as_text(data.get('imagePath'))))}"
                fitting = [photo for photo in photos if image.endswith(f"/{local_name(photo.name)}")]
                yield from sorted(fitting, key=lambda photo: len(photo.name))[-1:]
