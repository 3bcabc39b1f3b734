"""The settings that join labels and that choose letters, documents and samples."""

import difflib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from samehand.corpus.samples import Sample, Skipped
from samehand.errors import SamehandError
from samehand.files.spelling import clean_name
from samehand.files.tables import read_table
from samehand.settings import Settings


def read_aliases(path: Path, encoding: str | None) -> dict[str, str]:
    """The letter that each label stands for, with chains such as ς → σ → Σ followed to their end."""
    direct: dict[str, str] = {}
    for row in read_table(path, ("label", "letter"), (), encoding, synonyms={"alias": "label"}):
        label, letter = row.cells["label"], row.cells["letter"]
        if not label or not letter:
            raise SamehandError(f"{path}, {row.place}: needs both a label and a letter")
        if label != letter and direct.setdefault(label, letter) != letter:
            raise SamehandError(f"{path}, {row.place}: {label!r} already stands for {direct[label]!r}")
    aliases = {}
    for label, letter in direct.items():
        seen = {label}
        while letter in direct:
            if letter in seen:
                raise SamehandError(f"{path}: the aliases of {label!r} go round in a circle")
            seen.add(letter)
            letter = direct[letter]
        aliases[label] = letter
    return aliases


class SettingsFilter:
    """Says which setting, if any, leaves a record out."""

    def __init__(
        self,
        records: Sequence[Sample | Skipped],
        settings: Settings,
        aliases: Mapping[str, str],
        warn: Callable[[str], None],
    ) -> None:
        self._settings, self._warn = settings, warn
        letters = {record.letter: record.letter for record in records}
        letters |= {label: letter for label, letter in aliases.items() if letter in letters}
        documents = {record.document: record.document for record in records}
        # An id gains a suffix when its clip turns up a second time, and must stay excluded then.
        ids = {name: name for record in records for name in (record.id, record.id.partition("-")[0])}
        self._letters = self._resolve("letters", letters)
        self._documents = self._resolve("documents", documents)
        self._no_letters = self._resolve("exclude_letters", letters)
        self._no_documents = self._resolve("exclude_documents", documents)
        self._no_samples = self._resolve("exclude_samples", ids)

    def against_document(self, document: str) -> str:
        """The setting that leaves out this whole document, or ``""``."""
        if self._settings.documents and document not in self._documents:
            return "documents"
        return "exclude_documents" if document in self._no_documents else ""

    def against(self, record: Sample | Skipped) -> str:
        """The setting that leaves out this record, or ``""``. A missing name is a fault, not a choice."""
        if record.document and (key := self.against_document(record.document)):
            return key
        if record.letter and self._settings.letters and record.letter not in self._letters:
            return "letters"
        if record.letter in self._no_letters:
            return "exclude_letters"
        return self.against_sample(record)

    def against_sample(self, record: Sample | Skipped) -> str:
        """The setting that leaves out this record by its id, or ``""``."""
        excluded = record.id in self._no_samples or record.id.partition("-")[0] in self._no_samples
        return "exclude_samples" if excluded else ""

    def _resolve(self, key: str, known: Mapping[str, str]) -> set[str]:
        """The names of the corpus that a setting means."""
        names = [clean_name(name) for name in getattr(self._settings, key)]
        if len(names) == 1 and names[0] not in known:
            # "a,b" is a list from the command line, but "P.Oxy 12, verso" must not select "P.Oxy 12".
            pieces = [piece.strip() for piece in names[0].split(",") if piece.strip()]
            if ", " not in names[0] or all(piece in known for piece in pieces):
                names = pieces
        for name in names:
            if name not in known:
                near = difflib.get_close_matches(name, known, 1) if len(known) < 10_000 else []
                hint = f"; did you mean {near[0]!r}?" if near else ""
                self._warn(f"the setting {key} names {name!r}, which is not in the corpus{hint}")
        return {known[name] for name in names if name in known}
