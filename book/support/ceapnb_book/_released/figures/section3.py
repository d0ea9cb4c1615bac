"""Figures of Section 3."""

from collections.abc import Mapping

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ceapnb.common.arrays import Complex, Real
from ceapnb.density.estimator import Estimator
from ceapnb.density.grid import Grid
from ceapnb.plots.density import draw_field
from ceapnb_book._released.figures.common import row
from ceapnb_book.chapter.explorer import Frame, panel


def melting(steps: Estimator, poles: Complex, states: Real, chosen: Mapping[str, int]) -> Frame:
    """One time of the diffusion: the sum of all kernels, and two of them alone."""
    region = steps.grid.region
    panels = [panel("All eigenvalues", region, poles, values=states.sum(axis=0))]
    panels += [panel(name, region, [], values=states[i]) for name, i in chosen.items()]
    signal, noise = (f"{stayed(steps, states, i):.0%}" for i in chosen.values())
    note = f"Still within 0.05 of its start: {signal} of the first, and {noise} of the second."
    return panels, note


def stayed(steps: Estimator, states: Real, i: int) -> float:
    """Return the share of kernel i that lies within 0.05 of its eigenvalue."""
    return steps.grid.integral(states[i] * (np.abs(steps.grid.points - steps.points[i]) < 0.05))


def speeds(panels: Mapping[str, tuple[Grid, Real]], pole: complex) -> Figure:
    figure, axes = row(len(panels))
    for ax, (title, (grid, speed)) in zip(axes, panels.items(), strict=True):
        scale = LogNorm(speed.min(), min(speed.max(), 1e6 * speed.min()), clip=True)
        draw_field(ax, speed, grid.region, title, [pole], "speed a/p", norm=scale)
    return figure


def neglected(levels: Real, sizes: Real) -> Figure:
    figure, (ax,) = row(1, 3)
    names, styles = ("E₁ term", "E₂ term", "both"), ("^:", "s--", "o-")
    for column, name, style in zip(sizes.T, names, styles, strict=True):
        ax.loglog(levels, column, style, label=name)
    ax.set(xlabel="σ", ylabel="size relative to ∂h/∂t")
    ax.legend()
    return figure


def forgetting(times: Real, distance: Real, observed: Real, predicted: Real) -> Figure:
    figure, (left, right) = row(2, 2.9)
    left.loglog(times, distance, "o-")
    left.set(xlabel="t", ylabel="distance to p")
    right.loglog(times, observed, "o", label="from the curve on the left")
    right.loglog(times, predicted, label="from Lemma 3.1")
    right.set(xlabel="t", ylabel="rate of fall")
    right.legend()
    return figure
