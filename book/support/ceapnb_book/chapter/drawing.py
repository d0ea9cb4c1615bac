"""Pieces of pictures that many chapters use. Each chapter draws its own figures from them."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.patheffects import withStroke
from numpy.typing import ArrayLike

from ceapnb import Density
from ceapnb.common.arrays import Complex, Real
from ceapnb.density.grid import Region
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, crosses, plane


def square(centre: complex, reach: float) -> Region:
    """Return the square that reaches equally far from its centre in all four directions."""
    return (centre.real - reach, centre.real + reach, centre.imag - reach, centre.imag + reach)


def row(count: int, height: float = 3.4, **options: Any) -> tuple[Figure, list[Axes]]:
    """Return a figure as wide as the page, with panels side by side."""
    width = 8 if count > 1 else 5.5
    figure, axes = plt.subplots(1, count, figsize=(width, height), squeeze=False, **options)
    return figure, list(axes[0])


def fields(
    panels: Mapping[str, Real], region: Region, poles: ArrayLike, one_scale: bool = False
) -> Figure:
    """Draw densities, by title, two to a row or three in one."""
    across = 2 if len(panels) == 4 else len(panels)
    down = len(panels) // across
    shape = (region[3] - region[2]) / (region[1] - region[0])
    if across == 1:
        size = (5, 0.6 + 3.6 * shape)
    else:
        size = (8, down * (0.8 + 6.2 * shape / across))
    figure, axes = plt.subplots(down, across, figsize=size, squeeze=False, sharex=True, sharey=True)
    scale = {"vmin": 0, "vmax": max(map(np.max, panels.values()))} if one_scale else {}
    for ax, (title, values) in zip(axes.flat, panels.items(), strict=True):
        draw_field(ax, values, region, title, poles, "", **scale)
        ax.label_outer()
    return figure


def cloud(
    ax: Axes, points: Complex, region: Region, poles: ArrayLike, title: str, **style: Any
) -> None:
    """Draw points of the plane as dots."""
    ax.plot(points.real.ravel(), points.imag.ravel(), ".", color=BLUE, **style)
    crosses(ax, poles)
    ax.set(title=title, xlim=region[:2], ylim=region[2:])
    plane(ax)


def discs(ax: Axes, centres: ArrayLike, radii: ArrayLike) -> None:
    """Draw the outlines of discs."""
    for centre, radius in zip(np.ravel(centres), np.ravel(radii), strict=True):
        ax.add_patch(Circle((centre.real, centre.imag), radius, fill=False, zorder=3))


def number_poles(ax: Axes, poles: Complex) -> None:
    """Write its number, counted from 1, above each pole that is in view."""
    outline = [withStroke(linewidth=2.5, foreground="black")]
    for number, pole in enumerate(poles, 1):
        ax.annotate(
            str(number),
            (pole.real, pole.imag),
            xytext=(0, 9),
            textcoords="offset points",
            ha="center",
            color="white",
            fontweight="bold",
            path_effects=outline,
            zorder=6,
        )


def cropped(density: Density, centre: complex, reach: float) -> tuple[Real, Region]:
    """Return the cells of a density that lie near a point, and the edges of those cells."""
    across = np.abs(density.x - centre.real) < reach
    up = np.abs(density.y - centre.imag) < reach
    x, y = density.x[across], density.y[up]
    dx, dy = x[1] - x[0], y[1] - y[0]
    edges = (x[0] - dx / 2, x[-1] + dx / 2, y[0] - dy / 2, y[-1] + dy / 2)
    return density.values[np.ix_(up, across)], edges
