"""Carry out an edit by its name, together with the settings that a run needs in order to heed it."""

from collections.abc import Callable, Mapping

from samehand.finding.learning import LEAST_MARKS
from samehand.workbench.edits import known, marking, pages, strays
from samehand.workbench.edits.context import Edit
from samehand.workbench.fields import Fields
from samehand.workbench.project import marks
from samehand.workbench.project.draft import Step, editing
from samehand.workbench.session import Workbench

EDITS: Mapping[str, Callable[[Edit, Fields], None]] = {
    "turn": pages.turn,
    "join": pages.join,
    "book": pages.book,
    "order": pages.order,
    "folios": pages.folios,
    "region": pages.region,
    "exclude": pages.exclude,
    "writing": pages.writing,
    "known": known.known,
    "era": known.era,
    "reference": known.reference,
    "stray-document": strays.stray_document,
    "stray-image": strays.stray_image,
    "mark": marking.mark,
    "move": marking.move,
    "delete": marking.delete,
    "readmit": marking.readmit,
    "judge": marking.judge,
    "paint": marking.paint,
    "learn": marking.learn,
    "replay": lambda edit, fields: edit.draft.replay(fields.each("steps")),
    "prepare": lambda edit, fields: None,
}


def save(session: Workbench, name: str, fields: Fields) -> list[Step]:
    """Make and save an edit. Returns the steps that undo it, for the edit ``replay``.

    ``prepare`` only writes the settings that the files already there call for. An edit that comes again
    with the same ``key``, since its answer was lost, is only answered again.
    """
    key = fields.text("key")
    with editing(session.folder) as draft:
        if key in session.saved:
            return session.saved[key]
        needs_all_marks = name in ("learn", "prepare", "join", "paint") or not draft.setting("learn_from")
        edit = Edit(draft, session.project(whole=needs_all_marks), session.results())
        EDITS[name](edit, fields)
        with draft.for_good():
            _name_the_known(edit, name == "prepare")
            _pin_the_finder(edit, name == "prepare")
    if key:
        session.saved[key] = draft.undo
    return draft.undo


def _name_the_known(edit: Edit, is_before_run: bool) -> None:
    draft = edit.draft
    if draft.has_changed("known") and draft.table("known").is_void and draft.setting("known") == "known.csv":
        draft.set("known", None)
    elif not draft.setting("known") and (
        draft.has_changed("known") or (is_before_run and draft.path("known").exists())
    ):
        draft.set("known", None if draft.table("known").is_void else "known.csv")


def _pin_the_finder(edit: Edit, is_before_run: bool) -> None:
    """Have the photographs compared beside the marks, and learn nothing anew unasked.

    A folder that already had its letters found goes on with what was learnt from its marks until now.
    """
    draft = edit.draft
    has_new_marks = draft.has_changed("marks") or draft.has_changed("learnt")
    if not has_new_marks and not (is_before_run and edit.project.marks):
        return
    if not draft.setting("learn_from"):
        draft.create("learnt")
        draft.set("learn_from", marking.LEARNT)
        could_learn = len(marks.training_set(edit.project.marks)) >= LEAST_MARKS
        if draft.setting("pages") and could_learn and not draft.table("learnt").rows:
            marking.learn(edit)
    if not draft.setting("pages"):
        draft.set("pages", ".")
