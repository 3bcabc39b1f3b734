"""All that a run is given: marked letters, those to learn from, photographs, and corrections."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from samehand.corpus.corrections import read_corrections
from samehand.corpus.letters.clips_or_pages import holds_photographs
from samehand.corpus.letters.duplicates import Box
from samehand.corpus.letters.marked import require_letters, sort_out, survey_corpus, survey_marks
from samehand.corpus.letters.selection import SettingsFilter
from samehand.corpus.letters.sharing import quarter_turns, shared_out, turned, upright_boxes
from samehand.corpus.photographs import accounts
from samehand.corpus.photographs.album import Photo, by_image, read_album
from samehand.corpus.photographs.listing import is_photograph_file
from samehand.corpus.samples import Corpus, Sample, Skipped, by_kind, is_found
from samehand.errors import SamehandError
from samehand.plurals import counted
from samehand.settings import Settings


def read_training_set(settings: Settings, warn: Callable[[str], None]) -> Corpus:
    """The marks there, whatever their documents.

    A table with no rows gives none. Corrections count if they lie within ``learn_from``.
    """
    path = Path(str(settings.learn_from))
    pattern = settings.pattern if "{letter}" in (settings.pattern or "").lower() else None
    corpus = survey_marks(path, replace(settings, corrections=None, learn_from=None, pattern=pattern))
    lost = [record for record in corpus.skipped if not record.chosen]
    if lost or corpus.unmarked:
        require_letters(corpus, path)
    for group in by_kind(lost).values():
        example = f"{group[0].origin}: {group[0].reason}"
        warn(f"{counted(len(group), 'mark')} of learn_from cannot be used, such as {example}")
    return corpus


_NO_MARKS = Corpus((), (), (), ())


@dataclass(frozen=True)
class Material:
    """``corpus`` has the marks, and the documents of the ``photos`` too.

    Letters are learnt from the ``training_marks``. By the ``image_digest`` of a photograph, ``marked`` has
    the boxes in which no find counts, and ``settled`` lists those whose letters the scholar has corrected.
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
    paths = list(map(Path, settings.corpus_paths))
    if paths[1:] or any(map(is_photograph_file, paths)):
        if settings.pages in (None, settings.corpus):
            return _with_photographs(_NO_MARKS, replace(settings, corpus=None, pages=str(paths[0])), paths)
        if paths[1:]:
            raise SamehandError("With --pages, give the marks as one folder or file.")
    path = Path(str(settings.corpus))
    if not settings.pages and path.is_dir() and (settings.book or settings.learn_from):
        settings = replace(settings, pages=str(path))
    if settings.pages:
        return _with_photographs(_read_marks(path, settings) if settings.corpus else _NO_MARKS, settings)
    corpus = survey_corpus(path, settings)
    if not holds_photographs(path, corpus):
        if settings.corrections:
            raise SamehandError("corrections are of letters that were found, so they need the setting pages.")
        idle = [key for key in ("book", "learn_from") if getattr(settings, key)]
        warnings = (f"the setting {key} is for photographs; give their folder as --pages" for key in idle)
        return Material(replace(corpus, warnings=(*corpus.warnings, *warnings)))
    return _with_photographs(_only_remarks(corpus), replace(settings, pages=str(path)))


def _read_marks(path: Path, settings: Settings) -> Corpus:
    """The folder of photographs itself need have no marks."""
    marks = survey_marks(path, _with_all_documents(settings))
    if not _is_one_folder(settings):
        require_letters(marks, path)
    return _only_remarks(marks) if marks.unmarked else marks


def _only_remarks(unmarked: Corpus) -> Corpus:
    """What reading a folder for marks has said of its files. The settings are yet to meet its documents."""
    warnings = tuple(warning for warning in unmarked.warnings if not warning.startswith("the setting "))
    return replace(_NO_MARKS, warnings=warnings, passed_over=unmarked.passed_over, notes=unmarked.notes)


def _is_one_folder(settings: Settings) -> bool:
    return (
        bool(settings.corpus) and Path(str(settings.corpus)).resolve() == Path(str(settings.pages)).resolve()
    )


def require_material(material: Material, settings: Settings) -> None:
    """Raise SamehandError unless there is a letter or a photograph to work on."""
    corpus, photos = material.corpus, material.photos
    if not photos:
        require_letters(corpus, Path(str(settings.corpus or settings.pages)))
    elif not corpus.samples and all(photo.fault for photo in photos):
        lines = [*(f"{photo.name}: {photo.fault}" for photo in photos[:10]), *corpus.warnings[:10]]
        headline = f"{settings.pages or settings.corpus_paths[0]}: no photograph to work on"
        raise SamehandError("\n  ".join([headline, *lines]))


