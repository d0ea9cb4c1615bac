"""Figures of the introduction."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from ceapnb._released.example import PAIRS, SIGNAL
from ceapnb.common.arrays import Complex
from ceapnb.plots.style import BLUE, GREY, plane
from ceapnb_book._released.figures.common import close_up, cloud, row, square


def poles_and_waves(poles: Complex) -> Figure:
    mosaic: Any = [["plane", str(j)] for j in range(len(poles))]
    figure, axes = plt.subplot_mosaic(mosaic, figsize=(8, 3.6), width_ratios=[1, 1.3])
    k = np.arange(40)
    for j, pole in enumerate(poles):
        axes["plane"].plot(pole.real, pole.imag, "o", color=f"C{j}", markersize=8)
        axes[str(j)].plot(k, (pole**k).real, ".-", color=f"C{j}", linewidth=0.7)
        axes[str(j)].set(ylabel="Re ξᵏ", ylim=(-1.1, 1.1))
        axes[str(j)].label_outer(remove_inner_ticks=True)
        axes[str(j)].tick_params(left=True, labelleft=True)
    axes[str(len(poles) - 1)].set_xlabel("sample k")
    axes["plane"].set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2))
    plane(axes["plane"])
    return figure


def record(samples: Complex) -> Figure:
    figure, ax = plt.subplots(figsize=(8, 2.2))
    ax.plot(samples.real, ".", color=GREY, label="one record")
    ax.plot(SIGNAL.samples.real, color=BLUE, linewidth=1, label="signal")
    ax.set(xlabel="sample k", ylabel="real part")
    ax.legend(ncols=2)
    return figure


def clouds(spectra: Complex) -> Figure:
    figure, (one, many) = row(2, 4)
    view, title = square(0j, 1.4), f"{len(spectra)} records"
    cloud(one, spectra[0], view, SIGNAL.poles, "One record")
    cloud(many, spectra, view, SIGNAL.poles, title, markersize=1, alpha=0.5)
    return figure


def close_pair(spectra: Complex, sigma: float) -> Figure:
    figure, (ax,) = row(1)
    cloud(ax, spectra, close_up(2).region, PAIRS[2], f"σ = {sigma:g}", markersize=2)
    return figure
