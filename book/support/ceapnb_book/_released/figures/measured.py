"""Figures of the chapter on measured signals."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from ceapnb import Fit
from ceapnb.common.arrays import Complex
from ceapnb.plots.style import BLUE, GREEN, GREY, RED
from ceapnb_book._released.figures.common import row


def _spectrum(values: Complex) -> Complex:
    return np.abs(np.fft.fftshift(np.fft.fft(values)))


def fooled(fits: Mapping[str, Fit]) -> Figure:
    figure, axes = row(len(fits), 3, sharey=True)
    for ax, (title, fit) in zip(axes, fits.items(), strict=True):
        frequency = np.fft.fftshift(np.fft.fftfreq(len(fit.mean)))
        ax.semilogy(frequency, _spectrum(fit.mean), color=GREY, linewidth=0.5, alpha=0.6)
        assert fit.noise_spectrum is not None
        ax.semilogy(*fit.noise_spectrum, color=GREEN, label="the noise, as modelled")
        top = 2 * _spectrum(fit.mean).max()
        ax.plot(fit.frequencies, np.full(fit.order, top), "v", color=BLUE, label="poles found")
        ax.set(title=f"{title}: {fit.order} poles", xlabel="frequency (cycles/sample)")
    axes[0].set_ylabel("|Fourier transform|")
    axes[1].legend(loc="lower center")
    return figure


def decay(fit: Fit, peer: Complex) -> Figure:
    figure, (top, bottom) = plt.subplots(2, figsize=(8, 5.6))
    hertz = np.fft.fftshift(np.fft.fftfreq(len(fit.mean), fit.dt))
    assert fit.noise_spectrum is not None
    top.semilogy(hertz, _spectrum(fit.mean), color=GREY, linewidth=0.6, label="data")
    top.semilogy(hertz, _spectrum(fit.residual), color=BLUE, linewidth=0.4, label="residual")
    top.semilogy(*fit.noise_spectrum, color=GREEN, label="the noise, as modelled")
    bottom.semilogy(hertz, _spectrum(fit.mean), ".", color=GREY, label="data")
    bottom.semilogy(hertz, _spectrum(fit.model), color=BLUE, linewidth=1, label="fit")
    bottom.semilogy(hertz, _spectrum(peer), "--", color=RED, lw=1, label="hlsvdpropy, 20 lines")
    bottom.set(xlim=(-100, 320), ylim=(700, None), xlabel="frequency (Hz)")
    for ax in (top, bottom):
        ax.set_ylabel("|Fourier transform|")
        ax.legend(loc="upper right")
    return figure
