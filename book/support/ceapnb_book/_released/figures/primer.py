"""Figures of the primer."""

from collections.abc import Mapping

from matplotlib.figure import Figure

from ceapnb.common.arrays import Complex, Real
from ceapnb.model import DISC_95
from ceapnb.plots.style import BLUE, GREY
from ceapnb_book._released.figures.common import cloud, discs, row, square


def noises(samples: Mapping[str, Complex]) -> Figure:
    figure, axes = row(len(samples), 3.6)
    for ax, (title, points) in zip(axes, samples.items(), strict=True):
        ax.plot(points.real, points.imag, ".", color=BLUE, markersize=2)
        discs(ax, 0j, DISC_95)
        ax.set(title=title, xlim=(-3, 3), ylim=(-3, 3), aspect="equal")
        ax.set(xlabel="real part", ylabel="imaginary part")
    return figure


def estimates(x: Real, truth: Real, points: Real, curves: Mapping[str, Real]) -> Figure:
    figure, axes = row(len(curves), 2.8, sharey=True)
    for ax, (title, curve) in zip(axes, curves.items(), strict=True):
        ax.fill_between(x, truth, color=GREY, alpha=0.3, linewidth=0, label="truth")
        ax.plot(x, curve, color=BLUE, label="estimate")
        ax.plot(points, 0 * points, "|", color="black")
        ax.set(title=title, xlabel="x", ylim=(-0.05, 1.3 * truth.max()))
    axes[0].set_ylabel("density")
    axes[-1].legend()
    return figure


def bound(pole: complex, found: Mapping[str, Complex], deviation: float) -> Figure:
    figure, axes = row(len(found), 3.6)
    for ax, (title, points) in zip(axes, found.items(), strict=True):
        cloud(ax, points, square(pole, 5 * deviation), [pole], title, markersize=3)
        discs(ax, pole, DISC_95 * deviation)
    return figure
