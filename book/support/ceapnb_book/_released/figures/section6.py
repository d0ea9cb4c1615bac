"""Figures of Section 6."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from scipy.ndimage import gaussian_filter

from ceapnb._released.example import PAIRS, REGIONS, SIGNAL, Case
from ceapnb._released.truth import Truth
from ceapnb.common.arrays import Real
from ceapnb.density.grid import Region
from ceapnb.plots.density import TITLES
from ceapnb.plots.style import BLUE
from ceapnb_book._released.figures.common import cloud, fields, row, square
from ceapnb_book.chapter.explorer import Panel, panel


def layout() -> Figure:
    figure, (ax,) = row(1, 4.4)
    for number, (x0, x1, y0, y1) in REGIONS.items():
        ax.add_patch(Rectangle((x0, y0), x1 - x0, y1 - y0, color=BLUE, alpha=0.15))
        ax.text(x1 - 0.03, y0 + 0.05, f"region {number}", ha="right")
    for j, pole in enumerate(SIGNAL.poles):
        side = (-12, 7) if j == 3 else (7, 6)
        ax.annotate(str(j + 1), (pole.real, pole.imag), side, textcoords="offset points")
    cloud(ax, SIGNAL.poles, square(0j, 1.5), [], "", markersize=7)
    return figure


def _cropped(
    case: Case, estimates: Mapping[str, Real], truth: Truth
) -> tuple[Region, dict[str, Real]]:
    """Keep the cells within two spacings of the pair. The truth is blurred by a cell at most."""
    grid, centre = case.grid, PAIRS[case.region].mean()
    across = np.abs(grid.x - centre.real) < 2 * case.spacing
    up = np.abs(grid.y - centre.imag) < 2 * case.spacing
    x, y = grid.x[across], grid.y[up]
    region = (x[0] - grid.dx / 2, x[-1] + grid.dx / 2, y[0] - grid.dy / 2, y[-1] + grid.dy / 2)
    views = {TITLES[method]: values for method, values in estimates.items()}
    views["True density"] = gaussian_filter(truth.values, 0.7)
    return region, {title: values[np.ix_(up, across)] for title, values in views.items()}


def close_up(case: Case, diffusion: Real, truth: Truth) -> Figure:
    region, views = _cropped(case, {"diffusion": diffusion}, truth)
    return fields(views, region, case.poles)


def panels(case: Case, estimates: Mapping[str, Real], truth: Truth) -> list[Panel]:
    region, views = _cropped(case, estimates, truth)
    return [panel(title, region, case.poles, values=values) for title, values in views.items()]
