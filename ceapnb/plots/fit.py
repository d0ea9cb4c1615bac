"""The picture of a fit."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle

from ceapnb.arrays import Complex, Real
from ceapnb.model import DISC_95
from ceapnb.plots.style import BLUE, GREY, RED, plane, styled


@styled()
def draw_fit(
    mean: Complex, model: Complex, poles: Complex, errors: Real, dt: float, unit: str
) -> Figure:
    """Draw data and model in time and in frequency, the residual, and the poles."""
    figure, axes = plt.subplots(2, 2, figsize=(8.5, 6), width_ratios=[1.4, 1])
    (signal, spectrum), (left, places) = axes
    time, real = np.arange(len(mean)) * dt, np.isrealobj(mean)
    time_label = f"time ({'samples' if unit == 'sample' else unit})"

    signal.plot(time, mean.real, ".", color=GREY, markersize=3, label="data")
    signal.plot(time, model.real, color=BLUE, linewidth=1, label="model")
    signal.set(title="Data and model", xlabel=time_label, ylabel="signal" if real else "real part")
    signal.legend(loc="upper right", ncols=2)

    left.plot(time, (mean - model).real, color=BLUE, linewidth=0.7, label="real part")
    if not real:
        left.plot(time, (mean - model).imag, color=RED, linewidth=0.7, label="imaginary part")
        left.legend(loc="upper right", ncols=2)
    left.set(title="Residual", xlabel=time_label, ylabel="data − model")
    left.margins(y=0.2)

    _spectra(spectrum, mean, model, dt)
    spectrum.set_xlabel(f"frequency ({'Hz' if unit == 's' else f'cycles/{unit}'})")
    _poles(places, poles, errors)
    return figure


def _spectra(ax: Axes, mean: Complex, model: Complex, dt: float) -> None:
    size = 4 * len(mean)
    frequency = np.fft.fftshift(np.fft.fftfreq(size, dt))
    shown = (frequency >= 0) | np.iscomplexobj(mean)
    ours, theirs = (np.abs(np.fft.fftshift(np.fft.fft(x, size)))[shown] for x in (model, mean))
    ax.plot(frequency[shown], theirs, color=GREY, linewidth=1.6, alpha=0.6)
    ax.plot(frequency[shown], ours, color=BLUE, linewidth=0.8)
    ax.set(title="Spectra of data and model", ylabel="|Fourier transform|")
    if theirs.any():
        ax.set(yscale="log", ylim=(np.quantile(theirs[theirs > 0], 0.02) / 2, 2 * theirs.max()))


def _poles(ax: Axes, poles: Complex, errors: Real) -> None:
    reach = 1.15 * float(np.clip(np.abs(poles).max(initial=1), 1, 10))
    for pole, error in zip(poles, np.minimum(DISC_95 * errors, 4 * reach), strict=True):
        ax.add_patch(Circle((pole.real, pole.imag), error, color=RED, alpha=0.4))
    ax.plot(poles.real, poles.imag, ".", color=BLUE, markersize=3)
    ax.set(title="Poles and 95% error discs", xlim=(-reach, reach), ylim=(-reach, reach))
    plane(ax)
