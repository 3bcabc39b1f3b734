"""Edits to photographs and documents: turns, joins, books, regions, and what is left out."""

from collections import Counter
from collections.abc import Mapping

from samehand.corpus.photographs.album import NO_BOOK
from samehand.errors import SamehandError
from samehand.files.listing import natural_key, stem_of
from samehand.files.paged import split_page
from samehand.workbench.edits.context import Edit, name_in
from samehand.workbench.edits.known import forget, hand_down, share_out
from samehand.workbench.fields import Fields
from samehand.workbench.project import marks
from samehand.workbench.project.table import Cells, Change, Conflict, EditableRow
from samehand.workbench.session import shown_turn


def _page_rows(edit: Edit) -> dict[str, EditableRow]:
    """The row of each photograph in ``pages.csv``.

    Since the rows give the order, all photographs get one as soon as any needs it, and keep their order.
    """
    photos = edit.project.photos

    def own_rows() -> dict[str, EditableRow]:
        rows = marks.rows_by_image(edit.draft.table("pages"), photos)
        # The row of a whole PDF is none of its pages' own.
        own = (
            (image, row) for image in rows for row in rows[image] if _is_page(image) <= _is_page(row["image"])
        )
        return dict(reversed(list(own)))

    rows = own_rows()
    if missing := [image for image in photos if image not in rows]:
        with edit.draft.for_good():
            edit.draft.change("pages", [Change(None, {"image": image}) for image in missing])
            rows = own_rows()
            edit.draft.order_pages([rows[image]["image"] for image in photos])
    return rows


def _is_page(name: str) -> bool:
    return split_page(name)[1] is not None


def _set_pages(edit: Edit, column: str, values: Mapping[str, str]) -> None:
    rows = _page_rows(edit)
    changed = {rows[image]["image"]: value for image, value in values.items() if rows[image][column] != value}
    edit.draft.change(
        "pages", [Change({"image": image}, {column: value}) for image, value in changed.items()]
    )


def turn(edit: Edit, fields: Fields) -> None:
    """Turn photographs further, from how they are shown."""
    turns = {}
    for image in edit.images(fields):
        stated = edit.project.photos[image].turn
        now = shown_turn(edit.project, edit.results, image) if stated is None else stated
        turns[image] = str((now + round(fields.number("by"))) % 360)
    _set_pages(edit, "turn", turns)


def join(edit: Edit, fields: Fields) -> None:
    """Give photographs one document, or with no name each its own. What was said of a document follows it."""
    project, name = edit.project, name_in(fields, "document")
    stems = Counter(stem_of(image).rpartition("/")[2] for image in project.photos)
    documents = {}
    for image in edit.images(fields):
        stem = stem_of(image).rpartition("/")[2]
        documents[image] = name or (stem if stems[stem] == 1 else image)
        if project.photos[image].book:
            raise SamehandError(f"{image} is a page of a book, where each stands alone. Take it out first.")
        if origin := next((m.origin for m in project.marks.get(image, ()) if m.origin and m.document), None):
            raise SamehandError(f"The document of {image} is named in {origin}. Change it there.")
    _set_pages(edit, "document", documents)
    renamed = [
        Change(mark.row, {"document": document})
        for image, document in documents.items()
        for mark in project.marks.get(image, ())
        if mark.document == project.photos[image].document != document
    ]
    edit.draft.change("marks", renamed)
    gone = [
        old
        for old, images in project.documents.items()
        if old != name
        and all(image in documents and project.photos[image].document == old for image in images)
    ]
    if name and gone:
        hand_down(edit, gone, name)
    for old in () if name else dict.fromkeys(project.photos[image].document for image in documents):
        parts = [own for image, own in documents.items() if project.photos[image].document == old]
        share_out(edit, old, parts)
        if old in gone and old not in parts:
            forget(edit, old)


def book(edit: Edit, fields: Fields) -> None:
    """Put photographs in a book, or with no name take them out."""
    name, images = name_in(fields, "book"), edit.images(fields)
    if name == NO_BOOK:
        raise SamehandError(f"In pages.csv, {NO_BOOK!r} means just that. Give the book another name.")
    books = {image: photo.book for image, photo in edit.project.photos.items()} | dict.fromkeys(images, name)
    # A PDF or TIFF of several pages is a book as soon as any is, unless its rows say otherwise.
    loose = {image: NO_BOOK if any(books.values()) and _is_page(image) else "" for image in books}
    _set_pages(edit, "book", {image: own or loose[image] for image, own in books.items()})
    edit.draft.set("book", any(books.values()) or None)
    # New pages go among the others by their names, or last if those have an order of their own.
    old = [image for image, photo in edit.project.photos.items() if name and photo.book == name]
    if old and (new := [image for image in images if image not in old]):
        is_by_name = old == sorted(old, key=natural_key)
        _order(edit, sorted([*old, *new], key=natural_key) if is_by_name else [*old, *new])


def order(edit: Edit, fields: Fields) -> None:
    """Put photographs in this order, among the places that they have."""
    _order(edit, edit.images(fields))


def _order(edit: Edit, images: list[str]) -> None:
    rows = _page_rows(edit)
    edit.draft.order_pages([rows[image]["image"] for image in images])


def folios(edit: Edit, fields: Fields) -> None:
    """Say what pages of a book are called."""
    pages = fields.each("pages")
    _set_pages(
        edit, "folio", {edit.project.photo(own.text("image")).name: name_in(own, "folio") for own in pages}
    )


def region(edit: Edit, fields: Fields) -> None:
    """Change the region at ``box`` into that at ``to``. With only one of them, delete it or make it."""
    image = edit.project.photo(fields.text("image")).name
    before: Cells | None = None
    after: Cells | None = None
    if "box" in fields:
        before = next(
            (own.row for own in edit.project.regions.get(image, ()) if own.box == fields.box()), None
        )
        if before is None:
            raise Conflict("regions.csv")
    if "to" in fields or before is None:
        after = marks.box_cells(edit.on_photograph(image, fields.box("to"))) | {
            "document": name_in(fields, "document")
        }
    edit.draft.change("regions", [Change(before, after if before else {"image": image, **(after or {})})])
    old = before.get("document", "") if before else ""
    is_last = sum(own.document == old for regions in edit.project.regions.values() for own in regions) == 1
    is_whole_too = any(photo.document == old for photo in edit.project.photos.values())
    new = after["document"] if after else ""
    if old and new != old and is_last and not is_whole_too:
        if new:
            hand_down(edit, [old], new)
        else:
            forget(edit, old)


def exclude(edit: Edit, fields: Fields) -> None:
    """Leave documents out of the comparison, or bring them back."""
    documents, is_out = fields.texts("documents"), fields.raw("excluded", bool)
    edit.draft.enlist("exclude_documents", documents if is_out else (), () if is_out else documents)


def writing(edit: Edit, fields: Fields) -> None:
    """Say whether the writing is ink or carved."""
    kind = fields.choice("writing", ("auto", "ink", "carved"))
    edit.draft.set("writing", None if kind == "auto" else kind)
