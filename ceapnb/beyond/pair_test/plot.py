"""The picture of a test of one pole against two."""

from typing import Any, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.signal import zoom_fft

from ceapnb.beyond.fitting.posing.exponentials import anchors, synthesis
from ceapnb.common.arrays import Complex
from ceapnb.plots.style import BLUE, GREY, RED, frequency_axis, styled

PairTest: TypeAlias = Any
"""A `ceapnb.PairTest`. The result imports the plot, so the plot cannot import it."""

_POINTS = 400
_BARS = 40
_WIDTHS = 4  # How far the spectra reach to each side, in the line's width or in Fourier bins.
_FAR = 4  # A gain of more times the largest simulated one would squeeze the histogram flat.


@styled()
def draw_test(test: PairTest, unit: str) -> Figure:
    """Draw the spectra of the record and its two fits, beside the simulated gains."""
    figure, (spectra, gains) = plt.subplots(1, 2, figsize=(9, 3.4))
    _spectra(spectra, test)
    frequency_axis(spectra.xaxis, unit)
    spectra.locator_params("x", nbins=5)
    _gains(gains, test)
    for ax in (spectra, gains):
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1)
    return figure


def _spectra(ax: Axes, test: PairTest) -> None:
    one = test.one
    line = test.single[-1]
    width = np.hypot(1 / (len(one.mean) * one.dt), one.decay_rates[line] / np.pi)
    middle = one.frequencies[line]
    room = min(_WIDTHS * width, 0.5 / one.dt)
    low, high = middle - room, middle + room
    if np.isrealobj(one.mean):
        low, high = max(low, 0), min(high, 0.5 / one.dt)

    curves: list[tuple[Complex, dict[str, Any]]] = [
        (test.two.mean, {"label": "record", "color": GREY, "linewidth": 3, "alpha": 0.5}),
        (
            _model_of(one, test.two.shown_record),
            {"label": "one pole", "color": RED, "linestyle": "--"},
        ),
        (test.two.model, {"label": "two poles", "color": BLUE, "linewidth": 1}),
    ]
    for samples, style in curves:
        transform = zoom_fft(samples, [low, high], _POINTS, fs=1 / one.dt, endpoint=True)
        ax.plot(np.linspace(low, high, _POINTS), np.abs(transform), **style)
    ax.set(xlim=(low, high), ylim=(0, None), ylabel="|Fourier transform|")


def _model_of(fit: Any, record: int | None) -> Complex:
    """Return a fit's model of one record. Two fits of separate records may show different ones."""
    if record == fit.shown_record:
        return fit.model
    theta = np.log(fit.poles)
    n = len(fit.mean)
    return synthesis(theta, fit.record_amplitudes[record] * np.exp(theta * anchors(theta, n)), n)


def _gains(ax: Axes, test: PairTest) -> None:
    largest = max(test.simulated_gains.max(), 1)
    is_in_view = test.gain <= _FAR * largest
    right = 1.1 * max(largest, test.gain) if is_in_view else 1.5 * largest
    ax.hist(
        test.simulated_gains, _BARS, range=(0, right), color=RED, label="simulated with one pole"
    )
    if is_in_view:
        ax.axvline(test.gain, color=BLUE, linewidth=2, label=f"record, p = {test.p_value:.3g}")
    else:
        label = f"record: {test.gain:.4g} →\np = {test.p_value:.3g}"
        ax.text(1, 0.5, label, color=BLUE, ha="right", transform=ax.transAxes)
    ax.set(xlim=(0, right), xlabel="gain in log-likelihood from a second pole", ylabel="records")
    ax.locator_params(axis="y", integer=True)
