"""The picture of a fit."""

from typing import Any, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy import fft

from ceapnb.arrays import Real
from ceapnb.model import DISC_95
from ceapnb.plots.style import BLUE, GREEN, GREY, RED, frequency_axis, plane, styled, time_axis

Fit: TypeAlias = Any
"""A `ceapnb.Fit`. The results import the plots, so the plots cannot import them."""

_MOST_POINTS = 20_000


@styled()
def draw_fit(fit: Fit, unit: str) -> Figure:
    """Draw data and model in time and in frequency, the residual, and the poles."""
    figure, axes = plt.subplots(2, 2, figsize=(9, 6.4), width_ratios=[1.15, 1])
    (signal, spectrum), (left, places) = axes
    k = np.arange(0, len(fit.mean), -(-len(fit.mean) // _MOST_POINTS))
    time, mean, model = (fit.start + k) * fit.dt, fit.mean[k], fit.model[k]
    real = np.isrealobj(mean)

    signal.plot(time, mean.real, ".", color=GREY, markersize=3, label="data")
    signal.plot(time, model.real, color=BLUE, linewidth=1, label="model")
    signal.set(title="Data and model", ylabel="signal" if real else "real part")
    if fit.noise == "poisson":
        signal.set_yscale("symlog", linthresh=1)
    signal.legend(loc="upper right", ncols=2)

    left.plot(time, (mean - model).real, color=BLUE, linewidth=0.7)
    if fit.noise_levels is not None and fit.band is None:
        limit = 2 * fit.noise_levels[k] / (1 if real else np.sqrt(2))
        left.plot(time, limit, time, -limit, color=GREEN, linewidth=1)[0].set_label("noise, ±2σ")
        left.legend(loc="upper right")
    left.set(title="Residual", ylabel="data − model" + ", real part" * (not real))
    left.margins(y=0.2)
    for ax in (signal, left):
        time_axis(ax.xaxis, unit)
        ax.locator_params("x", nbins=5)

    _spectra(spectrum, fit)
    frequency_axis(spectrum.xaxis, unit)
    spectrum.locator_params("x", nbins=5)
    _poles(places, fit)
    return figure


def _main(fit: Fit) -> Real:
    """Tell which modes to frame: the strong ones, on one side if the data are real."""
    return (fit.shares >= 1e-4) & ((fit.poles.imag >= 0) | np.iscomplexobj(fit.mean))


def _frame(fit: Fit) -> tuple[float, float]:
    """Return the band, or else a range of frequencies that holds the lines with room to spare."""
    top = 0.5 / fit.dt
    bottom = 0 if np.isrealobj(fit.mean) else -top
    if fit.band or not fit.order:
        return fit.band or (bottom, top)
    lines, widths = fit.frequencies[_main(fit)], np.abs(fit.decay_rates[_main(fit)]) / np.pi
    room = max(0.3 * np.ptp(lines), 6 * np.median(widths), 40 * top / len(fit.mean))
    return max(lines.min() - room, bottom), min(lines.max() + room, top)


def _spectra(ax: Axes, fit: Fit) -> None:
    size, (low, high) = len(fit.mean) * (4 if len(fit.mean) < 2**16 else 1), _frame(fit)
    bins = np.arange(np.floor(low * fit.dt * size), np.ceil(high * fit.dt * size) + 1).astype(int)
    ours, theirs = (np.abs(fft.fft(values, size)[bins]) for values in (fit.model, fit.mean))
    frequency = bins / (size * fit.dt)
    ax.plot(frequency, theirs, color=GREY, linewidth=1.6, alpha=0.6)
    ax.plot(frequency, ours, color=BLUE, linewidth=0.8)
    ax.set(title="Spectra of data and model", ylabel="|Fourier transform|", xlim=(low, high))
    least = np.quantile(theirs[theirs > 0], 0.02) if theirs.any() else 0
    if fit.noise_spectrum is not None and theirs.any():
        places, sizes = fit.noise_spectrum
        floor = np.interp(frequency, places, sizes, period=None if fit.band else 1 / fit.dt)
        ax.plot(frequency, floor, color=GREEN, linewidth=1, label=f"{fit.noise} noise")
        ax.legend(loc="upper right")
        least = min(least, max(floor.min(), 1e-3 * least))
    if least:
        ax.set(yscale="log", ylim=(least / 2, 4 * theirs.max()))


def _poles(ax: Axes, fit: Fit) -> None:
    z = fit.poles[_main(fit) & (np.abs(fit.poles) < 10)]
    z = z if z.size else np.array([-1 - 1j, 1 + 1j])
    x, y = (z.real.min() + z.real.max()) / 2, (z.imag.min() + z.imag.max()) / 2
    depth = np.abs(np.abs(z) - 1).max()
    reach = max(0.65 * max(np.ptp(z.real), np.ptp(z.imag)), min(2 * depth, 0.3), 10 / len(fit.mean))
    for pole, error in zip(
        fit.poles, np.minimum(DISC_95 * fit.pole_errors, 4 * reach), strict=True
    ):
        ax.add_patch(Circle((pole.real, pole.imag), error, color=RED, alpha=0.4))
    ax.plot(fit.poles.real, fit.poles.imag, ".", color=BLUE, markersize=4)
    ax.set(
        title="Poles and 95% error discs", xlim=(x - reach, x + reach), ylim=(y - reach, y + reach)
    )
    ax.locator_params(nbins=4)
    plane(ax)
