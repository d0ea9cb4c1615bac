"""Figures of Section 2."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from ceapnb.common.arrays import Real
from ceapnb.density.grid import Grid
from ceapnb.plots.style import BLUE, RED
from ceapnb_book._released.figures.common import row


def valley(kappa: float) -> Figure:
    figure, (left, right) = row(2)
    z = np.linspace(-3, 3, 201)
    weight = np.exp(-(z**2 + 2 * kappa * z * z[:, None] + z[:, None] ** 2))
    left.contourf(z, z, weight, 8, cmap="Greys", alpha=0.6)
    left.plot(z, -kappa * z, color=BLUE, label="the best ζ for each z")
    left.plot(z, 0 * z, "--", color=RED, label="ζ frozen")
    left.set(xlabel="z − pole", ylabel="ζ − other pole", title="The integrand")
    left.legend()
    summed = weight.sum(axis=0)
    right.plot(z, summed / summed.max(), color=BLUE)
    right.plot(z, weight[len(z) // 2], "--", color=RED)
    right.set(xlabel="z − pole", ylabel="relative density", title="Integrated over ζ")
    return figure


def convergence(grid: Grid, curves: Sequence[Real], errors: Mapping[float, list[float]]) -> Figure:
    figure, (left, right) = row(2, 3)
    styles = [("exact", "o", "black"), ("as printed", "--", RED), ("mended", "-", BLUE)]
    for curve, (name, style, colour) in zip(curves, styles, strict=True):
        left.plot(grid.x, curve[grid.size // 2], style, color=colour, label=name)
    left.set(xlabel="Re z, on a line through the pole", ylabel="density", title="σ = 0.01")
    left.legend()
    printed, mended = np.transpose(list(errors.values()))
    right.loglog(list(errors), printed, "s--", color=RED)
    right.loglog(list(errors), mended, "o-", color=BLUE)
    right.set(xlabel="σ", ylabel="∫ |approximation − exact|", title="Error as the noise falls")
    return figure
