"""``samehand group``: sort closed curves or silhouettes into families."""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from samehand.corpus.regions import number
from samehand.errors import SamehandError
from samehand.files.listing import IMAGE_SUFFIXES, list_files, suffix_of
from samehand.files.spreadsheet import write_csv
from samehand.files.tables import read_table
from samehand.outline.traced import Outline
from samehand.paper.families import group_shapes
from samehand.registration.matching import curve_outline, image_outline

FORMAT_VERSION = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths",
        metavar="PATH",
        nargs="+",
        type=Path,
        help="an image, a folder of images, or a table of curves (columns shape, x, y and perhaps ring)",
    )
    parser.add_argument("--out", type=Path, help="also write the families to this new CSV file")
    parser.add_argument("--families", type=int, help="the number of families, if you know it")
    parser.add_argument("--no-mirror", action="store_true", help="keep mirror images apart")
    parser.add_argument("--encoding", help="the code page of a table that is not Unicode, such as cp1253")


def main(arguments: argparse.Namespace) -> int:
    out = arguments.out
    if out and (out.exists() or not out.parent.is_dir()):
        raise SamehandError(f"{out}: " + ("exists already" if out.exists() else "its folder does not exist"))
    shapes = [shape for path in arguments.paths for shape in _read(path, arguments.encoding)]
    names = [name for name, _ in shapes]
    found = group_shapes(
        [outline.rings for _, outline in shapes], families=arguments.families, mirror=not arguments.no_mirror
    )
    central = [found.representatives[label] for label in found.labels]
    table = pd.DataFrame(
        {
            "shape": names,
            "family": [f"F{label + 1}" for label in found.labels],
            "representative": [names[index] for index in central],
            "score": found.scores[range(len(names)), central],
            "format_version": FORMAT_VERSION,
        }
    )
    for family, members in table.groupby("family", sort=False)["shape"]:
        print(f"{family} ({len(members)}): {', '.join(members)}")
    print(f"Shapes: {len(names)}. Families: {len(found.representatives)}.")
    if out:
        try:
            write_csv(out, table)
        except OSError as error:
            raise SamehandError(f"{out}: {error.strerror}") from None
    return 0


def _read(path: Path, encoding: str | None) -> Iterator[tuple[str, Outline]]:
    if path.is_dir():
        names = [name for name in list_files(path, _warn) if suffix_of(name) in IMAGE_SUFFIXES]
        if not names:
            raise SamehandError(f"{path}: the folder holds no images")
        for name in names:
            try:
                yield name, image_outline(path / name)
            except SamehandError as error:
                _warn(f"left out {error}")
    elif suffix_of(path.name) in IMAGE_SUFFIXES:
        yield str(path), image_outline(path)
    else:
        yield from _read_curves(path, encoding)


def _read_curves(path: Path, encoding: str | None) -> Iterator[tuple[str, Outline]]:
    """One row a vertex, in order along each ring."""
    curves: dict[str, dict[str, list[list[float]]]] = {}
    rows = read_table(path, ("shape", "x", "y"), ("ring",), encoding)
    if not rows:
        raise SamehandError(f"{path}: the table has no rows")
    for row in rows:
        if not row.cells["shape"]:
            raise SamehandError(f"{path}, {row.place}: the point belongs to no shape")
        try:
            point = [number(row.cells[axis]) for axis in "xy"]
        except SamehandError as error:
            raise SamehandError(f"{path}, {row.place}: {error}") from None
        curves.setdefault(row.cells["shape"], {}).setdefault(row.cells.get("ring", ""), []).append(point)
    for name, rings in curves.items():
        try:
            yield name, curve_outline(list(rings.values()))
        except SamehandError as error:
            raise SamehandError(f"{path}, shape {name!r}: {error}") from None


def _warn(message: str) -> None:
    print(f"samehand: warning: {message}", file=sys.stderr)
