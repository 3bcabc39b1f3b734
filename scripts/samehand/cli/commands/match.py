"""``samehand match``: fit one letter to another, print the fit and draw it."""

import argparse
import io
import json
import math
import warnings
from dataclasses import asdict
from pathlib import Path

from samehand.errors import SamehandError
from samehand.files.images import load_image
from samehand.files.spelling import clean_name
from samehand.registration.matching import Match, image_outline, match_outlines
from samehand.report.figures.fit import TracedImage, draw_fit

JSON_FORMAT = 1

_DEFAULT = Path("match.png")
_SIGNATURE = "samehand match"
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {"Software": _SIGNATURE},
    "svg": {"Creator": _SIGNATURE, "Date": None},
    "pdf": {"Creator": _SIGNATURE, "CreationDate": None},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("first", metavar="A", type=Path, help="image of the letter that is held still")
    add("second", metavar="B", type=Path, help="image of the letter that is fitted to it")
    add("--out", metavar="FILE", type=Path, help=f"the figure, as .png, .svg or .pdf ({_DEFAULT})")
    add("--any-rotation", action="store_true", help="try every turn, as for shapes that are not letters")
    add("--mirror", action="store_true", help="try the mirror image too")
    add("--json", action="store_true", help="print the fit as JSON, with the rotation in radians")


def main(arguments: argparse.Namespace) -> int:
    paths = arguments.first, arguments.second
    first, second = (TracedImage(_name(path), load_image(path), image_outline(path)) for path in paths)
    out = _figure_path(arguments.out, paths)
    match = match_outlines(
        first.outline, second.outline, any_rotation=arguments.any_rotation, mirror=arguments.mirror
    )
    kind, figure = out.suffix[1:].lower(), io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A file may be named in any script.
        draw_fit(first, second, match).savefig(figure, format=kind, dpi=150, metadata=_METADATA[kind])
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_bytes(figure.getvalue())
    except OSError as error:
        raise SamehandError(f"cannot write {out}: {error.strerror}") from None
    if arguments.json:
        print(json.dumps({"format": JSON_FORMAT, **asdict(match)}, indent=2))
    else:
        print(f"{_as_text(match)}\nThe figure is in {clean_name(str(out))}.")
    return 0


def _name(path: Path) -> str:
    """With its folders, since clips are often only numbered within ``<document>/<letter>``."""
    return clean_name("/".join(path.parts[-3:]))


def _figure_path(out: Path | None, images: tuple[Path, Path]) -> Path:
    if out is None and _DEFAULT.is_file() and _SIGNATURE.encode() not in _DEFAULT.read_bytes():
        raise SamehandError(f"{_DEFAULT} exists and samehand did not make it. Name the figure with --out.")
    out = out or _DEFAULT
    if out.suffix[1:].lower() not in _METADATA:
        raise SamehandError(f"{out}: the figure's name must end in .png, .svg or .pdf")
    if out.exists() and any(out.samefile(image) for image in images):
        raise SamehandError(f"{out} is one of the two letters. Give the figure another name.")
    return out


def _as_text(match: Match) -> str:
    rows = [
        ("a", f"{match.a:.4f}", "B's width is multiplied by this"),
        ("b", f"{match.b:.4f}", "and its height by this"),
        ("rotation", f"{math.degrees(match.rotation):.2f}", "degrees clockwise, about its top left corner"),
        ("shift", "{:.2f}, {:.2f}".format(*match.shift), "pixels of A, to the right and down"),
        ("mirrored", "yes" if match.mirrored else "no", ""),
        ("curvature error", f"{match.curvature_error:.4f}", "the errors are 0 for equal shapes"),
        ("euclidean error", f"{match.euclidean_error:.4f}", ""),
        ("xi", f"{match.xi:.4f}", "the paper's measure"),
        ("score", f"{match.score:.4f}", "the calibrated scheme's measure"),
    ]
    return "\n".join(f"{name:<16}{value:>16}   {meaning}".rstrip() for name, value, meaning in rows)
