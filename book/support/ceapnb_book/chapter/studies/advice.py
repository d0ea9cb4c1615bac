"""Rules by which someone who does not know the true poles can ask whether there are two.

The chapter "Does it resolve close poles?" tries each of them.
"""

from collections.abc import Callable

import numpy as np

import ceapnb
from ceapnb.common.arrays import Complex
from ceapnb.density.grid import Region, inside
from ceapnb.experiment.periodogram import periodogram
from ceapnb.experiment.setups import Setup
from ceapnb.model import white_noise
from ceapnb_book.chapter.studies.peers import quiet_fit

SIMULATIONS = 19
"""If one pole is the truth, the data then beat every simulation by chance one time in twenty."""

CELLS = 32
"""A coarse grid is enough to compare the heights of two peaks, and it is quick."""

SIDELOBE_LIMIT = 1 / 2
"""Noise and other tones can lift a sidelobe until it passes for a peak. So in this rule, a second
peak of the periodogram counts only if it has this share of the power of the first."""


def second_peak(records: Complex, region: Region) -> float:
    """Return the height of the closed form's second peak as a share of its first, or 0."""
    density = ceapnb.estimate_density(records, region, method="closed-form", grid=CELLS)
    heights = [density.values[density.y == z.imag, density.x == z.real][0] for z in density.peaks]
    if len(heights) < 2:
        return 0.0
    return float(heights[1] / heights[0])


def fit_with_one_pole(records: Complex, region: Region) -> ceapnb.Fit:
    """Lower the order of the fit until it has no more than one pole in the region."""
    fit = quiet_fit(records)
    while inside(fit.poles, region).sum() > 1:
        fit = quiet_fit(records, order=fit.order - 1)
    return fit


def _fit_has_two(records: Complex, region: Region, seed: int) -> bool:
    return bool(inside(quiet_fit(records).poles, region).sum() >= 2)


def _periodogram_has_two(records: Complex, region: Region, seed: int) -> bool:
    spectrum = periodogram(records)
    peaks = spectrum.peaks[inside(spectrum.peaks, region)]
    powers = np.interp(np.angle(peaks) / (2 * np.pi), spectrum.frequencies, spectrum.power)
    return len(powers) >= 2 and bool(powers[1] >= SIDELOBE_LIMIT * powers[0])


def _closed_form_has_two(records: Complex, region: Region, seed: int) -> bool:
    return second_peak(records, region) > 0


def _beats_its_own_null(records: Complex, region: Region, seed: int) -> bool:
    count, n = records.shape
    fit = fit_with_one_pole(records, region)
    null = ceapnb.Signal.of(fit.poles, fit.amplitudes, n)
    observed = second_peak(records, region)
    rng = np.random.default_rng((seed, 6))  # The second entry keeps this noise apart from the data.
    simulated = (null.replicates(fit.sigma, count, rng) for _ in range(SIMULATIONS))
    return all(second_peak(each, region) < observed for each in simulated)


RULES: dict[str, Callable[[Complex, Region, int], bool]] = {
    "fit": _fit_has_two,
    "periodogram": _periodogram_has_two,
    "any second peak": _closed_form_has_two,
    "own null": _beats_its_own_null,
}


def rules_draw(setup: Setup, seed: int) -> dict[str, bool]:
    """Tell which of the `RULES` report two poles in one draw of a set-up."""
    records = setup.data(seed)
    return {name: rule(records, setup.region, seed) for name, rule in RULES.items()}


def drifting_draw(setup: Setup, seed: int) -> dict[str, bool]:
    """The same when the pair gives way to one line, whose frequency slides from pole to pole.

    The line has the energy of the pair.
    """
    signal = setup.signal
    in_pair = np.isin(signal.poles, setup.pair)
    pair = ceapnb.Signal(signal.poles[in_pair], signal.amplitudes[in_pair], signal.n).samples
    first, last = np.angle(setup.pair)
    angles = np.linspace(first, last, signal.n)
    line = np.exp(1j * np.cumsum(angles)) * np.linalg.norm(pair) / np.sqrt(signal.n)
    noise = setup.sigma * white_noise((setup.replicates, signal.n), seed)
    records = signal.samples - pair + line + noise
    return {name: rule(records, setup.region, seed) for name, rule in RULES.items()}
