"""Give the stints of books, and the loose documents beside them, to hands by the one rule."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from samehand.evidence.pairs import Array, Flags, Labels, Pairs
from samehand.hands import rule
from samehand.hands.calibration.strokes import Scorer
from samehand.hands.stints.books import MAY_BE_SEVERAL, Book, Divided, Stint, divide, passages_of
from samehand.hands.stints.search import NEARLY_ALL, Boundaries, between, memberships, spokesmen
from samehand.hands.weighing import Weighing
from samehand.strokes.vectors import StrokeVector

TOO_LITTLE = "it has too little writing to be measured, so it is in no stint"
SET_ASIDE = "it is unlike the pages beside it, but too little for a stint: it may be a title or an addition"
AGAINST_THE_STINTS = "these two alone would have a verdict, but the whole stints say otherwise"


class Shelf:
    """The *items* are the passages of all ``books``, and then the loose documents. The *units*, which the
    rule sees, are all stints, and then the loose documents.

    The ``scorer`` is that of the documents, as the grid numbers them. ``partial`` is as for `rule.decide`.
    """

    def __init__(self, books: Sequence[Book], weighing: Weighing, scorer: Scorer, partial: Flags) -> None:
        self._weighing, self._letters = weighing, np.append(weighing.by("letters"), np.nan)
        self._silenced = np.append(weighing.silenced, False)
        number = {name: index for index, name in enumerate(weighing.documents)}
        stored = [scorer.profiles.vectors[document] for document in weighing.order]
        # A page whose strokes are no evidence may still have letters, so it counts as loose.
        is_page = np.isin(weighing.documents, [name for book in books for name in book.documents])
        is_page &= scorer.usable[weighing.order] & (weighing.writing > 0)
        loose, passages = np.flatnonzero(~is_page), []
        items: list[tuple[int, float, float, StrokeVector | None]] = []
        for book in books:
            pages = enumerate(zip(book.documents, book.lines, strict=True))
            passages.append(
                [
                    own
                    for at, (name, lines) in pages
                    if lines and is_page[number[name]]
                    for own in passages_of(at, lines)
                ]
            )
            for page, group in groupby(passages[-1], lambda own: own.page):
                parts, document = list(group), number[book.documents[page]]
                ranges, whole = (
                    [range(own.start, own.stop) for own in parts],
                    sum(own.length for own in parts),
                )
                vectors = book.vectors_of(page, ranges) if parts[1:] else [stored[document]]
                items += [
                    (document, own.length, own.length / whole, v)
                    for own, v in zip(parts, vectors, strict=True)
                ]
        self._loose = len(items) + np.arange(len(loose))
        items += [(document, 1.0, 1.0, stored[document]) for document in loose.tolist()]
        self._document, self._length, self._share = (
            np.array([item[at] for item in items]) for at in range(3)
        )
        profiles = scorer.profiles.parts([item[3] for item in items], weighing.order[self._document])
        self._scorer = Scorer(profiles, scorer.model)

        self._divided, self._stints, first = list[tuple[Divided, int]](), list[Stint](), 0
        self._main, self._reason = np.full(len(number), -1), np.full(len(number), TOO_LITTLE, object)
        for book, own in zip(books, passages, strict=True):
            span = first + np.arange(len(own))
            boundaries = Boundaries(span, self._length[span], self._share[span], self._weigh)
            divided, stints = divide(book, own, boundaries)
            for name, lines, stint in zip(book.documents, book.lines, divided.stint_of_line, strict=True):
                if lines and (stint >= 0).any():
                    written = np.bincount(stint[stint >= 0], lines.widths[stint >= 0])
                    self._main[number[name]] = len(self._stints) + written.argmax()
            self._reason[self._document[span]] = SET_ASIDE
            self._stints += [stint._replace(passages=span[stint.passages]) for stint in stints]
            self._divided.append((divided, len(stints)))
            first += len(own)
        self._main[loose] = len(self._stints) + np.arange(len(loose))

        members = [*(self._document[stint.passages] for stint in self._stints), *loose[:, None]]
        self._is_one = np.array([*(stint.one_hand for stint in self._stints), *[True] * len(loose)], bool)
        self._writing = self._is_one * [weighing.writing[own].sum() for own in members]
        self._partial = np.array([partial[own].all() for own in members], bool)
        self._pages = np.array([len(np.unique(own)) for own in members], np.intp)
        self._fullest = [
            int(own[(weighing.writing[own] * (self._main[own] == at)).argmax()])
            for at, own in enumerate(members)
        ]
        self._pairs, self._log10_lr = self._between_units(len(members), ~is_page)

    def _weigh(self, rows: Labels, columns: Labels) -> Array:
        """The matrix of log10 ratios of items. Letters speak for a passage that is nearly all of its page."""
        pair = self._weighing.pairs.find(self._document[rows, None], self._document[columns])
        is_whole = np.minimum.outer(self._share[rows], self._share[columns]) >= NEARLY_ALL
        letters = np.where(is_whole, self._letters[pair], np.nan)
        ratios = self._weighing.together(letters, self._scorer.matrix(rows, columns))
        return np.where(self._silenced[pair], np.nan, ratios)

    def _between_units(self, size: int, is_loose: Flags) -> tuple[Pairs, Array]:
        """Each stint with every unit, and those pairs of loose documents that were compared."""
        stints = [spokesmen(stint.passages) for stint in self._stints]
        items, lengths = np.concatenate([*stints, np.empty(0, np.intp)]), memberships(stints, self._length)
        among = between(self._weigh(items, items), lengths, lengths)
        ratios = np.hstack([among, between(self._weigh(items, self._loose), lengths)])
        stint, unit = np.triu_indices(len(stints), 1, size)
        old = self._weighing.pairs
        kept = is_loose[old.first] & is_loose[old.second]
        one, other = (
            np.append(stint, self._main[old.first[kept]]),
            np.append(unit, self._main[old.second[kept]]),
        )
        pairs = Pairs.of(one, other, size)
        log10_lr = np.empty(len(pairs))
        log10_lr[pairs.find(one, other)] = np.append(ratios[stint, unit], self._weighing.log10_lr[kept])
        return pairs, log10_lr

    def decide(self, alone: rule.Decision, alpha: float) -> tuple[rule.Decision, list[Divided]]:
        """The decision on the documents ``alone``, with each page in the hand of its main stint; and the
        books.

        Hands are numbered as they appear. No verdict on two documents stands against their hands.
        """
        units = rule.decide(self._pairs, self._log10_lr, alpha, self._writing, self._partial, self._pages)
        appearing = list(dict.fromkeys(units.hand[units.hand >= 0].tolist()))
        hands = np.append(np.argsort(appearing), -1).astype(np.intp)[units.hand]
        reasons = np.where(self._is_one, units.reasons, MAY_BE_SEVERAL)
        books, first = [], 0
        for divided, count in self._divided:
            own = slice(first, first := first + count)
            books.append(divided.with_hands(rule.hand_names(hands[own]), reasons[own].tolist()))

        hand, pairs = np.append(hands, -1)[self._main], self._weighing.pairs
        one, other = hand[pairs.first], hand[pairs.second]
        against = (one >= 0) & (other >= 0) & np.where(one == other, alone.different, alone.consistent)
        return replace(
            alone,
            consistent=alone.consistent & ~against,
            different=alone.different & ~against,
            withdrawn={**alone.withdrawn, AGAINST_THE_STINTS: against},
            group=np.append(units.group, -1)[self._main],
            hand=hand,
            reasons=np.where(self._main >= 0, np.append(reasons, "")[self._main], self._reason),
            steps=[replace(step, document=self._fullest[step.document]) for step in units.steps],
            all_different=[self._fullest[unit] for unit in units.all_different],
        ), books
