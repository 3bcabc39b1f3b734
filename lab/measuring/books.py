"""Changes of hand in real and spliced books, and second hands on single pages.

    python -m lab.measuring.books DATA --cache CACHE [--only bound spliced ...]

The ratios that test a set come from a codebook and coefficients that were fitted without it. Lines are placed
by the shipped codebook. A change is found if one is stated within two lines of it, and any other is false.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from lab.datasets import books
from lab.datasets.books import SECOND_HANDS, Codex, as_bound, hands_of
from lab.datasets.photographs import BOOKS, Photographs
from lab.fitting import second_hand
from lab.fitting.codebook import codebook_without
from lab.measuring.outcomes import concluded, share, trainer_of
from lab.measuring.parts import run_parts, table
from samehand.hands.calibration.strokes import StrokeModel
from samehand.hands.stints.books import Break, Divided
from samehand.hands.stints.second_hand import other_lines
from samehand.strokes.codebook import Codebook

_TOLERANCE = 2  # Lines.
_SPLICED = 40
# Books are spliced within each of these, for a model that has seen none of its sets. Voynich is disputed.
_FOLDS = ("leiden", "wills", "register"), ("latin", "montfaucon"), ("bestiary", "autographs", "greek")


def divided(codex: Codex, codebook: Codebook | None = None, model: StrokeModel | None = None) -> Divided:
    """What a run with ``--book`` finds in it."""
    book, vectors = codex.book(codebook), [leaf.vector(codebook) for leaf in codex.leaves]
    return concluded(book.documents, vectors, books=[book], stroke_model=model).books[0]


def _without(sets: Photographs, *names: str) -> tuple[Codebook | None, StrokeModel]:
    return codebook_without(sets, *names), trainer_of(sets).model(*sorted(names))


def false(codex: Codex, stated: Sequence[Break]) -> list[Break]:
    """Those that are left when each true change has taken one that is near it."""
    starts = np.cumsum([0, *(len(leaf.lines) if leaf.parts else 0 for leaf in codex.leaves)])
    left = list(stated)
    for true in (starts[page] + line for page, line in codex.changes):
        if near := [own for own in left if abs(starts[own.page] + own.line - true) <= _TOLERANCE]:
            left.remove(near[0])
    return left


def found(codex: Codex, stated: Sequence[Break]) -> int:
    """How many of the true changes are stated."""
    return len(stated) - len(false(codex, stated))


def _row(sets: Photographs, name: str) -> dict[str, object]:
    own = divided(codex := as_bound(sets[name]), *_without(sets, name))
    right = found(codex, own.changes)
    return {
        "Pages": len(codex.leaves),
        "Changes found": f"{right} of {len(codex.changes)}",
        "False": len(own.changes) - right,
        "Lesser breaks": f"{len(own.lesser)}"
        + f" ({found(codex, own.lesser)} at a change)" * (right < len(codex.changes)),
        "Hands": len({*own.hands} - {""}),
        "Stints undecided": own.hands.count(""),
    }


def bound(sets: Photographs) -> Iterator[str]:
    """The real books."""
    yield from table("Book", {name: _row(sets, name) for name in BOOKS})


def damaged(sets: Photographs) -> Iterator[str]:
    """Books by one hand, with synthetic damage to the first and the last page."""
    ones = [
        (name, hand)
        for name in ("bestiary", "register", "leiden")
        for hand in hands_of(sets, name)
        if hand[5:]
    ]
    ones = [(name, hand[name == "register" :]) for name, hand in ones]  # Its first page is a title.
    rows = {}
    for damage, codices in books.with_damaged_ends(sets, [hand for _, hand in ones]).items():
        own = [divided(codex, *_without(sets, name)) for (name, _), codex in zip(ones, codices, strict=True)]
        rows[damage] = {
            "Leaves": 2 * len(own),
            "False changes": sum(len(each.changes) for each in own),
            "Books given one hand": share(np.array([len({*each.hands} - {""}) == 1 for each in own])),
        }
    yield from table("Damage", rows)


def spliced(sets: Photographs) -> Iterator[str]:
    """Up to eight stints of half a page to twenty, each by another hand. Photographs recur in the books."""
    counts, misleading = {}, set()
    for fold in (*_FOLDS, ("scriptoria",)):
        hands, random = [hand for name in fold for hand in hands_of(sets, name)], np.random.default_rng(1)
        own = counts[", ".join(fold)] = Counter()
        for codex in (books.spliced(hands, random) for _ in range(_SPLICED)):
            stated = divided(codex, *_without(sets, *fold)).changes
            wrong = false(codex, stated)
            right = len(stated) - len(wrong)
            misleading |= {codex.leaves[at.page].parts[0][0].path for at in wrong}
            own.update(pages=len(codex.leaves), changes=len(codex.changes), right=right, false=len(wrong))
    counts["all"] = sum(counts.values(), Counter())
    rows = {
        name: {
            "Changes found": f"{own['right'] / own['changes']:.0%} of {own['changes']:,}",
            "False": f"{own['false']} in {own['pages']:,} pages",
        }
        for name, own in counts.items()
    }
    yield from table("Hands from", rows)
    yield f"\nThe false changes fall on {len(misleading)} photographs."


def second_hands(sets: Photographs) -> Iterator[str]:
    """The warning on single pages, and on pages whose last 15 to 50% is by another hand."""
    rows = {}
    for name in (name for name in second_hand.SETS if name not in BOOKS):
        weights, pages = second_hand.fit(sets, name), [page for page in sets[name] if page.stored.vector]
        plain = [page.lines for page in pages if page.name not in SECOND_HANDS.get(name, ())]
        made = books.two_hand_pages(hands_of(sets, name), np.random.default_rng(1), 100)
        rows[name] = {
            title: share(np.array([bool(other_lines(page, weights)) for page in own]))
            for title, own in (("Warned, by one hand", plain), ("Warned, by two", made))
        }
    yield from table("Set", rows)


if __name__ == "__main__":
    run_parts(__doc__, bound, damaged, spliced, second_hands, cached=True)
