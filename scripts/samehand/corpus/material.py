"""All that a run is given: marked letters, photographs to search, and the scholar's corrections."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from samehand.corpus.album import Photo, by_image, holds_photographs, read_album, upright_boxes
from samehand.corpus.copies import Box
from samehand.corpus.corrections import read_corrections
from samehand.corpus.placing.samples import UNMARKED
from samehand.corpus.read import require_letters, sort_out, survey_corpus
from samehand.corpus.records import Corpus, Sample, Skipped, is_found
from samehand.corpus.selection import Selection
from samehand.errors import SamehandError
from samehand.settings import Settings

_NO_MARKS = Corpus((), (), (), ())


@dataclass(frozen=True)
class Material:
    """``corpus`` has the marks, and the documents of the ``photos`` too.

    Letters are learnt from the ``training_marks``. By the digest of a photograph, ``marked`` has the boxes in
    which no find counts, and ``settled`` lists those whose letters the scholar has corrected.
    """

    corpus: Corpus
    photos: Sequence[Photo] = ()
    training_marks: Sequence[Sample] = ()
    marked: Mapping[str, Sequence[Box]] = field(default_factory=dict)
    settled: Sequence[str] = ()


def read_material(settings: Settings) -> Material:
    """Read what the settings name. Raises SamehandError if there is nothing to work on."""
    material = survey_material(settings)
    require_material(material, settings)
    return material


def survey_material(settings: Settings) -> Material:
    """Read what the settings name, usable or not. A folder with no marks is taken for photographs."""
    names = [name.strip() for item in settings.exclude_samples for name in item.split(",")]
    settings = replace(settings, exclude_samples=tuple(name for name in names if name and not is_found(name)))
    path = Path(str(settings.corpus))
    if not settings.pages:
        corpus = survey_corpus(path, settings)
        if holds_photographs(path, corpus):
            return _with_photographs(_NO_MARKS, path, settings)
        return Material(corpus)
    marks = _read_marks(path, _with_all_documents(settings)) if settings.corpus else _NO_MARKS
    return _with_photographs(marks, Path(settings.pages), settings)


def _read_marks(path: Path, settings: Settings) -> Corpus:
    """The marks that go with ``pages``. If none of their images is with them, those are among the pages."""
    marks, pages = survey_corpus(path, settings), Path(str(settings.pages))
    if marks.unmarked and path.resolve() == pages.resolve():
        return _NO_MARKS
    if not marks.placed and not settings.images and pages.is_dir():
        marks = survey_corpus(path, replace(settings, images=settings.pages))
    require_letters(marks, path)
    return marks


def require_material(material: Material, settings: Settings) -> None:
    """Raise SamehandError unless there is a letter or a photograph to work on."""
    corpus, photos = material.corpus, material.photos
    if not photos:
        require_letters(corpus, Path(str(settings.corpus or settings.pages)))
    elif not corpus.samples and all(photo.fault for photo in photos):
        lines = [*(f"{photo.name}: {photo.fault}" for photo in photos[:10]), *corpus.warnings[:10]]
        headline = f"{settings.pages or settings.corpus}: no photograph to work on"
        raise SamehandError("\n  ".join([headline, *lines]))


def _with_all_documents(settings: Settings) -> Settings:
    """Documents and samples are chosen last, from the marks, corrections and photographs together."""
    return replace(settings, documents=(), exclude_documents=(), exclude_samples=())


def _with_photographs(marks: Corpus, folder: Path, settings: Settings) -> Material:
    warnings = [warning for warning in marks.warnings if not warning.startswith(UNMARKED)]
    photos = read_album(folder, settings, marks, warnings.append)
    # A mark that is left out keeps its place, or the finder would bring the letter back.
    on_image = by_image(marks.placed, marks)
    marked = {
        photo.digest: upright_boxes(photo, on_image[photo.digest])
        for photo in photos
        if photo.digest in on_image and not photo.fault
    }
    corrected: dict[str, list[Sample]] = {}
    if settings.corrections:
        path = Path(settings.corrections)
        corrected = read_corrections(path, _with_all_documents(settings), photos, marked, warnings.append)

    records: list[Sample | Skipped] = [*marks.samples, *chain(*corrected.values()), *marks.skipped]
    named = sorted({*marks.documents, *(photo.document for photo in photos if photo.document)})
    stand_ins = [Skipped("", name, "", "", "") for name in named]
    choice = replace(settings, letters=(), exclude_letters=())
    selection = Selection([*records, *stand_ins], choice, {}, warnings.append)
    samples, skipped = sort_out(records, selection)
    corpus = Corpus(
        tuple(name for name in named if not selection.against_document(name)),
        tuple(samples),
        tuple(skipped),
        tuple(dict.fromkeys(warnings)),
        marks.passed_over,
    )
    # A document that is left out still teaches. So choosing documents never changes what is found.
    training_marks = [sample for sample in marks.samples if not selection.against_sample(sample)]
    chosen = [photo for photo in photos if not selection.against_document(photo.document)]
    return Material(corpus, chosen, training_marks, marked, sorted(corrected))
