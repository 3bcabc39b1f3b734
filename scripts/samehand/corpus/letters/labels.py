"""Find the letter among the texts of a mark: by ``label_field``, or where only one can be meant."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from samehand.corpus.formats.fields import (
    is_generic,
    last_part,
    names_a_class,
    names_a_letter,
    names_a_reading,
    names_a_remark,
)
from samehand.corpus.formats.marks import Mark, MarkFile
from samehand.corpus.names import is_letter_like
from samehand.errors import SamehandError
from samehand.files.spelling import clean_name

_OWN_LABEL = ("label", "category", "name")  # What the formats call the label that every mark has.
_SPEAK_FOR_THEMSELVES = ("table", "TEI")  # A column called letter is no choice, and TEI notes its own.
_MOSTLY = 0.7
_HAS_LETTERS, _CALLED_TEXT, _CALLED_LETTER = 2, 3, 4

#: Each mark's own label, and its text in one field.
Pairs = Sequence[tuple[str, str]]


def choose_labels(readings: Sequence[MarkFile], label_field: str | None) -> list[str]:
    """Give each mark its letter, note any choice among fields, and return warnings.

    Raises SamehandError if no mark has ``label_field``.
    """
    if label_field:
        return _by_setting(readings, label_field)
    by_format = defaultdict(list)
    for reading in readings:
        by_format[reading.format].append(reading)
    warnings: list[str] = []
    for own in by_format.values():
        marks = [mark for reading in own for mark in reading.marks]
        doubtful = [mark for mark in marks if not is_letter_like(clean_name(mark.letter))]
        chosen = ""
        if 2 * len(doubtful) > len(marks):  # Among good labels, a missing one is not made up from a note.
            chosen = _by_looks([mark for mark in doubtful if mark.fields], warnings.append)
        own[0].notes += _choice(own[0].format, marks, chosen)
    return warnings


def _choice(format_name: str, marks: Sequence[Mark], chosen: str) -> list[str]:
    """A note on where the letters come from, if a field was ``chosen`` or another had a text to offer."""
    if not chosen and format_name in _SPEAK_FOR_THEMSELVES:
        return []
    texts = [
        (name, text == mark.letter) for mark in marks for name, text in (mark.fields or {}).items() if text
    ]
    others = {name for name, _ in texts}
    if not chosen:  # A format's own label may be one of its fields.
        used = Counter(name for name, is_label in texts if is_label)
        chosen = next((name for name, count in used.most_common(1) if 2 * count > len(marks)), "")
        if not others - {chosen} or not any(mark.letter for mark in marks):
            return []
    source = f"the field {chosen!r}" if chosen else "the labels"
    rest = ", ".join(sorted(others - {chosen}))[:300]
    return [
        f"{format_name}: the letters are taken from {source}" + (f", and not from {rest}" if rest else "")
    ]


def odd_labels(labels: Iterable[str]) -> list[str]:
    """A warning if some labels, or the only one, seem to say something other than the letter."""
    counts = Counter(labels)
    words = [label for label in counts if len(label) > 1 and not is_letter_like(label)]
    advice = "if the letter is in another field or column, name that with `label_field`"
    if len(counts) == 1 and words and counts.total() > 2:
        return [f"the only label is {words[0]!r}, which is not a letter; {advice}"]
    are_rare = sum(counts[word] for word in words) <= counts.total() / 2
    odd = [word for word in words if is_generic(word) or (are_rare and _is_long_word(word))]
    if odd:
        return [
            f"labels such as {', '.join(map(repr, sorted(odd)[:3]))} count as letters; {advice}, "
            "or leave them out with `exclude_letters`"
        ]
    return []


def _is_long_word(label: str) -> bool:
    return len(label) > 3 and label[:4].isalpha()


def _by_setting(readings: Sequence[MarkFile], label_field: str) -> list[str]:
    """A field is named in full, as ``attributes.letter``, or by its last part."""
    wanted = clean_name(label_field).casefold()
    seen: set[str] = set()
    without = []
    for reading in readings:
        names = {name for mark in reading.marks for name in mark.fields or ()}
        seen |= names
        fitting = [name for name in names if clean_name(name).casefold() == wanted]
        fitting = sorted(fitting or (name for name in names if last_part(name) == wanted))
        if len(fitting) > 1:
            raise SamehandError(
                f"{reading.path}: label_field may mean {' or '.join(fitting)}; write it in full"
            )
        for mark in reading.marks if fitting else ():
            mark.letter = (mark.fields or {}).get(fitting[0], "")
        if not fitting and reading.format and reading.marks and wanted not in _OWN_LABEL:
            without.append(reading.name)
    if without and len(without) == sum(bool(reading.format and reading.marks) for reading in readings):
        has = (
            f"the fields are {', '.join(sorted(seen))[:300]}" if seen else "the marks have only their labels"
        )
        raise SamehandError(f"label_field: no mark has a field {label_field!r}; {has}")
    if without:
        return [
            f"files without the field {label_field!r} keep their labels: {len(without):,}, "
            f"such as {without[0]}"
        ]
    return []


def _by_looks(marks: Sequence[Mark], warn: Callable[[str], None]) -> str:
    """Relabel marks whose own labels are no letters, from a field that plainly has them. Returns its name."""
    values = defaultdict(list)
    for mark in marks:
        for name, text in (mark.fields or {}).items():
            if text != mark.letter:
                values[name].append((clean_name(mark.letter), clean_name(text)))
    best = _best_fields(values)
    if best and all(map(names_a_remark, best)):
        best = _best_fields({name: pairs for name, pairs in values.items() if not names_a_remark(name)})
    if len(best) != 1:
        choice = ", ".join(sorted(best or values))[:300]
        for mark in marks:
            if not mark.letter:
                mark.fault = mark.fault or f"the letter has no label: `label_field` may name one of {choice}"
        if best:
            warn(f"several fields may hold the letter; set `label_field` to one of {choice}")
        return ""
    (chosen,) = best
    for mark in marks:
        if chosen in (mark.fields or {}) or is_generic(mark.letter):
            mark.letter = (mark.fields or {}).get(chosen, "")
    others = [name for name in values if name != chosen and _may_hold_names(name, values[name])]
    if replaced := {label for label, _ in values[chosen]} - {""}:
        warn(
            f"the label {min(replaced)!r} is not a letter, so the letters are taken from the field "
            f"{chosen!r}; `label_field` names another"
        )
    elif others and not names_a_letter(chosen):
        warn(
            f"the letters are taken from the field {chosen!r}; set `label_field` if they are in {others[0]!r}"
        )
    return chosen


def _best_fields(values: Mapping[str, Pairs]) -> list[str]:
    """The fields that most surely hold the letter. A script has more signs than a scale has grades."""
    ranks = {name: rank for name, pairs in values.items() if (rank := _rank(name, pairs, len(values)))}
    best = [name for name, rank in ranks.items() if rank == max(ranks.values())]
    if best and ranks[best[0]] == _HAS_LETTERS:
        kinds = {name: len({text for _, text in pairs}) for name, pairs in values.items()}
        most = max(kinds[name] for name in best)
        return [name for name in ranks if _may_hold_names(name, values[name]) and kinds[name] > most] or best
    return best


def _may_hold_names(name: str, pairs: Pairs) -> bool:
    """Is the field called a label or a text, and has it texts that tell marks apart?"""
    return (names_a_class(name) or names_a_reading(name)) and len({text for _, text in pairs}) > 1


def _rank(name: str, pairs: Pairs, fields: int) -> int:
    """How surely a field holds the letter, given each mark's own label and its text there. 0 is not at all.

    Labels such as ``alef`` or ``*56`` are letters too. They give way only to a field that is called a letter
    or a transcription, and that tells apart marks with one label.
    """
    labels = {label for label, _ in pairs}
    if all(is_generic(text) for _, text in pairs):
        return 0
    say_nothing = all(not label or is_generic(label) for label in labels)
    has_letters = sum(is_letter_like(text) for _, text in pairs) >= _MOSTLY * len(pairs)
    tells_apart = has_letters and len(set(pairs)) > len(labels)
    if names_a_letter(name) and (say_nothing or tells_apart):
        return _CALLED_LETTER
    is_called_text = names_a_reading(name) or names_a_class(name)
    if not say_nothing:
        return _CALLED_TEXT if names_a_reading(name) and tells_apart else 0
    if has_letters:
        return _CALLED_TEXT if is_called_text else _HAS_LETTERS
    return int(names_a_reading(name) or (labels == {""} and (fields == 1 or is_called_text)))
