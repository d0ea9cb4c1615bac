"""Figures of Section 4."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ceapnb.common.arrays import Complex, Real
from ceapnb.density.grid import Grid
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREEN, RED
from ceapnb_book._released.figures.common import cloud, row


def walkers(grid: Grid, paths: Complex, kernel: Real) -> Figure:
    figure, (left, right) = row(2, 3.6)
    cloud(left, paths[-1, :1500], grid.region, [], "Random walkers", markersize=1.5)
    left.plot(paths[:, 0].real, paths[:, 0].imag, color=RED, linewidth=0.8)
    draw_field(right, kernel, grid.region, "The kernel Φ", label="")
    return figure


def trade_off(times: Real, curves: Mapping[str, tuple[Real, Real]], best: float) -> Figure:
    figure, (ax,) = row(1)
    figure.set_figwidth(7)
    curves = {**curves, "MISE": tuple(np.sum(list(curves.values()), axis=0))}
    looks = zip((BLUE, RED, GREEN), "s^o", strict=True)
    for (name, (seen, theory)), (colour, marker) in zip(curves.items(), looks, strict=True):
        ax.loglog(times, seen, marker, color=colour, label=name, markersize=5)
        ax.loglog(times, theory, color=colour, linewidth=1)
    ax.axvline(best, color="black", linestyle=":", label="the paper's t*")
    ax.set(xlabel="bandwidth t", ylabel="integrated squared error")
    ax.set_xticks(times, [f"{time:g}" for time in times])
    ax.set_xticks([], minor=True)
    figure.legend(loc="outside right center")
    return figure
