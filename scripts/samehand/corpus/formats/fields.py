"""What the name of a field, or a label, tells about whether it holds the letter."""

import re

from samehand.files.spelling import clean_name

_FOR_A_LETTER = {"letter", "character", "char", "glyph", "grapheme", "sign", "buchstabe", "lettre", "lettera"}
_FOR_A_READING = {"transcription", "transcribing", "transliteration", "text"}
_FOR_A_CLASS = {"label", "class", "category", "name"}
_FOR_ANY_MARK = {*_FOR_A_LETTER, "letters", "characters", "glyphs", "symbol", "object", "box", "region"}
_FOR_ANY_MARK |= {"text", "handwriting"}  # The labels of Label Studio's template for OCR.
_FOR_A_REMARK = re.compile(
    r"qualit|grad(e|ing)|rating|score|certain|confiden|legib|readab|condition|preserv|damage|difficult"
    r"|annotator|scribe|writer|(^|[\W_])(hands?|state|status|side|col(umn)?|cert|resp)($|[\W_\d])"
)


def last_part(name: str) -> str:
    """``letter`` for ``attributes.Letter``."""
    return clean_name(name).rpartition(".")[2].casefold()


def names_a_letter(field: str) -> bool:
    """Is the field called ``letter``, ``glyph`` or the like?"""
    return last_part(field) in _FOR_A_LETTER


def names_a_reading(field: str) -> bool:
    """Is the field called ``transcription``, ``text`` or the like?"""
    return last_part(field) in _FOR_A_READING


def names_a_class(field: str) -> bool:
    """Is the field called ``label``, ``class`` or the like?"""
    return last_part(field) in _FOR_A_CLASS


def names_a_remark(field: str) -> bool:
    """Is it called ``quality``, ``hand`` or the like? Its values are often A, B and C, and yet no letters."""
    return bool(_FOR_A_REMARK.search(last_part(field)))


def is_generic(label: str) -> bool:
    """Would this label, such as ``letter`` or ``Handwriting``, fit any mark?"""
    return label.lower() in _FOR_ANY_MARK
