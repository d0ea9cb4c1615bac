"""Figures of "What the density can show". The landing page and the README share them."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from pandas import DataFrame
from scipy.ndimage import gaussian_filter

from ceapnb._released.example import PAIRS, REPLICATES, SIGNAL, Case
from ceapnb.common.arrays import Complex, Real
from ceapnb.density.grid import VALLEY
from ceapnb.experiment.merging import Parting
from ceapnb.model import DISC_95
from ceapnb.plots.style import GREY, crosses, plane
from ceapnb_book._released.figures.common import PAIR_NAMES, close_up, cloud, discs, row
from ceapnb_book._released.simulations import pick


def true_density(spectra: Complex, region: int) -> Real:
    """Return a histogram on `close_up(region)`, blurred by a tenth of the pair's spacing."""
    return gaussian_filter(close_up(region).histogram(spectra), 1.5)


def _truth(ax: Axes, spectra: Complex, region: int, title: str) -> None:
    view = close_up(region).region
    ax.imshow(true_density(spectra, region), origin="lower", extent=view, vmin=0)
    crosses(ax, PAIRS[region])
    ax.set(title=title)
    plane(ax)
    ax.locator_params(nbins=3)
    ax.label_outer()


def truths(spectra: Mapping[float, Complex], region: int) -> Figure:
    figure, axes = plt.subplots(2, 3, figsize=(8, 5.4), sharex=True, sharey=True)
    for ax, (sigma, pencils) in zip(axes.flat, spectra.items(), strict=True):
        _truth(ax, pencils, region, f"σ = {sigma:g}")
    return figure


def story(spectra: Mapping[float, Complex], found: DataFrame) -> Figure:
    """Draw the close pair as single records' eigenvalues show it, and as the mean record does."""
    figure = plt.figure(figsize=(8, 7))
    titles = (
        "The best that smoothing can do: the true density of single records' eigenvalues",
        "Averaging first: poles fitted to the mean of ten records, in many draws",
    )
    rows = []
    for part, title in zip(figure.subfigures(2, squeeze=False).flat, titles, strict=True):
        part.suptitle(title, fontsize="medium", fontweight="bold")
        rows.append(part.subplots(1, len(spectra), sharey=True))
    for top, bottom, (sigma, pencils) in zip(*rows, spectra.items(), strict=True):
        _truth(top, pencils, 2, f"σ = {sigma:g}")
        poles = np.concatenate(list(pick(found, Case(2, sigma), "fit").poles))
        cloud(bottom, poles, close_up(2).region, PAIRS[2], f"σ = {sigma:g}", markersize=3)
        discs(bottom, PAIRS[2], DISC_95 * SIGNAL.cramer_rao(sigma / REPLICATES**0.5)[2:4])
        bottom.locator_params(nbins=3)
        bottom.label_outer()
    return figure


def merging(partings: Mapping[int, Mapping[float, Parting]], ranges: Mapping[int, Real]) -> Figure:
    figure, axes = row(2, 3.2)
    for colour, (region, measured) in enumerate(partings.items()):
        for ax, values in zip(axes, np.transpose(list(measured.values())), strict=True):
            ax.semilogx(list(measured), values, marker="os"[colour], label=PAIR_NAMES[region])
        axes[region == 1].axvspan(*ranges[region], color=f"C{colour}", alpha=0.25, linewidth=0)
    labels = ("depth of the valley", "drift of a peak, in spacings")
    for ax, limit, label in zip(axes, (VALLEY, 0.5), labels, strict=True):
        ax.axhline(limit, color=GREY, linestyle="--")
        ax.set(xlabel="σ", ylabel=label)
        ax.set_xticks([0.2, 0.5, 1, 2, 3], ["0.2", "0.5", "1", "2", "3"])
        ax.set_xticks([], minor=True)
    axes[0].legend()
    return figure


def control(scores: DataFrame, methods: Sequence[str]) -> Figure:
    """Draw the looser score against a fixed bandwidth, for real pairs and merged ones."""
    figure, axes = row(2, 3.2, sharey=True)
    for ax, region in zip(axes, PAIRS, strict=True):
        for merged, style, label in [(False, "o-", "two poles"), (True, "s--", "merged into one")]:
            rows = [pick(scores, Case(region, 3.0, merged), method) for method in methods]
            times = [part.time.mean() for part in rows]
            ax.semilogx(times, [100 * part.roughly.mean() for part in rows], style, label=label)
        ax.set(title=PAIR_NAMES[region], xlabel="bandwidth t / σ²")
    axes[0].set_ylabel("draws that show two poles (%)")
    axes[1].legend()
    return figure
