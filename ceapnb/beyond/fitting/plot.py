"""The picture of a fit."""

from math import ceil, floor
from typing import Any, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from scipy import fft

from ceapnb.common.arrays import Index
from ceapnb.model import DISC_95
from ceapnb.plots.style import BLUE, GREEN, GREY, RED, frequency_axis, plane, styled, time_axis

Fit: TypeAlias = Any
"""A `ceapnb.Fit`. The results import the plots, so the plots cannot import them."""

_MOST_POINTS = 20_000
_STRONG_SHARE = 1e-4  # Of the energy. The frames need not hold a weaker mode.
_LONG_RECORD = 2**16  # Samples. A shorter record's spectrum is padded, to make it smooth.


@styled()
def draw_fit(fit: Fit, unit: str) -> Figure:
    """Draw data and model in time and in frequency, the residual, and the poles."""
    figure, axes = plt.subplots(2, 2, figsize=(9, 6.4), width_ratios=[1.15, 1])
    (signal, spectrum), (residual, poles) = axes

    n = len(fit.mean)
    drawn = np.arange(0, n, ceil(n / _MOST_POINTS))
    _signal(signal, fit, drawn)
    _residual(residual, fit, drawn)
    for ax in (signal, residual):
        time_axis(ax.xaxis, unit)
        ax.locator_params("x", nbins=5)

    _spectra(spectrum, fit)
    frequency_axis(spectrum.xaxis, unit)
    spectrum.locator_params("x", nbins=5)
    _poles(poles, fit)
    return figure


def _signal(ax: Axes, fit: Fit, drawn: Index) -> None:
    time = (fit.start + drawn) * fit.dt
    ax.plot(time, fit.mean[drawn].real, ".", color=GREY, markersize=3, label="data")
    ax.plot(time, fit.model[drawn].real, color=BLUE, linewidth=1, label="model")
    title = "Data and model"
    if fit.shown_record is not None:
        title = f"Record {fit.shown_record} and its model"
    ax.set(title=title, ylabel="signal" if np.isrealobj(fit.mean) else "real part")
    if fit.noise == "poisson":
        ax.set_yscale("symlog", linthresh=1)
    ax.legend(loc="upper right", ncols=2)


def _residual(ax: Axes, fit: Fit, drawn: Index) -> None:
    time = (fit.start + drawn) * fit.dt
    real = np.isrealobj(fit.mean)
    ax.plot(time, fit.residual[drawn].real, color=BLUE, linewidth=0.7)
    # With a band, the residual also holds the lines outside it, so it cannot be judged by σ.
    if fit.noise_levels is not None and fit.band is None:
        limit = 2 * fit.noise_levels[drawn]
        is_mean = fit.shown_record is None
        label = "±2 × noise of the mean record" if is_mean else "±2 × noise of this record"
        if not real:
            limit = limit / np.sqrt(2)  # The real part has half the variance.
            label = (
                "±2 × noise of the mean's real part" if is_mean else "±2 × noise of its real part"
            )
        ax.plot(time, limit, color=GREEN, linewidth=1, label=label)
        ax.plot(time, -limit, color=GREEN, linewidth=1)
        ax.legend(loc="upper right")
    ax.set(title="Residual", ylabel="data − model" if real else "data − model, real part")
    ax.margins(y=0.2)


def _main(fit: Fit) -> Index:
    """Tell which modes to frame: the strong ones, on one side if the data are real."""
    strong = fit.shares >= _STRONG_SHARE
    if np.isrealobj(fit.mean):
        return strong & (fit.poles.imag >= 0)
    return strong


def _frame(fit: Fit) -> tuple[float, float]:
    """Return the band, or else a range of frequencies that holds the lines with room to spare."""
    if fit.band:
        return fit.band
    top = 0.5 / fit.dt
    bottom = 0 if np.isrealobj(fit.mean) else -top
    if not fit.order:
        return bottom, top
    lines = fit.frequencies[_main(fit)]
    widths = np.abs(fit.decay_rates[_main(fit)]) / np.pi
    room = max(0.3 * np.ptp(lines), 6 * np.median(widths), 40 * top / len(fit.mean))
    return max(lines.min() - room, bottom), min(lines.max() + room, top)


def _spectra(ax: Axes, fit: Fit) -> None:
    size = len(fit.mean)
    if size < _LONG_RECORD:
        size *= 4
    low, high = _frame(fit)
    bins = np.arange(floor(low * fit.dt * size), ceil(high * fit.dt * size) + 1)
    frequency = bins / (size * fit.dt)
    of_data = np.abs(fft.fft(fit.mean, size)[bins])
    of_model = np.abs(fft.fft(fit.model, size)[bins])
    ax.plot(frequency, of_data, color=GREY, linewidth=1.6, alpha=0.6)
    ax.plot(frequency, of_model, color=BLUE, linewidth=0.8)
    ax.set(title="Spectra of data and model", ylabel="|Fourier transform|", xlim=(low, high))
    if not of_data.any():
        return

    least = np.quantile(of_data[of_data > 0], 0.02)
    if fit.noise_spectrum is not None:
        places, sizes = fit.noise_spectrum
        of_noise = np.interp(frequency, places, sizes, period=None if fit.band else 1 / fit.dt)
        ax.plot(frequency, of_noise, color=GREEN, linewidth=1, label=f"{fit.noise} noise")
        ax.legend(loc="upper right")
        # Go down to the noise, but by no more than three decades.
        least = min(least, max(of_noise.min(), 1e-3 * least))
    ax.set(yscale="log", ylim=(least / 2, 4 * of_data.max()))


def _poles(ax: Axes, fit: Fit) -> None:
    framed = fit.poles[_main(fit) & (np.abs(fit.poles) < 10)]
    if not framed.size:
        framed = np.array([-1 - 1j, 1 + 1j])
    x = (framed.real.min() + framed.real.max()) / 2
    y = (framed.imag.min() + framed.imag.max()) / 2
    # The frame holds the poles, the unit circle if that is near, and a few Fourier bins.
    spread = max(np.ptp(framed.real), np.ptp(framed.imag))
    depth = np.abs(np.abs(framed) - 1).max()
    reach = max(0.65 * spread, min(2 * depth, 0.3), 10 / len(fit.mean))

    radii = np.minimum(DISC_95 * fit.pole_errors, 4 * reach)
    for pole, radius in zip(fit.poles, radii, strict=True):
        ax.add_patch(Circle((pole.real, pole.imag), radius, color=RED, alpha=0.4))
    ax.plot(fit.poles.real, fit.poles.imag, ".", color=BLUE, markersize=4)
    ax.set(
        title="Poles and 95% error discs", xlim=(x - reach, x + reach), ylim=(y - reach, y + reach)
    )
    ax.locator_params(nbins=4)
    plane(ax)
