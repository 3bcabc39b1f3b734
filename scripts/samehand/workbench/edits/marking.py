"""Edits to letters: marking, judging finds, repainting, and learning again."""

from samehand.corpus.found import is_at
from samehand.corpus.regions import require_letter_size
from samehand.corpus.samples import is_found
from samehand.errors import SamehandError
from samehand.finding.learning import LEAST_MARKS
from samehand.workbench.edits.context import Edit, name_in
from samehand.workbench.fields import Fields, Rect
from samehand.workbench.outlines import painted_polygon
from samehand.workbench.project import marks
from samehand.workbench.project.marks import Placed, Rejections, place_of
from samehand.workbench.project.table import Change, Conflict
from samehand.workbench.session import shown_turn

LEARNT = "learnt.csv"


def _label(fields: Fields) -> str:
    if not (letter := name_in(fields, "letter")).strip("?\ufffd"):
        raise SamehandError(
            "A mark needs a letter, and a question mark is none. Leave an unclear letter unmarked."
        )
    return letter


def _require_free(edit: Edit, image: str, box: Rect, moved: Placed | None = None) -> None:
    for own in edit.project.marks.get(image, ()):
        if own is not moved and is_at(marks.edges_of(box), [own.edges]):
            raise SamehandError(f"That place is marked already, as {own.letter}. Change that mark instead.")


def _new_mark(edit: Edit, image: str, letter: str, box: Rect, find: str = "") -> Change:
    require_letter_size(*box[2:])
    _require_free(edit, image, box)
    cells = {"image": image, "letter": letter, **marks.box_cells(box), "find": find}
    if any(row["document"] for row in edit.draft.table("marks").rows):  # Then a run wants it in every row.
        cells["document"] = edit.project.placer(image)(box) or edit.project.photos[image].document
    return Change(None, cells)


def _mark_at(edit: Edit, fields: Fields) -> Placed | None:
    """The mark that a request names by its image and its box."""
    image, box = edit.project.photo(fields.text("image")).name, fields.box()
    there = [own for own in edit.project.marks.get(image, ()) if own.box == box]
    there.sort(key=lambda own: own.letter == fields.text("letter"))
    if there and there[-1].origin:
        raise SamehandError(f"That mark is in {there[-1].origin}. Change it in the tool that made that file.")
    return there[-1] if there else None


def _existing(edit: Edit, fields: Fields) -> Placed:
    if own := _mark_at(edit, fields):
        return own
    raise Conflict("marks.csv")


def mark(edit: Edit, fields: Fields) -> None:
    """Mark a letter."""
    image = fields.text("image")
    edit.draft.change(
        "marks", [_new_mark(edit, image, _label(fields), edit.on_photograph(image, fields.box()))]
    )


def move(edit: Edit, fields: Fields) -> None:
    """Give a mark another box."""
    own, box = _existing(edit, fields), edit.on_photograph(fields.text("image"), fields.box("to"))
    require_letter_size(*box[2:])
    if own.rings:
        raise SamehandError(
            "That letter has a painted outline, which counts in place of its box. Repaint it."
        )
    _require_free(edit, fields.text("image"), box, own)
    edit.draft.change("marks", [Change(own.row, marks.box_cells(box))])


def delete(edit: Edit, fields: Fields) -> None:
    """Delete a mark. If it began as a find, that is rejected, or the next run would bring it back."""
    own = _existing(edit, fields)
    edit.draft.change("marks", [Change(own.row, None)])
    edit.draft.enlist("exclude_samples", [name for name in [own.row.get("find", "")] if is_found(name)])


def readmit(edit: Edit, fields: Fields) -> None:
    """Have a mark count again that ``exclude_samples`` leaves out."""
    edit.draft.enlist("exclude_samples", (), [fields.text("id"), fields.text("id").partition("-")[0]])


def judge(edit: Edit, fields: Fields) -> None:
    """Accept, reject or reopen some finds, or relabel marks. To accept a find is to mark it.

    No mark is deleted but one that accepting made. Without a ``letter``, none is relabelled.
    """
    verdict = fields.choice("verdict", ("accept", "reject", "reset"))
    changes, rejected, reopened = [], [], []
    earlier = Rejections(edit.draft.listed("exclude_samples"))
    for item in fields.each("items"):
        image, name = item.text("image"), item.text("id")
        own = _mark_at(edit, item) if name else _existing(edit, item)
        if name and not is_found(name):
            raise SamehandError("The request has no valid id.")
        if verdict != "accept":
            if own and not own.is_accepted(name):
                raise SamehandError("That is a mark of your own, and no find. Delete it on its photograph.")
            changes += [Change(own.row, None)] if own else []
        elif not own:
            letter = _label(fields if "letter" in fields else item)
            changes.append(_new_mark(edit, image, letter, item.box(), name))
        elif "letter" in fields and _label(fields) != own.letter:
            changes.append(Change(own.row, {"letter": _label(fields)}))
        if verdict == "reject":
            rejected.append(name)
        elif place := place_of(name):
            reopened += [other for other, box in earlier.beside(name).items() if is_at(place[1], [box])]
    edit.draft.change("marks", changes)
    edit.draft.enlist("exclude_samples", rejected, reopened)


def paint(edit: Edit, fields: Fields) -> None:
    """Give a mark the outline that was painted, or with no painting have it traced again."""
    own, polygon = _existing(edit, fields), ""
    if "painting" in fields:
        turn = shown_turn(edit.project, edit.results, fields.text("image"))
        polygon = painted_polygon(fields.raw("painting", str), own.box, turn)
        if edit.project.settings.polygons != "traced":
            _take_polygons_as_traced(edit)
    edit.draft.change("marks", [Change(own.row, {**marks.box_cells(own.box), "polygon": polygon})])


def _take_polygons_as_traced(edit: Edit) -> None:
    has_others = any(own.is_polygon for on_image in edit.project.marks.values() for own in on_image)
    if has_others or edit.project.settings.polygons == "loose":
        raise SamehandError(
            "A painted outline needs `polygons: traced` in samehand.yaml, which would change how your other "
            "polygons are read. If those follow the strokes too, set it yourself."
        )
    with edit.draft.for_good():
        edit.draft.set("polygons", "traced")


def learn(edit: Edit, _: Fields | None = None) -> None:
    """Have the next run learn from the marks as they are now."""
    wanted = marks.training_set(edit.project.marks)
    if len(wanted) < LEAST_MARKS:
        raise SamehandError(f"Learning needs at least {LEAST_MARKS} marks, and there are {len(wanted)}.")
    edit.draft.create("learnt")
    changes = []
    for row in edit.draft.table("learnt").rows:
        own = marks.placed(row)
        if own and (key := (row["image"], own.letter, own.box)) in wanted:
            wanted.remove(key)
        else:
            changes.append(Change(row.cells, None))
    for image, letter, box in sorted(wanted):
        changes.append(Change(None, {"image": image, "letter": letter, **marks.box_cells(box)}))
    edit.draft.change("learnt", [change for change in changes if change.before != {}])
    edit.draft.set("learn_from", LEARNT)
