"""Edits to what is known of documents, and how that follows a document that is joined, split or deleted."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from samehand.dating.known import survey_known
from samehand.errors import SamehandError
from samehand.store.packs import Pack
from samehand.workbench.edits.context import Edit, name_in
from samehand.workbench.fields import Fields
from samehand.workbench.project.table import Change, EditableRow


class EraWanted(SamehandError):
    """The edit can be saved once it comes with an ``era``."""


def known(edit: Edit, fields: Fields) -> None:
    """Set the hand or the date of a document. What would give a run a new fault to refuse is not saved."""
    document = fields.text("document")
    if document not in edit.project.documents:
        raise SamehandError(f"The folder has no document {document}.")
    cells = {column: name_in(fields, column) for column in ("hand", "date") if column in fields}
    rows = _rows_of(edit, [document])
    changes = [
        Change(row.cells, cells if sum(map(bool, {**row.cells, **cells}.values())) > 1 else None)
        for row in rows
        if any(row[column] != cell for column, cell in cells.items())
    ]
    if not rows and any(cells.values()):
        changes.append(Change(None, {"document": document, **cells}))
    edit.draft.change("known", changes)
    if "era" in fields:
        era(edit, fields)
    if changes and any(cells.values()):
        _require_readable(edit, document, "date" in cells)


def era(edit: Edit, fields: Fields) -> None:
    """Say in which era the years are that name none."""
    edit.draft.set("era", fields.choice("era", ("", "ad", "bc", "ah")) or None)


def reference(edit: Edit, fields: Fields) -> None:
    """Have runs compare with a reference collection, or no longer."""
    if (name := fields.text("name")) not in edit.project.packs:
        raise SamehandError(f"The folder has no reference collection {name}.")
    if is_used := fields.raw("used", bool):
        Pack(edit.project.root / name)
    used = [own for own, is_on in {**edit.project.packs, name: is_used}.items() if is_on]
    edit.draft.set("reference", used if used[1:] else next(iter(used), None))


def _require_readable(edit: Edit, document: str, is_dated: bool) -> None:
    table, before = edit.draft.table("known"), edit.project.known
    with tempfile.TemporaryDirectory(prefix="samehand-") as scratch:
        path = Path(scratch, table.name)
        path.write_bytes(table.to_bytes())
        try:
            after = survey_known(
                replace(edit.project.settings, known=str(path), era=edit.draft.setting("era"))
            )
        except SamehandError as error:
            raise SamehandError(f"Not saved: {str(error).replace(str(path), table.name)}") from None
    old = {fault.document for fault in before.faults} - ({document} if is_dated else set())
    new = [fault for fault in after.faults if fault.document not in old]
    for fault in sorted(new, key=lambda fault: (fault.document != document, fault.is_era_open)):
        if fault.is_era_open:
            raise EraWanted(f"Not saved: {fault.cause}. Add BC or AD, or say which era such years are in.")
        if fault.document == document:
            raise SamehandError(f"Not saved: {fault.cause}")
        raise SamehandError(
            f"Not saved: this can be read, but beside it the date of {fault.document} could not. First give "
            f"that one, {after.typed.get(fault.document)!r}, in full and with BC or AD."
        )
    if any(after.typed.get(other) != text for other, text in before.typed.items() if other != document):
        raise SamehandError(f"{table.name} has its dates in columns of your own. Enter this one there.")


def _rows_of(edit: Edit, documents: Sequence[str]) -> list[EditableRow]:
    return [row for row in edit.draft.table("known").rows if row["document"] in documents]


def _said_rows(edit: Edit, documents: Sequence[str]) -> list[EditableRow]:
    """A table that cannot be edited, such as a workbook, is opened only if it names one of them."""
    said = edit.project.known
    return _rows_of(edit, documents) if {*said.hands, *said.typed}.intersection(documents) else []


def hand_down(edit: Edit, gone: Sequence[str], heir: str) -> None:
    """Known hands and dates go to the joined document, where a run would else take them for mistakes."""
    known = edit.project.known
    for said, what in (known.hands, "hands"), (known.typed, "dates"):
        if len(values := sorted({said[name] for name in (heir, *gone) if name in said})) > 1:
            raise SamehandError(f"These have two known {what}, {values[0]} and {values[1]}. Clear one first.")
    edit.draft.change("known", [Change(row.cells, {"document": heir}) for row in _said_rows(edit, gone)])
    were_out = set(gone).issubset(edit.draft.listed("exclude_documents"))
    stays_out = were_out and heir not in edit.project.documents
    edit.draft.enlist("exclude_documents", [heir] if stays_out else [], gone)


def share_out(edit: Edit, whole: str, parts: Sequence[str]) -> None:
    """Each part of a document that is split gets what was said of it, unless it has a row of its own."""
    said = edit.project.known
    heirs = [part for part in parts if part != whole and part not in {*said.hands, *said.typed}]
    rows = _said_rows(edit, [whole])
    edit.draft.change(
        "known", [Change(None, {**row.cells, "document": part}) for part in heirs for row in rows]
    )
    if whole in edit.draft.listed("exclude_documents"):
        edit.draft.enlist("exclude_documents", parts)


def forget(edit: Edit, document: str) -> None:
    """Clear what was said of a document that is no more."""
    edit.draft.change("known", [Change(row.cells, None) for row in _said_rows(edit, [document])])
    edit.draft.enlist("exclude_documents", (), [document])
