"""Find the letter among the texts of a mark: by ``label_field``, or where only one can be meant."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from samehand.corpus.formats.marks import Mark, Reading
from samehand.corpus.names import is_letter_like
from samehand.errors import SamehandError
from samehand.files.spelling import clean_name

_FOR_A_LETTER = ("letter", "character", "char", "glyph", "grapheme", "sign", "buchstabe", "lettre", "lettera")
_FOR_A_TEXT = ("transcription", "transcribing", "label", "class", "name", "text")
_FOR_ANY_MARK = {
    *_FOR_A_LETTER,
    "letters",
    "characters",
    "glyphs",
    "symbol",
    "text",
    "object",
    "box",
    "region",
}
_OWN_LABEL = ("label", "category", "name")  # What the formats call the label that every mark has.
_MOSTLY = 0.7


def choose_labels(readings: Sequence[Reading], label_field: str | None) -> list[str]:
    """Give each mark its letter, and return warnings. Raises SamehandError if no mark has ``label_field``."""
    if label_field:
        return _by_setting(readings, label_field)
    by_format: dict[str, list[Mark]] = defaultdict(list)
    for reading in readings:
        by_format[reading.format] += reading.marks
    warnings = []
    for marks in by_format.values():
        doubtful = [mark for mark in marks if not is_letter_like(clean_name(mark.letter))]
        if 2 * len(doubtful) > len(marks):  # Among good labels, a missing one is not made up from a note.
            warnings += _by_looks([mark for mark in doubtful if mark.fields])
    return warnings


def odd_labels(labels: Iterable[str]) -> list[str]:
    """A warning if some labels, or the only one, seem to say something other than the letter."""
    counts = Counter(labels)
    words = [label for label in counts if len(label) > 1 and not is_letter_like(label)]
    advice = "if the letter is in another field or column, name that with `label_field`"
    if len(counts) == 1 and words and counts.total() > 2:
        return [f"the only label is {words[0]!r}, which is not a letter; {advice}"]
    are_rare = sum(counts[word] for word in words) <= counts.total() / 2
    odd = [word for word in words if word.lower() in _FOR_ANY_MARK or (are_rare and _is_long_word(word))]
    if odd:
        return [
            f"labels such as {', '.join(map(repr, sorted(odd)[:3]))} count as letters; {advice}, "
            "or leave them out with `exclude_letters`"
        ]
    return []


def _is_long_word(label: str) -> bool:
    return len(label) > 3 and label[:4].isalpha()


def _last_part(name: str) -> str:
    return clean_name(name).rpartition(".")[2].casefold()


def _by_setting(readings: Sequence[Reading], label_field: str) -> list[str]:
    """A field is named in full, as ``attributes.letter``, or by its last part."""
    wanted = clean_name(label_field).casefold()
    seen: set[str] = set()
    without = []
    for reading in readings:
        names = {name for mark in reading.marks for name in mark.fields or ()}
        seen |= names
        fitting = [name for name in names if clean_name(name).casefold() == wanted]
        fitting = sorted(fitting or (name for name in names if _last_part(name) == wanted))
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


def _by_looks(marks: Sequence[Mark]) -> list[str]:
    """Relabel marks whose own labels are no letters, if one field plainly holds the letters."""
    values = defaultdict(list)
    for mark in marks:
        for name, text in (mark.fields or {}).items():
            if text != mark.letter:
                values[name].append((clean_name(mark.letter), clean_name(text)))
    ranks = {name: rank for name, pairs in values.items() if (rank := _rank(name, pairs, len(values)))}
    best = [name for name, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) != 1:
        choice = ", ".join(sorted(best or values))[:300]
        for mark in marks:
            if not mark.letter:
                mark.fault = mark.fault or f"the letter has no label: `label_field` may name one of {choice}"
        return [f"several fields may hold the letter; set `label_field` to one of {choice}"] if best else []
    replaced = {label for label, _ in values[best[0]]} - {""}
    for mark in marks:
        if best[0] in (mark.fields or {}) or mark.letter.lower() in _FOR_ANY_MARK:
            mark.letter = (mark.fields or {}).get(best[0], "")
    if not replaced:
        return []
    return [
        f"the label {min(replaced)!r} is not a letter, so the letters are taken from the field {best[0]!r}; "
        "`label_field` names another"
    ]


def _rank(name: str, pairs: Sequence[tuple[str, str]], fields: int) -> int:
    """How surely a field holds the letter, given each mark's own label and its text there. 0 is not at all.

    Labels such as ``alef`` or ``*56`` are letters too. They give way only to a field that is called a letter,
    and that tells apart marks with one label.
    """
    labels = {label for label, _ in pairs}
    say_nothing = all(not label or label.lower() in _FOR_ANY_MARK for label in labels)
    has_letters = sum(is_letter_like(text) for _, text in pairs) >= _MOSTLY * len(pairs)
    if _last_part(name) in _FOR_A_LETTER and (say_nothing or (has_letters and len(set(pairs)) > len(labels))):
        return 4
    if not say_nothing:
        return 0
    if has_letters:
        return 3 if _last_part(name) in _FOR_A_TEXT else 2
    return int(labels == {""} and (fields == 1 or _last_part(name) in _FOR_A_TEXT))
