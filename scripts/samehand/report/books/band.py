"""A book as a band of pages, coloured by hand, under the evidence for a change."""

import math
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, groupby

from samehand.hands.rule import CAP
from samehand.report.books.outline import CHANGE, LESSER, BookOutline, BreakRow
from samehand.report.figures.drawing import GREY, INK, PALE, RULE, VERMILION, Drawing, label, text_width
from samehand.report.tables import ratio_text

# Okabe and Ito's, without the vermilion of the changes. A stint is named too, so they may repeat.
_COLOURS = "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#f0e442"
_UNDECIDED = "#b9b6ad"
_LEFT, _WIDTH, _WIDEST_PAGE, _PAGES_IN_A_ROW = 46, 1100, 44, 100
_KEY_ROW, _PLOT, _BAND, _ROW = 20, 84, 56, 214
_LOWEST, _HIGHEST = -2.0, -CAP[0]


@dataclass(frozen=True)
class _Row:
    """The ``pages`` of one row, each so ``wide``, with the top of its plot at ``top``."""

    pages: range
    wide: float
    top: float

    @property
    def band(self) -> float:
        return self.top + _PLOT + 22

    def x(self, page: float) -> float:
        return _LEFT + (page - self.pages.start) * self.wide

    def y(self, log10_lr: float) -> float:
        return self.top + _PLOT * (_HIGHEST - min(max(log10_lr, _LOWEST), _HIGHEST)) / (_HIGHEST - _LOWEST)


def hand_colours(books: Sequence[BookOutline]) -> dict[str, str]:
    """One colour for a hand in all books. An undecided stint's hand is ``""``."""
    hands = dict.fromkeys(hand for book in books for hand in book.hands)
    return dict(zip(hands, cycle(_COLOURS), strict=False)) | {"": _UNDECIDED}


def draw_band(
    book: BookOutline,
    colours: Mapping[str, str],
    titles: Mapping[str, str],
    threshold: float,
    linked: Container[str] = (),
) -> Drawing:
    """A page is a column, with its lines from the top down. A break leads to its anchor, if ``linked``."""
    count = math.ceil(len(book.pages) / _PAGES_IN_A_ROW)
    each = math.ceil(len(book.pages) / count)
    wide = min(_WIDTH / each, _WIDEST_PAGE)
    width = _LEFT + max(each * wide, 640) + 24
    keys = _key_rows(book, colours, titles, width - _LEFT)
    top = _KEY_ROW * len(keys) + 44
    drawing = Drawing(width, top + count * _ROW - 20, f"The hands of {book.name}, page by page")
    for number, entries in enumerate(keys):
        drawing.key(_LEFT, 12 + _KEY_ROW * number, entries)
    meaning = "Bars: log10 of the likelihood ratio for a change. ● change of hand   ○ lesser break"
    drawing.text(_LEFT, top - 30, meaning, fill=GREY)
    for number in range(count):
        row = _Row(range(len(book.pages))[number * each :][:each], wide, top + number * _ROW)
        _draw_pages(drawing, book, row, colours)
        _draw_labels(drawing, book, row)
        _draw_axis(drawing, row, threshold)
        for found in book.breaks:
            if found.place.page in row.pages:
                _draw_break(drawing, book, row, found, book.anchor(found.place) in linked)
    return drawing


def _key_rows(
    book: BookOutline, colours: Mapping[str, str], titles: Mapping[str, str], room: float
) -> list[list[tuple[str, str]]]:
    entries = [(colours[hand], label(titles.get(hand, hand))) for hand in book.hands[: len(_COLOURS) * 4]]
    entries += [(_UNDECIDED, "hand undecided")] * any(not stint.hand for stint in book.stints)
    entries += [(INK, "second hand, too short for a stint")] * any(page.other for page in book.pages)
    entries += [("#fff", "no writing, or too little")] * any(not any(page.stints) for page in book.pages)
    rows: list[list[tuple[str, str]]] = []
    used = math.inf
    for entry in entries:
        if (used := used + 33 + text_width(entry[1])) > room:
            rows.append([])
            used = 33 + text_width(entry[1])
        rows[-1].append(entry)
    return rows


