"""Warnings about names of documents and letters that look alike."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable

# Latin and Cyrillic letters that print like Greek ones, and the other forms of Greek letters.
_TWINS = str.maketrans(
    "ABEZHIKMNOPTYXC" "ovuc" "АВГЕНІКМОПРТУФХС" "ос" "aepxy" "ϹϲςϵϑϕϰϱµƩ∑∆",
    "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧΣ" "ονυσ" "ΑΒΓΕΗΙΚΜΟΠΡΤΥΦΧΣ" "οσ" "аерху" "ΣσσεθφκρμΣΣΔ",
)  # fmt: skip
_GREEK = {unicodedata.name(letter).split()[-1].lower(): letter for letter in "ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"}
_GREEK["lambda"] = "Λ"  # Unicode spells it "lamda".


def is_letter_like(name: str) -> bool:
    """Is this a single letter of some script, with any dots and accents, or the name of a Greek one?"""
    is_single = name[:1].isalpha() and all(map(unicodedata.combining, name[1:]))
    return is_single or name.lower() in _GREEK


def alike_letters(labels: Iterable[str]) -> list[str]:
    """A warning for each group of labels that may mean one letter. ``Α`` and ``α`` are no such group."""
    groups = defaultdict(set)
    for label in labels:
        greek = _GREEK.get(label.lower())
        for form in (greek, greek.lower()) if greek else (label.translate(_TWINS),):
            groups[form].add(label)
    distinct = {frozenset(group) for group in groups.values() if len(group) > 1}
    return sorted(
        f"the labels {' and '.join(map(_spelled, sorted(group)))} look alike but count as different "
        "letters; if they are one, join them in a table of `aliases`"
        for group in distinct
        if not any(group < other for other in distinct)
    )


def twins_of(labels: Collection[str]) -> dict[str, str]:
    """For each other letter that prints like one of the ``labels``, that label."""
    used = {label.translate(_TWINS): label for label in labels}
    others = set(map(chr, [*_TWINS, *_TWINS.values()])).difference(labels)
    return {own: used[form] for own in others if (form := own.translate(_TWINS)) in used}


def alike_documents(names: Iterable[str]) -> list[str]:
    """A warning for each group of document names that differ only in case, spacing or script."""
    groups = defaultdict(list)
    for name in sorted(names):
        groups[" ".join(name.replace("_", " ").upper().translate(_TWINS).split())].append(name)
    return [
        f"the names {' and '.join(map(repr, group))} look alike but count as different documents"
        for group in groups.values()
        if len(group) > 1
    ]


def _spelled(label: str) -> str:
    return f"{label!r} ({unicodedata.name(label, 'unnamed').lower()})" if len(label) == 1 else repr(label)
