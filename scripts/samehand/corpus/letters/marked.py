"""Read a corpus in any format, without cutting out a letter."""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from samehand.corpus.formats.unread import refuse_address
from samehand.corpus.letters.duplicates import copies_warning, without_near_copies
from samehand.corpus.letters.labels import choose_labels, odd_labels
from samehand.corpus.letters.placing import Placer
from samehand.corpus.letters.selection import SettingsFilter, read_aliases
from samehand.corpus.letters.walk import corpus_path, read_sources
from samehand.corpus.names import alike_documents, alike_letters
from samehand.corpus.pattern import Pattern
from samehand.corpus.samples import BY_SETTING, Corpus, Sample, Skipped, commonest
from samehand.errors import SamehandError
from samehand.files.spelling import clean_name
from samehand.settings import Settings

NO_LETTERS = "found no marked letters and no clips"


def read_corpus(path: Path, settings: Settings) -> Corpus:
    """The letters in a folder, table or annotation file. Raises SamehandError if none can be used."""
    corpus = survey_corpus(path, settings)
    require_letters(corpus, path)
    return corpus


def require_letters(corpus: Corpus, path: Path) -> None:
    """Raise SamehandError, with the commonest reasons, if the corpus from ``path`` has no usable letter."""
    if not corpus.samples:
        lines = [*commonest(corpus.skipped), *(f"  {warning}" for warning in corpus.warnings[:10])]
        raise SamehandError("\n".join([f"{path}: no letter to work on{':' if lines else ''}", *lines]))


def survey_corpus(path: Path, settings: Settings) -> Corpus:
    """As `read_corpus`, but a corpus with no usable letter is returned too, with all its problems."""
    path = corpus_path(_existing(path, "corpus"), settings.encoding)
    images = _existing(settings.images, "folder of images") if settings.images else None
    pattern = Pattern(settings.pattern) if settings.pattern else None
    aliases = (
        read_aliases(_existing(settings.aliases, "table"), settings.encoding) if settings.aliases else {}
    )

    sources = read_sources(path, settings, pattern)
    readings = sources.readings
    about_labels = choose_labels(readings, settings.label_field)
    for reading in readings:
        for mark in reading.marks if aliases else ():
            mark.letter = aliases.get(clean_name(mark.letter), mark.letter)
    placer = Placer(path if path.is_dir() else path.parent, images, pattern, settings)
    records = _with_unique_ids(placer.place(readings, sources.tables))
    warnings = [*(warning for reading in readings for warning in reading.warnings), *about_labels]
    warnings += placer.warnings
    if not records:
        warnings.append(NO_LETTERS)

    selection = SettingsFilter(records, settings, aliases, warnings.append)
    samples, skipped = sort_out(records, selection)
    samples, copies = without_near_copies(samples)
    skipped += copies
    warnings += copies_warning(len(copies), "mark")
    named = {record.document for record in records if record.document}
    documents = sorted(name for name in named if not selection.against_document(name))
    warnings += odd_labels(sample.letter for sample in samples)
    warnings += alike_letters({sample.letter for sample in samples})
    warnings += alike_documents(documents)
    warnings += _shared(samples, placer.image_of)
    used = placer.used
    passed_over = [name for reading in readings for name in reading.passed_over if name not in used]
    if not settings.pages:  # Else images with no marks are the rule.
        passed_over += [name for reading in readings for name in reading.images if name not in used]
    return Corpus(
        tuple(documents),
        tuple(samples),
        tuple(skipped),
        tuple(dict.fromkeys(map(clean_name, warnings))),
        tuple(dict.fromkeys(map(clean_name, passed_over))),
        any(reading.unmarked for reading in readings),
        tuple(record for record in records if isinstance(record, Sample)),
        placer.image_of,
        frozenset(placer.named_after_image),
        tuple(dict.fromkeys(clean_name(note) for reading in readings for note in reading.notes)),
    )


def survey_marks(path: Path, settings: Settings) -> Corpus:
    """The marks that go with ``pages``. If none of their images is with them, those are among the pages."""
    marks, pages = survey_corpus(path, settings), Path(str(settings.pages))
    is_lost = bool(marks.skipped) and not marks.placed and not marks.unmarked
    if is_lost and not settings.images and pages.exists():
        return survey_corpus(path, replace(settings, images=str(pages if pages.is_dir() else pages.parent)))
    return marks


def _existing(given: Path | str, what: str) -> Path:
    refuse_address(given)
    path = Path(os.path.abspath(os.path.expanduser(given)))  # noqa: PTH100, PTH111 (links stay unresolved)
    if not os.path.exists(path):  # noqa: PTH110 (Path raises on a long name)
        raise SamehandError(f"{given}: there is no such {what}")
    return path


def _with_unique_ids(records: Sequence[Sample | Skipped]) -> list[Sample | Skipped]:
    """Ids come from content, so a clip that occurs under several names needs a suffix for each."""
    owners = defaultdict(set)
    for record in records:
        owners[record.id].add((record.document, record.letter, getattr(record, "key", "")))
    unique = []
    for record in records:
        if len(owners[record.id]) > 1:
            owner = repr((record.document, record.letter, getattr(record, "key", "")))
            record = replace(record, id=f"{record.id}-{hashlib.sha256(owner.encode()).hexdigest()[:6]}")
        unique.append(record)
    return unique


def sort_out(
    records: Iterable[Sample | Skipped], selection: SettingsFilter
) -> tuple[list[Sample], list[Skipped]]:
    """The samples to use, and the records of the others: left out by a setting, faulty, or duplicates."""
    samples: dict[str, Sample] = {}
    skipped = []
    for record in records:
        if setting := selection.against(record):
            reason = f"{BY_SETTING} {setting}"
            skipped.append(Skipped(record.id, record.document, record.letter, record.origin, reason, True))
        elif isinstance(record, Skipped):
            skipped.append(record)
        elif record.id in samples:
            skipped.append(record.skip(f"a duplicate, counted once: see {samples[record.id].origin}", True))
        else:
            samples[record.id] = record
    return list(samples.values()), skipped


def _shared(samples: Iterable[Sample], image_of: Mapping[str, str]) -> list[str]:
    """Warnings about an image under two documents, and about one clip under two labels."""
    on_image: dict[str, dict[str, Sample]] = defaultdict(dict)
    first: dict[tuple[str, str], Sample] = {}
    warnings = []
    for sample in samples:
        on_image[image_of[sample.key]].setdefault(sample.document, sample)
        other = first.setdefault((sample.document, sample.key), sample)
        if other is not sample:
            warnings.append(
                f"the same clip is labelled {other.letter!r} ({other.origin}) "
                f"and {sample.letter!r} ({sample.origin})"
            )
    shared = {digest: owners for digest, owners in on_image.items() if len(owners) > 1}
    counts = Counter(tuple(sorted(owners)) for owners in shared.values())
    examples = {tuple(sorted(owners)): owners for owners in reversed(shared.values())}
    for documents, count in counts.items():
        places = " and ".join(f"{name!r} ({examples[documents][name].origin})" for name in documents[:5])
        more = f"; they share {count:,} images in all" if count > 1 else ""
        warnings.append(f"the same image is under the documents {places}{more}")
    return warnings
