"""Entering a known hand or date."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

from samehand.dating.known import read_known
from samehand.errors import SamehandError
from samehand.workbench.edits.context import Edit, name_in
from samehand.workbench.fields import Fields
from samehand.workbench.project.table import Change


def known(edit: Edit, fields: Fields) -> None:
    """Set the hand or the date of a document. A table that a run would refuse is not saved."""
    document = fields.text("document")
    if document not in edit.project.documents:
        raise SamehandError(f"The folder has no document {document}.")
    cells = {column: name_in(fields, column) for column in ("hand", "date") if column in fields}
    rows = [row for row in edit.draft.table("known").rows if row["document"] == document]
    changes = [
        Change(row.cells, cells if sum(map(bool, {**row.cells, **cells}.values())) > 1 else None)
        for row in rows
        if any(row[column] != cell for column, cell in cells.items())
    ]
    if not rows and any(cells.values()):
        changes.append(Change(None, {"document": document, **cells}))
    edit.draft.change("known", changes)
    if changes:
        _require_readable(edit, document)


def _require_readable(edit: Edit, document: str) -> None:
    table, before = edit.draft.table("known"), edit.project.known
    with tempfile.TemporaryDirectory(prefix="samehand-") as scratch:
        path = Path(scratch, table.name)
        path.write_bytes(table.to_bytes())
        try:
            after = read_known(replace(edit.project.settings, known=str(path)))
        except SamehandError as error:
            cause = re.sub(rf"{re.escape(str(path))}(, row \d+)?: ", "", str(error))
            raise SamehandError(f"Not saved: {cause}") from None
    if any(after.dates.get(other) != span for other, span in before.dates.items() if other != document):
        raise SamehandError(f"{table.name} has its dates in columns of your own. Enter this one there.")
