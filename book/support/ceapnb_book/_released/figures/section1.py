"""Figures of Section 1, on both of its pages."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from ceapnb.common.arrays import Complex, Real
from ceapnb.noise import noise_density
from ceapnb.plots.style import BLUE, GREY, RED
from ceapnb_book._released.figures.common import row


def right_angle() -> Figure:
    figure, (ax,) = row(1, 2.2)
    ax.plot([-1, 6], [0, 0], color=GREY)
    ax.text(6, -0.15, "all that these poles can make", ha="right", va="top", color=GREY)
    ax.plot([3, 3], [0, 2], color=RED, linewidth=2)
    ax.text(3.1, 1, "√ν", color=RED, fontsize=12)
    ax.plot([3, 0, 3], [2, 0, 0], "o-", color=BLUE)
    ax.plot([2.75, 2.75, 3], [0, 0.25, 0.25], color=GREY, linewidth=0.8)
    for text, place in {"Vγ": (-0.3, 0.15), "Vμ": (3.1, 0.15), "s, the signal": (3.1, 2)}.items():
        ax.text(*place, text, fontsize=12)
    ax.set(aspect="equal", ylim=(-0.6, 2.4))
    ax.axis("off")
    return figure


def rings(spectra: Mapping[int, Complex], radius: Real) -> Figure:
    figure, axes = row(len(spectra), 2.7)
    edges = np.linspace(0, radius[-1], 81)
    for ax, (n, z) in zip(axes, spectra.items(), strict=True):
        heights = np.histogram(np.abs(z), edges)[0] / z.size / np.diff(edges)
        ax.stairs(heights, edges, fill=True, color=BLUE, alpha=0.5, label="simulated")
        ax.plot(radius, 2 * np.pi * radius * noise_density(radius, n), color=RED, label="model")
        ax.set(title=f"n = {n}", xlabel="|z|")
    axes[0].set_ylabel("density of |z|")
    axes[0].legend(loc="lower center")
    return figure
