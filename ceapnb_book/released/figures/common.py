"""Pictures of the plane that many chapters use."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from ceapnb.experiment.example import PAIRS
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from ceapnb.arrays import Complex, Real
from ceapnb.density.grid import Grid, Region
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, crosses, plane

PAIR_NAMES = {1: "Pair 1–2", 2: "Pair 3–4"}


def square(centre: complex, reach: float) -> Region:
    return (centre.real - reach, centre.real + reach, centre.imag - reach, centre.imag + reach)


def close_up(region: int, cells: int = 40) -> Grid:
    """Return a grid round one of the paper's pairs, 2.6 spacings wide."""
    pair = PAIRS[region]
    return Grid(square(pair.mean(), 1.3 * abs(pair[0] - pair[1])), cells)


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
    down, shape = len(panels) // across, (region[3] - region[2]) / (region[1] - region[0])
    size = (8, down * (0.8 + 6.2 * shape / across)) if across > 1 else (5, 0.6 + 3.6 * shape)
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
