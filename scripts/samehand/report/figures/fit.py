"""Two letters as Figs. 1 to 4 of the paper draw them: isocontours, the fit, and the region Ω."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import cv2
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray

from samehand.outline.shapes import prepare
from samehand.outline.traced import Outline
from samehand.registration.curvature import Lattice, Rings, plane_curvature, region_between, signed_distance
from samehand.registration.matching import Match
from samehand.report.figures.drawing import BLUE, GREY, RULE, VERMILION, label

Style = dict[str, Any]

_FIRST: Style = {"color": BLUE, "linestyle": "-"}
_SECOND: Style = {"color": VERMILION, "linestyle": (0, (4, 1.5))}
_LATTICE = 300
_SMOOTHING = 4.0  # In lattice steps. A polygon's own curvature is all in its corners.


@dataclass(frozen=True, eq=False)
class TracedImage:
    """An image and the outline that was traced in it."""

    name: str
    pixels: NDArray[np.uint8]
    outline: Outline


def draw_fit(first: TracedImage, second: TracedImage, match: Match) -> Figure:
    """Six panels. All but the two images are in the coordinates of ``first``."""
    (*centre, radius, _), (*other_centre, other_radius, _) = prepare([first.outline, second.outline]).frame
    fixed, moving = _thinned(first.outline.rings, radius), _thinned(second.outline.rings, other_radius)
    before = [(ring - other_centre) * (radius / other_radius) + centre for ring in moving]
    after = [match.apply(ring) for ring in moving]
    lattice = Lattice.around([*fixed, *before, *after], _LATTICE, margin=0.12)
    field = signed_distance(fixed, lattice.points)

    figure = Figure(figsize=(10.5, 7.6), layout="constrained")
    (one, two, isocontours), (start, end, region) = figure.subplots(2, 3)
    for axes, letter, symbol, style in (one, first, "Γ₁", _FIRST), (two, second, "Γ₂", _SECOND):
        height, width = letter.pixels.shape[:2]
        axes.imshow(letter.pixels, cmap="gray", vmin=0, vmax=255, extent=(0, width, height, 0), alpha=0.75)
        _panel(axes, f"{symbol}: {label(letter.name)}", [(letter.outline.rings, style)])
        axes.set(xlim=(0, width), ylim=(height, 0))

    levels = radius * np.arange(-0.96, 2, 0.08)
    isocontours.contour(lattice.x, lattice.y, field, levels, colors=GREY, linewidths=0.5, linestyles="solid")
    _panel(isocontours, "Isocontours of the distance from Γ₁", [(fixed, _FIRST)])
    _panel(start, "Before the fit, at one centre and size", [(fixed, _FIRST), (before, _SECOND)])
    _panel(end, "After the fit", [(fixed, _FIRST), (after, _SECOND)])
    mirrored = ", mirrored" if match.mirrored else ""
    turn = np.degrees(match.rotation)
    end.set_xlabel(f"a = {match.a:.3f}, b = {match.b:.3f}, turned by {turn:.1f}°{mirrored}")
    _shade(region, lattice, field, signed_distance(after, lattice.points), radius)
    thin = {"linewidth": 0.8}
    _panel(region, "The region Ω between them", [(fixed, _FIRST | thin), (after, _SECOND | thin)])
    region.set_xlabel(f"curvature error {match.curvature_error:.3f}, ξ = {match.xi:.3f}")
    for axes in isocontours, start, end, region:
        axes.set(xlim=lattice.x[[0, -1]], ylim=lattice.y[[-1, 0]])
    handles = [Line2D([], [], **style) for style in (_FIRST, _SECOND)]
    figure.legend(
        handles, ["Γ₁, held still", "Γ₂, fitted to it"], loc="outside lower center", ncols=2, frameon=False
    )
    return figure


def _thinned(rings: Rings, radius: float) -> Rings:
    """Without the vertices that cannot be seen, since each costs a pass over the lattice."""
    return [cv2.approxPolyDP(ring, float(radius) / 400, True)[:, 0].astype(np.float64) for ring in rings]


def _panel(axes: Axes, title: str, curves: Sequence[tuple[Rings, Style]]) -> None:
    for rings, style in curves:
        for ring in rings:
            axes.plot(*np.vstack([ring, ring[:1]]).T, **{"linewidth": 1.7, **style})
    axes.set_title(title, fontsize=11, parse_math=False)
    axes.set(xticks=[], yticks=[], aspect="equal")
    axes.spines[:].set_color(RULE)


def _shade(
    axes: Axes, lattice: Lattice, field: NDArray[np.float64], other: NDArray[np.float64], radius: float
) -> None:
    smooth = np.asarray(cv2.GaussianBlur(field, (0, 0), _SMOOTHING), np.float64)
    half = lattice.spacing / 2
    image = axes.imshow(
        np.abs(plane_curvature(smooth, lattice.spacing)) * radius,
        alpha=region_between(field, other, lattice.spacing),
        cmap="cividis",
        vmin=0,
        vmax=8,
        extent=(lattice.x[0] - half, lattice.x[-1] + half, lattice.y[-1] + half, lattice.y[0] - half),
    )
    scale = axes.inset_axes((1.03, 0, 0.04, 1))
    axes.figure.colorbar(image, cax=scale, extend="max", label="|plane curvature| × the letter's radius")
