"""A small SVG writer, and the palette: Okabe and Ito's colours, which the colour-blind can tell apart."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html import escape

from markupsafe import Markup

INK, GREY, RULE, PALE = "#22252a", "#666a70", "#d5d2ca", "#efede7"
BLUE, SKY, ORANGE, VERMILION = "#0072b2", "#bfe0f5", "#e69f00", "#d55e00"

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_LABEL = 34


class Drawing:
    """One figure. Keywords become attributes, with ``-`` for ``_``. All text and values are escaped."""

    def __init__(self, width: float, height: float, title: str) -> None:
        self.width, self.height, self.title = math.ceil(width), math.ceil(height), title
        self._parts: list[str] = []

    def add(self, tag: str, content: str = "", /, **attributes: object) -> None:
        """Any element."""
        written = "".join(f' {key.replace("_", "-")}="{_value(value)}"' for key, value in attributes.items())
        self._parts.append(f"<{tag}{written}>{_value(content)}</{tag}>" if content else f"<{tag}{written}/>")

    @contextmanager
    def group(self, title: str, link: str = "") -> Iterator[None]:
        """What is drawn meanwhile shows ``title`` under the pointer, and leads to any ``link``."""
        self._parts.append(f'<a href="{_value(link)}">' if link else "<g>")
        self.add("title", title)
        yield
        self._parts.append("</a>" if link else "</g>")

    def text(self, x: float, y: float, words: str, anchor: str = "start", **style: object) -> None:
        """A line of text, centred on the height ``y``."""
        self.add("text", words, x=x, y=y, dy=".35em", text_anchor=anchor, **style)

    def box(self, x: float, y: float, width: float, height: float, fill: str, **style: object) -> None:
        """A rectangle."""
        self.add("rect", x=x, y=y, width=width, height=height, fill=fill, **style)

    def line(self, points: Iterable[tuple[float, float]], stroke: str = INK, **style: object) -> None:
        """A line through ``points``."""
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
        self.add("polyline", points=path, fill="none", stroke=stroke, **style)

    def key(self, x: float, y: float, entries: Sequence[tuple[str, str]]) -> None:
        """A legend in one row, from colours and their meanings."""
        for colour, meaning in entries:
            self.box(x, y - 6, 12, 12, colour, stroke=RULE)
            self.text(x + 17, y, meaning)
            x += 33 + text_width(meaning)

    def __html__(self) -> Markup:
        """The figure, fit both for a page and for a file of its own."""
        return Markup(
            f'<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'width="{self.width}" height="{self.height}" viewBox="0 0 {self.width} {self.height}" '
            f'role="img" aria-label="{_value(self.title)}" font-family="Helvetica, Arial, sans-serif" '
            f'font-size="12" fill="{INK}"><rect width="100%" height="100%" fill="#fff"/>'
            + "\n".join(self._parts)
            + "</svg>"
        )


def text_width(words: str, size: float = 12) -> float:
    """About how wide ``words`` are set; rather too wide than too narrow."""
    return size * sum(map(_ems, words))


def label(name: str) -> str:
    """A name, without its middle if it is very long: shelf marks differ at their ends."""
    half = _LONGEST_LABEL // 2
    return name if len(name) <= _LONGEST_LABEL else f"{name[: half - 1]}…{name[-half:]}"


def round_step(extent: float, most: int = 6) -> float:
    """The least of 1, 2 and 5 times a power of ten that divides ``extent`` into at most ``most`` steps."""
    power = 10.0 ** math.floor(math.log10(extent / most))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor * most >= extent)


def round_ticks(low: float, high: float, most: int = 6, least_step: float = 0) -> list[float]:
    """Round numbers from ``low`` to ``high``."""
    step = max(least_step, round_step(high - low, most))
    return [step * i for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def xml_text(text: str) -> str:
    """The text, with U+FFFD for each character that XML does not allow."""
    return _NOT_XML.sub("\ufffd", text)


def _ems(character: str) -> float:
    if character in "iljtfr.,:;'|() ":
        return 0.32
    if unicodedata.east_asian_width(character) == "W" or character in "mwMW…":
        return 1.0
    return 0.72 if character.isupper() else 0.57


def _value(value: object) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else escape(xml_text(str(value)))