def _draw_pages(drawing: Drawing, book: BookOutline, row: _Row, colours: Mapping[str, str]) -> None:
    fills = {stint.number: colours[stint.hand] for stint in book.stints} | {0: "#fff"}
    for number in row.pages:
        page, y = book.pages[number], row.band
        lines = [INK if line in page.other else fills[own] for line, own in enumerate(page.stints, start=1)]
        with drawing.group(page.label):
            for fill, run in groupby(lines or ["#fff"]):
                height = _BAND * len(list(run)) / max(len(lines), 1)
                drawing.box(row.x(number) + 0.5, y, row.wide - 1, height, fill, stroke=RULE, stroke_width=0.3)
                y += height


def _draw_labels(drawing: Drawing, book: BookOutline, row: _Row) -> None:
    """Each stint's hand above its first pages in the row, and pages' names below, as far as there is room."""
    free = -math.inf
    for stint in book.stints:
        if stint.first.page < row.pages.stop and stint.last.page >= row.pages.start:
            is_within = any(book.pages[stint.first.page].stints[: stint.first.line - 1])
            x = row.x(max(stint.first.page + is_within / 2, row.pages.start)) + 3
            if x >= free:
                drawing.text(x, row.band - 9, stint.hand or "?", font_weight="bold")
                free = x + text_width(stint.hand or "?") + 3
    names = {number: label(book.pages[number].label) for number in row.pages}
    step = math.ceil((max(text_width(name, 11) for name in names.values()) + 8) / row.wide)
    for number in row.pages[::step]:
        x, y = row.x(number + 0.5), row.band + _BAND
        if x + text_width(names[number], 11) / 2 < drawing.width:
            drawing.line([(x, y), (x, y + 4)], GREY)
            left = max(x, text_width(names[number], 11) / 2)
            drawing.text(left, y + 13, names[number], "middle", fill=GREY, font_size=11)


def _draw_axis(drawing: Drawing, row: _Row, threshold: float) -> None:
    ends = row.x(row.pages.start), row.x(row.pages.stop)
    for level in range(int(_LOWEST), int(_HIGHEST) + 1, 2):
        drawing.line([(x, row.y(level)) for x in ends], PALE if level else GREY)
        drawing.text(_LEFT - 8, row.y(level), str(level).replace("-", "−"), "end", fill=GREY, font_size=11)
    with drawing.group(f"a change is stated from {threshold:g} on"):
        drawing.line([(x, row.y(threshold)) for x in ends], VERMILION, stroke_dasharray="4 3")


def _draw_break(drawing: Drawing, book: BookOutline, row: _Row, found: BreakRow, is_linked: bool) -> None:
    page, line = found.place
    is_within = any(book.pages[page].stints[: line - 1])
    x, y = row.x(page + is_within / 2), row.y(found.log10_lr)
    colour = {CHANGE: VERMILION, LESSER: GREY}.get(found.kind, RULE)
    weight = ratio_text(found.log10_lr, for_change=True)
    words = f"{book.start(found.place)}: {found.kind or 'no break'}, log10_lr {weight}"
    with drawing.group(words, f"#{book.anchor(found.place)}" if is_linked else ""):
        drawing.line([(x, row.y(0)), (x, y)], colour, stroke_width=3)
        if found.kind == CHANGE:
            drawing.line([(x, row.y(0)), (x, row.band)], colour)
        if found.kind:
            fill = colour if found.kind == CHANGE else "#fff"
            drawing.add("circle", cx=x, cy=y, r=5, fill=fill, stroke=colour, stroke_width=1.5)
        if is_linked:  # A wider place to click.
            drawing.box(x - row.wide / 4, row.top - 8, row.wide / 2, _PLOT + 30 + _BAND, "#fff", opacity=0)
