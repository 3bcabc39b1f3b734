"""All that a run is given: marked letters, photographs to search, and the scholar's corrections."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from samehand.corpus.album import Leaf, are_clips, marks_by_digest, read_album
from samehand.corpus.copies import Box, without_near_copies
from samehand.corpus.found import is_found
from samehand.corpus.placing.samples import UNMARKED
from samehand.corpus.read import BY_SETTING, read_corpus
from samehand.corpus.records import Corpus, Sample, Skipped
from samehand.corpus.selection import Selection
from samehand.errors import NoMarks, SamehandError
from samehand.settings import Settings

_NO_MARKS = Corpus((), (), (), ())


@dataclass(frozen=True)
class Material:
    """``corpus`` has the marks, and the documents of the ``leaves`` too.

    The ``teachers`` are the marks from which letters are learnt. By the digest of a photograph, ``marked``
    has the boxes in which no find counts, and ``settled`` lists those whose letters the scholar has
    corrected.
    """

    corpus: Corpus
    leaves: Sequence[Leaf] = ()
    teachers: Sequence[Sample] = ()
    marked: Mapping[str, Sequence[Box]] = field(default_factory=dict)
    settled: Sequence[str] = ()

    def to_json(self) -> dict[str, Any]:
        """Plain values for :meth:`from_json`, without the teachers, whom only one job needs."""
        return {
            "documents": self.corpus.documents,
            "samples": [sample.to_json() for sample in self.corpus.samples],
            "skipped": [asdict(record) for record in self.corpus.skipped],
            "leaves": [asdict(leaf) for leaf in self.leaves],
            "marked": self.marked,
            "settled": self.settled,
        }

    @classmethod
    def from_json(cls, values: dict[str, Any]) -> "Material":
        """Undo :meth:`to_json`."""
        samples = tuple(map(Sample.from_json, values["samples"]))
        skipped = tuple(Skipped(**record) for record in values["skipped"])
        leaves = [Leaf(**leaf) for leaf in values["leaves"]]
        corpus = Corpus(tuple(values["documents"]), samples, skipped, ())
        return cls(corpus, leaves, (), values["marked"], values["settled"])


def read_material(settings: Settings) -> Material:
    """Read what the settings name. A corpus that is a folder with no marks is taken for photographs."""
    path = Path(str(settings.corpus))
    of_marks = replace(
        settings, exclude_samples=tuple(n for n in settings.exclude_samples if not is_found(n))
    )
    if settings.corrections and not settings.pages:
        raise SamehandError("corrections are of letters that were found, so they need the setting pages")
    # A document that is left out still teaches. So choosing documents never changes what is found.
    everything = replace(of_marks, documents=(), exclude_documents=())
    if settings.pages:
        marks = read_corpus(path, everything) if settings.corpus else _NO_MARKS
        return _with_photographs(marks, Path(settings.pages), settings, everything)
    try:
        return Material(read_corpus(path, of_marks))
    except NoMarks:
        if are_clips(path):
            raise
    return _with_photographs(_NO_MARKS, path, settings, everything)


def _with_photographs(marks: Corpus, folder: Path, settings: Settings, of_marks: Settings) -> Material:
    warnings = [warning for warning in marks.warnings if not warning.startswith(UNMARKED)]
    leaves = read_album(folder, settings, marks.samples, warnings.append)
    corrected = _corrections(of_marks, leaves, warnings)
    own = {sample.id for sample in marks.samples}
    added = [sample for samples in corrected.values() for sample in samples if sample.id not in own]
    samples = without_near_copies([*marks.samples, *added])[0] if added else list(marks.samples)

    named = sorted({*marks.documents, *(leaf.document for leaf in leaves if leaf.document)})
    choice = replace(settings, letters=(), exclude_letters=(), exclude_samples=())
    selection = Selection([Skipped("", name, "", "", "") for name in named], choice, {}, warnings.append)
    left_out = {name: setting for name in named if (setting := selection.against_document(name))}
    skipped = [
        s.skip(f"{BY_SETTING} {left_out[s.document]}", True) for s in samples if s.document in left_out
    ]
    leaves = [leaf for leaf in leaves if leaf.document not in left_out]
    kept = tuple(sample for sample in samples if sample.document not in left_out)
    if not kept and all(leaf.fault for leaf in leaves):
        faults = [f"  {leaf.name}: {leaf.fault}" for leaf in leaves[:10]]
        raise SamehandError("\n".join([f"{folder}: no photograph to work on", *faults, *warnings]))
    documents = tuple(name for name in named if name not in left_out)
    corpus = Corpus(documents, kept, (*marks.skipped, *skipped), tuple(dict.fromkeys(warnings)))
    on_leaves = marks_by_digest(marks.samples, [Path(leaf.path) for leaf in leaves if not leaf.fault])
    marked = {digest: [s.region.box for s in own if s.region] for digest, own in on_leaves.items()}
    return Material(corpus, leaves, marks.samples, marked, sorted(corrected))


def _corrections(settings: Settings, leaves: Sequence[Leaf], warnings: list[str]) -> dict[str, list[Sample]]:
    """The corrected letters of each photograph, by its digest, as letters of that photograph's document."""
    if not settings.corrections:
        return {}
    path = Path(settings.corrections)
    if path.resolve().is_relative_to(Path(settings.results).resolve()):
        raise SamehandError(f"{path} lies among the results, which each run replaces. Move it elsewhere.")
    corpus = read_corpus(path, replace(settings, pattern=None, images=settings.pages, exclude_samples=()))
    documents = {leaf.digest: leaf.document for leaf in leaves if not leaf.fault}
    found = marks_by_digest(corpus.samples, [Path(leaf.path) for leaf in leaves if not leaf.fault])
    corrected = {
        digest: [replace(s, document=documents[digest]) for s in own if s.id not in settings.exclude_samples]
        for digest, own in found.items()
        if digest in documents
    }
    warnings += [f"{record.origin}: {record.reason}" for record in corpus.skipped if not record.chosen]
    if strays := len(corpus.samples) - sum(len(found[digest]) for digest in corrected):
        warnings.append(
            f"{path.name}: {strays:,} of its letters are on no photograph of pages, and are not used"
        )
    return corrected