def _with_all_documents(settings: Settings) -> Settings:
    """Documents and samples are chosen last, from the marks, corrections and photographs together."""
    return replace(settings, documents=(), exclude_documents=(), exclude_samples=())


def _with_photographs(marks: Corpus, settings: Settings, files: Sequence[Path] = ()) -> Material:
    """The photographs are those ``files``, or else those of the setting ``pages``."""
    said: list[str] = []
    training = read_training_set(_with_all_documents(settings), said.append) if settings.learn_from else marks
    clips = [sample.image for sample in training.placed if sample.region is None]
    album = read_album(files or [Path(str(settings.pages))], settings, marks, said.append, clips)
    warnings = [*accounts.warnings_of(marks, album, _is_one_folder(settings)), *accounts.grouped(said)]
    usable = defaultdict(list)
    for photo in (photo for photo in album.photos if not photo.fault):
        usable[photo.image_digest].append(photo)
    # A mark that is left out keeps its place, or the finder would bring the letter back.
    marked = {
        digest: upright_boxes(own)
        for digest, own in by_image(marks.placed, marks).items()
        if digest in usable
    }
    corrected: dict[str, list[Sample]] = {}
    if settings.corrections:
        path = Path(settings.corrections)
        corrected = read_corrections(
            path, _with_all_documents(settings), album.photos, marked, warnings.append
        )
    turns = {digest: quarter_turns(own[0].turn) for digest, own in usable.items()}
    training_marks = [
        turned(sample, turns.get(training.image_of[sample.key], 0)) for sample in training.samples
    ]

    records = [
        *_on_photographs(marks, usable),
        *chain(*(_shared(own, usable[d]) for d, own in corrected.items())),
    ]
    named = sorted(
        filter(None, {each.document for each in chain[Sample | Skipped | Photo](records, album.photos)})
    )
    # The settings may also name a document that has no letter yet, or a mark that is only learnt from.
    stand_ins = [Skipped("", name, "", "", "") for name in named]
    stand_ins += [Skipped(sample.id, "", "", "", "") for sample in training_marks]
    choice = replace(settings, letters=(), exclude_letters=())
    selection = SettingsFilter([*records, *stand_ins], choice, {}, warnings.append)
    samples, skipped = sort_out(records, selection)
    corpus = Corpus(
        tuple(name for name in named if not selection.against_document(name)),
        tuple(samples),
        tuple(skipped),
        tuple(dict.fromkeys(warnings)),
        accounts.passed_over(marks, album, _is_one_folder(settings), settings),
        notes=(*marks.notes, *(f"{photo.lines.name}: gives lines" for photo in album.photos if photo.lines)),
    )
    # A document or region that is left out is still learnt from, so choosing never changes what is found.
    training_marks = [sample for sample in training_marks if not selection.against_sample(sample)]
    chosen = [photo for photo in album.photos if not selection.against_document(photo.document)]
    return Material(corpus, chosen, training_marks, marked, sorted(corrected))


def _shared(samples: Sequence[Sample], parts: Sequence[Photo]) -> list[Sample | Skipped]:
    """The letters on one photograph, under the documents of its ``parts``."""
    return shared_out(samples, {photo.document: photo.share for photo in parts}, parts[0].turn)


def _on_photographs(marks: Corpus, photos: Mapping[str, Sequence[Photo]]) -> list[Sample | Skipped]:
    """All the records of the ``marks``. Those on a photograph take its document and its turn."""
    moved: dict[str, Sample | Skipped] = {}
    renamed: dict[str, str] = {}
    for digest, own in by_image(marks.samples, marks).items():
        if digest in photos:
            moved |= zip((sample.id for sample in own), _shared(own, photos[digest]), strict=True)
    for digest, own in by_image(marks.placed, marks).items():
        if digest in photos:
            renamed |= dict.fromkeys((sample.document for sample in own), photos[digest][0].document)
    samples = [moved.get(sample.id, sample) for sample in marks.samples]
    # A mark that is skipped must not keep alive a name that its photograph no longer has.
    names = {record.document for record in samples if isinstance(record, Sample)}
    renamed = {old: new for old, new in renamed.items() if old not in names}
    left_out = [*(record for record in samples if isinstance(record, Skipped)), *marks.skipped]
    return [
        *(record for record in samples if isinstance(record, Sample)),
        *(replace(record, document=renamed.get(record.document, record.document)) for record in left_out),
    ]
