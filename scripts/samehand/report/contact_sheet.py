"""One HTML page of clips with their outlines and photographs with their lines, for finding faults by eye."""

import base64
import io
from collections.abc import Iterable
from dataclasses import dataclass

import jinja2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from samehand.corpus.samples import Clip, Sample
from samehand.outline.traced import Outline
from samehand.plurals import counted

SIGNATURE = '<meta name="generator" content="samehand contact sheet">'
_SIDE = 88

_PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
{{ signature | safe }}
<meta name="viewport" content="width=device-width">
<title>Contact sheet</title>
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.4 system-ui, sans-serif; margin: 1.5em; color: #222; }
h2 { font-size: 1.1em; margin: 1.2em 0 .3em; overflow-wrap: anywhere; }
section { display: flex; flex-wrap: wrap; gap: 8px; }
figure { margin: 0; width: {{ side }}px; text-align: center; overflow-wrap: anywhere; break-inside: avoid; }
svg { display: block; width: {{ side }}px; height: {{ side }}px; background: #eee; }
path { fill: none; stroke: #00e5ff; stroke-width: 1.2; }
#outlines:not(:checked) ~ section path { display: none; }
small { display: block; font-size: 11px; color: #555; }
.id { user-select: all; }
.unusable svg { outline: 3px solid #d55e00; outline-offset: -3px; }
.pages figure { width: min(420px, 100%); margin-bottom: 1em; }
.pages img { max-width: 100%; max-height: 520px; }
.pages small { font-size: 13px; }
</style>
<h1>Contact sheet</h1>
{% if pages %}
<p>Each photograph is shown upright. Its lines of writing are red, or orange in every second column.
What is blue is not looked at.</p>
<section class="pages">
{% for page in pages %}
<figure>
{% if page.jpeg %}
<img alt="The lines of {{ page.name }}" src="data:image/jpeg;base64,{{ page.jpeg }}">
{% endif %}
<figcaption><bdi>{{ page.name }}</bdi><small>{{ page.reason or counted(page.lines, "line") }}</small>
{% for note in page.notes %}<small>{{ note }}</small>{% endfor %}
</figcaption>
</figure>
{% endfor %}
</section>
{% endif %}
{% if tiles %}
<p>{{ summary }} Point at a clip to see its file and row. To leave one out, add its id to the setting
<code>exclude_samples</code>.</p>
<input type="checkbox" id="outlines" checked> <label for="outlines">Show the outlines</label>
{% endif %}
{% for document, tiles in tiles | groupby("sample.document", case_sensitive=true) %}
<h2><bdi>{{ document }}</bdi></h2>
<section>
{% for tile in tiles | sort(attribute="sample.letter,sample.id", case_sensitive=true) %}
<figure title="{{ tile.sample.origin }}"{% if tile.reason %} class="unusable"{% endif %}>
<svg viewBox="0 0 {{ tile.width }} {{ tile.height }}" role="img" aria-label="{{ tile.sample.letter }}">
<image width="{{ tile.width }}" height="{{ tile.height }}" href="data:image/jpeg;base64,{{ tile.jpeg }}"/>
<path d="{{ tile.path }}"/></svg>
<figcaption><bdi>{{ tile.sample.letter }}</bdi><small class="id">{{ tile.sample.id }}</small>
{% if tile.note %}<small>{{ tile.note }}</small>{% endif %}
</figcaption>
</figure>
{% endfor %}
</section>
{% endfor %}
</html>
"""


@dataclass(frozen=True)
class Tile:
    """One clip, shrunk for the page. ``path`` is its outline in SVG; ``reason`` says why it has none."""

    sample: Sample
    width: int
    height: int
    jpeg: str
    path: str
    reason: str
    note: str


@dataclass(frozen=True)
class PageTile:
    """One photograph with its lines. ``reason`` says why it has none."""

    name: str
    jpeg: str
    lines: int
    reason: str
    notes: tuple[str, ...]


def make_page_tile(
    name: str, picture: NDArray[np.uint8], lines: int, reason: str, notes: tuple[str, ...]
) -> PageTile:
    return PageTile(name, _jpeg(Image.fromarray(picture)), lines, reason, notes)


def _jpeg(image: Image.Image) -> str:
    image.save(file := io.BytesIO(), "JPEG", quality=75)
    return base64.b64encode(file.getvalue()).decode()


def make_tile(sample: Sample, clip: Clip, outline: Outline | None, reason: str = "") -> Tile:
    """Draw one clip. What lies outside a loose polygon is dimmed."""
    pixels = clip.pixels.copy()
    if clip.inside is not None:
        pixels[~clip.inside] //= 2
    shape = np.array(pixels.shape[1::-1])
    width, height = np.maximum(1, np.rint(shape * _SIDE / shape.max())).astype(int).tolist()
    jpeg = _jpeg(Image.fromarray(pixels).resize((width, height)))
    rings = [ring * (width, height) / shape for ring in outline.rings] if outline else []
    path = "".join("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in ring[::2].tolist()) + "Z" for ring in rings)
    note = reason or ("as traced" if clip.traced is not None else "")
    return Tile(sample, width, height, jpeg, path, reason, note)


def render(tiles: Iterable[Tile], summary: str, pages: Iterable[PageTile] = ()) -> str:
    """The page, which needs no other file and runs no script."""
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(_PAGE)
    return template.render(
        tiles=list(tiles),
        pages=list(pages),
        counted=counted,
        summary=summary,
        side=_SIDE,
        signature=SIGNATURE,
    )
