"""Rows that name a photograph or a document which the folder no longer has, to move or to clear."""

from samehand.errors import SamehandError
from samehand.files.listing import stem_of
from samehand.files.paged import split_page, with_page
from samehand.workbench.edits.context import Edit
from samehand.workbench.edits.known import forget, hand_down
from samehand.workbench.fields import Fields
from samehand.workbench.project.marks import stray_rows
from samehand.workbench.project.state import ON_IMAGES
from samehand.workbench.project.table import Change


def stray_document(edit: Edit, fields: Fields) -> None:
    """Give what was said of a document to another, or with no ``to`` clear it."""
    name, heir = fields.text("name"), fields.text("to")
    if not heir:
        forget(edit, name)
    elif heir in edit.project.documents:
        hand_down(edit, [name], heir)
    else:
        raise SamehandError(f"The folder has no document {heir}.")


def stray_image(edit: Edit, fields: Fields) -> None:
    """Give the rows of a photograph's file to another file, or with no ``to`` delete them."""
    project, name, heir = edit.project, fields.text("name"), fields.text("to")
    if heir and not any(split_page(image)[0] == heir for image in project.photos):
        raise SamehandError(f"The folder has no photograph {heir}.")
    for table in ON_IMAGES:
        rows = edit.draft.table(table).rows
        moving = stray_rows(edit.draft.table(table), project.photos).get(name, [])
        changes = [
            Change(row.cells, {"image": with_page(heir, split_page(row["image"])[1])} if heir else None)
            for row in moving
        ]
        if table == "pages" and moving:  # The row that only gave the heir a place makes room.
            own = [row for row in rows if heir and split_page(row["image"])[0] == heir]
            if any(len(row.cells) > 1 for row in own):
                raise SamehandError(f"{heir} has a row of its own in pages.csv. Keep one of the two there.")
            changes += [Change(row.cells, None) for row in own]
        edit.draft.change(table, changes)
    document = stem_of(name).rpartition("/")[2]  # A document without a name goes by its file's.
    if heir in project.photos and document in project.stray_documents:
        hand_down(edit, [document], project.photos[heir].document)
