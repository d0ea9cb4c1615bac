"""Figures of the chapter on the fit."""

import numpy as np
from matplotlib.figure import Figure

from ceapnb._released.example import SIGNAL
from ceapnb.common.arrays import Real
from ceapnb.density.grid import Grid
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import BLUE, GREY
from ceapnb_book._released.figures.common import row


def well_and_price(grid: Grid, valley: Real, falls: Real, price: float) -> Figure:
    figure, (left, right) = row(2)
    title, label = "One pole moves, the rest stay", "ν / noise variance"
    draw_field(left, valley, grid.region, title, SIGNAL.poles, label, cmap="viridis_r")
    right.semilogy(2 + np.arange(len(falls)), falls, "o", color=BLUE, label="fall in ν")
    right.axhline(price, color=GREY, linestyle="--", label="price of a lone pole")
    right.set(xlabel="order", ylabel="in noise variances", title="Is the next pole worth it?")
    right.legend()
    return figure
