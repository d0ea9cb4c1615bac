"""Figures of Section 5."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ceapnb.common.arrays import Complex, Real
from ceapnb.density.estimator import Estimator
from ceapnb.plots.density import draw_field
from ceapnb.plots.style import GREY
from ceapnb_book._released.figures.common import cloud, row


def before_and_after(steps: Estimator, poles: Complex, values: Real) -> Figure:
    figure, (left, right) = row(2, 4, sharey=True)
    cloud(left, steps.points, steps.grid.region, poles, "In: eigenvalues", markersize=6)
    draw_field(right, values, steps.grid.region, "Out: a density", poles, "")
    right.label_outer()
    return figure


def clusters(steps: Estimator, poles: Complex) -> Figure:
    figure, (left, right) = row(2, 4, sharey=True)
    pilot, region = steps.pilot().values, steps.grid.region
    draw_field(left, pilot, region, "The pilot and its maxima", poles, "")
    maxima = steps.grid.peaks(pilot)
    left.plot(maxima.real, maxima.imag, "o", color="white", fillstyle="none", markersize=7)
    for label in np.unique(steps.labels):
        group = steps.points[steps.labels == label]
        spokes = np.array([group, np.full(len(group), group.mean())])
        right.plot(spokes.real, spokes.imag, "o-", color=f"C{label}", markevery=[0], lw=0.7)
    cloud(right, np.empty(0, complex), region, poles, "The clusters")
    right.label_outer()
    return figure


def two_kernels(steps: Estimator, poles: Complex, chosen: Mapping[str, int], nus: Real) -> Figure:
    figure, axes = plt.subplots(3, 2, figsize=(7.5, 10.5), sharex=True, sharey=True)
    kernels, region = steps.kernels, steps.grid.region
    for column, (name, i) in zip(axes.T, chosen.items(), strict=True):
        kernel = next(kernels.flows(np.array([i]))).at(1.0)
        speed, scale = kernels.a[i] / kernels.p, LogNorm(1e-5, 1e2, clip=True)
        draw_field(column[0], nus[i], region, f"{name}: ν", poles, "", cmap="viridis")
        draw_field(column[1], speed, region, "its speed a/p", poles, "", norm=scale)
        draw_field(column[2], kernel, region, "its kernel at t = σ²", poles, "")
        for ax in column:
            ax.plot(steps.points[i].real, steps.points[i].imag, "ok", markeredgecolor="white")
            ax.label_outer()
    return figure


def plug_in(
    pilots: Real, returned: Mapping[str, Real], errors: Mapping[str, Real], fixed: Real
) -> Figure:
    figure, (left, right) = row(2, 3.2)
    for name, marker in zip(returned, "os", strict=True):
        left.loglog(pilots, returned[name], marker=marker, label=name)
        right.loglog(pilots, errors[name], marker=marker)
    left.loglog(pilots, pilots, ":", color=GREY, label="no rule: the pilot time")
    right.loglog(pilots, fixed, ":", color=GREY)
    left.set(xlabel="pilot time / σ²", ylabel="median bandwidth / σ²", title="What it returns")
    right.set(xlabel="pilot time / σ²", ylabel="integrated squared error", title="What it costs")
    left.legend()
    return figure
