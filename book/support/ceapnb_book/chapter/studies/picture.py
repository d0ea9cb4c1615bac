"""The pictures with which the landing page and the README open. `make picture` runs this file."""

import sys

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import ceapnb
from ceapnb.common.arrays import Complex, Real
from ceapnb.density.grid import Region
from ceapnb.experiment.paper import FIGURES
from ceapnb.experiment.setups import Setup
from ceapnb.model import DISC_95
from ceapnb.pencil import eigenvalues
from ceapnb.plots.style import BLUE, GREY, crosses, plane, styled
from ceapnb_book.chapter.drawing import cloud, cropped, discs, row, square

CELLS = 104
"""Finer than the paper's grid, whose cells would look like large tiles in a close view."""

REACH = 2.5
"""A close view reaches this many spacings from the centre of the pair."""

_SETUP = FIGURES[2]


def close_estimate(setup: Setup, records: Complex) -> tuple[Real, Region]:
    """Return the paper's estimate, cut down to the cells near the pair, and their edges."""
    density = ceapnb.estimate_density(records, setup.region, sigma=setup.sigma, grid=CELLS)
    return cropped(density, setup.pair.mean(), REACH * setup.spacing)


def the_problem(seed: int) -> Figure:
    """Draw one noisy record of the paper's signal beside its poles."""
    figure, (wave, poles) = row(2, 3.3, width_ratios=[1.7, 1])
    _draw_problem(wave, poles, seed)
    return figure


def _draw_problem(wave: Axes, poles: Axes, seed: int) -> None:
    wave.plot(_SETUP.data(seed)[0].real, ".-", color=BLUE, linewidth=0.8)
    wave.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    wave.set(title="What we record: a noisy waveform", xlabel="sample k", ylabel="real part")
    title = "What we want: its poles"
    cloud(poles, np.empty(0, complex), square(0j, 1.15), _SETUP.signal.poles, title)
    x_min, x_max, y_min, y_max = square(_SETUP.pair.mean(), REACH * _SETUP.spacing)
    poles.add_patch(Rectangle((x_min, y_min), x_max - x_min, y_max - y_min, fill=False, lw=0.6))


def overview(seed: int) -> Figure:
    """Draw the problem, and below it three close views of the two poles that overlap."""
    figure = plt.figure(figsize=(8, 6.3))
    layout = figure.add_gridspec(2, height_ratios=[1, 1.03])
    above = figure.add_subfigure(layout[0])
    below = figure.add_subfigure(layout[1])
    wave, poles = above.subplots(1, 2, width_ratios=[1.7, 1])
    _draw_problem(wave, poles, seed)

    records, pair = _SETUP.data(seed), _SETUP.pair
    density, view = close_estimate(_SETUP, records)
    fit = ceapnb.fit(records)
    below.suptitle("Inside the box, from ten such records", fontsize="medium", weight="bold")
    raw, smoothed, fitted = below.subplots(1, 3, sharey=True)
    cloud(raw, eigenvalues(records), view, pair, "The eigenvalues", markersize=6)
    smoothed.imshow(density, origin="lower", extent=view, norm=PowerNorm(0.5, vmin=0))
    crosses(smoothed, pair)
    smoothed.set_title("The paper's estimate")
    plane(smoothed)
    cloud(fitted, fit.poles, view, pair, "Our fit", markersize=6)
    discs(fitted, fit.poles, DISC_95 * fit.pole_errors)
    for ax in (raw, smoothed, fitted):
        ax.label_outer()
    return figure


@styled()
def draw(path: str) -> None:
    overview(seed=0).savefig(path, dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    draw(sys.argv[1])
